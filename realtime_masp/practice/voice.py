"""The pitch and the notes of a whole recording."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.audio.files import open_audio
from realtime_masp.audio.tracking import track
from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import Note, NoteFinder
from realtime_masp.settings.config import Config

Pitches = NDArray[np.float64]
Progress = Callable[[float], None]  # is given the share that is done, and may raise to stop the work


@dataclass(frozen=True, eq=False)
class Voice:
    pitch: Pitches  # of each frame
    notes: list[Note]
    warning: str | None = None  # that the file is damaged

    @property
    def duration_s(self) -> float:
        return len(self.pitch) / FRAME_RATE


def to_pitch(hz: ArrayLike) -> Pitches:
    return 69 + 12 * np.log2(np.asarray(hz, np.float64) / 440)


def folded(semitones: ArrayLike) -> Pitches:
    """An interval without its whole octaves, from -6 to 6. The singer's octave is free."""
    interval = np.asarray(semitones, np.float64)
    return interval - 12 * np.floor(interval / 12 + 0.5)  # several times quicker than %


def hear(path: Path, config: Config, *, channel: int | None = None, on_progress: Progress = lambda _: None) -> Voice:
    collector = _Collector(Scale.from_config(config))
    warning = track(partial(open_audio, path), config, collector, channel=channel, on_progress=on_progress)
    return Voice(np.concatenate(collector.pitches), collector.notes + collector.finder.finish(), warning)


class _Collector:
    def __init__(self, scale: Scale) -> None:
        self.finder = NoteFinder(scale)

    def begin(self, frequencies: NDArray[np.float64], *, is_final: bool) -> None:
        self.finder.finish()
        self.pitches: list[Pitches] = []
        self.notes: list[Note] = []

    def add(self, frames: Frames) -> None:
        self.pitches.append(to_pitch(frames.frequency))
        self.notes += self.finder.add(frames)
