"""Every open string's first partial, from the peaks of a strum.

A high string may lie on a partial of a low one: a guitar's B3 and E4 on those of its E2 and A2. So the strings are
found from the lowest up. Each takes from the peaks the power that its own partials are likely to have, as judged by
their neighbours, and the next must be found in what is left.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.tuner.peaks import MAX_PEAKS, best_peak, first_peak, nearness
from realtime_masp.dsp.tuner.steady import FAINT_FIRST_CENTS, IRREGULAR_CENTS
from realtime_masp.settings.tuning import MAX_STRINGS

HARMONICS, TELLING = 24, 6  # partials that a string may own, and those that tell whether it sounds
HARMONIC_CENTS = 1200 * np.log2(np.arange(1, HARMONICS + 1))
REACH_CENTS = 100.0  # from the string's note, or halfway to the next string
SHARED_CENTS = 25.0  # a partial this near to one of a higher string's first eight says little about its own string

# The values below were tuned on the guitars that benchmarks/strings.py reads.
LOW_STRAY_CENTS, STRAY_CENTS = 20.0, 10.0  # from the law of a stiff string. The body pulls the first two partials most
FIRST_SAY = 1.9  # in choosing among candidates, against the second partial's
LIKELY_STRETCH, STRETCH_DOUBT = 0.06, 0.02  # cents per k squared
TAKEN_CENTS, TAKEN, OTHERS_TAKEN = 14.0, 5.0, 0.2  # times the likely power, from the nearest peak; then from any other
FAINT_PARTIAL, FAINTEST_STRING = 5e-5, 10**-2.2  # of the strongest peak's power
LEAST_EVIDENCE, LOUD_EVIDENCE = 2.5, 2.0  # in partials that nothing else explains; a loud first one counts for more
PULL = 0.35  # error of a first partial that is all another string's, as a share of the blur
MOST_DOUBT_CENTS = 5.5

STRINGS = layout(
    count="i8",
    order=("i8", MAX_STRINGS),  # from the lowest
    open_cents=("f8", MAX_STRINGS),  # above 1 Hz
    reach_cents=("f8", MAX_STRINGS),
    clear=("f8", (MAX_STRINGS, HARMONICS)),  # 1 for a partial that no higher string shares, and else little
    neighbours=("i8", (MAX_STRINGS, HARMONICS, 2)),  # the nearest clear partials, from this one down and up
    left=("f8", MAX_PEAKS),  # of each peak's power; may be negative
    partials=("f8", HARMONICS),  # power, of the string in hand
    partial_cents=("f8", HARMONICS),
    # What was found of each string.
    cents=("f8", MAX_STRINGS),  # NaN if it is uncertain
    power=("f8", MAX_STRINGS),  # of the low partials that are surely its own; 0 if it is silent
)


def design(state: State, open_hz: NDArray[np.float64]) -> None:
    cents, count = 1200 * np.log2(open_hz), len(open_hz)
    state["count"], state["order"][:count], state["open_cents"][:count] = count, np.argsort(cents), cents
    for string, own in enumerate(cents):
        state["reach_cents"][string] = (np.abs(cents[cents != own] - own) / 2).min(initial=REACH_CENTS)
        higher = np.add.outer(cents[cents > own], HARMONIC_CENTS[:8]).ravel()
        is_clear = (np.abs(np.subtract.outer(own + HARMONIC_CENTS, higher)) > SHARED_CENTS).all(axis=1)
        k = np.arange(HARMONICS)
        state["clear"][string] = np.where(is_clear, 1.0, 0.2)
        state["neighbours"][string, :, 0] = np.maximum.accumulate(np.where(is_clear, k, 0))
        state["neighbours"][string, :, 1] = np.minimum.accumulate(np.where(is_clear, k, k[-1])[::-1])[::-1]


@inner
def _likeliest_cents(state: State, peaks: State, string: int) -> float:
    """The pitch near the string's note whose first two partials have the most power left; NaN if there is none."""
    best, most = np.nan, 0.0
    for k in range(2):
        middle = state.open_cents[string] + HARMONIC_CENTS[k]
        i = first_peak(peaks, middle - state.reach_cents[string])
        while peaks.cents[i] < middle + state.reach_cents[string]:
            cents = peaks.cents[i] - HARMONIC_CENTS[k]
            merit = FIRST_SAY * best_peak(peaks, cents, LOW_STRAY_CENTS)[1]
            merit += best_peak(peaks, cents + 1200, STRAY_CENTS)[1]
            if merit > most:
                best, most = cents, merit
            i += 1
    return best


@inner
def _follow_partials(state: State, peaks: State, string: int, cents: float) -> tuple[float, float]:
    """Climb the partials, and set what was found. Returns their law: `cents` of the first, plus stretch k squared."""
    blur_cents = 1200 * np.log2(1 + peaks.blur_hz / np.exp2(cents / 1200))
    s0, s1, s2, t0, t1 = 0.45, 0.0, 9 / STRETCH_DOUBT**2, 0.0, 9 * LIKELY_STRETCH / STRETCH_DOUBT**2
    offset, stretch = 0.0, LIKELY_STRETCH
    evidence = first = upper = whole = 0.0
    first_variance, upper_weights, is_tonal = 1e9, 1e-9, False
    for k in range(HARMONICS):
        x = (k + 1.0) ** 2
        i, merit = best_peak(
            peaks, cents + HARMONIC_CENTS[k] + offset + stretch * x, STRAY_CENTS if k > 1 else LOW_STRAY_CENTS
        )
        power = state.partials[k] = peaks.power[i] * (merit > 0)
        state.partial_cents[k] = peaks.cents[i]
        if merit == 0:
            continue
        stray, own_share = peaks.cents[i] - cents - HARMONIC_CENTS[k], max(state.left[i], 0.0) / power
        if k < TELLING:
            is_tonal |= peaks.is_tonal[i] > 0
            evidence += power / (power + 1.5 * (power - state.left[i]) + FAINT_PARTIAL)
        if k == 0:
            first, first_variance = stray, (PULL * blur_cents * (1 - own_share)) ** 2 + 1e-4 / power
            whole = power
            evidence += LOUD_EVIDENCE * np.sqrt(power) * (state.left[i] == power)
        elif k < TELLING:
            whole += power * (k == 1 or state.clear[string, k] == 1)
            weight = peaks.weight[i] * state.clear[string, k]
            upper, upper_weights = upper + weight * (stray - LIKELY_STRETCH * x), upper_weights + weight
        weight = (own_share + 0.05) * state.clear[string, k] * (1.0 if k else 0.3)
        s0, s1, s2 = s0 + weight, s1 + weight * x, s2 + weight * x * x
        t0, t1 = t0 + weight * stray, t1 + weight * x * stray
        offset, stretch = (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1), (s0 * t1 - s1 * t0) / (s0 * s2 - s1 * s1)

    power = state.partials[0] + state.partials[1]
    # With no odd partial it is the octave above; with a peak left at its half or third, a partial of a lower note.
    is_itself = is_tonal and state.partials[0] + state.partials[2] > 3e-3 * power
    for k in range(1, 3):
        i, merit = best_peak(peaks, cents - HARMONIC_CENTS[k], LOW_STRAY_CENTS)
        is_itself &= merit == 0 or state.left[i] < 0.1 * power
    if is_itself and evidence >= LEAST_EVIDENCE and min(whole, 10 * power) > FAINTEST_STRING:
        state.power[string] = whole * peaks.strongest
        # As far as another string may have pulled the first partial, the upper ones speak for it.
        first_variance += FAINT_FIRST_CENTS**2 * whole / (state.partials[0] + 1e-9)
        pulled = first_variance / (first_variance + IRREGULAR_CENTS**2)
        apart = upper / upper_weights - first
        if apart * apart * pulled < MOST_DOUBT_CENTS**2:
            state.cents[string] = cents + first + pulled * apart
    return cents + offset, stretch


@inner
def _take_partials(state: State, peaks: State, string: int, cents: float, stretch: float) -> None:
    for k in range(HARMONICS):
        below, above = state.partials[state.neighbours[string, k, 0]], state.partials[state.neighbours[string, k, 1]]
        likely = TAKEN * max(below, above) ** 0.6 * (min(below, above) + 1e-5) ** 0.4
        middle = cents + HARMONIC_CENTS[k] + stretch * (k + 1) ** 2
        if state.partials[k] and state.clear[string, k] == 1:
            middle = state.partial_cents[k]
        reach = max(TAKEN_CENTS, 1200 * np.log2(1 + peaks.blur_hz / np.exp2(middle / 1200)))
        start = stop = first_peak(peaks, middle - reach)
        own, most = start, 0.0
        while peaks.cents[stop] < middle + reach:
            merit = min(peaks.power[stop], likely) * nearness((peaks.cents[stop] - middle) / reach) ** 4
            if merit > most:
                own, most = stop, merit
            stop += 1
        for i in range(start, stop):
            state.left[i] -= likely * nearness((peaks.cents[i] - middle) / reach) * (1.0 if i == own else OTHERS_TAKEN)
            peaks.weight[i] = (max(state.left[i], 0.0) + 0.03 * peaks.power[i]) ** (1 / 3)


@inner
def find_strings(state: State, peaks: State) -> None:
    for i in range(peaks.count):
        state.left[i], peaks.weight[i] = peaks.power[i], peaks.power[i] ** (1 / 3)
    for rank in range(state.count):
        string = state.order[rank]
        state.cents[string], state.power[string] = np.nan, 0.0
        cents = _likeliest_cents(state, peaks, string)
        if cents > 0:
            cents, stretch = _follow_partials(state, peaks, string, cents)
            if state.power[string]:
                _take_partials(state, peaks, string, cents, stretch)
