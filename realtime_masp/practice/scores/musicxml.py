"""A MusicXML file as a score, as it is played. Each voice is a part; the lower notes of chords come after the last.

music21 and partitura can read these too, but either would be among the program's largest packages, and slowest to load.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from realtime_masp.practice.reference import Bar, ReferenceNote
from realtime_masp.practice.scores.lyrics import Syllable
from realtime_masp.practice.scores.repeats import playing_order
from realtime_masp.practice.scores.score import Part, Score, ScoreError, TempoMap
from realtime_masp.practice.scores.voices import TOGETHER_S, Span, lower_parts, top_part, voice_name
from realtime_masp.practice.scores.xml_bars import WrittenBar, WrittenNote, read_bars
from realtime_masp.practice.scores.xml_file import read_root

DEFAULT_TEMPO = 120  # quarter notes a minute, as in MIDI
MAX_PLAYED = 200_000  # notes and rests of all the parts, with the repeats


@dataclass
class _Voice:
    staff: str
    notes: list[ReferenceNote] = field(default_factory=list)
    rests: list[Span] = field(default_factory=list)
    syllables: list[Syllable] = field(default_factory=list)
    tied: dict[float, int] = field(default_factory=dict)  # for each pitch, the note that is to go on

    def add(self, written: WrittenNote, start_s: float, end_s: float) -> None:
        if written.pitch is None:
            self.rests.append((start_s, end_s))
            return
        at = self.tied.pop(written.pitch, None)
        if at is not None and abs(self.notes[at].end - start_s) < TOGETHER_S:
            self.notes[at] = self.notes[at]._replace(end=end_s)
        else:
            at = len(self.notes)
            self.notes.append(ReferenceNote(start_s, end_s, written.pitch, key=written.key))
        if written.is_tied_on:
            self.tied[written.pitch] = at


def read_musicxml(data: bytes, verse: int = 1) -> Score:
    """A bar has the words of `verse` when it is first played, and of the next verse each further time."""
    names, bars, unread = read_bars(read_root(data))
    order = playing_order([bar.signs for bar in bars])
    sizes = [sum(map(len, bar.notes.values())) + len(bar.tempos) + len(bar.notes) for bar in bars]
    if sum(sizes[at] for at in order) > MAX_PLAYED:
        raise ScoreError(f"is beyond the limit of {MAX_PLAYED} notes in all, with its repeats. Export a section.")
    starts = [0.0, *accumulate(bars[at].length or bars[at].metre for at in order)]
    beats = TempoMap(60 / DEFAULT_TEMPO, _tempos(bars, order, starts))
    labels = {label for bar in bars for notes in bar.notes.values() for note in notes for label in note.lyrics}
    verses = sorted(labels, key=_by_number)

    voices: list[dict[str, _Voice]] = [{} for _ in names]
    visits: Counter[int] = Counter()
    for at, start in zip(order, starts, strict=False):
        due = verses[(verse - 1 + visits[at]) % len(verses)] if verses else ""
        visits[at] += 1
        for part, notes in bars[at].notes.items():
            _play(notes, voices[part], due, start, beats)

    parts = _parts(names, voices)
    if not parts:
        raise ScoreError("has no notes with a pitch. Choose a score with a melody.")
    edges_s = [beats.seconds(start) for start in starts]
    return Score(
        parts,
        [note for part in voices for voice in part.values() for note in voice.notes],
        beats,
        [Bar(bars[at].number, *edges_s[count : count + 2]) for count, at in enumerate(order)],
        verses=max(len(verses), 1),
        skipped=f"notes without a usable pitch or length were skipped: {unread} in all." if unread else None,
    )


def _by_number(label: str) -> tuple[list[int], str]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", label)] or [10**9], label


def _tempos(bars: list[WrittenBar], order: list[int], starts: list[float]) -> Iterator[tuple[float, float]]:
    """After a jump, the tempo is the one that is written for that place."""
    at_start = [next((bar.tempos[min(bar.tempos)] for bar in bars[:2] if bar.tempos), DEFAULT_TEMPO)]  # after an upbeat
    for bar in bars:
        at_start.append(bar.tempos[max(bar.tempos)] if bar.tempos else at_start[-1])
    for at, start in zip(order, starts, strict=False):
        for position, tempo in sorted(({0.0: at_start[at]} | bars[at].tempos).items()):
            yield start + position, 60 / tempo


def _play(notes: list[WrittenNote], voices: dict[str, _Voice], verse: str, start: float, beats: TempoMap) -> None:
    """One bar of one part. A refrain has one line of words for all verses."""
    labels = {label for note in notes for label in note.lyrics}
    verse = verse if verse in labels else min(labels, key=_by_number, default="")
    for note in notes:
        voice = voices.get(note.voice) or voices.setdefault(note.voice, _Voice(note.staff))
        start_s, end_s = beats.seconds(start + note.start), beats.seconds(start + note.start + note.length)
        if start_s < end_s:
            voice.add(note, start_s, end_s)
        if verse in note.lyrics:
            text, joins_next = note.lyrics[verse]
            voice.syllables.append(Syllable(start_s, text, joins_next=joins_next))


def _parts(names: list[str], voices: list[dict[str, _Voice]]) -> list[Part]:
    """A voice without words has those of its staff, or as in a hymn, those of the score."""
    fullest = max((voice.syllables for part in voices for voice in part.values()), key=len, default=[])
    parts, lower = list[Part](), list[Part]()
    for name, part in zip(names, voices, strict=True):
        staves: dict[str, list[_Voice]] = {}
        for label in sorted(part, key=lambda label: (_by_number(part[label].staff), _by_number(label))):
            staves.setdefault(part[label].staff, []).extend([part[label]] * bool(part[label].notes))
        for staff, sharing in staves.items():
            if sharing:
                written, below = _staff_parts(f"{name}, staff {staff}" if staff != "1" else name, sharing, fullest)
                parts += written
                lower += below
    return parts + lower


def _staff_parts(name: str, voices: list[_Voice], fullest: list[Syllable]) -> tuple[list[Part], list[Part]]:
    """The voices as they are written; and any other lines that run under the first, through chords and voices."""
    words = max((voice.syllables for voice in voices), key=len) or fullest
    written = [
        top_part(voice_name(name, number) if number > 1 else name, voice.notes, voice.syllables or words)
        for number, voice in enumerate(voices, 1)
    ]
    written = [part._replace(borrows_words=not voice.syllables) for part, voice in zip(written, voices, strict=True)]
    rests = [rest for voice in voices[1:] for rest in voice.rests]
    below = lower_parts(written[0], [note for voice in voices for note in voice.notes], rests)
    if written[1:] or below:
        written[0] = written[0]._replace(name=voice_name(name, 1))
    lines, taken = [part.notes for part in written], {part.name for part in written}
    below = [part for part in below if part.notes not in lines]
    return written, [part._replace(name=f"{part.name}, throughout") if part.name in taken else part for part in below]
