"""Measures the features that `feature_table` names.

Changing anything here, or in a stage before it, calls for a new fit: see scripts/fit.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout, outline
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    exponent,
    floor,
    highest_lane,
    larger,
    load,
    power_of_two,
    smaller,
    splat,
    sqrt,
    store,
    to_whole,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import RAMP, log2
from realtime_masp.dsp.pitch import combs
from realtime_masp.dsp.pitch.background import ABOVE_FLOOR, FALL, FOREGROUND, NEW, ONSET, RISE, TREND
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.evidence import LASTING_PROMINENCE, LASTING_SHARP, LEVEL, PROMINENCE, SHARP
from realtime_masp.dsp.pitch.feature_table import CANDIDATE_FEATURES, FRAME_ROW, MULTIPLES, PERIODS, ROW, ROWS
from realtime_masp.dsp.pitch.periodicity import CENTRED, LASTING, NEWEST, SHORTEST_PERIOD, peak_near, similarity_at
from realtime_masp.dsp.spectrum import masp
from realtime_masp.dsp.spectrum.partials import MAX_PARTIALS
from realtime_masp.dsp.spectrum.pyramid import LEVELS, RATES

COMB_REACH = 6.0  # places, of 12.5 cents, from a candidate to its comb
FAINT_POWER, LOUD_POWER = 1e-7, 3e-4  # -70 and -35 dBFS
MATCH_TOLERANCE = 0.035  # 60 cents between a partial and a harmonic
HIGHEST_HARMONIC = 16
WEIGHINGS = ROWS.explained
LEAST_APERIODICITY = 0.03  # octaves are told apart by small differences near 1, which a logarithm spreads out
# MASP's score falls with the logarithm of a peak's shortfall in log2 of height. A lone partial's peak is only half a
# bit above that of its subharmonic, which must count, while 20 bits in place of 10 say little more.
SHORTFALL_BITS, SCORE_PER_DOUBLING = 0.1, 1.4

_PAD = 2 * 96  # bins below the axis that a ratio can reach
FEATURES = layout(
    offsets=("f4", len(MULTIPLES)),
    places=("i4", (len(MULTIPLES), LANES)),
    band_of=("u2", _PAD + masp.MAX_BINS + 2 * _PAD),
    bin_of=("u2", _PAD + masp.MAX_BINS + 2 * _PAD),
    hz=("f4", LANES),
    weights=("f4", (WEIGHINGS, MAX_PARTIALS)),
    matches=("f4", (MAX_PARTIALS, 3, LANES)),  # of each partial with any harmonic, an odd one, and no third one
    wholes=("f4", WEIGHINGS),
    candidate=("f4", (CANDIDATE_FEATURES, LANES)),  # one lane per candidate
    frame=("f4", 2 * LANES),
)


def design(state: State, transform: State, bins_per_octave: int) -> None:
    bins = int(transform["bins"])
    state["offsets"] = _PAD + 0.5 + bins_per_octave * np.log2(MULTIPLES)
    state["band_of"], state["bin_of"] = transform["bands"], bins
    state["band_of"][_PAD : _PAD + bins] = transform["bin_band"][:bins] + transform["bin_weights"].argmax(0)[:bins]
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


@inner
def _weigh_partials(state: State, partials: State, background: State) -> None:
    for j in range(WEIGHINGS):
        state.wholes[j] = 1e-4
    for i in range(partials.count):
        band, loudness = partials.band[i], partials.loudness[i]
        onset, new = background.views[ONSET, band], background.novelty[NEW, band]
        for j, part in enumerate((np.float32(1), onset * onset, new, background.novelty[FOREGROUND, band])):
            state.weights[j, i] = loudness * part
            state.wholes[j] += loudness * part


@kernel
def _match_partials(state: State, shortlist: State, partials: State, background: State) -> None:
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
    _put(state, ROW.octave, log2(hz))
    _put(state, ROW.peak_shift, absolute(pull / weights))

    _weigh_partials(state, partials, background)
    period, below, scatter, number = 1.0 / hz, splat(0.0), splat(0.0), splat(1e-4)
    for i in range(partials.count):
        ratio = period * partials.hz[i]
        k, distance, match = _nearest_harmonic(ratio)
        odd, not_third = match * (k - floor(k * 0.5) * 2.0), match * smaller(k - floor(k * 0.334) * 3.0, 1.0)
        store(state.matches[i], 0, match)
        store(state.matches[i], LANES, odd)
        store(state.matches[i], 2 * LANES, not_third)
        below += smaller(larger(9.0 - ratio * 10.0, 0.0), 1.0) * partials.loudness[i]
        scatter += match * partials.loudness[i] * absolute(distance)
        number += match * partials.loudness[i] * k
    for j in range(WEIGHINGS):
        explained, odd, not_third = splat(1e-5), splat(0.0), splat(0.0)
        for i in range(partials.count):
            explained += load(state.matches[i], 0) * state.weights[j, i]
            odd += load(state.matches[i], LANES) * state.weights[j, i]
            not_third += load(state.matches[i], 2 * LANES) * state.weights[j, i]
        _put(state, ROW.explained + j, explained / state.wholes[j])
        _put(state, ROW.odd + j, sqrt(odd / explained))
        _put(state, ROW.not_third + j, sqrt(not_third / explained))
    explained = _get(state, ROW.explained) * state.wholes[0]
    _put(state, ROW.below, sqrt(below / state.wholes[0]))
    _put(state, ROW.scatter, sqrt(scatter / explained))
    _put(state, ROW.harmonic_number, log2(number / explained))


@kernel
def _read_periodicity(state: State, periodicity: State, power: float) -> None:
    p, hz = periodicity, load(state.hz, 0)
    level = smaller(larger(exponent((RATES[0] / SHORTEST_PERIOD) / hz), 0.0), LEVELS - 1.0)
    period = RATES[0] * power_of_two(0.0 - level) / hz
    # The level above hears twice as many harmonics, and has twice as many lags to the period.
    finer = larger(level - 1.0, 0.0)
    scale = 1.0 + level - finer
    lag, newest = peak_near(p, CENTRED, level, period), peak_near(p, NEWEST, level, period)
    lasting = peak_near(p, LASTING, finer, period * scale) / scale
    for j, found in enumerate((lag, newest, lasting)):
        _put(state, ROW.shift + j, log2(larger(period / found, 1e-3)))
    for window, found in enumerate((lag, newest, lasting)):
        _put(state, ROW.aperiodicity + window, similarity_at(p, window, level, found))
        _put(state, ROW.wide_aperiodicity + window, similarity_at(p, window, finer, found * scale))
    _put(state, ROW.exact_aperiodicity, similarity_at(p, CENTRED, level, period))
    for j in range(ROWS.centred_aperiodicity):
        _put(state, ROW.centred_aperiodicity + j, similarity_at(p, CENTRED, level, lag * PERIODS[j]))
    for j in range(ROWS.newest_aperiodicity):
        _put(state, ROW.newest_aperiodicity + j, similarity_at(p, NEWEST, level, newest * PERIODS[j]))
        _put(state, ROW.lasting_aperiodicity + j, similarity_at(p, LASTING, level, lasting * PERIODS[j]))
    for row in range(ROW.aperiodicity, ROW.band_share):
        _put(state, row, log2(1 + LEAST_APERIODICITY - smaller(_get(state, row), 1.0)))
    now = latest = splat(0.0)
    for each in range(LEVELS):
        now = where_positive(level - (each - 1), p.power[CENTRED, each] / power, now)
        latest = where_positive(level - (each - 1), p.power[NEWEST, each] / power, latest)
    _put(state, ROW.band_share, log2(now + 1e-6))
    _put(state, ROW.band_rise, log2((latest + 1e-6) / (now + 1e-6) + 1e-6))


@inner
def lasting_periodicity(state: State, candidate: int) -> float:
    """The autocorrelation at its period over the last 50 ms: 1 for a clear, steady sound."""
    return 1 + LEAST_APERIODICITY - 2.0 ** state.candidate[ROW.aperiodicity + LASTING, candidate]


@kernel
def _read_spectrum(state: State, evidence: State, background: State, product: State) -> None:
    out, bands, bins, past = state.candidate, evidence.bands, evidence.bins, background.views
    places = (_get(state, ROW.octave) - product.lowest_octave) * product.bins_per_octave
    for j in range(ROWS.level):
        store(state.places[j], 0, to_whole(places + state.offsets[j]))
    for c in range(CANDIDATES):
        for j in range(ROWS.level):
            band, bin_ = state.band_of[np.uint32(state.places[j, c])], state.bin_of[np.uint32(state.places[j, c])]
            out[ROW.level + j, c] = bands[LEVEL, band]
            if j < ROWS.sharp:
                out[ROW.sharp + j, c] = bins[SHARP, bin_]
            if j < ROWS.lasting_sharp:
                out[ROW.lasting_sharp + j, c] = bins[LASTING_SHARP, bin_]
                out[ROW.rise + j, c] = past[RISE, band]
                out[ROW.trend + j, c] = past[TREND, band]
                out[ROW.above_floor + j, c] = past[ABOVE_FLOOR, band]
                out[ROW.onset + j, c] = past[ONSET, band]
            if j < ROWS.prominence:
                out[ROW.prominence + j, c] = bands[PROMINENCE, band]
                out[ROW.lasting_prominence + j, c] = bands[LASTING_PROMINENCE, band]
                out[ROW.fall + j, c] = past[FALL, band]
    # A held note changes by little, and a new one by much.
    for row in range(ROW.rise, ROW.trend + ROWS.trend):
        _put(state, row, _get(state, row) / (absolute(_get(state, row)) + 1.5))


@kernel
def _read_combs(state: State, combed: State) -> None:
    out, sums, whole = state.candidate, combed.sums, combed.sums[combs.WHOLE]
    related = (combs.SHIFTS[1], combs.SHIFTS[2], -combs.SHIFTS[1])
    for c in range(CANDIDATES):
        octaves = out[ROW.octave, c] - np.float32(combs.LOWEST_OCTAVE)
        own = octaves * np.float32(combs.PER_OCTAVE) + np.float32(combs.BEFORE)
        first = int(own) - LANES // 2 + 1
        away = (load(RAMP, 0) + (first - own)) * (1 / COMB_REACH)
        away *= away
        i = np.uint64(first + highest_lane(load(whole, first) * combed.scale - away * away * 0.2))
        before, middle, after = whole[i - np.uint64(1)], whole[i], whole[i + np.uint64(1)]
        step = (after - before) / max(4 * middle - 2 * (before + after), np.float32(1e-12))
        out[ROW.shift + ROWS.shift - 1, c] = (np.float32(i) - own + min(max(step, -1.0), 1.0)) / combs.PER_OCTAVE
        for k in range(ROWS.tooth):
            out[ROW.tooth + k, c] = combed.contrast[i + np.uint64(combs.SHIFTS[k])]
        for j in range(ROWS.comb):
            out[ROW.comb + j, c] = sums[j, i]
        out[ROW.exact_comb, c] = whole[np.uint64(own + np.float32(0.5))]
        for j, shift in enumerate(related):
            out[ROW.related_comb + j, c] = whole[np.uint64(np.int64(i) + shift)]
        for j, shift in enumerate((related[0], related[2])):
            out[ROW.related_old_comb + j, c] = sums[combs.OLD, np.uint64(np.int64(i) + shift)]
    for j, which in enumerate((combs.WHOLE, combs.HIGH, combs.PATH)):
        _put(state, ROW.relative_comb + j, larger(_get(state, ROW.comb + which) / combed.best[which], -1.0))
    for row in range(ROW.tooth, ROW.relative_comb):
        _put(state, row, _get(state, row) * combed.scale)
    _put(state, ROW.comb + combs.PATH, smaller(_get(state, ROW.comb + combs.PATH), 20.0))


@kernel
def _read_heights(state: State, shortlist: State) -> None:
    height = load(shortlist.height, 0)
    shortfall = larger(max(shortlist.height[0], shortlist.height[1]) - height, 0.0)
    _put(state, ROW.height, height)
    _put(state, ROW.relative_height, 0.0 - shortfall)
    _put(state, ROW.masp_score, log2(1.0 + shortfall * (1 / SHORTFALL_BITS)) * -SCORE_PER_DOUBLING)


@outline
def describe_candidates(s: State) -> None:
    """`s` is the engine's state."""
    state = s.features
    _read_heights(state, s.shortlist)
    _match_partials(state, s.shortlist, s.partials, s.background)
    _read_periodicity(state, s.periodicity, s.loudness.power)
    _read_spectrum(state, s.evidence, s.background, s.product)
    _read_combs(state, s.combs)
    for j in range(ROWS.shift):
        _put(state, ROW.shift_size + j, sqrt(absolute(_get(state, ROW.shift + j))))


@kernel
def describe_frame(
    state: State, loudness: State, partials: State, background: State, periodicity: State, combed: State
) -> None:
    out, at, power = state.frame, FRAME_ROW, loudness.power
    for i in range(len(loudness.hops)):
        out[at.hop_power + i] = loudness.hops[i] / power
    for level in range(LEVELS):
        out[at.centred_power + level] = periodicity.power[CENTRED, level] / power
    for j, level in enumerate((0, 2)):
        out[at.newest_power + j] = periodicity.power[NEWEST, level] / power
    out[at.peak_power], out[at.peak_power + 1] = loudness.recent_peak / power, loudness.lasting_peak / power
    out[at.floor_power] = max(loudness.background / power, 1e-4)
    out[at.strongest_power] = partials.strongest * partials.strongest / power
    out[at.partials] = partials.count + 1
    store(out, 0, log2(smaller(load(out, 0) + 1e-5, 1e5)))  # those fill one vector
    for j in range(1, WEIGHINGS):
        out[at.novelty + j - 1] = state.wholes[j] / state.wholes[0]
    out[at.flux], out[at.flux + 1] = background.rising, background.falling
    out[at.flatness] = combed.mean_root * combed.scale
    for j, row in enumerate((combs.WHOLE, combs.RECENT, combs.OLD)):
        out[at.best_comb + j] = combed.best[row] * combed.scale
    # The whine of a cable looks like a high note over rumble, but that it is faint in itself.
    out[at.faintness] = np.log2(min(max(power, FAINT_POWER), LOUD_POWER) / LOUD_POWER)
