"""A kettledrum's principal tone: the lowest of modes near 1, 1.5, 2, 2.45 and 2.9 times its note.

They look like partials 2 to 6 of the octave below, which is what the tracker hears. The principal is often weak, and
dies first. It is known by the mode a fifth above it, and by having nothing strong below.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import State, kernel
from realtime_masp.dsp.spectrum.peaks import nearest_peak
from realtime_masp.dsp.tuner.strings import nearness

FIFTH, STRAY = 1.48, 0.145  # on real drums that mode lies a little flat
BELOW, BELOW_SAY = 0.84, 8.0  # from three semitones down, so many times a peak's power speaks against it


@kernel
def find_principal(peaks: State, low_hz: float, high_hz: float) -> tuple[float, float]:
    """Its Hz and its power; NaN and 0 for none."""
    hz, power, most = np.nan, 0.0, 0.0
    for i in range(nearest_peak(peaks, low_hz), min(nearest_peak(peaks, high_hz) + 1, peaks.count)):
        fifth = below = 0.0
        for j in range(nearest_peak(peaks, (FIFTH + STRAY) * peaks.hz[i]) + 1):
            ratio, size = peaks.hz[j] / peaks.hz[i], 2.0 ** ((peaks.height[j] - peaks.top) / 4)
            fifth, below = max(fifth, size * nearness((ratio - FIFTH) / STRAY)), max(below, size**4 * (ratio < BELOW))
        merit = 2.0 ** ((peaks.height[i] - peaks.top) / 4) * fifth / (1 + BELOW_SAY * below)
        if merit > most and low_hz < peaks.hz[i] < high_hz:
            hz, power, most = peaks.hz[i], 2.0 ** peaks.height[i], merit
    return hz, power
