"""The pitch as the paper has it: the highest peak of the MASP spectrum, with no help from the tracker's scorer."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from realtime_masp.dsp.spectrum.maxima import vertex
from realtime_masp.lessons.spectrum import highest_peaks_hz

SECOND_PITCH_SHARE = 0.5  # of the highest peak
HARMONIC_CENTS = 50  # a peak this near a multiple or a fraction of the pitch is the pitch's own echo
SAME_PITCH_OCTAVES = 1.5 / 12  # wider than any vibrato
# While a note starts or dies away, the bass windows hold another stretch of it than the treble's, and the peak can
# jump by octaves for up to 70 ms. A pitch must last for so many frames, before or after.
REACH_FRAMES = 10

Values = NDArray[np.floating]


def pitches_hz(frequencies: Values, masp: Values) -> tuple[float, ...]:
    """The highest peak, and then the next if it has nearly as good a claim of its own."""
    peaks_hz = highest_peaks_hz(frequencies, masp)[:2]
    if len(peaks_hz) == 2:
        ratio = peaks_hz.max() / peaks_hz.min()
        is_echo = abs(1200 * np.log2(ratio / round(ratio))) < HARMONIC_CENTS
        is_slide = np.log2(ratio) < SAME_PITCH_OCTAVES
        if is_echo or is_slide or np.interp(peaks_hz[1], frequencies, masp) < SECOND_PITCH_SHARE * masp.max():
            peaks_hz = peaks_hz[:1]
    return tuple(peaks_hz.tolist())


def contour_hz(frequencies: Values, masp: Values) -> Values:
    """Each frame's highest peak, or NaN where that does not last. REACH_FRAMES at both ends are used up."""
    logs = np.log(masp.astype(np.float64) + 1e-300)
    frames, tops = np.arange(len(logs)), 1 + logs[:, 1:-1].argmax(axis=1)
    bins = tops + vertex(logs[frames, tops - 1], logs[frames, tops], logs[frames, tops + 1])
    octaves = np.interp(bins, np.arange(len(frequencies)), np.log2(frequencies))
    around, octaves = sliding_window_view(octaves, 2 * REACH_FRAMES + 1), octaves[REACH_FRAMES:-REACH_FRAMES]
    agrees = np.abs(around - octaves[:, None]) < SAME_PITCH_OCTAVES
    lasts = agrees[:, : REACH_FRAMES + 1].all(axis=1) | agrees[:, REACH_FRAMES:].all(axis=1)
    return np.where(lasts, 2**octaves, np.nan)
