"""Generated singers and speakers, whose labels are exact."""

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit.clip import Array, Clip, Label, Random, log_uniform, wander, white
from scripts.fit.generated import additive
from scripts.fit.rooms import coloured


def _formants(rng: Random, hz: Array) -> Array:
    gain = (1 + (hz / rng.uniform(80, 400)) ** 2) ** -rng.uniform(0.4, 0.8)
    for low, high in ((250, 900), (800, 2400), (2200, 3300), (3300, 4500)):
        centre = rng.uniform(low, high)
        gain = gain / np.abs(1 - (hz / centre) ** 2 + 1j * hz * rng.uniform(80, 250) / centre**2)
    return gain


def _sung(rng: Random, count: int) -> Array:
    """Octaves from the middle of the voice: a few notes, joined by slides, with a vibrato."""
    lengths = (RATE * rng.uniform(0.15, 0.8, count * 7 // RATE + 2)).astype(int)
    notes, slide = np.repeat(np.rint(rng.normal(0, 3, len(lengths))) / 12, lengths), int(RATE * rng.uniform(0.04, 0.14))
    sums = np.cumsum(np.resize(notes, count + slide))
    t = np.arange(count, dtype=np.float32) / RATE
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 7) * t) * rng.choice([0, 0.015, 0.04, 0.07]) * np.minimum(1, 2 * t)
    scoop = np.exp(-t / rng.uniform(0.03, 0.1)) * rng.uniform(-0.15, 0.03)
    return (sums[slide:] - sums[:-slide]) / slide + vibrato + scoop + wander(rng, count, 10) * rng.uniform(0.002, 0.012)


def _spoken(rng: Random, count: int) -> Array:
    glide = np.cumsum(wander(rng, count, 12)) / RATE * rng.uniform(0.3, 2.5)
    return rng.normal(0, 0.18) + glide - glide.mean()


def voice(rng: Random, frames: int, *, sung: bool) -> Clip:
    """Vowels, between hisses and pauses."""
    count, middle = frames * HOP, log_uniform(rng, 90, 800) if sung else log_uniform(rng, 70, 500)
    signal, pitch, start = np.zeros(count, np.float32), np.zeros(count), int(rng.integers(RATE // 5))
    while start < count - 5 * HOP:
        length = min(int(RATE * log_uniform(rng, 0.06, 0.5) * (1 + 4 * sung)), count - start)
        jitter = wander(rng, length, 120) * rng.uniform(0, 0.005 if sung else 0.012)
        hz = middle * np.exp2((_sung if sung else _spoken)(rng, length) + jitter)
        k = np.arange(1.0, 1 + min(36, 5000 // middle))
        breath = coloured(rng, white(rng, length), 12) * log_uniform(rng, 0.01, 0.25)
        vowel = additive(rng, hz, k, _formants(rng, k * hz.mean())) + breath
        ramp = np.arange(length) / RATE
        envelope = np.minimum(
            1, 0.1 + np.minimum(ramp / rng.uniform(0.005, 0.04), ramp[::-1] / rng.uniform(0.01, 0.06))
        )
        signal[start : start + length] = vowel * envelope * np.exp(0.4 * wander(rng, length, 8) + rng.normal(0, 0.35))
        pitch[start : start + length] = hz
        start += length
        pause = min(int(RATE * log_uniform(rng, 0.03, 0.35)), count - start)
        if pause > HOP and rng.random() < 0.6:
            hiss = np.diff(coloured(rng, white(rng, pause + 1), 20))
            signal[start : start + pause] = hiss / hiss.std() * np.hanning(pause) * log_uniform(rng, 0.03, 0.7)
        start += pause
    hz = pitch[::HOP]
    return Clip(signal, np.maximum(hz, 1), np.where(hz > 0, Label.PITCHED, Label.UNPITCHED))
