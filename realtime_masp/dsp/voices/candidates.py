"""The highest peaks of a MASP spectrum of the partials, and how they stand to each other and to the last ones."""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, load, splat, store
from realtime_masp.dsp.native.vector_math import argmax, exp2, find_peaks, log2
from realtime_masp.dsp.spectrum import masp
from realtime_masp.dsp.voices.spectra import LOWEST_HZ, MAX_PEAKS, WINDOWS

CANDIDATES = 24
NONE = CANDIDATES  # in place of a candidate's number
PER_OCTAVE, BINS = 72, 33 * LANES
SIGMA_CENTS, FACTORS, B = 15.0, 12, 0.5  # narrow enough to part voices a semitone apart
WINDOW_WEIGHTS = np.array([1.0, 0.7, 0.25], np.float32)  # the long window lags behind a moving voice
CLEAR = 2.0  # a partial counts fully from this prominence on
SAME_NOTE_OCTAVES = 80 / 1200  # from one analysis to the next

# The semitones, from and to, at which another candidate may explain this one's partials or be explained by them.
_HARMONIC = (-31, -27.9, -24, -19, -12, -7, -5, 5, 7, 12, 15.9, 19, 24, 27.9)
_SPANS = (*((middle - 0.45, middle + 0.45) for middle in _HARMONIC), (-2.4, -0.1), (0.1, 2.4))
RELATIONS = len(_SPANS)
_SEMITONES = np.arange(-BINS, BINS + 1) * 12 / PER_OCTAVE
_RELATION = np.select([(low < _SEMITONES) & (high > _SEMITONES) for low, high in _SPANS], range(RELATIONS), -1)

SHORTLIST = layout(
    product=masp.PRODUCT,
    partial_octaves=("f4", WINDOWS * MAX_PEAKS),
    partial_weights=("f4", WINDOWS * MAX_PEAKS),
    log_product=("f4", BINS + 2 * LANES),
    places=("u4", BINS),
    heights=("f4", BINS),
    count="i8",
    octave=("f4", CANDIDATES),  # log2 of Hz, the highest peak first
    height=("f4", CANDIDATES),  # log2 of the product
    last_octave=("f4", CANDIDATES),
    link=("u1", CANDIDATES),  # the same note among the last candidates
    neighbour=("u1", (CANDIDATES, RELATIONS)),
)


def design(state: State) -> None:
    masp.design(
        state["product"],
        lowest_hz=LOWEST_HZ,
        bins=BINS,
        bins_per_octave=PER_OCTAVE,
        sigma_cents=SIGMA_CENTS,
        harmonics=FACTORS,
        b=B,
    )


@inner
def _take_product(state: State, spectra: State) -> None:
    """A partial weighs as the root of its amplitude, so that a soft voice has a say beside a loud one."""
    count = 0
    for window in range(WINDOWS):
        spectrum = spectra.windows[window]
        for i in range(0, spectrum.count, LANES):
            store(state.partial_octaves, count + i, log2(load(spectrum.hz, i) + 1e-3))
            store(state.partial_weights, count + i, exp2((load(spectrum.height, i) - spectrum.top) * 0.25))
        for i in range(spectrum.count):
            clearness = min(max((spectrum.prominence[i] - 0.5) / (CLEAR - 0.5), 0.0), 1.0)
            state.partial_weights[count + i] *= clearness * WINDOW_WEIGHTS[window]
        count += spectrum.count
    masp.redraw(state.product, state.partial_octaves, state.partial_weights, count)
    masp.multiply(state.product)
    for i in range(0, BINS, LANES):
        store(state.log_product, i, log2(load(state.product.product, i) * (1 / masp.START)))


@inner
def _take_highest_peaks(state: State) -> None:
    logs = state.log_product
    peaks = find_peaks(logs, 1, BINS - 1, 1.0, state.places)
    for i in range(peaks):
        state.heights[i] = logs[state.places[i]]
    store(state.heights, peaks, splat(0.0))
    state.count = min(peaks, CANDIDATES)
    for i in range(state.count):
        peak = argmax(state.heights, peaks)
        place, state.heights[peak] = int(state.places[peak]), 0.0
        below, here, above = logs[place - 1], logs[place], logs[place + 1]
        vertex = place + (below - above) / (2 * (below - here + above - here) - 1e-9)
        state.octave[i], state.height[i] = state.product.lowest_octave + vertex / PER_OCTAVE, here


@inner
def _relate(state: State, last_count: int) -> None:
    for i in range(CANDIDATES):
        state.link[i], nearest = NONE, SAME_NOTE_OCTAVES
        state.neighbour[i, :] = NONE
        for j in range(last_count if i < state.count else 0):
            if abs(state.last_octave[j] - state.octave[i]) < nearest:
                state.link[i], nearest = j, abs(state.last_octave[j] - state.octave[i])
    for i in range(state.count):
        for j in range(state.count - 1, -1, -1):  # so that the higher of two peaks is kept
            relation = _RELATION[int((state.octave[j] - state.octave[i]) * PER_OCTAVE + (BINS + 0.5))]
            if relation >= 0:
                state.neighbour[i, relation] = j


@kernel
def shortlist(state: State, spectra: State) -> None:
    last_count = state.count
    for i in range(last_count):
        state.last_octave[i] = state.octave[i]
    _take_product(state, spectra)
    _take_highest_peaks(state)
    _relate(state, last_count)
