"""A kettledrum's principal tone: the lowest of modes near 1, 1.5, 2, 2.45 and 2.9 times its note.

They look like partials 2 to 6 of the octave below, which is what the tracker hears. The principal is often weak, and
dies first. It is known by the mode a fifth above it, and by having nothing strong below.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner
from realtime_masp.dsp.tuner.peaks import TONAL, best_peak

FIFTH_CENTS, STRAY_CENTS = 675.0, 170.0  # on real drums that mode lies a little flat
BELOW_CENTS, BELOW_SAY = 300.0, 8.0
LEAST_MERIT = 0.1  # two modes at 20 dB below the strongest peak


@inner
def find_principal(peaks: State, low_cents: float, high_cents: float) -> tuple[float, float]:
    """Its cents above 1 Hz, as the limits are, and its power; NaN and 0 for none."""
    for i in range(peaks.count):
        peaks.weight[i] = np.sqrt(np.sqrt(peaks.power[i]))
    cents, power, most, lower, below = np.nan, 0.0, LEAST_MERIT, 0, 0.0
    for i in range(peaks.count):
        while peaks.cents[lower] < peaks.cents[i] - BELOW_CENTS:
            lower, below = lower + 1, max(below, peaks.power[lower] * (peaks.prominence[lower] > TONAL))
        if low_cents < peaks.cents[i] < high_cents:
            fifth, fit = best_peak(peaks, peaks.cents[i] + FIFTH_CENTS, STRAY_CENTS)
            merit = peaks.weight[i] * fit / (1 + BELOW_SAY * below)
            if merit > most and max(peaks.prominence[i], peaks.prominence[fifth]) > TONAL:
                cents, power, most = peaks.cents[i], peaks.power[i] * peaks.strongest, merit
    return cents, power
