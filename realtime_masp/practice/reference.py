"""Something to sing, and the targets that it gives in a key and a temperament. Times are in seconds."""

import bisect
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from realtime_masp.music.keys import Key
from realtime_masp.music.notes import note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.practice.voice import Pitches, to_pitch

MAX_MINUTES = 30
BREATH_S = 0.3
SHORTEST_PHRASE_S, LONGEST_PHRASE_S = 2.5, 10.0
AHEAD_OF_THE_BEAT_S = 0.04  # a note that is played so early still belongs to the coming bar


class ReferenceNote(NamedTuple):
    start: float
    end: float
    pitch: float  # as it was sung in a recording; otherwise a MIDI number
    lyric: str = ""  # one syllable
    starts_line: bool = False
    joins_next: bool = False  # the word goes on in the next syllable
    key: Key | None = None  # that it is spelt in; None for the one that fits the melody


class TargetNote(NamedTuple):
    """A note as it is to be sung."""

    start: float
    end: float
    pitch: float  # in the temperament and on the A4 in force
    midi: int
    name: str
    lyric: str = ""
    joins_next: bool = False
    bar: str = ""  # its number, as printed

    @property
    def syllable(self) -> str:
        """As it stands under a note: "Be-", then "lieve"."""
        return self.lyric + "-" * self.joins_next


class Bar(NamedTuple):
    number: str  # as printed, so a repeated bar has it twice
    start: float
    end: float


class Sound(NamedTuple):
    """A recording, whose time is the reference's."""

    path: Path
    channel: int | None  # from 1; None for all of them together
    level_db: float  # of its louder stretches


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    notes: tuple[ReferenceNote, ...]  # at least one; in order, and one at a time
    contour: Pitches | None = None  # for each frame, if there is more to it than the notes
    path: Path | None = None  # None for an exercise
    recording: Sound | None = None  # of these notes, if they were found in one
    others: tuple[ReferenceNote, ...] = ()  # all else that a score has, in order of their starts
    accompaniment: Sound | None = None
    parts: tuple[str, ...] = ()  # the names of those that can be chosen
    part: int = 1
    verses: int = 1
    verse: int = 1
    bars: tuple[Bar, ...] = ()  # as they are played, with the repeats written out
    beat_s: float = 0.6
    identities: tuple[str, ...] = ()  # of a file and its part: today's, then any that an earlier release gave it
    warning: str | None = None

    @property
    def is_recording(self) -> bool:
        return self.recording is not None

    @property
    def identity(self) -> str:
        """The same for a file that is moved or renamed, and for an exercise in any key."""
        return self.identities[0] if self.identities else f"exercise:{self.name}"

    def is_known_as(self, identity: str) -> bool:
        """Whether a take that remembers this identity was sung against this reference."""
        return identity in (self.identity, *self.identities)

    @cached_property
    def key(self) -> Key:
        """The one that most of its notes are spelt in, or else the one that fits them."""
        stated = [note.key for note in self.notes if note.key]
        return statistics.mode(stated) if stated else Key.fitting(round(note.pitch) for note in self.notes)

    @cached_property
    def phrases(self) -> list[range]:
        """The notes of each stretch that can be sung in a breath."""
        notes, firsts = self.notes, [0]
        for at in range(1, len(notes)):
            first, rest_s = firsts[-1], notes[at].start - notes[at - 1].end
            is_long_enough = notes[at].start - notes[first].start >= SHORTEST_PHRASE_S
            if is_long_enough and (rest_s >= BREATH_S or notes[at].starts_line):
                firsts.append(at)
            elif notes[at].end - notes[first].start > LONGEST_PHRASE_S:  # after its longest note, but not too early
                later = range(at, (first + at) // 2, -1)
                firsts.append(max(later, key=lambda note: round(notes[note].start - notes[note - 1].start, 2)))
        return [range(first, stop) for first, stop in zip(firsts, [*firsts[1:], len(notes)], strict=True)]

    def notes_in(self, bars: range) -> range:
        """Those that begin in these of `bars`. There may be none."""
        edges_s = self.bars[bars[0]].start, self.bars[bars[-1]].end
        return range(*(bisect.bisect_left(self.notes, (edge_s - AHEAD_OF_THE_BEAT_S,)) for edge_s in edges_s))

    def bar_at(self, time_s: float) -> int:
        """An index into `bars`, or -1 if there are none."""
        return bisect.bisect(self.bars, time_s + AHEAD_OF_THE_BEAT_S, key=lambda bar: bar.start) - 1

    def targets(self, scale: Scale, key: int = 0) -> list[TargetNote]:
        """Each note, moved by `key` semitones, on the nearest note of the scale, and spelt as its key does."""
        a4_hz = 440.0 if self.is_recording else scale.tuning.a4_hz
        nearest = [scale.nearest(note_to_hz(note.pitch + key, a4_hz)) for note in self.notes]
        pitches = to_pitch([each.hz for each in nearest]).tolist()
        in_key = cache(lambda written: scale.in_key(written.transposed(key)))
        targets = []
        for note, near, pitch in zip(self.notes, nearest, pitches, strict=True):
            name = in_key(note.key or self.key).nearest(near.hz).name
            midi = near.note if self.is_recording else round(note.pitch) + key
            bar = self.bars[self.bar_at(note.start)].number if self.bars else ""
            targets.append(TargetNote(note.start, note.end, pitch, midi, name, note.lyric, note.joins_next, bar))
        return targets

    def line(self, scale: Scale, key: int = 0) -> Pitches | None:
        """The contour, moved as the targets are."""
        if self.contour is None:
            return None
        return self.contour + key + (0 if self.is_recording else 12 * np.log2(scale.tuning.a4_hz / 440))


def words(notes: Iterable[ReferenceNote | TargetNote]) -> str:
    """Their lyrics, with the syllables of a word joined."""
    return "".join(note.lyric + " " * (not note.joins_next) for note in notes if note.lyric).strip()
