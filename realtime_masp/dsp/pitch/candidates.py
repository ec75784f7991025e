"""The peaks of the MASP spectrum that go forward as candidates for the pitch."""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, load, splat, store
from realtime_masp.dsp.native.vector_math import argmax, exp2, find_peaks, log2
from realtime_masp.dsp.pitch.evidence import LASTING_PROMINENCE, LEVEL, PROMINENCE
from realtime_masp.dsp.pitch.periodicity import CENTRED, LASTING, NEWEST, best_period_hz
from realtime_masp.dsp.spectrum import masp

CANDIDATES = 8
HIGHEST = 2  # places kept for the highest peaks
REACH_OCTAVES = 1.5 / 12  # how far from a hint its peak may lie
LASTING_RATE = 0.15
# Window, level and shortest lag: a held bass note, a voice, and a bass note that has just begun.
PERIOD_HINTS = ((LASTING, 3, 32), (CENTRED, 2, 16), (NEWEST, 4, 16))

SHORTLIST = layout(
    first_bin="i8",
    last_bin="i8",
    count="i8",
    peaks="i8",
    peak_bin=("u4", masp.MAX_BINS // 2 + LANES),
    peak_height=("f4", masp.MAX_BINS // 2 + LANES),  # 0 once taken
    lasting=("f4", masp.MAX_BINS + LANES),
    around=("f4", (3, LANES)),  # the product before, at and after each candidate's bin
    bin=("f4", LANES),
    # One lane per candidate, the highest peak first.
    hz=("f4", LANES),
    height=("f4", LANES),  # log2 of the product
)


def design(state: State, bins_hz: np.ndarray, low_hz: float, high_hz: float) -> None:
    """Allow the peaks that can stand for a pitch from `low_hz` to `high_hz`."""
    state["first_bin"] = max(1, np.searchsorted(bins_hz, low_hz) - 1)
    state["last_bin"] = min(len(bins_hz) - 2, np.searchsorted(bins_hz, high_hz))


@inner
def _take(state: State, product: Floats, peak: int) -> None:
    if state.peak_height[peak] > 0 and state.count < CANDIDATES:
        place = state.peak_bin[peak]
        for side in range(3):
            state.around[side, state.count] = product[place - 1 + side]
        state.bin[state.count] = place
        state.peak_height[peak] = 0
        state.count += 1


@kernel
def _take_near(state: State, product: State, place: float) -> None:
    low, size = 0, state.peaks
    while size > 1:
        half = size // 2
        low += half * (state.peak_bin[np.uint64(low + half)] <= place)
        size -= half
    low += low + 1 < state.peaks and state.peak_bin[low + 1] - place < abs(place - state.peak_bin[low])
    if abs(state.peak_bin[low] - place) < REACH_OCTAVES * product.bins_per_octave:
        _take(state, product.product, low)


@kernel
def _take_highest(state: State, product: State, up_to: int) -> None:
    for _ in range(up_to - state.count):
        _take(state, product.product, argmax(state.peak_height, state.peaks))


@inner
def _clearest_partial(partials: State, evidence: State, row: int, level_weight: float) -> int:
    best, best_score = 0, -np.inf
    for i in range(partials.count):
        band = partials.band[i]
        score = evidence.bands[row, band] + level_weight * evidence.bands[LEVEL, band]
        if score > best_score:
            best, best_score = i, score
    return best


@kernel
def shortlist(state: State, product: State, partials: State, evidence: State, periodicity: State) -> None:
    """Take the highest peaks, and those that the product underrates.

    A note at the top of the range has one or two partials, so few factors; rumble beneath it has many. The peaks at
    the clearest partials therefore go forward too. So do those at the waveform's best periods, since the harmonics of a
    low or gliding note blur together, and the peak that has stood highest of late.
    """
    heights = product.product
    peaks = find_peaks(heights, state.first_bin, state.last_bin + 1, 0.0, state.peak_bin)
    for i in range(peaks):
        state.peak_height[i] = heights[state.peak_bin[i]]
    store(state.peak_height, peaks, splat(0.0))
    state.peaks, state.count = peaks, 0
    store(state.bin, 0, splat(state.first_bin))
    for side in range(3):
        store(state.around[side], 0, splat(masp.START))

    if peaks:
        _take_highest(state, product, HIGHEST)
        scale = LASTING_RATE / state.around[1, 0]
        span = state.last_bin + 1 - state.first_bin
        for i in range(0, span, LANES):
            lasting = load(state.lasting, i) * (1 - LASTING_RATE) + load(heights, state.first_bin + i) * scale
            store(state.lasting, i, larger(lasting, NO_DENORMALS))
        store(state.lasting, span, splat(0.0))
        _take_near(state, product, np.float64(state.first_bin + argmax(state.lasting, span)))
        for row, level_weight in ((LASTING_PROMINENCE, 0.0), (PROMINENCE, 0.5)):
            octave = partials.octave[_clearest_partial(partials, evidence, row, level_weight)]
            _take_near(state, product, (octave - product.lowest_octave) * product.bins_per_octave)
        for window, level, shortest in PERIOD_HINTS:
            octave = np.log2(best_period_hz(periodicity, window, level, shortest))
            _take_near(state, product, (octave - product.lowest_octave) * product.bins_per_octave)
        _take_highest(state, product, CANDIDATES)

    # A product of Gaussians is a parabola in logs.
    before, at, after = log2(load(state.around[0], 0)), log2(load(state.around[1], 0)), log2(load(state.around[2], 0))
    step = (after - before) * 0.5 / larger(at + at - before - after, 1e-4)
    store(state.hz, 0, exp2((load(state.bin, 0) + step) / product.bins_per_octave + product.lowest_octave))
    store(state.height, 0, at + (after - before) * step * 0.25 - np.log2(masp.START))
