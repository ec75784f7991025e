"""Every open string's series, among the peaks of a strum.

A high string may lie on the partials of a low one: a guitar's B3 and E4 on those of its E2 and A2, and the octave
string of a course on all the even ones. So each string lays claim to the power that its partials are likely to have,
as judged by their neighbours, and a peak speaks for a string only as far as no other claims it. The strings are found
from the lowest up, and then once more, when all the claims are in.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    highest_lane,
    larger,
    largest,
    load,
    splat,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import RAMP, exp2, first_lanes, log2
from realtime_masp.dsp.tuner.onsets import CLEAR
from realtime_masp.dsp.tuner.peaks import FAINTEST, MAX_PEAKS, TONAL, best_peak, cents_in, first_peak, nearness
from realtime_masp.dsp.tuner.series import UNHEARD, VECTOR, fit_series, numbers
from realtime_masp.settings.tuning import MAX_STRINGS

REACH_CENTS = 100.0  # from the string's note, or halfway to the next string
STRETCHES = (0.0, 0.05, 0.12, 0.25)  # tried, in cents per k squared. The third is the prior, and its doubt
# A partial lies so near to its place in the series: the body pulls the low ones most.
STRAY_CENTS, STRAY_HZ = 1.5, 1.0
# In the search many partials say more than loud ones, and one that is all claimed still says a little.
COMPRESSION, LEAST_SHARE = 0.1, 0.03
CLAIM, SIDE_CLAIM = 15.0, 0.1  # times a partial's likely power, on its own peak; and of that, on any other nearby
PULL = 0.6  # error of a peak that is all another string's, as a share of the blur
FAINT_PARTIAL, FAINTEST_STRING = 1e-4, 0.007  # of the strongest peak's power; the second also of a string's own
LEAST_EVIDENCE, TELLING = 2.0, 6  # so many of so many lowest partials must be there, and unclaimed
MOST_DOUBT_CENTS = 4.0
_HARMONIC_CENTS = 1200 * np.log2(np.arange(1, LANES + 1))
_SEARCHED = 4096  # cents, from `REACH_CENTS` below a string's note to beyond its eighth partial

STRINGS = layout(
    count="i8",
    order=("i8", MAX_STRINGS),  # from the lowest
    open_cents=("f8", MAX_STRINGS),  # above 1 Hz
    reach_cents=("f8", MAX_STRINGS),
    claims=("f4", (MAX_STRINGS, MAX_PEAKS)),
    # For the string in hand.
    unclaimed=("f4", MAX_PEAKS),  # the share of each peak that the others leave to it
    salience=("f4", _SEARCHED + 8 * LANES),  # of a partial at each cent
    partial_cents=VECTOR,  # from the harmonics of the pitch that was searched out
    partial_power=VECTOR,
    partial_share=VECTOR,
    partial_prominence=VECTOR,
    # What was found of each string.
    cents=("f8", MAX_STRINGS),  # NaN if it is uncertain
    power=("f8", MAX_STRINGS),  # that is surely its own; 0 if it is silent
)


def design(state: State, open_hz: NDArray[np.float64]) -> None:
    cents, count = 1200 * np.log2(open_hz), len(open_hz)
    state["count"], state["open_cents"][:count] = count, cents
    state["order"][:count] = np.argsort(cents, kind="stable")
    for string, own in enumerate(cents):
        state["reach_cents"][string] = (np.abs(cents[cents != own] - own) / 2).min(initial=REACH_CENTS)


@inner
def _place(cents: float, stretch: float, k: int) -> float:
    """Of the partial in lane k."""
    return float(cents + _HARMONIC_CENTS[k] + stretch * k * (k + 2))


@inner
def _weigh_peaks(state: State, peaks: State, string: int) -> None:
    for i in range(0, peaks.count, LANES):
        power, claimed = load(peaks.power, i) + 1e-12, splat(0.0)
        store(state.claims[string], i, splat(0.0))
        for other in range(state.count):
            claimed += load(state.claims[other], i)
        store(state.unclaimed, i, power / (power + claimed))
        store(peaks.weight, i, exp2(log2(power) * COMPRESSION) * (load(state.unclaimed, i) + LEAST_SHARE))


@inner
def _search(state: State, peaks: State, string: int) -> tuple[float, float]:
    """The pitch near the string's note, and the stretch, whose partials lie on the most weight."""
    lowest, width = state.open_cents[string] - state.reach_cents[string], int(2 * state.reach_cents[string])
    for j in range(0, _SEARCHED, LANES):
        store(state.salience, j, splat(0.0))
    for i in range(first_peak(peaks, lowest), first_peak(peaks, lowest + _SEARCHED)):
        middle, stray = peaks.cents[i] - lowest, min(STRAY_CENTS + STRAY_HZ * peaks.cents_per_hz[i], 4 * LANES)
        for j in range(max(int(middle - stray), 0), int(middle + stray) + 1, LANES):
            apart = (load(RAMP, 0) + (j - middle)) / stray
            lobe = larger(1.0 - apart * apart, 0.0)
            store(state.salience, j, larger(load(state.salience, j), lobe * lobe * peaks.weight[i]))
    best, best_stretch, most = 0, 0.0, 0.0
    for stretch in STRETCHES:
        for j in range(0, width, LANES):
            merit = splat(0.0)
            for k in range(PARTIALS):
                merit += load(state.salience, j + int(_place(0.5, stretch, k))) * first_lanes(width - j)
            if largest(merit) > most:
                best, best_stretch, most = j + highest_lane(merit), stretch, largest(merit)
    return lowest + best, best_stretch


@inner
def _gather_partials(state: State, peaks: State, cents: float, stretch: float) -> None:
    cents_per_hz = cents_in(1.0, cents)
    for k in range(LANES):
        i, merit = best_peak(peaks, _place(cents, stretch, k), 1.5 * (STRAY_CENTS + STRAY_HZ * cents_per_hz / (k + 1)))
        state.partial_cents[k] = peaks.cents[i] - cents - _HARMONIC_CENTS[k] if merit else 0.0
        state.partial_power[k], state.partial_share[k] = (peaks.power[i], state.unclaimed[i]) if merit else (0.0, 1.0)
        state.partial_prominence[k] = peaks.prominence[i] if merit else 1.0


@inner
def _low_power(state: State) -> Vector:
    return load(state.partial_power, 0) * first_lanes(PARTIALS)


@inner
def _fit(state: State, peaks: State, cents: float) -> tuple[float, float, float]:
    """The first partial, the stretch, and the doubt."""
    power, cents_per_hz = _low_power(state), cents_in(1.0, cents) / numbers()
    blurred = 1.0 / load(state.partial_prominence, 0) + PULL**2 * (1.0 - load(state.partial_share, 0))
    variance = blurred * peaks.blur_hz**2 * cents_per_hz * cents_per_hz
    variance = where_positive(power, variance + (STRAY_CENTS / 2) ** 2, UNHEARD)
    first, stretch, doubt, _ = fit_series(load(state.partial_cents, 0), variance, power, STRETCHES[2], STRETCHES[2])
    return cents + first, stretch, np.sqrt(doubt)


@inner
def _stray_power(state: State, peaks: State, cents: float) -> float:
    """Of a peak there that no string claims."""
    i, merit = best_peak(peaks, cents, STRAY_CENTS + 2 * cents_in(STRAY_HZ, cents))
    return float(peaks.power[i]) if merit and state.unclaimed[i] == 1 else 0.0


@inner
def _own_power(state: State, peaks: State, cents: float) -> float:
    """Of the series in hand, against the strongest peak; 0 if it is no string's."""
    power, share, partials = _low_power(state), load(state.partial_share, 0), state.partial_power
    evidence = total(share * power / (power + FAINT_PARTIAL) * first_lanes(TELLING))
    if evidence < LEAST_EVIDENCE or largest(load(state.partial_prominence, 0)) < TONAL:
        return 0.0
    # With no odd partial it is the octave above. With stray peaks below and between, it is part of a stopped note.
    lowest_two = partials[0] + partials[1]
    if partials[0] + partials[2] < FAINTEST_STRING * lowest_two:
        return 0.0
    for k in range(1, 3):
        below = _stray_power(state, peaks, cents - _HARMONIC_CENTS[k])
        between = _stray_power(state, peaks, cents - _HARMONIC_CENTS[k] + _HARMONIC_CENTS[k + 1])
        if below and below + between > CLEAR * lowest_two:
            return 0.0
    own = min(total(power * share), lowest_two / CLEAR)
    return float(own) if own > FAINTEST_STRING else 0.0


@inner
def _lay_claim(state: State, peaks: State, string: int, cents: float, stretch: float) -> None:
    """A partial's likely power is the geometric mean of its own and its neighbours', as far as they are unshared."""
    blur_cents = cents_in(max(peaks.blur_hz, STRAY_HZ), cents)
    for k in range(LANES):
        levels = says = 0.0
        for j in range(max(k - 1, 0), min(k + 2, LANES)):
            share = state.partial_share[j]
            levels, says = levels + share * np.log2(state.partial_power[j] * share + FAINTEST), says + share
        likely, middle, reach = (
            CLAIM * np.exp2(levels / says),
            _place(cents, stretch, k),
            2 * STRAY_CENTS + blur_cents / (k + 1),
        )
        start = stop = own = first_peak(peaks, middle - reach)
        most = 0.0
        while peaks.cents[stop] < middle + reach:
            merit = min(peaks.power[stop], likely) * nearness((peaks.cents[stop] - middle) / reach) ** 4
            if merit > most:
                own, most = stop, merit
            stop += 1
        for i in range(start, stop):
            state.claims[string, i] += (
                likely * nearness((peaks.cents[i] - middle) / reach) * (1 if i == own else SIDE_CLAIM)
            )


@inner
def _pair_unisons(state: State) -> None:
    """Two strings of one note have the lower tone and the higher, or both the one tone that can be heard."""
    for rank in range(1, state.count):
        one, other = state.order[rank - 1], state.order[rank]
        if state.open_cents[one] == state.open_cents[other]:
            pair = state.cents[one], state.cents[other]
            state.cents[one], state.cents[other] = np.fmin(*pair), np.fmax(*pair)
            state.power[one] = state.power[other] = max(state.power[one], state.power[other])


@kernel
def find_strings(state: State, peaks: State) -> None:
    for string in range(state.count):
        state.cents[string], state.power[string] = np.nan, 0.0
        for i in range(0, peaks.count, LANES):
            store(state.claims[string], i, splat(0.0))
    for turn in range(2 * state.count):
        string = state.order[turn % state.count]
        if turn < state.count or state.power[string]:
            _weigh_peaks(state, peaks, string)
            cents, stretch = _search(state, peaks, string)
            _gather_partials(state, peaks, cents, stretch)
            cents, stretch, doubt_cents = _fit(state, peaks, cents)
            power = state.power[string] = _own_power(state, peaks, cents) * peaks.strongest
            state.cents[string] = cents if power and doubt_cents < MOST_DOUBT_CENTS else np.nan
            if power:
                _gather_partials(state, peaks, cents, stretch)
                _lay_claim(state, peaks, string, cents, stretch)
    _pair_unisons(state)
