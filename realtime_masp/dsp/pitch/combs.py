"""Combs laid over a finer spectrum, which find a voice among other sounds by its upper harmonics.

Constant-Q bands blur harmonics from about the eighth on, and an autocorrelation hears mostly the loudest partials. Here
one window of 43 ms resolves them up to 4.5 kHz, and their fourth roots give the faint ones a say.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    larger,
    largest,
    load,
    load_fours,
    smaller,
    splat,
    sqrt,
    store,
    total,
)
from realtime_masp.dsp.native.vector_math import local_mean
from realtime_masp.dsp.spectrum.fft import power_spectrum
from realtime_masp.dsp.spectrum.pyramid import RATES

# A plain spectrum of the newest 43 ms, up to 4.5 kHz. A narrow lobe matters more than low side lobes.
LEVEL, SAMPLES, LINES = 1, 512, 384
LINE_HZ = RATES[LEVEL] / (2 * SAMPLES)
WINDOW = np.sin(np.pi * (np.arange(SAMPLES, dtype=np.float32) + 0.5) / SAMPLES) ** 0.8
WINDOW *= 2 / WINDOW.sum()

LOWEST_OCTAVE, PER_OCTAVE, PLACES = np.log2(55.0), 96, 38 * LANES
TEETH = 20
SHIFTS = np.rint(PER_OCTAVE * np.log2(np.arange(1, TEETH + 1))).astype(np.int64)
SIZES = (np.arange(1, TEETH + 1) ** -0.5).astype(np.float32)
RECENT_RATE, OLD_RATE = 0.1, 0.012  # per frame: 0.1 s and 0.8 s
PATH_KEPT = 0.7  # of a path's worth, from frame to frame
TINY = 1e-9

# Rows of `sums`: all teeth; the upper ones; what was there 0.1 s and 0.8 s ago too; the best path that ends here.
WHOLE, HIGH, RECENT, OLD, PATH = range(5)
# Zeros lie on both sides, as far as a candidate and its teeth can reach.
BEFORE = 16 * LANES
ROW = BEFORE + PLACES + 30 * LANES

COMBS = layout(
    work=("f4", (3, 2 * SAMPLES)),
    roots=("f4", LINES + 4 * LANES),
    lines=("f4", LINES + 2 * LANES),
    line=("i4", PLACES),  # the line below each place, and the way on to the next
    part=("f4", PLACES),
    contrast=("f4", ROW),  # of each place against its neighbours
    averages=("f4", (2, PLACES)),
    unchanged=("f4", (2, ROW - BEFORE)),
    spread=("f4", PLACES),
    sums=("f4", (5, ROW)),
    scale="f4",  # 1 / the highest root
    mean_root="f4",
    best=("f4", 5),  # of each row of sums
)


def design(state: State) -> None:
    state["line"], state["part"] = np.divmod(2 ** (LOWEST_OCTAVE + np.arange(PLACES) / PER_OCTAVE) / LINE_HZ, 1)


@inner
def _draw_contrast(state: State) -> None:
    tops = sums = splat(TINY)
    for i in range(0, LINES, LANES):
        root = sqrt(sqrt(load(state.lines, i)))
        store(state.roots, LANES + i, root)
        tops, sums = larger(tops, root), sums + root
    store(state.roots, 0, splat(state.roots[LANES]))
    store(state.roots, LANES + LINES, splat(state.roots[LANES + LINES - 1]))
    state.scale, state.mean_root = 1 / largest(tops), total(sums) / LINES
    local_mean(state.roots, LANES, state.spread, state.lines, LINES)
    for i in range(0, LINES, LANES):
        store(state.lines, i, load(state.roots, LANES + i) - load(state.lines, i))
    for i in range(0, PLACES, LANES):
        below, above, _, _ = load_fours(state.lines, state.line, i)
        store(state.contrast, BEFORE + i, below + (above - below) * load(state.part, i))


@inner
def _five_teeth(values: Floats, place: int, first: int) -> Vector:
    sums = splat(0.0)
    if place + SHIFTS[first] < PLACES:
        for k in range(5):
            sums += load(values, place + SHIFTS[first + k]) * SIZES[first + k]
    return sums


@kernel
def lay_combs(state: State, pyramid: State, frames: int) -> None:
    """`frames` have passed since the last call."""
    for i in range(0, SAMPLES, LANES):
        store(state.work[0], i, load(pyramid.samples[LEVEL], pyramid.end[LEVEL] - SAMPLES + i) * load(WINDOW, i))
    power_spectrum(state.work, SAMPLES, state.lines, LINES)
    _draw_contrast(state)
    path = state.sums[PATH]
    for i in range(0, PLACES, LANES):
        peaks = larger(load(state.contrast, BEFORE + i), TINY)
        for row, rate in enumerate((RECENT_RATE, OLD_RATE)):
            average = load(state.averages[row], i)
            store(state.unchanged[row], i, smaller(peaks, average))
            store(state.averages[row], i, average + (peaks - average) * (rate * frames))
        near = splat(TINY)
        for step in range(-2, 3):
            near = larger(near, load(path, BEFORE + i + step))
        store(state.spread, i, near * PATH_KEPT)
    contrast, recent, old = state.contrast[BEFORE:], state.unchanged[0], state.unchanged[1]
    for i in range(0, PLACES, LANES):
        high = _five_teeth(contrast, i, 5) + _five_teeth(contrast, i, 10) + _five_teeth(contrast, i, 15)
        whole = high + _five_teeth(contrast, i, 0)
        store(state.sums[WHOLE], BEFORE + i, whole)
        store(state.sums[HIGH], BEFORE + i, high)
        store(state.sums[RECENT], BEFORE + i, _five_teeth(recent, i, 0) + _five_teeth(recent, i, 5))
        store(state.sums[OLD], BEFORE + i, _five_teeth(old, i, 0) + _five_teeth(old, i, 5))
        store(path, BEFORE + i, whole + load(state.spread, i))
    for row in range(len(state.best)):
        even = odd = splat(TINY)
        for i in range(BEFORE, BEFORE + PLACES, 2 * LANES):
            even, odd = larger(even, load(state.sums[row], i)), larger(odd, load(state.sums[row], i + LANES))
        state.best[row] = largest(larger(even, odd))
