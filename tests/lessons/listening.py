"""Ways to listen to the synthesiser."""

import numpy as np

from realtime_masp import Tracker
from realtime_masp.audio.synth import RATE, Synth


def amplitude_at(samples, hz, rate=RATE):
    window = np.blackman(len(samples))
    return 2 * abs(np.exp(-2j * np.pi * hz * np.arange(len(samples)) / rate) @ (samples * window)) / window.sum()


def click_db(samples, *, above_hz):
    """The peak, in dBFS, of what lies above every partial. A jump in the waveform puts energy there."""
    spectrum, hz = np.fft.rfft(samples), np.fft.rfftfreq(len(samples), 1 / RATE)
    return 20 * np.log10(
        np.abs(np.fft.irfft(spectrum * np.interp(hz, [above_hz, above_hz + 1000], [0, 1]))).max() + 1e-12
    )


def hear(partials):
    """A steady sound once it has settled: its samples, its frames, and the frequencies of their bins."""
    samples, tracker = Synth(partials).read(RATE), Tracker(RATE)
    tracker.process(samples[: RATE // 2])
    return samples, tracker.process(samples[RATE // 2 :]), tracker.frequencies
