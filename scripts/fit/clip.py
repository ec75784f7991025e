"""A sound with a label for each frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.spectrum.resampler import HOP, RATE

Array = NDArray[np.floating]
Random = np.random.Generator


class Label(IntEnum):
    UNPITCHED = 0
    PITCHED = 1  # by a contour, which is exact enough to learn the last cents from
    NOTE = 2  # by its name, which may be tens of cents off
    EITHER = 3  # this pitch or none: an attack, or a tail
    UNKNOWN = 4


@dataclass
class Clip:
    samples: Array  # at RATE, a whole number of hops
    hz: Array
    labels: NDArray[np.int8]

    def cut(self, start: int, frames: int) -> "Clip":
        span = slice(start, start + frames)
        return Clip(self.samples[start * HOP : (start + frames) * HOP], self.hz[span], self.labels[span])


def silence(frames: int) -> Clip:
    return Clip(np.zeros(frames * HOP), np.ones(frames), np.full(frames, Label.UNPITCHED, np.int8))


def joined(clips: Sequence[Clip]) -> Clip:
    return Clip(*(np.concatenate([getattr(clip, name) for clip in clips]) for name in ("samples", "hz", "labels")))


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wander(rng: Random, count: int, per_second: float) -> Array:
    """A random curve of about unit size, with one value per sample."""
    knots = rng.normal(size=int(count / RATE * per_second) + 3)
    return np.interp(np.arange(count) * per_second / RATE + rng.random(), np.arange(len(knots)), knots)
