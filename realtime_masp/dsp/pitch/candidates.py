"""The places in the MASP spectrum, mostly its peaks, that go forward as candidates for the pitch."""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, load, splat, store
from realtime_masp.dsp.native.vector_math import argmax, exp2, find_peaks, log2
from realtime_masp.dsp.pitch import combs
from realtime_masp.dsp.pitch.background import ONSET
from realtime_masp.dsp.pitch.evidence import LASTING_PROMINENCE, LEVEL, PROMINENCE
from realtime_masp.dsp.pitch.periodicity import CENTRED, LASTING, NEWEST, best_period_hz
from realtime_masp.dsp.spectrum import masp

CANDIDATES = 10
LOWEST_HZ = 26.0
HIGH_FLOOR_HZ = 1000.0  # a range that starts above this is there to shut out a knock or rumble, which is then no rival
# Row of the combs' sums, how much of the old sound is taken out, and how many hints it gives.
COMB_HINTS = ((combs.PATH, 0.0, 1), (combs.WHOLE, 0.0, 2), (combs.WHOLE, 1.0, 1))
REACH_OCTAVES = 0.6 / 12  # how far from a hint its peak may lie
LASTING_RATE = 0.15
# Window, level and shortest lag: a held bass note, a voice, a bass note that has just begun, and high harmonics alone.
PERIOD_HINTS = ((LASTING, 3, 32), (CENTRED, 2, 16), (NEWEST, 4, 16), (LASTING, 0, 32))

SHORTLIST = layout(
    first_bin="i8",
    last_bin="i8",
    first_wanted="i8",
    last_wanted="i8",
    count="i8",
    peaks="i8",
    peak_bin=("u4", masp.MAX_BINS // 2 + LANES),
    peak_height=("f4", masp.MAX_BINS // 2 + LANES),  # 0 once taken
    lasting=("f4", masp.MAX_BINS + LANES),
    scores=("f4", combs.PLACES + LANES),
    around=("f4", (3, LANES)),  # the product before, at and after each candidate's bin
    bin=("f4", LANES),
    # One lane per candidate, the highest peak of the wanted range first.
    hz=("f4", LANES),
    height=("f4", LANES),  # log2 of the product
)


def design(state: State, bins_hz: np.ndarray, low_hz: float, high_hz: float) -> None:
    """Candidates also come from outside `low_hz` to `high_hz`, so that a note there is known for what it is."""
    lowest_hz = LOWEST_HZ if low_hz < HIGH_FLOOR_HZ else low_hz
    for name, low, high in (("bin", lowest_hz, np.inf), ("wanted", low_hz, high_hz)):
        state[f"first_{name}"] = max(1, np.searchsorted(bins_hz, low) - 1)
        state[f"last_{name}"] = min(len(bins_hz) - 1, np.searchsorted(bins_hz, high))


@inner
def _take(state: State, product: Floats, peak: int) -> None:
    if state.peak_height[peak] > 0 and state.count < CANDIDATES:
        place = state.peak_bin[peak]
        for side in range(3):
            state.around[side, state.count] = max(product[place - 1 + side], masp.START)  # it is 0 beyond the top bin
        state.bin[state.count] = place
        state.peak_height[peak] = 0
        state.count += 1


@kernel
def _take_near(state: State, product: State, octave: float) -> None:
    """Take the peak at a hint. Harmonics that are too high or too blurred leave none, and the hint's place must do."""
    place = (octave - product.lowest_octave) * product.bins_per_octave
    low, size = 0, state.peaks
    while size > 1:
        half = size // 2
        low += half * (state.peak_bin[np.uint64(low + half)] <= place)
        size -= half
    low += low + 1 < state.peaks and state.peak_bin[low + 1] - place < abs(place - state.peak_bin[low])
    if abs(state.peak_bin[low] - place) < REACH_OCTAVES * product.bins_per_octave:
        _take(state, product.product, low)
    elif state.count < CANDIDATES and state.first_bin <= place < state.last_bin:
        for c in range(state.count):
            if abs(state.bin[c] - place) < REACH_OCTAVES * product.bins_per_octave:
                return
        for side in range(3):
            state.around[side, state.count] = max(product.product[int(place + 0.5)], masp.START)
        state.bin[state.count] = place
        state.count += 1


@kernel
def _take_highest(state: State, product: State, up_to: np.int64) -> None:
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


@inner
def _newest_partial(partials: State, background: State) -> int:
    best, best_score = 0, 0.0
    for i in range(partials.count):
        onset = background.views[ONSET, partials.band[i]]
        if partials.share[i] * onset * onset > best_score:
            best, best_score = i, partials.share[i] * onset * onset
    return best


@kernel
def _take_combed(state: State, product: State, sums: Floats, row: int, less_old: float, hints: int) -> None:
    """Take the peaks at the highest places of a row of the combs' sums."""
    for i in range(0, combs.PLACES, LANES):
        old = load(sums[combs.OLD], combs.BEFORE + i)
        store(state.scores, i, load(sums[row], combs.BEFORE + i) - old * less_old)
    for _ in range(hints):
        place = argmax(state.scores, combs.PLACES)
        store(state.scores, max(place - LANES // 2, 0), splat(-1e30))
        _take_near(state, product, combs.LOWEST_OCTAVE + place / combs.PER_OCTAVE)


@inner
def _take_lasting(state: State, product: State) -> None:
    scale, span = LASTING_RATE / max(state.around[1, 0], state.around[1, 1]), state.last_bin + 1 - state.first_bin
    for i in range(0, span, LANES):
        lasting = load(state.lasting, i) * (1 - LASTING_RATE) + load(product.product, state.first_bin + i) * scale
        store(state.lasting, i, larger(lasting, NO_DENORMALS))
    store(state.lasting, span, splat(0.0))
    place = state.first_bin + argmax(state.lasting, span)
    _take_near(state, product, product.lowest_octave + place / product.bins_per_octave)


@kernel
def shortlist(
    state: State, product: State, partials: State, evidence: State, background: State, periodicity: State, combed: State
) -> None:
    """Take the highest peaks, and those that the product underrates.

    The product favours the pitch that explains most partials, whichever sound they belong to. So the peaks where the
    combs fit best go forward too, also when what was already there is left out. A note at the top of the range has few
    factors, so its clearest partial stands for it. The harmonics of a low or gliding note blur together, so the
    waveform's best periods do.
    """
    heights, highest, top = product.product, 0, 0.0
    peaks = find_peaks(heights, state.first_bin, state.last_bin + 1, 0.0, state.peak_bin)
    for i in range(peaks):
        place = state.peak_bin[i]
        state.peak_height[i] = heights[place]
        if heights[place] > top and state.first_wanted <= place <= state.last_wanted:
            highest, top = i, heights[place]
    store(state.peak_height, peaks, splat(0.0))
    state.peaks, state.count = peaks, 0
    store(state.bin, 0, splat(state.first_bin))
    for side in range(3):
        store(state.around[side], 0, splat(masp.START))

    if peaks:
        _take(state, heights, highest)
        _take_highest(state, product, np.int64(2))
        _take_lasting(state, product)
        for row, less_old, hints in COMB_HINTS:
            _take_combed(state, product, combed.sums, row, less_old, hints)
        for row, level_weight in ((LASTING_PROMINENCE, 0.0), (PROMINENCE, 0.5)):
            octave = partials.octave[_clearest_partial(partials, evidence, row, level_weight)]
            _take_near(state, product, np.float64(octave))
        _take_near(state, product, np.float64(partials.octave[_newest_partial(partials, background)]))
        for window, level, shortest in PERIOD_HINTS:
            _take_near(state, product, np.log2(best_period_hz(periodicity, window, level, shortest)))
        _take_highest(state, product, np.int64(CANDIDATES))

    # A product of Gaussians is a parabola in logs.
    before, at, after = log2(load(state.around[0], 0)), log2(load(state.around[1], 0)), log2(load(state.around[2], 0))
    step = (after - before) * 0.5 / larger(at + at - before - after, 1e-4)
    store(state.hz, 0, exp2((load(state.bin, 0) + step) / product.bins_per_octave + product.lowest_octave))
    store(state.height, 0, at + (after - before) * step * 0.25 - np.log2(masp.START))
