"""A player's mean error and spread on each note, kept for each instrument and tuning."""

import csv
import io
import math
from collections import deque
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from realtime_masp.dsp.frames import LEVEL, Frames
from realtime_masp.music.scale import Scale, Target
from realtime_masp.music.temperaments import equal_division
from realtime_masp.notes.finder import Note, NoteFinder
from realtime_masp.notes.frame import frames_in
from realtime_masp.notes.measure import UNSTEADY_CENTS
from realtime_masp.settings.section import Section
from realtime_masp.storage.store import Store
from realtime_masp.storage.text import write_atomically
from realtime_masp.storage.versioned import JsonFormat
from realtime_masp.tuner.voices import SURE

CHORD_SHARE = 0.4  # of a note's frames. With a second voice in more of them, it was not played alone
BREATH_DB = 2.0  # by which a note may be louder than its partials
KEPT_S = 30.0  # of frames, for the notes that the finder has yet to hand out
SAVED_EVERY_S = 5.0


class Tally(Section):
    """Sums over all the time that a note was held, so that two can be added."""

    times: PositiveInt
    seconds: PositiveFloat
    cent_seconds: float
    square_cent_seconds: NonNegativeFloat

    def plus(self, other: Self | None) -> Self:
        return self.model_copy(update={name: value + getattr(self, name) for name, value in other or ()})


class _Stored(Section):
    # By instrument, tuning, and the target's index.
    tables: dict[str, dict[str, dict[int, Tally]]] = Field(default_factory=dict)


_FORMAT = JsonFormat(_Stored, "a table of notes", "realtime_masp_notes_played", indent=None)


class Row(NamedTuple):
    target: Target
    mean_cents: float
    spread_cents: float  # standard deviation
    times: int
    seconds: float


class NoteTable:
    """Without a `path`, it is not kept."""

    def __init__(self, path: Path | None, instrument: str, scale: Scale) -> None:
        self.store = Store(_FORMAT, path)
        self._instrument, self._scale = instrument, scale
        self._finder = NoteFinder(scale, by_needle=True)
        self._is_chord: deque[bool] = deque(maxlen=frames_in(KEPT_S))
        self._frames = self._saved_at = 0
        self._unsaved: dict[int, Tally] = {}

    def configure(self, instrument: str, scale: Scale) -> None:
        """Errors from other targets would mislead, so those have a table of their own."""
        if (instrument, tuning_name(scale)) != (self._instrument, tuning_name(self._scale)):
            self.interrupt()
        self._instrument, self._scale = instrument, scale

    def add(self, frames: Frames, is_played: NDArray[np.bool_]) -> None:
        self._is_chord.extend((frames.is_chord | (np.sum(frames.voice_confidence >= SURE, axis=1) > 1)).tolist())
        self._frames += len(frames)
        rows = frames.rows.copy()  # a click, such as the metronome's, must not pass for a new stroke of a soft note
        rows[:, LEVEL] = np.fmin(frames.level_db, np.fmax.reduce(frames.voice_level_db, axis=1) + BREATH_DB)
        self._enter(self._finder.add(frames.with_rows(rows), only=is_played & ~frames.is_chord))
        if self._frames - self._saved_at >= frames_in(SAVED_EVERY_S):
            self._save()

    def interrupt(self) -> None:
        """Enter and save all that was played."""
        self._enter(self._finder.finish())
        self._is_chord.clear()
        self._frames = 0
        self._save()

    def rows(self) -> list[Row]:
        """From the highest note down."""
        tallies, rows = self._tallies(), []
        for target in reversed(self._scale.targets_between(0, math.inf)):
            if tally := tallies.get(target.index):
                mean = tally.cent_seconds / tally.seconds
                spread = math.sqrt(max(tally.square_cent_seconds / tally.seconds - mean * mean, 0))
                rows.append(Row(target, mean, spread, tally.times, tally.seconds))
        return rows

    def clear(self) -> None:
        self.store.reload()
        self._write({})

    def write_csv(self, path: Path) -> None:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(("note", "target_hz", "mean_cents", "spread_cents", "times", "seconds"))
        for target, mean, spread, times, seconds in self.rows():
            writer.writerow((target.name, f"{target.hz:.2f}", f"{mean:.1f}", f"{spread:.1f}", times, f"{seconds:.1f}"))
        write_atomically(path, text.getvalue())

    def _enter(self, notes: list[Note]) -> None:
        first = self._frames - len(self._is_chord)
        for note in notes:
            start, stop = (max(frames_in(at_s) - first, 0) for at_s in (note.start, note.end))
            in_chord = sum(list(self._is_chord)[start:stop])
            if in_chord <= CHORD_SHARE * (stop - start) and note.spread_cents <= UNSTEADY_CENTS:
                target, seconds = self._scale.nearest(note.frequency), note.end - note.start
                cents = self._scale.cents(note.frequency, target)
                squares = seconds * (cents**2 + note.spread_cents**2)
                tally = Tally(times=1, seconds=seconds, cent_seconds=seconds * cents, square_cent_seconds=squares)
                self._unsaved[target.index] = tally.plus(self._unsaved.get(target.index))

    def _tallies(self) -> dict[int, Tally]:
        saved = self.store.value.tables.get(self._instrument, {}).get(tuning_name(self._scale), {})
        return saved | {index: tally.plus(saved.get(index)) for index, tally in self._unsaved.items()}

    def _save(self) -> None:
        self._saved_at = self._frames
        if self._unsaved:
            self.store.reload()  # another window may have added to the same notes
            self._write(self._tallies())

    def _write(self, tallies: dict[int, Tally]) -> None:
        tables, self._unsaved = self.store.value.tables, {}
        own = tables.get(self._instrument, {}) | {tuning_name(self._scale): tallies}
        self.store.save(_Stored(tables=tables | {self._instrument: own}))


def tuning_name(scale: Scale) -> str:
    """The same for scales with the same targets, whatever their names."""
    tuning, temperament = scale.tuning, scale.temperament
    tonic = "" if temperament == equal_division(12) else f" on {tuning.tonic}"
    shift = f", shifted {tuning.shift}" if scale.has_pure_fifths and tuning.shift else ""
    return f"A4 {tuning.a4_hz:g}, {temperament.title}{tonic}{shift}" + (f", {tuning.stretch}" if scale.piano else "")
