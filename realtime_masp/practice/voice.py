"""The pitch and the notes of a whole recording."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.audio.files import open_audio
from realtime_masp.audio.tracking import track
from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import Note, NoteFinder
from realtime_masp.settings.config import Config

SLIP_SEMITONES = 1.5  # from a whole number of octaves

Pitches = NDArray[np.float64]
Progress = Callable[[float], None]  # is given the share that is done, and may raise to stop the work


@dataclass(frozen=True, eq=False)
class Voice:
    pitch: Pitches  # of each frame
    notes: list[Note]
    warning: str | None = None  # that the file is damaged
    level_db: Pitches | None = None  # of each frame

    @property
    def duration_s(self) -> float:
        return len(self.pitch) / FRAME_RATE

    @cached_property
    def usual_db(self) -> float:
        """The level that its notes have for half of their time."""
        levels_db, lengths = np.array([(note.level_db, note.end - note.start) for note in self.notes] or [(0, 1)]).T
        return float(np.quantile(levels_db, 0.5, weights=lengths, method="inverted_cdf"))

    def levels_db(self, start: int, stop: int) -> Pitches:
        return (
            np.full(len(self.pitch[start:stop]), self.usual_db) if self.level_db is None else self.level_db[start:stop]
        )

    def unbroken(self, start: int, stop: int) -> Pitches:
        """The pitch in the frames of a note, across its gaps and the tracker's slips into another octave."""
        voiced = np.flatnonzero(np.isfinite(pitch := self.pitch[start:stop]))
        middle = np.sort(pitch[voiced])[len(voiced) // 2]
        off = pitch[voiced] - middle
        is_slip = np.abs(folded(off)) < SLIP_SEMITONES
        return middle + np.interp(np.arange(len(pitch)), voiced, np.where(is_slip, folded(off), off))


def to_pitch(hz: ArrayLike) -> Pitches:
    return 69 + 12 * np.log2(np.asarray(hz, np.float64) / 440)


def folded(semitones: ArrayLike) -> Pitches:
    """An interval without its whole octaves, from -6 to 6. The singer's octave is free."""
    interval = np.asarray(semitones, np.float64)
    return interval - 12 * np.floor(interval / 12 + 0.5)  # several times quicker than %


def hear(path: Path, config: Config, *, channel: int | None = None, on_progress: Progress = lambda _: None) -> Voice:
    collector = _Collector(Scale.from_config(config))
    warning = track(partial(open_audio, path), config, collector, channel=channel, on_progress=on_progress)
    pitch, level_db = np.concatenate(collector.pitches), np.concatenate(collector.levels_db, dtype=np.float64)
    return Voice(pitch, collector.notes + collector.finder.finish(), warning, level_db)


class _Collector:
    def __init__(self, scale: Scale) -> None:
        self.finder = NoteFinder(scale)

    def begin(self, frequencies: NDArray[np.float64], *, is_final: bool) -> None:
        self.finder.finish()
        self.pitches: list[Pitches] = []
        self.levels_db: list[Pitches] = []
        self.notes: list[Note] = []

    def add(self, frames: Frames) -> None:
        self.pitches.append(to_pitch(frames.frequency))
        self.levels_db.append(frames.level_db)
        self.notes += self.finder.add(frames)
