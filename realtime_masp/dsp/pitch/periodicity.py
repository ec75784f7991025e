"""The waveform's normalised autocorrelation, which follows a moving voice and a new note sooner than a spectrum can.

Each level of the pyramid judges the periods that span 24 to 48 of its samples, on a band that suits them.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    add_pair_products,
    floor,
    from_whole,
    lane_of,
    larger,
    largest,
    load,
    load_fours,
    paired,
    smaller,
    splat,
    sqrt,
    store,
    sums_from_the_end,
    to_whole,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import RAMP, argmax, correlate, first_lanes
from realtime_masp.dsp.spectrum.pyramid import AHEAD, LEVELS, RATES
from realtime_masp.dsp.spectrum.resampler import HOP

SHORTEST_PERIOD = 24.0
LAGS = 7 * LANES  # two of the longest periods. Rows hold the longest lag first, as the samples lie.
KEPT = 1024
CENTRED, NEWEST, LASTING = range(3)  # about the frame's time; on the newest sound; CENTRED averaged over frames
LASTING_RATE = 0.2
REACH = 0.075  # of a lag: how far from it a peak is looked for
LEANING = 0.3

# Takes out what lies below the level's fundamentals (rumble) and near its Nyquist frequency (aliases).
_TRAIL = np.exp(-np.arange(14) / 6)
BAND_PASS = np.convolve([0.25, 0.5, 0.25], np.concatenate([[1], -_TRAIL / _TRAIL.sum()]))[::-1].astype(np.float32)

# Each block of samples is correlated with its past once, and a window adds up whole blocks.
BLOCK = np.array([120, 60, 30, 30, 15])
CENTRED_SAMPLES = np.array([240, 180, 120, 60, 60])
NEWEST_SAMPLES = np.array([120, 120, 60, 30, 30])
# A pair of samples is centred half a period before its later one, and the band-pass delays by one sample.
_BACK = np.maximum(0, AHEAD - CENTRED_SAMPLES / 2 - 0.75 * SHORTEST_PERIOD - 1)
CENTRED_BACK = BLOCK * np.round(_BACK / BLOCK).astype(np.int64)
NEEDED = CENTRED_BACK + CENTRED_SAMPLES + LAGS
BLOCKS = 8  # that are kept
STEPS = 4096  # of the largest sample. A block's sum of products then just fits in 32 bits.

PERIODICITY = layout(
    samples=("f4", (LEVELS, KEPT + 4 * LANES)),
    pairs=("i4", KEPT + 4 * LANES),
    block=("i4", 8 * LANES),
    places=("i4", LANES),
    products=("f4", (LEVELS, BLOCKS, LAGS)),
    blocks=("i8", LEVELS),  # so far
    scores=("f4", LAGS),
    similarity=("f4", (3, LEVELS, LAGS)),
    power=("f8", (2, LEVELS)),  # mean square in the CENTRED and NEWEST windows
)


@inner
def _pair_up(samples: Floats, start: int, pairs: NDArray[np.int32]) -> float:
    """Write each sample from `start` on with its successor, as whole numbers. Returns the value of a step."""
    store(samples, KEPT, splat(0.0))
    tops = splat(1e-12)
    for i in range(start, KEPT, LANES):
        tops = larger(tops, absolute(load(samples, i)))
    step = largest(tops) / STEPS
    scale = np.float32(1 / step)
    for i in range(start, KEPT, LANES):
        here, after = load(samples, i), load(samples, i + 1)
        store(pairs, i, paired(floor(here * scale + 0.5), floor(after * scale + 0.5)))
    return step


@inner
def _correlate_block(state: State, start: int, count: int, scale: float, row: Floats) -> None:
    """row[LAGS - 1 - lag] = sum of x[n] x[n - lag] over `count` samples from `start`, times `scale`."""
    pairs, block = state.pairs, state.block
    for n in range(0, max(count, 2 * LANES), LANES):
        store(block, n, where_positive(first_lanes(count - n), load(pairs, start + n), 0.0))
    a = b = c = d = e = f = g = splat(0.0)
    # Samples a vector apart need the same vectors of the past, and loading those is the cost.
    for first in range(0, count, 2 * LANES):
        for n in range(first, first + LANES, 2):
            i, m = start + n - (LAGS - 1), n + LANES
            p, q = load(pairs, i), load(pairs, i + LANES)
            a, p = add_pair_products(add_pair_products(a, p, block, n), q, block, m), load(pairs, i + 2 * LANES)
            b, q = add_pair_products(add_pair_products(b, q, block, n), p, block, m), load(pairs, i + 3 * LANES)
            c, p = add_pair_products(add_pair_products(c, p, block, n), q, block, m), load(pairs, i + 4 * LANES)
            d, q = add_pair_products(add_pair_products(d, q, block, n), p, block, m), load(pairs, i + 5 * LANES)
            e, p = add_pair_products(add_pair_products(e, p, block, n), q, block, m), load(pairs, i + 6 * LANES)
            f, q = add_pair_products(add_pair_products(f, q, block, n), p, block, m), load(pairs, i + 7 * LANES)
            g = add_pair_products(add_pair_products(g, p, block, n), q, block, m)
    for j, products in enumerate((a, b, c, d, e, f, g)):
        store(row, j * LANES, from_whole(products) * scale)


@inner
def _similarity(state: State, level: int, back: int, count: int, row: Floats) -> float:
    """The products of `count` samples that end `back` before the newest, over the two norms; and their mean square."""
    samples, last = state.samples[level], state.blocks[level] - back // BLOCK[level]
    first, end = last - count // BLOCK[level], KEPT - back
    for j in range(0, LAGS, LANES):
        sums = splat(0.0)
        for block in range(first, last):
            sums += load(state.products[level], (block & (BLOCKS - 1)) * LAGS + j)
        store(row, j, sums)

    # The energy of the lagged window, as it slides back one sample at a time.
    own = row[LAGS - 1]
    lagged = splat(own)
    for j in range(LAGS - LANES, -1, -LANES):
        entering, leaving = load(samples, end - count - (LAGS - 1) + j), load(samples, end - (LAGS - 1) + j)
        lagged = lane_of(lagged, 0) + sums_from_the_end(
            (entering * entering - leaving * leaving) * first_lanes(LAGS - 1 - j)
        )
        store(row, j, load(row, j) / (sqrt(larger(lagged, 1e-4 * own) + 1e-24) * (np.sqrt(own) + 1e-12)))
    return own / count


@kernel
def extend_bands(state: State, pyramid: State) -> None:
    """Band-pass the newest hop of each level, and correlate its blocks."""
    for level in range(LEVELS):
        samples, hop = state.samples[level], HOP >> level
        for i in range(KEPT - NEEDED[level], KEPT - hop, LANES):
            store(samples, i, load(samples, i + hop))
        correlate(
            pyramid.samples[level], pyramid.end[level] - hop - len(BAND_PASS) + 1, BAND_PASS, samples, KEPT - hop, hop
        )
        step = _pair_up(samples, KEPT - hop - LAGS, state.pairs)
        for start in range(KEPT - hop, KEPT, BLOCK[level]):
            row = state.products[level, state.blocks[level] & (BLOCKS - 1)]
            _correlate_block(state, start, BLOCK[level], step * step, row)
            state.blocks[level] += 1


@kernel
def measure_periodicity(state: State, frames: int) -> None:
    """`frames` have passed since the last call."""
    for level in range(LEVELS):
        for window in (CENTRED, NEWEST):
            back, count = (
                (CENTRED_BACK[level], CENTRED_SAMPLES[level]) if window == CENTRED else (0, NEWEST_SAMPLES[level])
            )
            state.power[window, level] = _similarity(state, level, back, count, state.similarity[window, level])
    for i in range(0, LEVELS * LAGS, LANES):
        lasting = load(state.similarity[LASTING], i) + NO_DENORMALS
        lasting += (load(state.similarity[CENTRED], i) - lasting) * (LASTING_RATE * frames)
        store(state.similarity[LASTING], i, lasting)


@inner
def _about(state: State, window: int, place: Vector) -> tuple[Vector, ...]:
    store(state.places, 0, to_whole(place))
    return load_fours(state.similarity[window], state.places, 0)


@inner
def similarity_at(state: State, window: int, level: Vector, lag: Vector) -> Vector:
    """The similarity at fractional lags, on the parabola through their three neighbours."""
    place = (LAGS - 1.0) - smaller(larger(lag, 1.0), LAGS - 2.0)
    nearest = floor(place + 0.5)
    (before, middle, after, _), t = _about(state, window, level * LAGS + nearest - 1.0), place - nearest
    return middle + t * 0.5 * (after - before + t * (after + before - middle - middle))


@inner
def peak_near(state: State, window: int, level: Vector, lag: Vector) -> Vector:
    """The lags of the highest peaks within about a semitone."""
    place = (LAGS - 1.0) - smaller(larger(lag, 3.0), LAGS - 3.0)
    first = smaller(larger(floor(place) - 5.0, 1.0), LAGS - 13.0)
    top, best, scale = splat(-np.inf), first, 1.0 / (lag * REACH + 0.6)
    for group in range(0, 12, 4):
        for j, similarity in enumerate(_about(state, window, level * LAGS + first + group)):
            here = first + (group + j)
            distance = (here - place) * scale * ((here - place) * scale)
            height = similarity - distance * distance * 0.5
            top, best = larger(height, top), where_positive(height - top, here, best)
    before, middle, after, _ = _about(state, window, level * LAGS + best - 1.0)
    step = (after - before) * 0.5 / larger(middle + middle - before - after, 1e-6)
    return (LAGS - 1.0) - best - smaller(larger(step, -1.0), 1.0)


@kernel
def best_period_hz(state: State, window: int, level: int, shortest: int) -> float:
    """The frequency at which a level is most periodic, leaning to short periods since multiples do as well."""
    row, count = state.similarity[window, level], LAGS - shortest
    for i in range(0, count, LANES):
        store(state.scores, i, load(row, i) * (1.0 + (load(RAMP, 0) + i) * (LEANING / LAGS)))
    return RATES[level] / (LAGS - 1 - argmax(state.scores, count))
