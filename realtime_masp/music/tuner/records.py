"""What the tuner remembers of the notes that were played: errors by note, and strings in tune."""

import math
from collections import deque
from dataclasses import dataclass

from realtime_masp.music.scale import Target
from realtime_masp.music.tuner.frame import FRAMES_PER_S, frames_in

SLIDE_S = 0.08  # at each end of a note, where the pitch is on its way in or out
MARK_S = 0.4  # a string that only passes through the band is not in tune
MARK_CYCLES = 400  # which is sooner for the short top notes of a piano
MARK_REACH_CENTS = 70.0  # further off is a stopped note, which says nothing about the open string


@dataclass
class NoteRecord:
    target: Target
    times: int = 0
    frames: int = 0
    mean_cents: float = 0.0
    _squares: float = 0.0

    @property
    def seconds(self) -> float:
        return self.frames / FRAMES_PER_S

    @property
    def spread_cents(self) -> float:
        """Standard deviation, over all the time that the note was held."""
        return math.sqrt(self._squares / self.frames)

    def add(self, cents: float) -> None:
        self.frames += 1
        step = cents - self.mean_cents
        self.mean_cents += step / self.frames
        self._squares += step * (cents - self.mean_cents)


class NoteTable:
    """Mean error and spread of each note played."""

    def __init__(self) -> None:
        self._records: dict[int, NoteRecord] = {}
        self._playing: tuple[int, int] | None = None
        self._frames = 0
        self._newest: deque[float] = deque()

    def rows(self) -> list[NoteRecord]:
        """From the highest note down."""
        return sorted(self._records.values(), key=lambda record: -record.target.hz)

    def add(self, serial: int, target: Target, cents: float) -> None:
        """One frame of the `serial`th note."""
        if (serial, target.index) != self._playing:
            self._playing, self._frames = (serial, target.index), 0
            self._newest.clear()
        self._frames += 1
        if self._frames > frames_in(SLIDE_S):
            self._newest.append(cents)
        if len(self._newest) > frames_in(SLIDE_S):
            record = self._records.setdefault(target.index, NoteRecord(target))
            record.times += self._frames == 2 * frames_in(SLIDE_S) + 1
            record.add(self._newest.popleft())

    def rename(self, targets: dict[int, Target]) -> None:
        for index, record in self._records.items():
            record.target = targets[index]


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
