"""What the tuner remembers of the notes that were played: errors by note, and strings in tune."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.scale import Scale, Target
from realtime_masp.notes.finder import Note, NoteFinder
from realtime_masp.tuner.frame import Heard, frames_in

KEPT_S = 30.0  # of steady readings, for the notes that the finder has yet to hand out
SAME_NOTE_OCTAVES = 0.5 / 12
MARK_S = 0.4  # a string that only passes through the band is not in tune
MARK_CYCLES = 400  # which is sooner for the short top notes of a piano
MARK_REACH_CENTS = 70.0  # further off is a stopped note, which says nothing about the open string


@dataclass
class NoteRecord:
    target: Target
    times: int = 0
    seconds: float = 0.0
    mean_cents: float = 0.0
    _squares: float = 0.0

    @property
    def spread_cents(self) -> float:
        """Standard deviation, over all the time that the note was held."""
        return math.sqrt(self._squares / self.seconds)

    def add(self, seconds: float, cents: float, spread_cents: float) -> None:
        self.times, self.seconds = self.times + 1, self.seconds + seconds
        step = cents - self.mean_cents
        self.mean_cents += step * seconds / self.seconds
        self._squares += seconds * (step * (cents - self.mean_cents) + spread_cents**2)


class NoteTable:
    """Mean error and spread of each note played. The note finder says which they are."""

    def __init__(self, scale: Scale) -> None:
        self._records: dict[int, NoteRecord] = {}
        self._scale, self._finder = scale, NoteFinder(scale)
        self._steady_hz: deque[float] = deque(maxlen=frames_in(KEPT_S))
        self._frames = 0

    def rows(self) -> list[NoteRecord]:
        """From the highest note down."""
        return sorted(self._records.values(), key=lambda record: -record.target.hz)

    def add(self, heard: Heard, is_played: NDArray[np.bool_]) -> None:
        self._steady_hz.extend(heard.steady_frequency.tolist())
        self._frames += len(is_played)
        self._enter(self._finder.add(heard, only=is_played))

    def interrupt(self) -> None:
        self._enter(self._finder.finish())
        self._steady_hz.clear()
        self._frames = 0

    def rename(self, scale: Scale) -> None:
        """Take a scale with the same targets."""
        self._scale = scale
        for record in self._records.values():
            record.target = scale.nearest(record.target.hz)

    def _enter(self, notes: list[Note]) -> None:
        for note in notes:
            # Where the needle showed the note, the table gives what the needle did: a stiff string's pitch is higher.
            start, stop = (
                max(frames_in(at_s) - self._frames + len(self._steady_hz), 0) for at_s in (note.start, note.end)
            )
            shown_hz = np.array(self._steady_hz)[start:stop]
            shown_hz = shown_hz[np.abs(np.log2(shown_hz / note.frequency)) < SAME_NOTE_OCTAVES]
            hz = float(np.median(shown_hz)) if 2 * len(shown_hz) > stop - start else note.frequency
            target = self._scale.nearest(hz)
            record = self._records.setdefault(target.index, NoteRecord(target))
            record.add(note.end - note.start, self._scale.cents(hz, target), note.spread_cents)


class StringMarks:
    """Which open strings, or keys, were in tune when last heard."""

    def __init__(self) -> None:
        self.in_tune: set[int] = set()  # the targets' indices
        self._runs: dict[int, tuple[bool | None, int]] = {}  # each one's verdict, and for how many frames

    def add(self, string: Target, cents: float, band_cents: float) -> bool | None:
        """One frame of a string. Once it has kept in or out of tune for long enough, says which."""
        # A ringing string wanders a little, so a mark is taken back only well outside the band.
        limit_cents = band_cents * (1.5 if string.index in self.in_tune else 1)
        verdict = abs(cents) <= limit_cents if abs(cents) <= MARK_REACH_CENTS else None
        before, frames = self._runs.get(string.index, (None, 0))
        frames = frames + 1 if verdict == before else 1
        self._runs[string.index] = verdict, frames
        if verdict is None or frames < frames_in(min(MARK_S, MARK_CYCLES / string.hz)):
            return None
        (self.in_tune.add if verdict else self.in_tune.discard)(string.index)
        return verdict
