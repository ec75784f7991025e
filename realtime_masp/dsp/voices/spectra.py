"""The partials of the newest 43, 85 and 171 ms.

The shortest window is centred on the frame's time, and follows a vibrato. The longest parts the partials of voices
that lie close. Constant-Q bands would blur a chord's upper partials, which are those that its voices do not share.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, kernel, layout
from realtime_masp.dsp.native.simd import LANES
from realtime_masp.dsp.spectrum.peaks import BAND, PEAKS, WORK, pick_peaks, take_spectrum
from realtime_masp.dsp.spectrum.pyramid import RATES

LEVEL = 1  # of the pyramid
RATE = RATES[LEVEL]
WINDOWS = 3
SHORT, MEDIUM, LONG = range(WINDOWS)  # each is twice as long as the one before, and has twice the lines
SHORT_SAMPLES = 512
SHORT_LINES, SHORT_LINE_HZ = int(BAND * 2 * SHORT_SAMPLES), RATE / (2 * SHORT_SAMPLES)
LONG_SAMPLES = SHORT_SAMPLES << LONG
TOP_HZ = (SHORT_LINES - 2) * SHORT_LINE_HZ
LOWEST_HZ = 28.0
MAX_PEAKS = (SHORT_LINES << LONG) // 2 + LANES

SPECTRA = layout(windows=(PEAKS, WINDOWS), work=WORK)


@kernel
def take_spectra(state: State, samples: Floats, end: int) -> None:
    """Of the samples before `end`."""
    for window in range(WINDOWS):
        peaks, length = state.windows[window], SHORT_SAMPLES << window
        take_spectrum(peaks, state.work, samples[end - length :], length, RATE)
        pick_peaks(peaks, state.work, LOWEST_HZ, -np.inf, 0.0)
