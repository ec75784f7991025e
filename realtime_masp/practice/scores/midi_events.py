"""The notes, texts and settings of a standard MIDI file.

mido, which writes our files, refuses a whole file for a chunk that it does not know, a length that is a byte out or a
faulty key signature. None matters to a singer, so this reads only what is needed and steps over the rest.
"""

import bisect
import re
import struct
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

TEXT, NAME, LYRIC, TEMPO, METRE, KEY = 0x01, 0x03, 0x05, 0x51, 0x58, 0x59
_END = 0x2F
_NOTE_OFF, _NOTE_ON, _CONTROL, _PROGRAM, _PRESSURE = 0x8, 0x9, 0xB, 0xC, 0xD
_SILENCERS = (120, 123, 124, 125, 126, 127)  # All Sound Off, All Notes Off, and the changes of mode that imply it
_DATA_ENTRY, _NRPN, _RPN_LOW, _RPN_HIGH = 6, (98, 99), 100, 101
_COARSE_TUNING = {_RPN_HIGH: 0, _RPN_LOW: 2}
_WRAPPER_REACH_BYTES = 512  # RIFF and MacBinary put a header before the file's own
_TRACK_MARK = re.compile(rb"MTrk\0...", re.DOTALL)


class Press(NamedTuple):
    start: int  # ticks
    end: int
    channel: int  # from 0
    key: int


@dataclass
class Track:
    presses: list[Press] = field(default_factory=list)
    metas: list[tuple[int, int, bytes]] = field(default_factory=list)  # tick, kind and content
    tunings: list[tuple[int, int, int]] = field(default_factory=list)  # tick, channel, and semitones from then on
    length: int = 0
    is_damaged: bool = False

    def of_kind(self, kind: int) -> list[tuple[int, bytes]]:
        return [(tick, data) for tick, found, data in self.metas if found == kind]


class MidiEvents(NamedTuple):
    tracks: list[Track]
    division: int  # ticks a beat, or if negative a SMPTE frame rate and ticks a frame
    is_sequence: bool  # the tracks play one after another
    is_damaged: bool


def is_midi(opening: bytes) -> bool:
    return b"MThd\0\0\0" in opening[:_WRAPPER_REACH_BYTES]


def read_events(data: bytes) -> MidiEvents | None:
    """None if there is no usable header. A damaged track gives what comes before the damage."""
    data = data[data.find(b"MThd\0\0\0") :]
    if not is_midi(data) or len(data) < 14:
        return None
    kind, count, division = struct.unpack_from(">HHh", data, 8)
    if division == 0 or (division < 0 and not division & 0xFF):
        return None
    tracks = [_track(body, size) for body, size in _track_chunks(data)]
    return MidiEvents(tracks, division, kind == 2, len(tracks) < count or any(each.is_damaged for each in tracks))


def _track_chunks(data: bytes) -> Iterator[tuple[bytes, int]]:
    """Each track's bytes and stated size. That is often wrong, so unless a track follows it, the next is looked for."""
    mark = _TRACK_MARK.search(data)
    while mark:
        start, size = mark.end(), int.from_bytes(mark[0][4:])
        mark = _TRACK_MARK.match(data, start + size) or _TRACK_MARK.search(data, start)
        yield data[start : mark.start() if mark else len(data)], size


def _track(data: bytes, stated_size: int) -> Track:
    track = Track(is_damaged=True)
    moves: list[tuple[int, int, int, bool]] = []  # tick, channel, key, and whether it goes down
    held: dict[int, Counter[int]] = {}  # how often each key of each channel is down
    parameters: dict[int, dict[int, int]] = {}  # which one each channel has selected
    with suppress(IndexError):
        for track.length, status, first, rest in _events(data):
            tick, kind, channel = track.length, status >> 4, status & 0xF
            if status == 0xFF and first == _END:
                stated_size = 0
            elif status == 0xFF:
                track.metas.append((tick, first, rest))
            elif kind in (_NOTE_ON, _NOTE_OFF):
                keys, is_down = (
                    held.get(channel) or held.setdefault(channel, Counter()),
                    kind == _NOTE_ON and rest[0] > 0,
                )
                if is_down or keys[first]:
                    keys[first] += 1 if is_down else -1
                    moves.append((tick, channel, first, is_down))
            elif kind == _CONTROL and first in _SILENCERS:
                moves += [(tick, channel, key, False) for key in held.pop(channel, Counter()).elements()]
            elif kind == _CONTROL and _is_coarse_tuning(parameters.setdefault(channel, {}), first, rest[0]):
                track.tunings.append((tick, channel, (rest[0] & 0x7F) - 64))
        track.is_damaged = len(data) < stated_size
    track.presses = _presses(moves, track.length)
    return track


def _is_coarse_tuning(selected: dict[int, int], controller: int, value: int) -> bool:
    """Follows which parameter is `selected`, and says whether this message sets that one."""
    if controller in _NRPN:
        selected.clear()
    elif controller in (_RPN_LOW, _RPN_HIGH):
        selected[controller] = value
    return controller == _DATA_ENTRY and selected == _COARSE_TUNING


def _presses(moves: list[tuple[int, int, int, bool]], length: int) -> list[Press]:
    """Paired from the end, so that a note with no release takes no other's. It lasts until its channel's next note."""
    onsets: dict[int, list[int]] = {}
    for tick, channel, _, is_down in moves:
        if is_down:
            onsets.setdefault(channel, []).append(tick)
    releases: dict[tuple[int, int], deque[int]] = {}
    presses, starts = [], set()
    for tick, channel, key, is_down in reversed(moves):
        waiting = releases.setdefault((channel, key), deque())
        if not is_down:
            waiting.append(tick)
        elif waiting:
            presses.append(Press(tick, waiting.popleft(), channel, key))
            starts.add((tick, channel, key))
        elif (tick, channel, key) not in starts:
            after = bisect.bisect(onsets[channel], tick)
            presses.append(Press(tick, min(onsets[channel][after : after + 1], default=length), channel, key))
    return presses[::-1]


def _events(data: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """Tick, status, first byte and the rest. Raises IndexError where the track breaks off or makes no sense."""
    at = tick = running = 0
    while at < len(data):
        delta, at = _number(data, at)
        tick += delta
        status, at = (data[at], at + 1) if data[at] & 0x80 else (running, at)
        if status == 0xFF:
            first, (size, at) = data[at], _number(data, at + 1)
        elif status in (0xF0, 0xF7):
            size, at = _number(data, at)
        elif status > 0xF0:  # has no place in a file
            size = {0xF1: 1, 0xF2: 2, 0xF3: 1}.get(status, 0)
        elif status:
            running, first, at = status, data[at] & 0x7F, at + 1
            size = 0 if status >> 4 in (_PROGRAM, _PRESSURE) else 1
        if not status or at + size > len(data):
            raise IndexError
        if status == 0xFF or status < 0xF0:
            yield tick, status, first, data[at : at + size]
        if status == 0xFF and first == _END:
            return
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """A variable-length quantity, and where it ends."""
    value = 0
    for place in range(at, at + 4):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    raise IndexError
