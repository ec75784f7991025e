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
from realtime_masp.dsp.native.simd import LANES, load, splat, store, total, where_positive
from realtime_masp.dsp.native.vector_math import exp2, first_lanes, log2
from realtime_masp.dsp.spectrum.peaks import MAX_PEAKS, nearest_peak
from realtime_masp.dsp.tuner.envelope import CLEAR
from realtime_masp.dsp.tuner.series import CENT, UNHEARD, VECTOR, fit_series, numbers
from realtime_masp.settings.tuning import MAX_STRINGS

REACH_CENTS = 100.0  # from the string's note, or halfway to the next string
STRETCHES = (0.0, 0.05, 0.12, 0.25)  # tried, in cents per k squared. The third is the prior, and its doubt
STRAY_CENTS, PULL = 1.5, 0.55  # a partial lies so near to its place, but another may pull it by this share of the blur
COMPRESSION = 0.1  # in the search, many partials say more than loud ones
# So many partials each claim so many times their likely power on their own peak, and a share of that beside it.
CLAIMED, CLAIM, SIDE_CLAIM = 12, 15.0, 0.1
FAINT_PARTIAL, FAINTEST_STRING = 1e-4, 0.007  # of the strongest peak's power; the second also of a string's own
WEAKEST_BASS = 0.03  # of a string's power, in its lowest two partials
LEAST_EVIDENCE, TELLING = 2.0, 6  # so many of so many lowest partials must be there, and unclaimed
MOST_DOUBT_CENTS = 2.5

STRINGS = layout(
    count="i8",
    order=("i8", MAX_STRINGS),  # from the lowest
    open_hz=("f8", MAX_STRINGS),
    reach=("f8", MAX_STRINGS),  # as a ratio
    claims=("f4", (MAX_STRINGS, MAX_PEAKS)),
    # For the string in hand: each peak, and then each of its partials.
    unclaimed=("f4", MAX_PEAKS),  # the share that the others leave to it
    weight=("f4", MAX_PEAKS),
    partial_hz=VECTOR,
    partial_power=VECTOR,  # against the strongest peak
    partial_share=VECTOR,
    # What was found of each string.
    hz=("f8", MAX_STRINGS),  # NaN if it is silent or uncertain
    power=("f8", MAX_STRINGS),  # that is surely its own
)


def design(state: State, open_hz: NDArray[np.float64]) -> None:
    cents, count = 1200 * np.log2(open_hz), len(open_hz)
    state["count"], state["open_hz"][:count], state["order"][:count] = count, open_hz, np.argsort(cents, kind="stable")
    for string, own in enumerate(cents):
        state["reach"][string] = 2 ** (np.abs(cents[cents != own] - own).min(initial=2 * REACH_CENTS) / 2400)


@inner
def nearness(apart: float) -> float:
    """From 1 at no distance to 0 at a distance of 1."""
    return max(1 - apart * apart, 0.0) ** 2


@inner
def _multiple(k: int, stretch: float) -> float:
    """Of the first partial's frequency, by the law of `series`."""
    return k * (1 + CENT * stretch * (k * k - 1))


@inner
def _strays(peaks: State, i: int, hz: float) -> float:
    """How far a peak lies from a partial's place, against the most that the partial's own would."""
    return float(abs(peaks.hz[i] - hz) / (PULL * peaks.blur_hz + STRAY_CENTS * CENT * hz))


@inner
def _search(state: State, peaks: State, string: int) -> tuple[float, float]:
    """The pitch and stretch whose partials lie on the most unclaimed peaks, of those that the low partials propose."""
    for i in range(0, peaks.count, LANES):
        level, claimed = load(peaks.height, i) - peaks.top, splat(0.0)
        store(state.claims[string], i, splat(0.0))
        for other in range(state.count):
            claimed += load(state.claims[other], i)
        store(state.unclaimed, i, 1.0 / (1.0 + claimed / exp2(level)))
        store(state.weight, i, exp2(level * COMPRESSION) * load(state.unclaimed, i))
    low_hz, high_hz = state.open_hz[string] / state.reach[string], state.open_hz[string] * state.reach[string]
    best_hz, best_stretch, most = low_hz, 0.0, 0.0
    for number in range(1, PARTIALS // 2 + 1):
        for proposer in range(nearest_peak(peaks, number * low_hz), nearest_peak(peaks, number * high_hz) + 1):
            for stretch in STRETCHES:
                hz, merit = peaks.hz[proposer] / _multiple(number, stretch), 0.0
                for k in range(1, PARTIALS + 1 if low_hz < hz < high_hz else 0):
                    i = nearest_peak(peaks, hz * _multiple(k, stretch))
                    merit += state.weight[i] * nearness(_strays(peaks, i, hz * _multiple(k, stretch)))
                if merit > most:
                    best_hz, best_stretch, most = hz, stretch, merit
    return best_hz, best_stretch


@inner
def _partial_at(state: State, peaks: State, hz: float) -> tuple[float, float, float]:
    """Its Hz, its power, and the unclaimed share of that. It may lie half as far off again as in the search."""
    i = nearest_peak(peaks, hz)
    if _strays(peaks, i, hz) < 1.5:
        return peaks.hz[i], 2.0 ** (peaks.height[i] - peaks.top), state.unclaimed[i]
    return hz, 0.0, 1.0


@inner
def _gather_partials(state: State, peaks: State, hz: float, stretch: float) -> None:
    for k in range(LANES):
        partial = _partial_at(state, peaks, hz * _multiple(k + 1, stretch))
        state.partial_hz[k], state.partial_power[k], state.partial_share[k] = partial


@inner
def _fit(state: State, peaks: State, hz: float) -> tuple[float, float, float]:
    """The first partial, the stretch, and the doubt in cents."""
    power, cent_hz = load(state.partial_power, 0) * first_lanes(PARTIALS), numbers() * (hz * CENT)
    pulled = (PULL * peaks.blur_hz) ** 2 * (1.0 - load(state.partial_share, 0)) / (cent_hz * cent_hz)
    cents = (load(state.partial_hz, 0) - numbers() * hz) / cent_hz
    variance = where_positive(power, pulled + (STRAY_CENTS / 2) ** 2, UNHEARD)
    first, stretch, doubt_cents, _ = fit_series(cents, variance, power, STRETCHES[2], STRETCHES[2])
    return hz * (1 + CENT * first), stretch, doubt_cents


@inner
def _own_power(state: State, peaks: State, hz: float) -> float:
    """Of the series in hand, against the strongest peak; 0 if it is no string's."""
    power, share, partials = load(state.partial_power, 0), load(state.partial_share, 0), state.partial_power
    evidence, lowest_two = share * power / (power + FAINT_PARTIAL) * first_lanes(TELLING), partials[0] + partials[1]
    # With no odd partial it is the octave above. With stray peaks below and between, it is part of a stopped note.
    if total(evidence) < LEAST_EVIDENCE or partials[0] + partials[2] < FAINTEST_STRING * lowest_two:
        return 0.0
    for k in range(2, 4):
        _, below, below_share = _partial_at(state, peaks, hz / k)
        _, between, between_share = _partial_at(state, peaks, hz + hz / k)
        if below > FAINT_PARTIAL and below_share == 1 and below + between * (between_share == 1) > CLEAR * lowest_two:
            return 0.0
    own = min(total(power * share * first_lanes(PARTIALS)), lowest_two / WEAKEST_BASS)
    return float(own) if own > FAINTEST_STRING else 0.0


@inner
def _lay_claim(state: State, peaks: State, string: int, hz: float, stretch: float) -> None:
    """A partial's likely power is the geometric mean of its own and its neighbours', as far as they are unshared."""
    _gather_partials(state, peaks, hz, stretch)
    share = load(state.partial_share, 0)
    levels = share * log2(load(state.partial_power, 0) * share + FAINT_PARTIAL / 100)
    for k in range(1, CLAIMED + 1):
        about, place_hz = first_lanes(k + 1) - first_lanes(k - 2), hz * _multiple(k, stretch)
        claim, own = CLAIM * 2.0 ** (total(about * levels) / total(about * share)), nearest_peak(peaks, place_hz)
        for i in range(max(own - 1, 0), min(own + 2, peaks.count)):
            near = nearness(_strays(peaks, i, place_hz) / 2)
            state.claims[string, i] += claim * near * (1 if i == own else SIDE_CLAIM)


@kernel
def find_strings(state: State, peaks: State) -> None:
    state.claims[:, : peaks.count] = 0.0
    for turn in range(2 * state.count):
        string = state.order[turn % state.count]
        if turn < state.count or state.power[string]:
            hz, stretch = _search(state, peaks, string)
            _gather_partials(state, peaks, hz, stretch)
            hz, stretch, doubt_cents = _fit(state, peaks, hz)
            power = state.power[string] = _own_power(state, peaks, hz) * 2.0**peaks.top
            state.hz[string] = hz if power and doubt_cents < MOST_DOUBT_CENTS else np.nan
            if power:
                _lay_claim(state, peaks, string, hz, stretch)
    # Two strings of one note have the lower tone and the higher, or both the one tone that can be heard.
    for rank in range(1, state.count):
        one, other = state.order[rank - 1], state.order[rank]
        if state.open_hz[one] == state.open_hz[other]:
            pair = state.hz[one], state.hz[other]
            state.hz[one], state.hz[other] = np.fmin(*pair), np.fmax(*pair)
            state.power[one] = state.power[other] = max(state.power[one], state.power[other])
