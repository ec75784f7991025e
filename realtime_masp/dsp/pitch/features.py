"""What the scorer is told about each candidate and about the frame. No feature depends on the absolute level.

Changing anything here, or in a stage before it, calls for a new fit: see scripts/fit.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout, outline
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, floor, larger, load, smaller, splat, sqrt, store
from realtime_masp.dsp.native.vector_math import log2
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.evidence import LASTING_LEVEL, LASTING_PROMINENCE, LASTING_SHARP, LEVEL, PROMINENCE, SHARP
from realtime_masp.dsp.pitch.periodicity import CENTRED, LASTING, NEWEST, SHORTEST_PERIOD, peak_near, similarity_at
from realtime_masp.dsp.spectrum import masp
from realtime_masp.dsp.spectrum.pyramid import LEVELS, RATES, level_with_period

# Multiples of a candidate at which the spectrum is read: its harmonics, and where a lower pitch would have its own.
RATIOS = np.array([1, 2, 3, 1 / 2, 4, 3 / 2, 5, 5 / 2, 6, 7, 8, 10, 7 / 2, 1 / 3, 2 / 3, 4 / 3])
PROMINENT_RATIOS, LASTING_RATIOS = 5, 8  # how many of them, from the first on, these views are read at
PERIOD_RATIOS = np.array([1 / 2, 2, 1 / 3, 2 / 3, 3 / 2])
NEAR_RATIOS = 3
MATCH_TOLERANCE = 0.035  # 60 cents between a partial and a harmonic
HIGHEST_HARMONIC = 16

# Rows of `candidate`. The first is log2 of its frequency by its partials; then come three corrections to that, from
# autocorrelations, and their sizes.
OCTAVE, SHIFTS, DISTANCES, HEIGHT, RELATIVE_HEIGHT, PEAK_SHIFT = 0, 1, 4, 7, 8, 9
EXPLAINED, ODD, NOT_THIRD, BELOW, SCATTER, BAND_SHARE, BAND_RISE, SIMILARITIES = range(10, 18)
SPECTRAL = SIMILARITIES + 7 + len(PERIOD_RATIOS) + 2 * NEAR_RATIOS
CANDIDATE_FEATURES = SPECTRAL + 2 * (len(RATIOS) + PROMINENT_RATIOS + LASTING_RATIOS)
FRAME_FEATURES = LANES

_PAD = 2 * 96  # bins below the axis that a ratio can reach
FEATURES = layout(
    offsets=("f4", len(RATIOS)),
    band_of=("u2", _PAD + masp.MAX_BINS + 2 * _PAD),
    bin_of=("u2", _PAD + masp.MAX_BINS + 2 * _PAD),
    hz=("f4", LANES),
    index=("u4", len(RATIOS)),
    candidate=("f4", (CANDIDATE_FEATURES, LANES)),  # one lane per candidate
    frame=("f4", FRAME_FEATURES),
)


def design(state: State, transform: State, bins_per_octave: int) -> None:
    bins = int(transform["bins"])
    state["offsets"] = _PAD + 0.5 + bins_per_octave * np.log2(RATIOS)
    state["band_of"], state["bin_of"] = transform["bands"], bins
    state["band_of"][_PAD : _PAD + bins] = transform["bin_band"][:bins] + transform["bin_weights"][:bins].argmax(axis=1)
    state["bin_of"][_PAD : _PAD + bins] = np.arange(bins)


@inner
def _put(state: State, row: int, values: Vector) -> None:
    store(state.candidate, row * LANES, values)


@inner
def _get(state: State, row: int) -> Vector:
    return load(state.candidate, row * LANES)


@inner
def _nearest_harmonic(ratio: Vector) -> tuple[Vector, Vector, Vector]:
    """Its number, the partial's relative distance from it, and how well they match, from 0 to 1."""
    k = smaller(larger(floor(ratio + 0.5), 1.0), HIGHEST_HARMONIC)
    distance = (ratio - k) / k
    miss = distance * larger(k * 3.0, 1 / MATCH_TOLERANCE)
    return k, distance, larger(1.0 - miss * miss, 0.0)


@kernel
def _match_partials(state: State, shortlist: State, partials: State) -> None:
    """Move each candidate to the mean of its partials, then measure how much of the sound it explains."""
    peak_hz = load(shortlist.hz, 0)
    period, pull, weights = 1.0 / peak_hz, splat(0.0), splat(1e-4)
    for i in range(partials.count):
        k, distance, match = _nearest_harmonic(period * partials.hz[i])
        weight = match * smaller(k, 3.0) * (partials.share[i] * partials.share[i])
        pull += weight * distance
        weights += weight
    hz = peak_hz * (1.0 + pull / weights)
    store(state.hz, 0, hz)
    _put(state, OCTAVE, log2(hz))
    _put(state, PEAK_SHIFT, absolute(pull / weights))

    period, whole = 1.0 / hz, np.float32(1e-6)
    explained = odd = not_third = below = scatter = splat(0.0)
    for i in range(partials.count):
        ratio, share = period * partials.hz[i], partials.loudness[i]
        k, distance, match = _nearest_harmonic(ratio)
        weight = match * share
        explained += weight
        odd += weight * (k - floor(k * 0.5) * 2.0)
        not_third += weight * smaller(k - floor(k * 0.334) * 3.0, 1.0)
        below += smaller(larger(9.0 - ratio * 10.0, 0.0), 1.0) * share
        scatter += weight * absolute(distance)
        whole += share
    _put(state, EXPLAINED, explained / whole)
    _put(state, BELOW, sqrt(below / whole))
    explained += 1e-5
    _put(state, ODD, sqrt(odd / explained))
    _put(state, NOT_THIRD, sqrt(not_third / explained))
    _put(state, SCATTER, sqrt(scatter / explained))


@kernel
def _read_periodicity(state: State, periodicity: State, power: float) -> None:
    out = state.candidate
    for c in range(CANDIDATES):
        level = level_with_period(state.hz[c], SHORTEST_PERIOD)
        period = RATES[level] / state.hz[c]
        # The level above hears twice as many harmonics, and has twice as many lags to the period.
        finer = max(level - 1, 0)
        scale = RATES[finer] / RATES[level]
        centred, newest = periodicity.similarity[CENTRED, level], periodicity.similarity[NEWEST, level]
        lasting = periodicity.similarity[LASTING, finer]
        lag, newest_lag = peak_near(centred, period), peak_near(newest, period)
        lasting_lag = peak_near(lasting, period * scale)
        out[SHIFTS, c], out[SHIFTS + 1, c] = period / lag, period / newest_lag
        out[SHIFTS + 2, c] = period * scale / lasting_lag
        out[SIMILARITIES, c] = similarity_at(centred, lag)
        out[SIMILARITIES + 1, c] = similarity_at(newest, newest_lag)
        out[SIMILARITIES + 2, c] = similarity_at(lasting, lasting_lag)
        out[SIMILARITIES + 3, c] = similarity_at(centred, period)
        out[SIMILARITIES + 4, c] = similarity_at(periodicity.similarity[CENTRED, finer], lag * scale)
        out[SIMILARITIES + 5, c] = similarity_at(periodicity.similarity[NEWEST, finer], newest_lag * scale)
        out[SIMILARITIES + 6, c] = similarity_at(periodicity.similarity[LASTING, level], lasting_lag / scale)
        for j in range(len(PERIOD_RATIOS)):
            out[SIMILARITIES + 7 + j, c] = similarity_at(centred, lag * PERIOD_RATIOS[j])
        for j in range(NEAR_RATIOS):
            row = SIMILARITIES + 7 + len(PERIOD_RATIOS) + 2 * j
            out[row, c] = similarity_at(newest, newest_lag * PERIOD_RATIOS[j])
            out[row + 1, c] = similarity_at(
                periodicity.similarity[LASTING, level], lasting_lag / scale * PERIOD_RATIOS[j]
            )
        now, latest = periodicity.power[CENTRED, level], periodicity.power[NEWEST, level]
        out[BAND_SHARE, c], out[BAND_RISE, c] = now / power, (latest + 1e-6 * power) / (now + 1e-6 * power)
    for row in (BAND_SHARE, BAND_RISE):
        _put(state, row, log2(_get(state, row) + 1e-6))
    for j in range(3):
        _put(state, SHIFTS + j, log2(_get(state, SHIFTS + j)))
        _put(state, DISTANCES + j, sqrt(absolute(_get(state, SHIFTS + j))))
    # Octaves are told apart by small differences near 1.
    for row in range(SIMILARITIES, SPECTRAL):
        _put(state, row, log2(1.03 - smaller(_get(state, row), 1.0)))


@kernel
def _read_spectrum(state: State, evidence: State, product: State) -> None:
    out, bands, bins = state.candidate, evidence.bands, evidence.bins
    lasting, prominent = SPECTRAL + 2 * len(RATIOS), SPECTRAL + 2 * (len(RATIOS) + LASTING_RATIOS)
    for c in range(CANDIDATES):
        place = np.float32((out[OCTAVE, c] - product.lowest_octave) * product.bins_per_octave)
        for j in range(len(RATIOS)):
            i = np.uint32(place + state.offsets[j])
            band, bin_ = state.band_of[i], state.bin_of[i]
            out[SPECTRAL + 2 * j, c], out[SPECTRAL + 2 * j + 1, c] = bands[LEVEL, band], bins[SHARP, bin_]
            if j < LASTING_RATIOS:
                out[lasting + 2 * j, c] = bands[LASTING_LEVEL, band]
                out[lasting + 2 * j + 1, c] = bins[LASTING_SHARP, bin_]
            if j < PROMINENT_RATIOS:
                out[prominent + 2 * j, c] = bands[PROMINENCE, band]
                out[prominent + 2 * j + 1, c] = bands[LASTING_PROMINENCE, band]


@outline
def describe_candidates(
    state: State, shortlist: State, partials: State, evidence: State, product: State, periodicity: State, power: float
) -> None:
    _match_partials(state, shortlist, partials)
    _put(state, HEIGHT, load(shortlist.height, 0))
    _put(state, RELATIVE_HEIGHT, load(shortlist.height, 0) - shortlist.height[0])
    _read_periodicity(state, periodicity, power)
    _read_spectrum(state, evidence, product)


@kernel
def describe_frame(state: State, loudness: State, partials: State, periodicity: State) -> None:
    """Powers against the frame's own, in logs."""
    out, power = state.frame, loudness.power
    for i in range(4):
        out[i] = loudness.hops[i] / power
    for level in range(LEVELS):
        out[4 + level] = periodicity.power[CENTRED, level] / power
    out[9] = periodicity.power[NEWEST, 0] / power
    out[10] = periodicity.power[NEWEST, 2] / power
    out[11] = loudness.recent_peak / power
    out[12] = loudness.lasting_peak / power
    out[13] = max(loudness.background / power, 1e-4)
    out[14] = partials.strongest * partials.strongest / power
    out[15] = partials.count + 1
    store(out, 0, log2(smaller(load(out, 0) + 1e-5, 1e5)))
