"""The waveform's normalised autocorrelation, which follows a moving voice and a new note sooner than a spectrum can.

Each level of the pyramid judges the periods that span 24 to 48 of its samples, on a band that suits them.
"""

import numpy as np

from realtime_masp.dsp.native import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.pyramid import AHEAD, LEVELS, RATES
from realtime_masp.dsp.resampler import HOP
from realtime_masp.dsp.simd import LANES, highest_lane, largest, load, splat, sqrt, store
from realtime_masp.dsp.vector_math import RAMP, correlate, energy

SHORTEST_PERIOD = 24.0
LAGS = 8 * LANES  # two of the longest periods. Rows hold the longest lag first, as the samples lie.
KEPT = 1024
CENTRED, NEWEST, LASTING = range(3)  # about the frame's time; on the newest sound; CENTRED averaged over frames
LASTING_RATE = 0.2
REACH = 0.075  # of a lag: how far from it a peak is looked for
LEANING = 0.3

# Takes out what lies below the level's fundamentals (rumble) and near its Nyquist frequency (aliases).
_TRAIL = np.exp(-np.arange(14) / 6)
BAND_PASS = np.convolve([0.25, 0.5, 0.25], np.concatenate([[1], -_TRAIL / _TRAIL.sum()]))[::-1].astype(np.float32)

CENTRED_SAMPLES = np.array([384, 224, 128, 72, 64])
NEWEST_SAMPLES = np.array([192, 112, 56, 40, 30])
# A pair of samples is centred half a period before its later one, and the band-pass delays by one sample.
CENTRED_BACK = np.maximum(0, np.round(AHEAD - CENTRED_SAMPLES / 2 - 0.75 * SHORTEST_PERIOD - 1)).astype(np.int64)
NEEDED = CENTRED_BACK + CENTRED_SAMPLES + LAGS

PERIODICITY = layout(
    samples=("f4", (LEVELS, KEPT + 4 * LANES)),
    running=("f4", KEPT),
    similarity=("f4", (3, LEVELS, LAGS)),
    power=("f8", (2, LEVELS)),  # mean square in the CENTRED and NEWEST windows
)


@inner
def _similarity(samples: Floats, end: int, count: int, running: Floats, row: Floats) -> float:
    """row[LAGS - 1 - lag] = sum of x[n] x[n - lag] over the `count` samples before `end`, over the two norms."""
    start = end - count
    a = b = c = d = e = f = g = h = splat(0.0)
    for n in range(start, end):
        x, i = samples[np.uint64(n)], n - (LAGS - 1)
        a += load(samples, i) * x
        b += load(samples, i + LANES) * x
        c += load(samples, i + 2 * LANES) * x
        d += load(samples, i + 3 * LANES) * x
        e += load(samples, i + 4 * LANES) * x
        f += load(samples, i + 5 * LANES) * x
        g += load(samples, i + 6 * LANES) * x
        h += load(samples, i + 7 * LANES) * x
    own = energy(samples, start, count)
    # The energy of the lagged window, slid back one sample at a time.
    lagged, entering, leaving = np.float64(own), samples[start - LAGS :], samples[end - LAGS :]
    for i in range(LAGS - 1, -1, -1):
        running[i] = max(lagged, 1e-4 * own) + 1e-24
        lagged += entering[i] * entering[i] - leaving[i] * leaving[i]
    norm = np.sqrt(own) + 1e-12
    for j, products in enumerate((a, b, c, d, e, f, g, h)):
        store(row, j * LANES, products / (sqrt(load(running, j * LANES)) * norm))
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
            state.power[window, level] = _similarity(state.samples[level], end, count, state.running, row)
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
    row, best, best_score = state.similarity[window, level], 0, np.float32(-np.inf)
    for i in range(0, LAGS - shortest, LANES):
        scores = load(row, i) * (1.0 + (load(RAMP, 0) + i) * (LEANING / LAGS))
        if largest(scores) > best_score:
            best, best_score = i + highest_lane(scores), largest(scores)
    return RATES[level] / (LAGS - 1 - best)
