"""What microphones, lines and rooms do to a sound."""

import numpy as np
from scipy import fft, signal

from realtime_masp.dsp.spectrum.resampler import RATE
from scripts.fit.clip import Array, Random, log_uniform


def coloured(rng: Random, samples: Array, ripple_db: float, tilt_db: float = 0.0) -> Array:
    """Through a random smooth filter with the given tilt per octave, at unit level."""
    size = fft.next_fast_len(len(samples) + 512, real=True)
    octaves = np.log2(np.maximum(fft.rfftfreq(size, 1 / RATE), 20) / 20)
    knots = np.linspace(0, 9.3, rng.integers(4, 13))
    gain_db = np.interp(
        octaves, knots, rng.normal(0, ripple_db, len(knots)) + tilt_db * np.maximum(knots, rng.uniform(0, 4))
    )
    result = fft.irfft(fft.rfft(samples, size) * 10 ** (gain_db / 20), size)[: len(samples)]
    return result / max(result.std(), 1e-12)


def thinned(rng: Random, samples: Array) -> Array:
    corner_hz = rng.uniform(200, 400) if rng.random() < 0.7 else log_uniform(rng, 60, 600)
    return signal.sosfilt(
        signal.butter(rng.choice([2, 4, 4, 6]), corner_hz, "highpass", fs=RATE, output="sos"), samples
    )


def narrowed(rng: Random, samples: Array, lowest_hz: float) -> Array:
    corner_hz = max(lowest_hz, rng.choice([3600, 5000, 7500, 7500]))
    return signal.sosfilt(signal.ellip(8, 0.3, 70, corner_hz, fs=RATE, output="sos"), samples)


def reverberant(rng: Random, samples: Array, wettest_db: float) -> Array:
    seconds = log_uniform(rng, 0.1, 0.9)
    t = np.arange(int(seconds * RATE)) / RATE
    response = rng.normal(size=len(t)) * 10 ** (-3 * t / seconds) * (t > rng.uniform(0.001, 0.01))
    response *= 10 ** (rng.uniform(wettest_db - 14, wettest_db) / 20) / np.linalg.norm(response)
    response[0] = 1
    return signal.fftconvolve(samples, response)[: len(samples)]


def hum(rng: Random, count: int) -> Array:
    cycles = rng.choice([50, 60]) * np.arange(count) / RATE
    result = sum(rng.random() ** 3 / k * np.sin(2 * np.pi * (k * cycles + rng.random())) for k in range(1, 6))
    return np.asarray(result / np.std(result))


def rumble(rng: Random, count: int, highest_hz: float) -> Array:
    low_pass = signal.butter(rng.choice([2, 3, 4]), log_uniform(rng, 30, highest_hz), fs=RATE, output="sos")
    result = signal.sosfilt(low_pass, rng.normal(size=count))
    return result / result.std()
