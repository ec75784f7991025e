"""One voice's sound, with its pitch in each frame."""

from dataclasses import dataclass

import numpy as np
import soxr
from scipy import fft

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.voices import spectra
from scripts.fit.clip import Array, Random, unit

RATE = int(spectra.RATE)
HOP = RATE // FRAME_RATE


@dataclass
class Part:
    samples: Array  # a whole number of hops
    hz: Array  # 0 where it is silent, and negative where a pitch near that may or may not be heard

    def __len__(self) -> int:
        return len(self.hz)

    def cut(self, start: int, frames: int) -> "Part":
        return Part(self.samples[start * HOP : (start + frames) * HOP], self.hz[start : start + frames])

    def faster(self, speed: float) -> "Part":
        samples = soxr.resample(self.samples, RATE * speed, RATE, quality="LQ")
        at = np.arange(len(samples) // HOP) * speed
        nearest, between = (
            self.hz[np.rint(at).astype(int).clip(max=len(self) - 1)],
            np.interp(at, range(len(self)), self.hz),
        )
        hz = np.where(np.abs(between - nearest) < 0.02 * nearest, between, nearest)
        return Part(samples[: len(at) * HOP], speed * hz)

    def faded(self, attack_frames: float, release_frames: float) -> "Part":
        ramp, hz = np.arange(len(self.samples), dtype=np.float32) / HOP, self.hz.copy()
        envelope = np.minimum(1, np.minimum(ramp / attack_frames, ramp[::-1] / release_frames), dtype=np.float32)
        for edge in (slice(1 + int(attack_frames / 3)), slice(-1 - int(release_frames / 2), None)):
            hz[edge] = -np.abs(hz[edge])
        return Part(self.samples * envelope, hz)

    def add(self, other: "Part", start: int, gain: float = 1.0) -> None:
        other = other.cut(0, max(len(self) - start, 0))
        self.samples[start * HOP :][: len(other.samples)] += gain * other.samples
        np.copyto(self.hz[start:][: len(other)], other.hz, where=other.hz != 0)


def silence(frames: int) -> Part:
    return Part(np.zeros(frames * HOP, np.float32), np.zeros(frames))


def levels(samples: Array) -> Array:
    """The RMS about each frame."""
    return np.sqrt(np.convolve(np.square(samples).reshape(-1, HOP).mean(axis=1), np.ones(5) / 5)[2:-2])


def wander(rng: Random, frames: int, per_second: float) -> Array:
    """A random curve of about unit size."""
    at = rng.random() + np.arange(frames) * per_second / FRAME_RATE
    return np.interp(at, np.arange(int(at[-1]) + 2), rng.standard_normal(int(at[-1]) + 2))


def filtered(samples: Array, hz: Array, db: Array) -> Array:
    """Through a filter with so many dB at those Hz, at the level that it had."""
    size = fft.next_fast_len(len(samples) + 256, real=True)
    coarse = 10 ** (np.interp(np.log2(np.arange(1, 1026) * RATE / 2048), np.log2(hz), db) / 20)
    gains = coarse.astype(np.float32)[np.arange(size // 2 + 1) * 2048 // size]
    return unit(fft.irfft(fft.rfft(samples, size) * gains, size)[: len(samples)]) * samples.std()


def coloured(rng: Random, samples: Array, ripple_db: float, tilt_db: float = 0.0) -> Array:
    """Through a random smooth filter, which is tilted by so much in each octave."""
    octaves = np.linspace(0, 8, rng.integers(4, 20))
    return filtered(samples, 24 * 2**octaves, rng.normal(0, ripple_db, len(octaves)) + tilt_db * octaves)
