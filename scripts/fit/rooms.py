"""What microphones, lines and rooms do to a sound."""

from collections.abc import Callable

import numpy as np
from scipy import fft, signal

from realtime_masp.dsp.spectrum.resampler import RATE
from scripts.fit.clip import Array, Random, gain, log_uniform, unit, white

_GRID_HZ = np.geomspace(10, RATE / 2, 1500)


def shaped(samples: Array, response: Callable[[Array], Array]) -> Array:
    """Through a filter of this gain at each frequency, at the level that it had."""
    size = fft.next_fast_len(len(samples) + 512, real=True)
    gains = np.interp(np.arange(size // 2 + 1) * (RATE / size), _GRID_HZ, response(_GRID_HZ)).astype(np.float32)
    return unit(fft.irfft(fft.rfft(samples, size) * gains, size)[: len(samples)]) * samples.std()


def coloured(rng: Random, samples: Array, ripple_db: float, tilt_db: float = 0.0, *, jagged: bool = False) -> Array:
    """Through a random filter with the given tilt per octave: a smooth one, or one like an instrument's body."""
    knots = np.linspace(0, 9.3, rng.integers(25, 90) if jagged else rng.integers(4, 13))
    gain_db = rng.normal(0, ripple_db, len(knots)) + tilt_db * np.maximum(knots, rng.uniform(0, 4))
    return shaped(samples, lambda hz: 10 ** (np.interp(np.log2(hz / 20), knots, gain_db) / 20))


def envelope(samples: Array) -> Callable[[Array], Array]:
    """The mean spectrum, too coarse to show partials."""
    bands_hz, power = signal.welch(samples, RATE, nperseg=96, noverlap=0, detrend=False)
    return lambda hz: np.sqrt(np.interp(hz, bands_hz, power)) * hz / np.hypot(hz, 120)


def _filtered(sections: Array, samples: Array) -> Array:
    return signal.sosfilt(sections, samples + 1e-20).astype(np.float32)  # the offset keeps denormal numbers away


def thinned(rng: Random, samples: Array) -> Array:
    corner_hz = rng.uniform(200, 400) if rng.random() < 0.7 else log_uniform(rng, 60, 600)
    return _filtered(signal.butter(rng.choice([2, 4, 4, 6]), corner_hz, "highpass", fs=RATE, output="sos"), samples)


def narrowed(rng: Random, samples: Array, lowest_hz: float) -> Array:
    corner_hz = max(lowest_hz, rng.choice([3600, 5000, 7500, 7500]))
    return _filtered(signal.ellip(8, 0.3, 70, corner_hz, fs=RATE, output="sos"), samples)


def noise_room(rng: Random) -> Array:
    seconds = log_uniform(rng, 0.2, 2.2)
    t = np.arange(int(min(seconds, 1.5) * RATE), dtype=np.float32) / RATE
    return white(rng, len(t)) * 10 ** (-3 * t / seconds)


def reverberant(rng: Random, samples: Array, response: Array, wet_db: float) -> Array:
    """The direct sound, and what the room adds to it `wet_db` louder."""
    echoes = response[: len(samples)].copy()
    echoes[: int(RATE * rng.uniform(0.0015, 0.005))] = 0
    return samples + unit(signal.fftconvolve(samples, echoes)[: len(samples)]) * samples.std() * gain(wet_db)


def rumble(rng: Random, count: int, highest_hz: float) -> Array:
    low_pass = signal.butter(rng.choice([2, 3, 4]), log_uniform(rng, 30, highest_hz), fs=RATE, output="sos")
    return unit(_filtered(low_pass, white(rng, count)))
