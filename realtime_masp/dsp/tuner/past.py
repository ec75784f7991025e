"""The spectra of the last 0.7 s, which tell a partial that has just begun from one that was already there."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.spectrum.grid import MAX_BINS

ROWS, ROW_FRAMES = 12, 6  # a row holds each bin's greatest power, so that the troughs of a beat do not pass for silence
SILENCE = np.float32(1e-24)  # in place of denormal numbers, which are slow
RISE = 3.0  # in power
ATTACK_RISE, ATTACK_SHARE = 2.0, 0.15

PAST = layout(rows=("f4", (ROWS, MAX_BINS)), frames="i8", bins="i8", lowest_hz="f8", bins_per_octave="f8")


def design(state: State, bins_hz: NDArray[np.float64]) -> None:
    state["bins"], state["lowest_hz"] = len(bins_hz), bins_hz[0]
    state["bins_per_octave"] = 1 / np.log2(bins_hz[1] / bins_hz[0])


@inner
def remember(state: State, spectrum: Floats) -> None:
    row, kept = state.rows[state.frames // ROW_FRAMES % ROWS], np.float32(state.frames % ROW_FRAMES > 0)
    for i in range(state.bins):
        row[i] = max(spectrum[i] + SILENCE, kept * row[i])
    state.frames += 1


@inner
def place_of(state: State, hz: float) -> int:
    return min(max(int(np.log2(hz / state.lowest_hz) * state.bins_per_octave + 0.5), 0), state.bins - 1)


@inner
def is_new(state: State, spectrum: Floats, hz: float) -> bool:
    """Whether the power at `hz` has risen of late. Before the stream began there was silence."""
    place, least = place_of(state, hz), np.inf
    for row in range(ROWS):
        if row != (state.frames - 1) // ROW_FRAMES % ROWS:
            least = min(least, state.rows[row, place])
    return spectrum[place] > RISE * least


@inner
def is_attack(state: State) -> bool:
    """Whether a row has just been completed, and much of its power is new against the two before."""
    if state.frames % ROW_FRAMES:
        return False
    newest = state.frames // ROW_FRAMES - 1
    now, last, before = state.rows[newest % ROWS], state.rows[(newest - 1) % ROWS], state.rows[(newest - 2) % ROWS]
    new = whole = np.float32(0)
    for i in range(state.bins):
        whole += now[i]
        new += max(now[i] - np.float32(ATTACK_RISE) * max(last[i], before[i]), np.float32(0))
    return float(new) > ATTACK_SHARE * float(whole)
