"""What was already sounding in each band, and so how much of the present sound is new.

A listener tells two sources apart by time: partials that began together are one sound, and the rest is background.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, State, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, load, smaller, splat, store, total, where_positive
from realtime_masp.dsp.native.vector_math import first_lanes, log2
from realtime_masp.dsp.spectrum.constant_q import MAX_BANDS

# Per frame.
RECENT_RATE, EARLIER_RATE = 0.12, 0.017  # 80 ms and 0.6 s
FLOOR_RISE, FLOOR_FALL = 0.0025, 0.08  # 4 s and 0.12 s: a drone shows between the notes
PEAK_KEPT = 0.988  # 5 dB a second
ONSET_KEPT = 0.987  # 0.8 s
UNHEARD = 1e-6  # of the strongest band's power: changes below it do not count
SILENCE = 1e-24

# Rows of `views`. The first four are log2 of ratios of power: now against the last 80 ms, and those against the last
# 0.6 s, the floor and the peak. ONSET is 1 as a band leaps above its past, and then fades.
RISE, TREND, ABOVE_FLOOR, FALL, ONSET = range(5)
# Rows of `novelty`: how much of a band's power, from 0 to 1, is new against the last 0.6 s and against the floor.
NEW, FOREGROUND = range(2)
ROW = MAX_BANDS + 4 * LANES

BACKGROUND = layout(
    recent=("f4", ROW),
    earlier=("f4", ROW),
    floor=("f4", ROW),
    peak=("f4", ROW),
    views=("f4", (5, ROW)),  # 0 after the last band
    novelty=("f4", (2, ROW)),
    rising="f4",  # means over the bands, of the rises and of the falls
    falling="f4",
)


@kernel
def follow_background(state: State, transform: State, strongest: float) -> None:
    unheard, rising, falling = np.float32(UNHEARD * strongest * strongest), splat(0.0), splat(0.0)
    for i in range(0, transform.bands, LANES):
        inside, power = first_lanes(transform.bands - i), load(transform.power, i) + SILENCE
        recent, earlier, floor = load(state.recent, i), load(state.earlier, i), load(state.floor, i)
        leap = (power / (larger(recent, earlier) + unheard) - 1.5) * 0.4
        onset = larger(load(state.views[ONSET], i) * ONSET_KEPT, larger(smaller(leap, 1.0), NO_DENORMALS))
        rise = log2((power + unheard) / (recent + unheard)) * inside
        recent += (power - recent) * RECENT_RATE
        earlier += (power - earlier) * EARLIER_RATE
        floor += (recent - floor) * where_positive(recent - floor, FLOOR_RISE, FLOOR_FALL)
        peak = larger(load(state.peak, i) * PEAK_KEPT, recent)
        store(state.recent, i, recent)
        store(state.earlier, i, earlier)
        store(state.floor, i, floor)
        store(state.peak, i, peak)
        store(state.views[RISE], i, rise)
        store(state.views[TREND], i, log2((recent + unheard) / (earlier + unheard)) * inside)
        store(state.views[ABOVE_FLOOR], i, log2((recent + unheard) / (floor + unheard)) * inside)
        store(state.views[FALL], i, log2((recent + unheard) / (peak + unheard)) * inside)
        store(state.views[ONSET], i, onset * inside)
        store(state.novelty[NEW], i, larger(1.0 - earlier / (power + unheard), 0.0))
        store(state.novelty[FOREGROUND], i, larger(1.0 - floor * 2.0 / (power + unheard), 0.0))
        rising, falling = rising + smaller(larger(rise, 0.0), 4.0), falling + smaller(larger(0.0 - rise, 0.0), 4.0)
    state.rising, state.falling = total(rising) / transform.bands, total(falling) / transform.bands
