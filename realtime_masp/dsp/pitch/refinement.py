"""The last cents of a frame's pitch, from the phase of its partials."""

import numpy as np

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.dsp.native.kernels import State, kernel, layout
from realtime_masp.dsp.native.simd import load, store
from realtime_masp.dsp.native.vector_math import RAMP
from realtime_masp.dsp.spectrum.probe import HIGHEST_HZ, probe

CENT = 2 ** (1 / 1200) - 1
SPAN_S = 0.026  # of the two windows together; longer ones would flatten a quick vibrato
FEWEST_PERIODS = 3
MOST_PERIODS_APART = 3  # more would make the eighth partial's turn ambiguous
# Phase is trusted fully while the partials agree within the first figure, and not at all beyond the second.
AGREED, DISAGREED = 12 * CENT, 24 * CENT
SAME_PITCH = 15 * CENT  # the last frame's result is then the better start, and a held note converges
# A pitch that moves less than this from frame to frame is averaged. In the fewest periods, noise alone moves it more.
STILL, BASS_STILL = 1.2 * CENT, 2.1 * CENT
STILL_RATE = 0.4

REFINEMENT = layout(measured_hz="f8", hz="f8", movement="f8", has_agreed="?")


@kernel
def refine(state: State, probes: State, pyramid: State, rough_hz: float) -> float:
    hz = state.measured_hz if abs(state.measured_hz / rough_hz - 1) < SAME_PITCH else rough_hz
    span = max(FEWEST_PERIODS, int(hz * SPAN_S + 0.7))
    apart = min(span // 3, MOST_PERIODS_APART)
    store(probes.hz, 0, (load(RAMP, 0) + 1.0) * hz)
    probe(probes, pyramid, hz, span - apart, apart)

    weights, first, second = 1e-30, 0.0, 0.0
    for lane in range(min(PARTIALS, int(HIGHEST_HZ / hz))):
        # Noise alone would ask for k squared; k leans less on the sharp upper partials of a stiff string.
        weight, shift = np.float64(probes.power[lane]) * (lane + 1), probes.offset_hz[lane] / probes.hz[lane]
        weights += weight
        first += weight * shift
        second += weight * shift * shift
    measured = hz * (1 + first / weights)
    doubt = np.sqrt(max(second / weights - (first / weights) ** 2, 0.0)) + 0.5 * abs(measured / rough_hz - 1)
    state.has_agreed = doubt < AGREED
    measured = rough_hz + (measured - rough_hz) * min(max((DISAGREED - doubt) / (DISAGREED - AGREED), 0.0), 1.0)

    limit = STILL if span > FEWEST_PERIODS else BASS_STILL
    state.movement += 0.25 * (min(abs(state.measured_hz / measured - 1), 4 * limit) - state.movement)
    still = state.movement < limit and abs(state.hz / measured - 1) < 3 * limit
    state.hz = state.hz + STILL_RATE * (measured - state.hz) if still else measured
    state.measured_hz = measured
    return state.hz
