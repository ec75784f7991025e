"""Any input rate to the one rate at which the tracker works, so that all later stages are the same at every rate."""

from fractions import Fraction

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.native.kernels import Floats, State, aligned_zeros, inner, kernel, layout, round_up
from realtime_masp.dsp.native.simd import LANES, lane_of, load, splat, store, sums_from_the_end
from realtime_masp.dsp.native.vector_math import halve, totals

RATE = 24000
HOP = RATE // FRAME_RATE
MAX_PHASES = 640  # enough for every standard rate to be exact; others take the nearest phase
KAISER_BETA = 7.5  # 76 dB against aliases
FILTER_S = 0.001  # flat to 9.6 kHz, closed from 14.4 kHz
MIN_TAPS = 48  # below 24 kHz, flat to 0.45 of the rate
OFFSET_CORNER_HZ = 5.0  # takes out a constant offset, and 0.14 dB at A0
LEAK = 2 * np.pi * OFFSET_CORNER_HZ / RATE
DECAY = ((1 - LEAK) ** np.arange(LANES)).astype(np.float32)
GROWTH = (LEAK / (1 - LEAK) ** np.arange(1, LANES + 1)).astype(np.float32)
# Outside these limits a sample is no sound: NaN, infinite, or so small that its square would be denormal.
SMALLEST, LARGEST = 1e-10, 1e10

RESAMPLER = layout(
    pending=("f4", 4096),
    sums=("f4", (LANES, LANES)),
    work=("f4", (2, HOP + MIN_TAPS)),
    filled="i8",
    taps="i8",
    # The next output lies phase / period input samples after the filter's middle, and moves on by step / period.
    phase="i8",
    step="i8",
    period="i8",
    rows="i8",
    offset="f8",
)


def design(state: State, rate: float) -> Floats:
    """Set up `state`, and return the filter: one row of taps for each phase, flattened."""
    ratio = Fraction(round(rate * 1000), RATE * 1000)
    taps = max(MIN_TAPS, round_up(round(rate * FILTER_S), LANES))
    rows = min(ratio.denominator, MAX_PHASES)
    state["taps"], state["rows"], state["step"], state["period"] = taps, rows, ratio.numerator, ratio.denominator
    state["filled"] = taps // 2 - 1  # zeros before the signal, so that output 0 lies on input 0

    distance = np.arange(taps) - (taps // 2 - 1) - np.arange(rows + 1)[:, None] / rows
    outline = np.linspace(-taps / 2, taps / 2, 4097)
    response = np.sinc(distance * min(1, RATE / rate)) * np.interp(distance, outline, np.kaiser(4097, KAISER_BETA))
    table = aligned_zeros(response.size)
    table[:] = (response / response.sum(axis=1, keepdims=True)).ravel()
    return table


@kernel
def gather(state: State, samples: Floats, start: int) -> tuple[int, bool]:
    """Take samples until one hop can be made. Returns where to go on, and whether it can."""
    needed = (state.phase + (HOP - 1) * state.step) // state.period + state.taps
    count = min(needed - state.filled, len(samples) - start)
    source, target = samples[start:], state.pending[state.filled :]
    for i in range(count):
        size = abs(source[i])
        target[i] = source[i] if (size > np.float32(SMALLEST)) & (size < np.float32(LARGEST)) else np.float32(0)
    state.filled += count
    return start + count, state.filled == needed


@inner
def _interpolate(state: State, table: Floats, hop: Floats) -> int:
    """Returns how many samples are used up."""
    taps, period, phase, position = state.taps, state.period, state.phase, 0
    whole, part = divmod(state.step, period)
    exact, rows_per_phase = state.rows == period, state.rows / period
    for first in range(0, HOP, LANES):
        for i in range(LANES):
            row = (phase if exact else int(phase * rows_per_phase + 0.5)) * taps
            sums = splat(0.0)
            for j in range(0, MIN_TAPS, LANES):
                sums += load(state.pending, position + j) * load(table, row + j)
            for j in range(MIN_TAPS, taps, LANES):
                sums += load(state.pending, position + j) * load(table, row + j)
            store(state.sums, i * LANES, sums)
            carry = phase >= period - part
            position, phase = position + whole + carry, phase + (part - period if carry else part)
        store(hop, first, totals(state.sums))
    state.phase = phase
    return position


@kernel
def resample(state: State, table: Floats, target: Floats, to: int) -> None:
    """Write one hop of the gathered input to `target`, without its constant offset."""
    hop, used, offset = target[to:], 2 * HOP, state.offset
    if state.step == 2 and state.period == 1:  # the usual 48 kHz, where the same filter is a half-band one
        halve(state.pending, 0, table[: MIN_TAPS - 1], state.work, hop, HOP)
    else:
        used = _interpolate(state, table, hop)
    # offset = offset * (1 - LEAK) + sample * LEAK, for 16 samples at once.
    for i in range(0, HOP, LANES):
        added = sums_from_the_end(load(hop, i) * load(GROWTH, 0))
        store(hop, i, load(hop, i) - ((lane_of(added, 0) + offset) - added) * load(DECAY, 0))
        offset = (offset + lane_of(added, 0)) * (1 - LEAK) ** LANES
    state.offset = offset if abs(offset) > SMALLEST else 0.0
    state.filled -= used
    for j in range(0, state.filled, LANES):
        store(state.pending, j, load(state.pending, used + j))
