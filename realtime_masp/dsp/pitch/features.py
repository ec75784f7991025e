"""What the scorer is told about each candidate and about the frame. Only one feature depends on the absolute level.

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
from realtime_masp.dsp.pitch.background import FALL, FOREGROUND, FRESH, NEW, RISE, STANDING, TREND
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.evidence import LASTING_PROMINENCE, LASTING_SHARP, LEVEL, PROMINENCE, SHARP
from realtime_masp.dsp.pitch.periodicity import CENTRED, LASTING, NEWEST, SHORTEST_PERIOD, peak_near, similarity_at
from realtime_masp.dsp.spectrum import masp
from realtime_masp.dsp.spectrum.partials import MAX_PARTIALS
from realtime_masp.dsp.spectrum.pyramid import LEVELS, RATES

# Multiples of a candidate at which the spectrum is read: its harmonics, and where a lower pitch would have its own.
RATIOS = np.array([1, 2, 3, 1 / 2, 4, 3 / 2, 5, 5 / 2, 6, 7, 2 / 3, 1 / 3, 8, 4 / 3])
SHARP_RATIOS, PAST_RATIOS, FEW_RATIOS = 12, 6, 3  # how many of them, from the first on, other views are read at
TEETH = 10  # harmonics at which the combs' spectrum is read
COMB_REACH = 6.0  # places, of 12.5 cents, from a candidate to its comb
FAINT_POWER, LOUD_POWER = 1e-7, 3e-4  # -70 and -35 dBFS
PERIOD_RATIOS = np.array([1 / 2, 2, 1 / 3, 2 / 3, 3 / 2])
NEAR_RATIOS = 3
MATCH_TOLERANCE = 0.035  # 60 cents between a partial and a harmonic
HIGHEST_HARMONIC = 16

# Rows of `candidate`. The first is log2 of its frequency by its partials; then come corrections to that, from three
# autocorrelations and the comb, and their sizes.
CORRECTIONS = 4
OCTAVE, SHIFTS, DISTANCES = 0, 1, 1 + CORRECTIONS
HEIGHT, RELATIVE_HEIGHT, PEAK_SHIFT, BELOW, SCATTER, BAND_SHARE, BAND_RISE, SHARES = range(9, 17)
WEIGHINGS = 4  # of the partials: by loudness, and by how fresh, how new and how far above the floor they are
SIMILARITIES = SHARES + 3 * WEIGHINGS
SPECTRAL = SIMILARITIES + 7 + len(PERIOD_RATIOS) + 2 * NEAR_RATIOS
COMBED = SPECTRAL + len(RATIOS) + SHARP_RATIOS + 5 * PAST_RATIOS + 3 * FEW_RATIOS
CANDIDATE_FEATURES = COMBED + TEETH + 14
FRAME_FEATURES = 26

_PAD = 2 * 96  # bins below the axis that a ratio can reach
FEATURES = layout(
    offsets=("f4", len(RATIOS)),
    places=("i4", (len(RATIOS), LANES)),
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
    state["offsets"] = _PAD + 0.5 + bins_per_octave * np.log2(RATIOS)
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
        fresh, new = background.views[FRESH, band], background.novelty[NEW, band]
        for j, part in enumerate((np.float32(1), fresh * fresh, new, background.novelty[FOREGROUND, band])):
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
    _put(state, OCTAVE, log2(hz))
    _put(state, PEAK_SHIFT, absolute(pull / weights))

    _weigh_partials(state, partials, background)
    period, below, scatter = 1.0 / hz, splat(0.0), splat(0.0)
    for i in range(partials.count):
        ratio = period * partials.hz[i]
        k, distance, match = _nearest_harmonic(ratio)
        odd, not_third = match * (k - floor(k * 0.5) * 2.0), match * smaller(k - floor(k * 0.334) * 3.0, 1.0)
        store(state.matches[i], 0, match)
        store(state.matches[i], LANES, odd)
        store(state.matches[i], 2 * LANES, not_third)
        below += smaller(larger(9.0 - ratio * 10.0, 0.0), 1.0) * partials.loudness[i]
        scatter += match * partials.loudness[i] * absolute(distance)
    _put(state, BELOW, sqrt(below / state.wholes[0]))
    # What it explains, and how much of that the octave and the twelfth above it do not.
    for j in range(WEIGHINGS):
        row, explained, odd, not_third = SHARES + 3 * j, splat(1e-5), splat(0.0), splat(0.0)
        for i in range(partials.count):
            explained += load(state.matches[i], 0) * state.weights[j, i]
            odd += load(state.matches[i], LANES) * state.weights[j, i]
            not_third += load(state.matches[i], 2 * LANES) * state.weights[j, i]
        _put(state, row, explained / state.wholes[j])
        _put(state, row + 1, sqrt(odd / explained))
        _put(state, row + 2, sqrt(not_third / explained))
    _put(state, SCATTER, sqrt(scatter / (_get(state, SHARES) * state.wholes[0])))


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
        _put(state, SHIFTS + j, period / found)
    _put(state, SIMILARITIES, similarity_at(p, CENTRED, level, lag))
    _put(state, SIMILARITIES + 1, similarity_at(p, NEWEST, level, newest))
    _put(state, SIMILARITIES + 2, similarity_at(p, LASTING, finer, lasting * scale))
    _put(state, SIMILARITIES + 3, similarity_at(p, CENTRED, level, period))
    _put(state, SIMILARITIES + 4, similarity_at(p, CENTRED, finer, lag * scale))
    _put(state, SIMILARITIES + 5, similarity_at(p, NEWEST, finer, newest * scale))
    _put(state, SIMILARITIES + 6, similarity_at(p, LASTING, level, lasting))
    for j in range(len(PERIOD_RATIOS)):
        _put(state, SIMILARITIES + 7 + j, similarity_at(p, CENTRED, level, lag * PERIOD_RATIOS[j]))
    for j in range(NEAR_RATIOS):
        row = SIMILARITIES + 7 + len(PERIOD_RATIOS) + 2 * j
        _put(state, row, similarity_at(p, NEWEST, level, newest * PERIOD_RATIOS[j]))
        _put(state, row + 1, similarity_at(p, LASTING, level, lasting * PERIOD_RATIOS[j]))
    now = latest = splat(0.0)
    for each in range(LEVELS):
        now = where_positive(level - (each - 1), p.power[CENTRED, each] / power, now)
        latest = where_positive(level - (each - 1), p.power[NEWEST, each] / power, latest)
    _put(state, BAND_SHARE, now)
    _put(state, BAND_RISE, (latest + 1e-6) / (now + 1e-6))
    for row in (BAND_SHARE, BAND_RISE):
        _put(state, row, log2(_get(state, row) + 1e-6))
    for j in range(3):
        _put(state, SHIFTS + j, log2(larger(_get(state, SHIFTS + j), 1e-3)))
    # Octaves are told apart by small differences near 1.
    for row in range(SIMILARITIES, SPECTRAL):
        _put(state, row, log2(1.03 - smaller(_get(state, row), 1.0)))


@kernel
def _read_spectrum(state: State, evidence: State, background: State, product: State) -> None:
    out, bands, bins, past = state.candidate, evidence.bands, evidence.bins, background.views
    sharp = SPECTRAL + len(RATIOS)
    earlier = sharp + SHARP_RATIOS
    few = earlier + 5 * PAST_RATIOS
    places = (_get(state, OCTAVE) - product.lowest_octave) * product.bins_per_octave
    for j in range(len(RATIOS)):
        store(state.places[j], 0, to_whole(places + state.offsets[j]))
    for c in range(CANDIDATES):
        for j in range(len(RATIOS)):
            band, bin_ = state.band_of[np.uint32(state.places[j, c])], state.bin_of[np.uint32(state.places[j, c])]
            out[SPECTRAL + j, c] = bands[LEVEL, band]
            if j < SHARP_RATIOS:
                out[sharp + j, c] = bins[SHARP, bin_]
            if j < PAST_RATIOS:
                row = earlier + 5 * j
                out[row, c], out[row + 1, c] = bins[LASTING_SHARP, bin_], past[RISE, band]
                out[row + 2, c], out[row + 3, c] = past[TREND, band], past[STANDING, band]
                out[row + 4, c] = past[FRESH, band]
            if j < FEW_RATIOS:
                row = few + 3 * j
                out[row, c], out[row + 1, c] = bands[PROMINENCE, band], bands[LASTING_PROMINENCE, band]
                out[row + 2, c] = past[FALL, band]
    # A held note changes by little, and a new one by much.
    for j in range(PAST_RATIOS):
        for row in (earlier + 5 * j + 1, earlier + 5 * j + 2):
            _put(state, row, _get(state, row) / (absolute(_get(state, row)) + 1.5))


@kernel
def _read_combs(state: State, combed: State) -> None:
    out, sums, whole, row = state.candidate, combed.sums, combed.sums[combs.WHOLE], COMBED + TEETH
    for c in range(CANDIDATES):
        own = (out[OCTAVE, c] - np.float32(combs.LOWEST_OCTAVE)) * np.float32(combs.PER_OCTAVE) + np.float32(
            combs.BEFORE
        )
        first = int(own) - LANES // 2 + 1
        away = (load(RAMP, 0) + (first - own)) * (1 / COMB_REACH)
        away *= away
        i = np.uint64(first + highest_lane(load(whole, first) * combed.scale - away * away * 0.2))
        before, middle, after = whole[i - np.uint64(1)], whole[i], whole[i + np.uint64(1)]
        step = (after - before) / max(4 * middle - 2 * (before + after), np.float32(1e-12))
        out[SHIFTS + 3, c] = (np.float32(i) - own + min(max(step, -1.0), 1.0)) / combs.PER_OCTAVE
        for k in range(TEETH):
            out[COMBED + k, c] = combed.contrast[i + np.uint64(combs.SHIFTS[k])]
        for j in range(len(sums)):
            out[row + j, c] = sums[j, i]
        for j, shift in enumerate((combs.SHIFTS[1], combs.SHIFTS[2], -combs.SHIFTS[1])):
            out[row + 5 + j, c] = whole[np.uint64(np.int64(i) + shift)]
        out[row + 8, c] = whole[np.uint64(own + np.float32(0.5))]
        out[row + 9, c] = sums[combs.OLD, i + np.uint64(combs.SHIFTS[1])]
        out[row + 10, c] = sums[combs.OLD, i - np.uint64(combs.SHIFTS[1])]
    for j, which in enumerate((combs.WHOLE, combs.HIGH, combs.PATH)):
        _put(state, row + 11 + j, larger(_get(state, row + which) / combed.best[which], -1.0))
    for j in range(COMBED, row + 11):
        _put(state, j, _get(state, j) * combed.scale)
    _put(state, row + combs.PATH, smaller(_get(state, row + combs.PATH), 20.0))


@outline
def describe_candidates(s: State) -> None:
    """`s` is the engine's state."""
    state = s.features
    _match_partials(state, s.shortlist, s.partials, s.background)
    _put(state, HEIGHT, load(s.shortlist.height, 0))
    _put(state, RELATIVE_HEIGHT, load(s.shortlist.height, 0) - max(s.shortlist.height[0], s.shortlist.height[1]))
    _read_periodicity(state, s.periodicity, s.loudness.power)
    _read_spectrum(state, s.evidence, s.background, s.product)
    _read_combs(state, s.combs)
    for j in range(CORRECTIONS):
        _put(state, DISTANCES + j, sqrt(absolute(_get(state, SHIFTS + j))))


@kernel
def describe_frame(
    state: State, loudness: State, partials: State, background: State, periodicity: State, combed: State
) -> None:
    """Powers against the frame's own, in logs; then how much of it is new, and how well the combs fit."""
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
    for j in range(1, WEIGHINGS):
        out[15 + j] = state.wholes[j] / state.wholes[0]
    out[19], out[20], out[21] = background.rising, background.falling, combed.mean_root * combed.scale
    for j, row in enumerate((combs.WHOLE, combs.RECENT, combs.OLD)):
        out[22 + j] = combed.best[row] * combed.scale
    # The whine of a cable looks like a high note over rumble, but that it is faint in itself.
    out[25] = np.log2(min(max(power, FAINT_POWER), LOUD_POWER) / LOUD_POWER)
