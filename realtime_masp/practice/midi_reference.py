"""A part of a MIDI or karaoke file as a melody, with its lyrics."""

import bisect
import codecs
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.notes import spell
from realtime_masp.practice.code_pages import guess_encoding
from realtime_masp.practice.midi_events import LYRIC, NAME, TEXT, MidiEvents, Press, Track, read_events
from realtime_masp.practice.reference import MAX_MINUTES, Reference, ReferenceNote

MAX_MIDI_BYTES = 1_000_000  # a symphony takes a third of this
MAX_NOTES = 10_000  # of a part
MAX_TEXT = 40  # characters of a syllable or a name
DRUMS = 9  # channel 10
DEFAULT_TEMPO_US = 500_000
TOGETHER_S = 0.03  # notes that begin so close are a chord
LYRIC_REACH_S = 0.15
_SUNG = re.compile(r"melod|vocal|voice|voix|voz|vox|canto|gesang|sing|lead|sopran", re.IGNORECASE)
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff]")

Clock = Callable[[int], float]  # ticks to seconds


class _Part(NamedTuple):
    name: str
    cues: list[ReferenceNote]


class _Syllable(NamedTuple):
    time_s: float
    text: str
    starts_line: bool


def read_midi(path: Path, data: bytes, part: int | None) -> Reference:
    """A part is one channel of one track, counted from 1. By default the lyrics, or the names, choose it."""
    if len(data) > MAX_MIDI_BYTES:
        raise UserError(f"{path}: is larger than the limit of 1 MB for a MIDI file. Export the melody alone.")
    events = read_events(data)
    if events is None:
        raise UserError(f"{path}: is not a MIDI file. Export it again as a standard MIDI file.")
    tracks = [_in_sequence(events.tracks)] if events.is_sequence else events.tracks
    tempos = sorted((tempo for track in tracks for tempo in track.tempos), key=lambda tempo: tempo[0])
    clock = _clock(events, tempos)
    encoding = guess_encoding(
        [text for track in tracks for _, kind, text in track.texts if kind != TEXT] + _words(tracks)
    )
    parts, syllables = _parts(tracks, clock, encoding), _syllables(tracks, clock, encoding)
    is_damaged = any(track.is_damaged for track in events.tracks)
    if not parts:
        has_drums = any(press.channel == DRUMS for track in tracks for press in track.presses)
        cause = "has only drums" if has_drums else "is damaged, and has no notes" if is_damaged else "has no notes"
        raise UserError(f"{path}: {cause}. Choose a file with a melody.")
    if part is None:
        part = 1 + max(range(len(parts)), key=lambda index: _likeness_to_a_song(parts[index], syllables))
    names = tuple(_described(each) for each in parts)
    if not 1 <= part <= len(parts):
        listed = "; ".join(f"{number} {name}" for number, name in enumerate(names[:16], 1))
        raise UserError(f"{path}: has no part {part}. Choose from: {listed}.")
    cues = parts[part - 1].cues
    if cues[-1].end > 60 * MAX_MINUTES or len(cues) > MAX_NOTES:
        raise UserError(
            f"{path}: is beyond the limit of {MAX_MINUTES} minutes and {MAX_NOTES} notes. Export a section."
        )
    tempo_us = next((us for tick, us in reversed(tempos) if clock(tick) <= cues[0].start), DEFAULT_TEMPO_US)
    warning = f"{path}: is damaged; the notes before the damage are used." if is_damaged else None
    return Reference(
        path.stem,
        _with_lyrics(cues, syllables),
        path=path,
        others=tuple(sorted(cue for each in parts if each.cues is not cues for cue in each.cues)),
        parts=names,
        part=part,
        beat_s=tempo_us / 1e6,
        warning=warning,
    )


def _in_sequence(tracks: Iterable[Track]) -> Track:
    """As one part, whatever their channels."""
    whole = Track()
    for track in tracks:
        at = whole.length
        whole.presses += [
            Press(at + start, at + end, DRUMS * (channel == DRUMS), key) for start, end, channel, key in track.presses
        ]
        whole.tempos += [(at + tick, us) for tick, us in [(0, DEFAULT_TEMPO_US), *track.tempos]]
        whole.texts += [(at + tick, kind, text) for tick, kind, text in track.texts]
        whole.length += track.length
    return whole


def _clock(events: MidiEvents, tempos: list[tuple[int, int]]) -> Clock:
    if events.division < 0:
        frames = -(events.division >> 8)
        return lambda tick: tick / (29.97 if frames == 29 else frames) / (events.division & 0xFF)
    ticks, times_s, ticks_s = [0], [0.0], [DEFAULT_TEMPO_US / 1e6 / events.division]
    for tick, us in tempos:
        times_s.append(times_s[-1] + (tick - ticks[-1]) * ticks_s[-1])
        ticks.append(tick)
        ticks_s.append(us / 1e6 / events.division)

    def seconds(tick: int) -> float:
        at = bisect.bisect(ticks, tick) - 1
        return times_s[at] + (tick - ticks[at]) * ticks_s[at]

    return seconds


def _parts(tracks: list[Track], clock: Clock, encoding: str) -> list[_Part]:
    parts = []
    for number, track in enumerate(tracks, 1):
        name = next((_plain(text.decode(encoding, "replace")) for _, kind, text in track.texts if kind == NAME), "")
        channels = sorted({press.channel for press in track.presses} - {DRUMS})
        for channel in channels:
            cues = _top_line(
                ReferenceNote(clock(start), clock(end), key) for start, end, on, key in track.presses if on == channel
            )
            if cues:
                parts.append(_Part(f"Channel {channel + 1}" if channels[1:] else name or f"Track {number}", cues))
    return parts


def _top_line(notes: Iterable[ReferenceNote]) -> list[ReferenceNote]:
    """The highest note of each chord. A lower note takes over only if it outlasts the one above by half its length."""
    line: list[ReferenceNote] = []
    for note in sorted(note for note in notes if note.end > note.start):
        if line and note.start < (last := line[-1]).end:
            if note.start - last.start < TOGETHER_S:
                line[-1] = max(last, note, key=lambda cue: cue.pitch)
                continue
            if note.pitch < last.pitch and last.end > (note.start + note.end) / 2:
                continue
            line[-1] = last._replace(end=note.start)
        line.append(note)
    return line


def _lyric_events(tracks: list[Track]) -> list[tuple[int, bytes]]:
    """Of the track with the most. Karaoke files have them as plain texts, after headers that begin with @."""
    is_karaoke = any(text[:1] in (b"@", b"\\") for track in tracks for _, kind, text in track.texts if kind == TEXT)
    found = [
        [
            (tick, text)
            for tick, kind, text in track.texts
            if kind == wanted and not text.startswith((b"@", b"{@", b"{#"))
        ]
        for wanted in ((LYRIC, TEXT) if is_karaoke else (LYRIC,))
        for track in tracks
    ]
    return max(found, key=len, default=[])


def _words(tracks: list[Track]) -> list[bytes]:
    return [text for _, text in _lyric_events(tracks)]


def _syllables(tracks: list[Track], clock: Clock, encoding: str) -> list[_Syllable]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")  # a character may be split between two events
    syllables, starts_line = [], False
    for tick, data in _lyric_events(tracks):
        text = decoder.decode(data)
        starts_line |= text.startswith(("\\", "/", "\r", "\n"))
        if words := _plain(text.lstrip("\\/")):
            syllables.append(_Syllable(clock(tick), words, starts_line))
            starts_line = False
        starts_line |= text.endswith(("\r", "\n"))
    return syllables


def _nearest(starts_s: list[float], time_s: float) -> int:
    after = bisect.bisect(starts_s, time_s)
    return min(range(max(after - 1, 0), min(after + 1, len(starts_s))), key=lambda at: abs(starts_s[at] - time_s))


def _with_lyrics(cues: list[ReferenceNote], syllables: list[_Syllable]) -> tuple[ReferenceNote, ...]:
    cues, starts_s = list(cues), [cue.start for cue in cues]
    for time_s, text, starts_line in syllables:
        cue = cues[at := _nearest(starts_s, time_s)]
        if cue.start - 1 <= time_s <= cue.end + LYRIC_REACH_S:
            cues[at] = cue._replace(lyric=_plain(f"{cue.lyric} {text}"), starts_line=cue.starts_line or starts_line)
    return tuple(cues)


def _likeness_to_a_song(part: _Part, syllables: list[_Syllable]) -> float:
    starts_s, sample = [cue.start for cue in part.cues], syllables[:: len(syllables) // 100 + 1]
    met = sum(abs(starts_s[_nearest(starts_s, each.time_s)] - each.time_s) < LYRIC_REACH_S for each in sample)
    in_step = 2 * met / max(len(sample), 1) * len(syllables) / (len(syllables) + len(starts_s))
    return in_step + 0.3 * bool(_SUNG.search(part.name))


def _described(part: _Part) -> str:
    keys = [round(cue.pitch) for cue in part.cues]
    return f"{part.name} ({spell(min(keys))} to {spell(max(keys))})"


def _plain(text: str) -> str:
    return _CONTROLS.sub(" ", text).strip()[:MAX_TEXT]
