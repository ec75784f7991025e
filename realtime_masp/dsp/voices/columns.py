"""Which candidates are shown as voices, and in which column. A note keeps its column while it lasts."""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.voices.candidates import CANDIDATES
from realtime_masp.settings.analysis import MAX_VOICES

BEGINS, LASTS = 0.55, 0.35  # the chance that a note needs
SECONDED = 0.1  # or this, if the tracker of one pitch names it too
UNISON_CENTS = 55.0  # two candidates so close are one voice
SAME_NOTE_CENTS = 90.0  # from one analysis to the next
RESERVED = 10  # analyses for which a column waits for its note to come back, if another is free

COLUMNS = layout(
    count="i8",
    candidate=("i8", MAX_VOICES),  # -1 for none
    cents=("f8", MAX_VOICES),  # of its last note
    silent=("i8", MAX_VOICES),  # for so many analyses
    merit=("f4", CANDIDATES),
    chosen=("i8", MAX_VOICES),
)


def design(state: State, voices: int) -> None:
    state["count"], state["candidate"], state["silent"] = voices, -1, RESERVED


@inner
def _choose(state: State, network: State, candidates: int, front_cents: float) -> int:
    """The likeliest, of which a note that is being shown has a head start."""
    for i in range(candidates):
        goes_on = False
        for column in range(state.count):
            goes_on |= state.silent[column] == 0 and abs(network.cents[i] - state.cents[column]) < SAME_NOTE_CENTS
        is_in_front = abs(network.cents[i] - front_cents) < UNISON_CENTS
        state.merit[i] = network.chance[i] - (SECONDED if is_in_front else LASTS if goes_on else BEGINS)
    for count in range(state.count):
        best, most = -1, 0.0
        for i in range(candidates):
            if state.merit[i] > most:
                best, most = i, state.merit[i]
        if best < 0:
            return count
        state.chosen[count] = best
        for i in range(candidates):
            if abs(network.cents[i] - network.cents[best]) < UNISON_CENTS:
                state.merit[i] = 0.0
    return state.count


@inner
def _cost(state: State, column: int, cents: float) -> float:
    """Least for a note that goes on; then for a column that has been free for a while; and by nearness among equals."""
    distance, wait = abs(cents - state.cents[column]), max(RESERVED - state.silent[column], 0)
    if distance < SAME_NOTE_CENTS:
        return distance + SAME_NOTE_CENTS * (state.silent[column] > 0)
    return distance + 1e4 * (1 + (wait > 0))


@kernel
def assign_columns(state: State, network: State, candidates: int, front_cents: float) -> None:
    """`front_cents` is the one pitch in front, or NaN."""
    count = _choose(state, network, candidates, front_cents)
    state.candidate[:] = -1
    for _ in range(count):
        least, voice, place = np.inf, 0, 0
        for i in range(count):
            for column in range(state.count):
                if state.chosen[i] >= 0 and state.candidate[column] < 0:
                    cost = _cost(state, column, network.cents[state.chosen[i]])
                    if cost < least:
                        least, voice, place = cost, i, column
        state.candidate[place], state.chosen[voice] = state.chosen[voice], -1
    for column in range(state.count):
        if state.candidate[column] >= 0:
            state.cents[column], state.silent[column] = network.cents[state.candidate[column]], 0
        else:
            state.silent[column] += 1


@inner
def claim_column(state: State, cents: float) -> int:
    """For a note that no candidate stands for, while every column is free."""
    best = 0
    for column in range(state.count):
        if _cost(state, column, cents) < _cost(state, best, cents):
            best = column
    state.cents[best], state.silent[best] = cents, 0
    return best
