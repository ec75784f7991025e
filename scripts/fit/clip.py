"""A sound with a label for each frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.spectrum.resampler import HOP, RATE

Array = NDArray[np.floating]
Random = np.random.Generator
OTHERS = 2  # pitches that are known to sound besides the foreground's


class Label(IntEnum):
    UNPITCHED = 0
    PITCHED = 1  # by a contour, which is exact enough to learn the last cents from
    NOTE = 2  # by its name, which may be tens of cents off
    EITHER = 3  # this pitch, another that sounds, or none: an attack, or a tail
    UNKNOWN = 4
    CHORD = 5  # this pitch was drawn by lot from several that began together
    REST = 6  # the singer rests, over an accompaniment or an echo whose pitches are not known
    DRONE = 7  # the singer rests, over this pitch


@dataclass
class Clip:
    samples: Array  # at RATE, a whole number of hops
    hz: Array  # 1 where there is none
    labels: NDArray[np.int8]
    others_hz: Array = field(default_factory=lambda: np.ones((0, OTHERS)))
    rms: float | None = None  # of a unit of the samples, where the scene depends on it

    def __post_init__(self) -> None:
        self.samples, self.labels = self.samples.astype(np.float32, copy=False), self.labels.astype(np.int8)
        if not len(self.others_hz):
            self.others_hz = np.ones((len(self.hz), OTHERS))

    def __len__(self) -> int:
        return len(self.hz)

    def cut(self, start: int, frames: int) -> "Clip":
        span = slice(start, start + frames)
        samples = self.samples[start * HOP : (start + frames) * HOP]
        return Clip(samples, self.hz[span], self.labels[span], self.others_hz[span])

    def placed(self, start: int, frames: int) -> "Clip":
        """Starting at frame `start` of a clip of `frames`."""
        return joined([silence(start), self, silence(max(0, frames - start - len(self)))]).cut(0, frames)

    def with_gain(self, db: float) -> "Clip":
        return Clip(self.samples * gain(db), self.hz, self.labels, self.others_hz)

    def stopped(self, frames: int, fade_frames: float) -> "Clip":
        """Cut short, as a player would."""
        clip = self.cut(0, frames)
        fade = np.minimum(1, np.arange(len(clip.samples), dtype=np.float32)[::-1] / np.float32(HOP * fade_frames))
        clip.samples = clip.samples * fade
        clip.labels[-2 - int(fade_frames / 2) :] = Label.EITHER
        return clip

    @property
    def pitched(self) -> NDArray[np.bool_]:
        return (self.labels == Label.PITCHED) | (self.labels == Label.NOTE)


def silence(frames: int) -> Clip:
    return Clip(np.zeros(frames * HOP, np.float32), np.ones(frames), np.full(frames, Label.UNPITCHED))


def steady(samples: Array, hz: float, label: Label = Label.NOTE) -> Clip:
    frames = len(samples) // HOP
    return Clip(samples[: frames * HOP], np.full(frames, float(hz)), np.full(frames, label))


def joined(clips: Sequence[Clip]) -> Clip:
    names = ("samples", "hz", "labels", "others_hz")
    return Clip(*(np.concatenate([getattr(clip, name) for clip in clips]) for name in names))


def levels(samples: Array) -> Array:
    """The RMS about each frame."""
    hops = samples.reshape(-1, HOP)
    return np.convolve(np.sqrt(np.einsum("ij,ij->i", hops, hops) / HOP), np.ones(5) / 5)[2:-2]


def lately(flags: NDArray[np.bool_], frames: int) -> NDArray[np.bool_]:
    """Whether a flag is set in this frame or one of the last."""
    return np.convolve(flags, np.ones(frames))[: len(flags)] > 0


def unit(samples: Array) -> Array:
    return samples / max(float(samples.std()), 1e-12)


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def hertz(midi: float) -> float:
    return 440 * 2 ** ((midi - 69) / 12)


def white(rng: Random, count: int) -> Array:
    return rng.standard_normal(count, np.float32)


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wander(rng: Random, count: int, per_second: float) -> Array:
    """A random curve of about unit size, with one value per sample."""
    span = max(1, round(RATE / per_second))
    knots, start = white(rng, count // span + 3), rng.integers(span)
    lines = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(span, dtype=np.float32) / span)
    return lines.ravel()[start : start + count]
