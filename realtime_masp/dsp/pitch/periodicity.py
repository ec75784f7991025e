"""The waveform's normalised autocorrelation, which follows a moving voice and a new note sooner than a spectrum can.

Each level of the pyramid judges the periods that span 24 to 48 of its samples, on a band that suits them.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    highest_lane,
    lane_of,
    larger,
    load,
    splat,
    sqrt,
    store,
    sums_from_the_end,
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

# Samples in the windows, in whole pairs of vectors.
CENTRED_SAMPLES = np.array([288, 192, 128, 64, 64])
NEWEST_SAMPLES = np.array([128, 96, 64, 32, 32])
# A pair of samples is centred half a period before its later one, and the band-pass delays by one sample.
CENTRED_BACK = np.maximum(0, np.round(AHEAD - CENTRED_SAMPLES / 2 - 0.75 * SHORTEST_PERIOD - 1)).astype(np.int64)
NEEDED = CENTRED_BACK + CENTRED_SAMPLES + LAGS

PERIODICITY = layout(
    samples=("f4", (LEVELS, KEPT + 4 * LANES)),
    scores=("f4", LAGS),
    similarity=("f4", (3, LEVELS, LAGS)),
    power=("f8", (2, LEVELS)),  # mean square in the CENTRED and NEWEST windows
)


@inner
def _similarity(samples: Floats, end: int, count: int, row: Floats) -> float:
    """row[LAGS - 1 - lag] = sum of x[n] x[n - lag] over the `count` samples before `end`, over the two norms."""
    start = end - count
    a = b = c = d = e = f = g = splat(0.0)
    # Two samples a vector apart need the same vectors of the past, and loading those is the cost.
    for block in range(start, end, 2 * LANES):
        for n in range(block, block + LANES):
            x, y, i = samples[np.uint64(n)], samples[np.uint64(n + LANES)], n - (LAGS - 1)
            p, q = load(samples, i), load(samples, i + LANES)
            a, p = a + p * x + q * y, load(samples, i + 2 * LANES)
            b, q = b + q * x + p * y, load(samples, i + 3 * LANES)
            c, p = c + p * x + q * y, load(samples, i + 4 * LANES)
            d, q = d + q * x + p * y, load(samples, i + 5 * LANES)
            e, p = e + p * x + q * y, load(samples, i + 6 * LANES)
            f, q = f + q * x + p * y, load(samples, i + 7 * LANES)
            g = g + p * x + q * y
    for j, products in enumerate((a, b, c, d, e, f, g)):
        store(row, j * LANES, products)

    # The energy of the lagged window, as it slides back one sample at a time.
    own = row[LAGS - 1]
    lagged = splat(own)
    for j in range(LAGS - LANES, -1, -LANES):
        entering, leaving = load(samples, start - (LAGS - 1) + j), load(samples, end - (LAGS - 1) + j)
        lagged = lane_of(lagged, 0) + sums_from_the_end(
            (entering * entering - leaving * leaving) * first_lanes(LAGS - 1 - j)
        )
        store(row, j, load(row, j) / (sqrt(larger(lagged, 1e-4 * own) + 1e-24) * (np.sqrt(own) + 1e-12)))
    return own / count


@kernel
def extend_bands(state: State, pyramid: State) -> None:
    """Band-pass the newest hop of each level."""
    for level in range(LEVELS):
        samples, hop = state.samples[level], HOP >> level
        for i in range(KEPT - NEEDED[level], KEPT - hop, LANES):
            store(samples, i, load(samples, i + hop))
        correlate(
            pyramid.samples[level], pyramid.end[level] - hop - len(BAND_PASS) + 1, BAND_PASS, samples, KEPT - hop, hop
        )


@kernel
def measure_periodicity(state: State) -> None:
    for level in range(LEVELS):
        for window in (CENTRED, NEWEST):
            end = KEPT - CENTRED_BACK[level] if window == CENTRED else KEPT
            count = CENTRED_SAMPLES[level] if window == CENTRED else NEWEST_SAMPLES[level]
            row = state.similarity[window, level]
            state.power[window, level] = _similarity(state.samples[level], end, count, row)
    for i in range(0, LEVELS * LAGS, LANES):
        lasting = load(state.similarity[LASTING], i) + NO_DENORMALS
        store(state.similarity[LASTING], i, lasting + (load(state.similarity[CENTRED], i) - lasting) * LASTING_RATE)


@inner
def similarity_at(row: Floats, lag: float) -> float:
    """The similarity at a fractional lag, on the parabola through its three neighbours."""
    place = np.float32(LAGS - 1) - np.float32(min(max(lag, 1.0), LAGS - 2.0))
    i = np.uint64(place + np.float32(0.5))
    t, half = place - np.float32(i), np.float32(0.5)
    before, middle, after = row[i - np.uint64(1)], row[i], row[i + np.uint64(1)]
    return middle + t * half * (after - before + t * (after + before - middle - middle))


@inner
def peak_near(row: Floats, lag: float) -> float:
    """The lag of the highest peak within about a semitone."""
    place = LAGS - 1 - min(max(lag, 3.0), LAGS - 3.0)
    first = min(max(int(place) - LANES // 2 + 1, 1), LAGS - 1 - LANES)
    distance = (load(RAMP, 0) + (first - place)) / (REACH * lag + 0.6)
    distance *= distance
    i = np.uint64(first + highest_lane(load(row, first) - distance * distance * 0.5))
    before, middle, after = row[i - np.uint64(1)], row[i], row[i + np.uint64(1)]
    step = 0.5 * (after - before) / max(2 * middle - before - after, 1e-6)
    return LAGS - 1 - np.int64(i) - min(max(step, -1.0), 1.0)


@kernel
def best_period_hz(state: State, window: int, level: int, shortest: int) -> float:
    """The frequency at which a level is most periodic, leaning to short periods since multiples do as well."""
    row, count = state.similarity[window, level], LAGS - shortest
    for i in range(0, count, LANES):
        store(state.scores, i, load(row, i) * (1.0 + (load(RAMP, 0) + i) * (LEANING / LAGS)))
    return RATES[level] / (LAGS - 1 - argmax(state.scores, count))
