"""Generated singers and speakers, whose labels are exact."""

from collections.abc import Callable

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit.clip import Array, Clip, Label, Random, gain, log_uniform, wander, white
from scripts.fit.generated import additive
from scripts.fit.rooms import coloured, shaped


def vowel(rng: Random) -> Callable[[Array], Array]:
    """The gain of a vocal tract at each frequency."""
    spans_hz = ((250, 900), (800, 2400), (2200, 3300), (3300, 4500))
    formants = [(rng.uniform(*span), rng.uniform(60, 250)) for span in spans_hz]
    return lambda hz: 1 / np.prod([abs(1 - (hz / at) ** 2 + 1j * hz * width / at**2) for at, width in formants], axis=0)


def _voiced(rng: Random, hz: Array, breath_db: float | None) -> Array:
    """A vowel. With `breath_db`, the glottis leaks so much noise into the same tract, maybe in puffs."""
    k, tract = np.arange(1.0, 1 + min(36, 5000 // hz.mean())), vowel(rng)
    corner_hz, slope = rng.uniform(80, 400), rng.uniform(0.4, 0.8)

    def source(at_hz: Array) -> Array:
        return (1 + (at_hz / corner_hz) ** 2) ** -slope

    tone, breath = additive(rng, hz, k, source(k * hz.mean()) * tract(k * hz.mean())), white(rng, len(hz))
    if breath_db is None:
        return tone + coloured(rng, breath, 12) * log_uniform(rng, 0.01, 0.25)
    breath *= 1 + rng.choice([0, 0.8]) * np.sin(2 * np.pi / RATE * np.cumsum(hz))
    dullness = rng.choice([0, 0.5, 1])
    return tone + shaped(breath, lambda at_hz: tract(at_hz) * source(at_hz) ** dullness) * gain(breath_db)


def held_breathy(rng: Random) -> Clip:
    """One note, held as for tuning. With no scoop or swell, little but its formants tells it from a fan's hum."""
    t = np.arange(int(rng.integers(60, 160)) * HOP) / RATE
    cents = rng.uniform(0, 30) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * t) + wander(rng, len(t), 6) * rng.uniform(
        0, 4
    )
    hz = log_uniform(rng, 100, 700) * np.exp2(cents / 1200)
    return Clip(_voiced(rng, hz, rng.uniform(-5, 2.5)), hz[::HOP], np.full(len(t) // HOP, Label.PITCHED))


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


def voice(rng: Random, frames: int, *, sung: bool, breath_db: float | None = None) -> Clip:
    """Vowels, between hisses and pauses."""
    count, middle = frames * HOP, log_uniform(rng, 90, 800) if sung else log_uniform(rng, 70, 500)
    signal, pitch, start = np.zeros(count, np.float32), np.zeros(count), int(rng.integers(RATE // 5))
    while start < count - 5 * HOP:
        length = min(int(RATE * log_uniform(rng, 0.06, 0.5) * (1 + 4 * sung)), count - start)
        jitter = wander(rng, length, 120) * rng.uniform(0, 0.005 if sung else 0.012)
        hz = middle * np.exp2((_sung if sung else _spoken)(rng, length) + jitter)
        voiced = _voiced(rng, hz, breath_db)
        ramp = np.arange(length) / RATE
        envelope = np.minimum(
            1, 0.1 + np.minimum(ramp / rng.uniform(0.005, 0.04), ramp[::-1] / rng.uniform(0.01, 0.06))
        )
        signal[start : start + length] = voiced * envelope * np.exp(0.4 * wander(rng, length, 8) + rng.normal(0, 0.35))
        pitch[start : start + length] = hz
        start += length
        pause = min(int(RATE * log_uniform(rng, 0.03, 0.35)), count - start)
        if pause > HOP and rng.random() < 0.6:
            hiss = np.diff(coloured(rng, white(rng, pause + 1), 20))
            signal[start : start + pause] = hiss / hiss.std() * np.hanning(pause) * log_uniform(rng, 0.03, 0.7)
        start += pause
    hz = pitch[::HOP]
    return Clip(signal, np.maximum(hz, 1), np.where(hz > 0, Label.PITCHED, Label.UNPITCHED))
