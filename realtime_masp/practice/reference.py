"""Something to sing, and the targets that it gives in a key and a temperament."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from realtime_masp.music.notes import note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.practice.voice import Pitches, to_pitch

MAX_MINUTES = 30
BREATH_S = 0.3
SHORTEST_PHRASE_S, LONGEST_PHRASE_S = 2.5, 10.0


class Cue(NamedTuple):
    """A note of a reference."""

    start: float  # seconds
    end: float
    pitch: float  # as it was sung in a recording; otherwise a key
    lyric: str = ""
    starts_line: bool = False


class Aim(NamedTuple):
    """A note as it is to be sung."""

    start: float
    end: float
    pitch: float  # in the temperament and on the A4 in force
    midi: int
    name: str
    lyric: str = ""


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    cues: tuple[Cue, ...]  # at least one; in order, and one at a time
    contour: Pitches | None = None  # for each frame, if there is more to it than the notes
    path: Path | None = None  # None for an exercise
    sound_db: float | None = None  # the level of its notes, if it is a recording
    parts: tuple[str, ...] = ()  # of a MIDI file
    part: int = 1
    beat_s: float = 0.6
    warning: str | None = None

    @property
    def is_recording(self) -> bool:
        return self.sound_db is not None

    @cached_property
    def identity(self) -> str:
        """The same for a file that is moved or renamed, and for an exercise in any key."""
        if self.path is None:
            return f"exercise:{self.name}"
        with self.path.open("rb") as file:
            return f"{hashlib.sha256(file.read(2**22)).hexdigest()[:16]}:{self.part}"

    @cached_property
    def phrases(self) -> list[range]:
        """The cues of each stretch that can be sung in a breath."""
        cues, firsts = self.cues, [0]
        for at in range(1, len(cues)):
            first, rest_s = firsts[-1], cues[at].start - cues[at - 1].end
            is_long_enough = cues[at].start - cues[first].start >= SHORTEST_PHRASE_S
            if is_long_enough and (rest_s >= BREATH_S or cues[at].starts_line):
                firsts.append(at)
            elif cues[at].end - cues[first].start > LONGEST_PHRASE_S:  # after its longest note, but not too early
                later = range(at, (first + at) // 2, -1)
                firsts.append(max(later, key=lambda cue: round(cues[cue].start - cues[cue - 1].start, 2)))
        return [range(first, stop) for first, stop in zip(firsts, [*firsts[1:], len(cues)], strict=True)]

    def aims(self, scale: Scale, key: int = 0) -> list[Aim]:
        """Each cue, moved by `key` semitones, on the nearest note of the scale."""
        a4_hz = 440.0 if self.is_recording else scale.tuning.a4_hz
        targets = [scale.nearest(note_to_hz(cue.pitch + key, a4_hz)) for cue in self.cues]
        pitches = to_pitch([target.hz for target in targets]).tolist()
        return [
            Aim(
                cue.start,
                cue.end,
                pitch,
                target.note if self.is_recording else round(cue.pitch) + key,
                target.name,
                cue.lyric,
            )
            for cue, target, pitch in zip(self.cues, targets, pitches, strict=True)
        ]

    def line(self, scale: Scale, key: int = 0) -> Pitches | None:
        """The contour, moved as the aims are."""
        if self.contour is None:
            return None
        return self.contour + key + (0 if self.is_recording else 12 * np.log2(scale.tuning.a4_hz / 440))
