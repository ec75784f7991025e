"""The recent past at five sample rates, each half the one before. A hop extends it; nothing is recomputed."""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, load, store
from realtime_masp.dsp.native.vector_math import halve
from realtime_masp.dsp.spectrum.resampler import HOP, RATE

LEVELS = 5
CLEAN_BAND = 0.3  # of a level's rate: below it the decimators are flat and let no alias in
HISTORY = 3072  # samples kept at each level; the longest window is 48 cycles of 22 Hz at the lowest rate, capped at 2 s
CAPACITY = 4608
SLACK = 64  # after the newest sample, for reads and writes of whole vectors

LOOK_AHEAD_HOPS = 2
LOOK_AHEAD_S = LOOK_AHEAD_HOPS * HOP / RATE  # from a frame's time to the end of the sound that it has heard

_HALF = 11
_RESPONSE = np.sinc(np.arange(-_HALF, _HALF + 1) / 2) * np.kaiser(2 * _HALF + 3, 7.6)[1:-1]
DECIMATOR = (_RESPONSE / _RESPONSE.sum()).astype(np.float32)

RATES = RATE / 2.0 ** np.arange(LEVELS)
# How many of a level's samples its newest one lies after the frame's time, the decimators' delay taken out.
AHEAD = (LOOK_AHEAD_S - (1 + _HALF * (2.0 ** np.arange(LEVELS) - 1)) / RATE) * RATES

PYRAMID = layout(samples=("f4", (LEVELS, CAPACITY)), work=("f4", (2, HOP)), end=("i8", LEVELS))


def design(state: State) -> None:
    state["end"] = HISTORY


@kernel
def make_room(state: State) -> None:
    """Slide each level back when its next hop would not fit."""
    for level in range(LEVELS):
        if state.end[level] + HOP + SLACK > CAPACITY:
            samples, first = state.samples[level], state.end[level] - HISTORY
            for i in range(0, HISTORY, LANES):
                store(samples, i, load(samples, first + i))
            state.end[level] = HISTORY


@kernel
def extend(state: State) -> None:
    """Carry the hop just written after the end of level 0 down through the other levels."""
    state.end[0] += HOP
    for level in range(1, LEVELS):
        count, target = HOP >> level, state.samples[level, state.end[level] :]
        start = state.end[level - 1] - 2 * count - 2 * _HALF + 1
        halve(state.samples[level - 1], start, DECIMATOR, state.work, target, count)
        state.end[level] += count


@inner
def level_with_period(hz: float, samples: float) -> int:
    """The lowest rate at which a period spans at least so many samples, or else the highest rate."""
    level = 0
    while level < LEVELS - 1 and RATES[level + 1] >= samples * hz:
        level += 1
    return level
