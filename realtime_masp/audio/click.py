"""The click that counts a singer in."""

import numpy as np

from realtime_masp.audio.signal import Samples

CLICK_S, CLICK_PEAK = 0.1, 0.5


def click(rate: int) -> Samples:
    """A shaker. It has every frequency and no pitch, so it shows what the room does to each."""
    count = round(CLICK_S * rate)
    hz = np.fft.rfftfreq(count, 1 / rate)
    colour = hz / (hz + 60) / np.sqrt(hz + 300) / np.hypot(1, (hz / 5000) ** 2)
    noise = np.fft.irfft(colour * np.exp(2j * np.pi * np.random.default_rng(0).random(len(hz))), count)
    noise *= np.minimum(np.arange(count) / (0.002 * rate), np.linspace(1, 0, count))
    return (noise * CLICK_PEAK / np.abs(noise).max()).astype(np.float32)
