"""The partials of a sound, measured finely enough for the models that treat them as exact numbers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.spectrum.maxima import peaks_of

WINDOW_S = 0.17  # parts the harmonics of 40 Hz, and is short enough to follow a melody
DEPTH_DB = 36  # a peak further under the strongest is not counted as a partial
PROMINENCE_DB = 20  # over the median of the spectrum; the peaks of white noise stay under 14
QUIETEST = 1e-4  # -80 dBFS
BAND_HZ = (25, 9000)
MOST_PARTIALS = 24


class Peaks(NamedTuple):
    """Partials, lowest first."""

    hz: NDArray[np.float64]
    amplitude: NDArray[np.float64]


def measure_partials(samples: NDArray[np.floating], rate: float) -> Peaks:
    """The peaks of one long Fourier transform of the newest WINDOW_S of `samples`."""
    samples = samples[-round(WINDOW_S * rate) :]
    if len(samples) < round(WINDOW_S * rate):
        return Peaks(np.zeros(0), np.zeros(0))
    window = np.blackman(len(samples))  # its side lobes lie well under DEPTH_DB
    size = 2 ** int(np.ceil(np.log2(2 * len(samples))))
    magnitude = np.abs(np.fft.rfft(np.nan_to_num(samples) * window, size)) * 2 / window.sum()
    first, last = (round(hz * size / rate) for hz in BAND_HZ)
    db = 20 * np.log10(magnitude[first:last] + 1e-12)
    floor_db = max(db.max() - DEPTH_DB, np.median(db) + PROMINENCE_DB, 20 * np.log10(QUIETEST))
    places, heights_db = peaks_of(db)
    highest = np.argsort(-heights_db)[:MOST_PARTIALS]
    found = np.sort(highest[heights_db[highest] > floor_db])
    return Peaks((first + places[found]) * rate / size, 10 ** (heights_db[found] / 20))


def highest_peaks_hz(frequencies: NDArray[np.floating], spectrum: NDArray[np.floating]) -> NDArray[np.float64]:
    """The peaks of a spectrum on a logarithmic axis, highest first."""
    places, heights = peaks_of(np.log(spectrum.astype(np.float64) + 1e-300))
    return np.exp(np.interp(places[np.argsort(-heights)], np.arange(len(frequencies)), np.log(frequencies)))
