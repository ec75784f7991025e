"""The notes, tempos and texts of a standard MIDI file.

mido, which writes our files, refuses a whole file for a chunk that it does not know or a faulty key signature. Both
are common in karaoke files, and neither matters to a singer, so this reads only what is needed and steps over the rest.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

TEXT, NAME, LYRIC = 0x01, 0x03, 0x05
_END, _TEMPO = 0x2F, 0x51
_NOTE_OFF, _NOTE_ON, _PROGRAM, _PRESSURE = 0x8, 0x9, 0xC, 0xD
_WRAPPER_REACH_BYTES = 512  # RIFF and MacBinary put a header before the file's own


class Press(NamedTuple):
    start: int  # ticks
    end: int
    channel: int  # from 0
    key: int


@dataclass
class Track:
    presses: list[Press] = field(default_factory=list)
    tempos: list[tuple[int, int]] = field(default_factory=list)  # tick, and microseconds a beat
    texts: list[tuple[int, int, bytes]] = field(default_factory=list)  # tick, kind and content
    length: int = 0
    is_damaged: bool = False


class MidiEvents(NamedTuple):
    tracks: list[Track]
    division: int  # ticks a beat, or if negative a SMPTE frame rate and ticks a frame
    is_sequence: bool  # the tracks play one after another


def is_midi(opening: bytes) -> bool:
    return b"MThd\0\0\0" in opening[:_WRAPPER_REACH_BYTES]


def read_events(data: bytes) -> MidiEvents | None:
    """None if there is no usable header. A damaged track gives what comes before the damage."""
    chunks = _chunks(data[data.find(b"MThd") :]) if is_midi(data) else iter(())
    _, header = next(chunks, (b"", b""))
    if len(header) < 6:
        return None
    kind, _, division = struct.unpack_from(">HHh", header)
    if division == 0 or (division < 0 and not division & 0xFF):
        return None
    return MidiEvents([_track(body) for name, body in chunks if name == b"MTrk"], division, kind == 2)


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 0
    while at + 8 <= len(data):
        name, size = struct.unpack_from(">4sI", data, at)
        yield name, data[at + 8 : at + 8 + size]
        at += 8 + size


def _track(data: bytes) -> Track:
    track = Track(is_damaged=True)
    held: dict[tuple[int, int], list[int]] = {}  # when each sounding key of each channel went down
    with suppress(IndexError):
        for track.length, status, first, rest in _events(data):
            tick, place = track.length, (status & 0xF, first)
            if status >> 4 == _NOTE_ON and rest[0]:
                held.setdefault(place, []).append(tick)
            elif status >> 4 in (_NOTE_ON, _NOTE_OFF) and held.get(place):
                track.presses.append(Press(held[place].pop(0), tick, *place))
            elif status == 0xFF and first == _TEMPO and any(rest):
                track.tempos.append((tick, int.from_bytes(rest[:3])))
            elif status == 0xFF and first in (TEXT, NAME, LYRIC):
                track.texts.append((tick, first, rest))
        track.is_damaged = False
    track.presses += [Press(start, track.length, *place) for place, starts in held.items() for start in starts]
    return track


def _events(data: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """Tick, status, first byte and the rest. Raises IndexError where the track breaks off or makes no sense."""
    at = tick = running = 0
    while at < len(data):
        delta, at = _number(data, at)
        tick += delta
        status, at = (data[at], at + 1) if data[at] & 0x80 else (running, at)
        if status == 0xFF:
            kind, (size, at) = data[at], _number(data, at + 1)
            yield tick, status, kind, data[at : at + size]
            if kind == _END:
                return
        elif status in (0xF0, 0xF7):
            size, at = _number(data, at)
        elif status > 0xF0:  # has no place in a file
            size = {0xF1: 1, 0xF2: 2, 0xF3: 1}.get(status, 0)
        elif status:
            running, size = status, 1 if status >> 4 in (_PROGRAM, _PRESSURE) else 2
            yield tick, status, data[at] & 0x7F, data[at + 1 : at + size]
        else:
            raise IndexError
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """A variable-length quantity, and where it ends."""
    value = 0
    for place in range(at, at + 4):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    raise IndexError
