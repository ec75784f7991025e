"""Scores on generated sounds, made apart from those of the fit.

A figure is the share of sounds that are read right in nine frames of ten, from 0.25 s after they begin.
"""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import signal

from benchmarks.trackers import cents, track

RATE, SOUNDS, SECONDS = 48000, 120, 0.8
Random = np.random.Generator
_T = np.arange(round(SECONDS * RATE)) / RATE


class Sound(NamedTuple):
    samples: np.ndarray  # the last SECONDS of them are scored
    right_hz: np.ndarray | float  # any of these
    may_be_silent: bool = False
    within_cents: float = 50


def _pitch(rng: Random, low_hz: float = 90, high_hz: float = 450) -> float:
    return low_hz * (high_hz / low_hz) ** rng.random()


def _partials(rng: Random, hz: np.ndarray, sizes: np.ndarray | float = 1.0, t: np.ndarray = _T) -> np.ndarray:
    phases = rng.random((len(hz), 1)) * rng.integers(2)
    waves = np.sin(2 * np.pi * ((np.outer(hz, t) + phases) % 1).astype(np.float32)) * (hz < 0.45 * RATE)[:, None]
    samples = (waves * (sizes[:, None] if np.ndim(sizes) == 1 else sizes)).sum(axis=0)
    return samples / samples.std()


def _reed(rng: Random, hz: float, slope: float, t: np.ndarray = _T) -> np.ndarray:
    k = np.arange(1.0, 11)
    return _partials(rng, hz * k, k**-slope, t)


def _neighbours(rng: Random, lowest: tuple[int, int], count: int) -> Sound:
    k = rng.integers(*lowest) + np.arange(count)
    hz = min(_pitch(rng), 5000 / k[-1])
    return Sound(_partials(rng, hz * k), hz)


def shifted(rng: Random) -> Sound:
    """Three harmonics, moved alike. The pitch follows the middle one."""
    hz, middle, shift = _pitch(rng), rng.integers(5, 7), rng.uniform(-0.2, 0.2)
    return Sound(_partials(rng, hz * (middle + shift + np.arange(-1, 2))), hz * (1 + shift / middle))


def sparse(rng: Random) -> Sound:
    """Two to four of harmonics 2 to 9, no two of them neighbours. The first stage of the fit has none such."""
    hz, k = _pitch(rng), np.array([2, 4])
    while np.gcd.reduce(k) > 1 or np.diff(k).min() < 2 or (len(k) == 2 and k[-1] > 7):
        k = np.sort(rng.choice(np.arange(2, 10), rng.integers(2, 5), replace=False))
    return Sound(_partials(rng, hz * k), hz)


def modulated(rng: Random) -> Sound:
    """Frequency modulation at a whole ratio. No stage of the fit has it."""
    hz, (carrier, modulator) = _pitch(rng), rng.choice([(3, 1), (5, 1), (3, 2), (5, 2), (2, 3), (4, 3), (5, 3), (3, 4)])
    turns = 2 * np.pi * hz * _T
    return Sound(np.sin(carrier * turns + rng.uniform(0.8, 3) * np.sin(modulator * turns)), hz)


def synthesised(rng: Random) -> Sound:
    """A pulse, a synchronised or folded wave, ring modulation, a formant pulse or random steps. No stage has them."""
    hz, cycle = _pitch(rng), np.arange(1024) / 1024
    turns, (carrier, modulator) = 2 * np.pi * cycle, rng.choice([(2, 1), (3, 2), (4, 3), (5, 2), (6, 1), (5, 4)])
    waves = (
        cycle < rng.uniform(0.02, 0.5),
        cycle * rng.uniform(1.3, 2.7) % 1,
        np.sin(rng.uniform(2, 9) * np.sin(turns) + rng.choice([0, 0.5, 1])),
        np.sin(carrier * turns) * signal.sawtooth(modulator * turns),
        np.sin(rng.uniform(3, 9) * turns) * np.sin(turns / 2) ** 2,
        rng.permutation([1, -1] * 8).repeat(64),
    )
    sizes = abs(np.fft.rfft(waves[rng.integers(len(waves))]))[1:21]
    return Sound(_partials(rng, hz * np.arange(1, 21), sizes), hz)


def above(rng: Random) -> Sound:
    """A whistle above the range."""
    hz = rng.uniform(4600, 9400)
    return Sound(_partials(rng, hz * np.arange(1, rng.integers(2, 4))), hz, may_be_silent=True)


def undertone(rng: Random) -> Sound:
    """A reed, and from the same instant one an octave lower and 25 to 30 dB softer."""
    hz, slope = _pitch(rng, 150, 1200), rng.uniform(0.7, 2)
    return Sound(_reed(rng, hz, slope) + _reed(rng, hz / 2, slope) * 10 ** (rng.uniform(-30, -25) / 20), hz)


def bagpipe(rng: Random) -> Sound:
    """The keynote over drones at -12 dB, one and two octaves below, which begin first or with it."""
    hz, slope, lead = _pitch(rng, 290, 500), rng.uniform(0.7, 1.3), rng.choice([0, RATE // 2])
    t = np.arange(lead + len(_T)) / RATE
    drones = _reed(rng, hz / 2, slope, t) + _reed(rng, hz / 4, slope, t)
    return Sound(np.pad(_reed(rng, hz, slope), (lead, 0)) + 0.25 * drones, hz)


def breathy(rng: Random) -> Sound:
    """A vowel with as much breath as tone, both through the same formants."""
    hz, parts = _pitch(rng, 110, 400), []
    cycles = np.cumsum(hz * 2 ** (rng.uniform(0, 20) / 1200 * np.sin(2 * np.pi * 5.5 * _T))) / RATE
    formants_hz = rng.uniform([350, 1000, 2400], [800, 2000, 3000])
    for source in (signal.sawtooth(2 * np.pi * cycles), rng.normal(size=len(_T))):
        for at_hz in formants_hz:
            poles = np.exp((-np.pi * (60 + at_hz / 15) + 2j * np.pi * at_hz * np.array([1, -1])) / RATE)
            source = signal.lfilter([1], np.poly(poles).real, source)
        parts.append(source / source.std())
    return Sound(parts[0] + parts[1], hz)


def struck(rng: Random) -> Sound:
    """A bar, a plate or a bowl. It has no one pitch, but none lies far below all of its partials."""
    modes = [(1, 2.756, 5.404, 8.933), (1, 1.594, 2.136, 2.296, 2.653), (1, 1.73, 2.33, 3.91, 4.11), (1, 2.83, 5.42)]
    hz = _pitch(rng, 150, 900) * np.array(modes[rng.integers(len(modes))])
    hz *= rng.uniform(0.98, 1.02, len(hz))
    sizes = rng.uniform(0.3, 1, (len(hz), 1)) * np.exp(-np.outer(rng.uniform(1, 6, len(hz)), _T))
    return Sound(_partials(rng, hz, sizes), hz, may_be_silent=True, within_cents=1300)


KINDS: dict[str, Callable[[Random], Sound]] = {
    "pairs": lambda rng: _neighbours(rng, (2, 7), 2),
    "triples": lambda rng: _neighbours(rng, (2, 9), 3),
    "clusters": lambda rng: _neighbours(rng, (4, 13), rng.integers(5, 10)),
    **{kind.__name__: kind for kind in (shifted, sparse, modulated, synthesised)},
    **{kind.__name__: kind for kind in (above, undertone, bagpipe, breathy, struck)},
}


def is_read(tracker: str, kind: str, seed: int, number: int) -> bool:
    rng = np.random.default_rng([seed, zlib.crc32(kind.encode()), number])
    sound = KINDS[kind](rng)
    samples = np.pad(sound.samples / sound.samples.std(), (rng.choice([0, RATE // 5]), 0)) * 10 ** rng.uniform(-2, -0.8)
    times, hz = track(tracker, samples + rng.normal(0, rng.choice([0, 1e-4]), len(samples)), RATE)
    hz = hz[abs(times - len(samples) / RATE + SECONDS - 0.5) < 0.25]
    is_right = (abs(cents(hz[:, None], np.atleast_1d(sound.right_hz))) < sound.within_cents).any(axis=1)
    return bool(np.mean(is_right | ((hz == 0) & sound.may_be_silent)) >= 0.9)


def score(tracker: str, kind: str, seed: int = 0) -> float:
    return float(np.mean([is_read(tracker, kind, seed, number) for number in range(SOUNDS)]))
