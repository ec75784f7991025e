"""The spectra of the last 0.7 s, which tell partials that have just begun from those that were already there."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.spectrum.grid import MAX_BINS

ROWS, ROW_FRAMES = 12, 6  # a row holds each bin's greatest power, so that the troughs of a beat do not pass for silence
RISE = 2.5  # in power, for a sound to be new. A beat swells to no more than twice its mean
CLEAR = 0.1  # of the strongest partial's power, for a partial to count as a note's lowest
ATTACK_SHARE = 0.12  # of all the power
TOP_HZ = 3000.0  # no onset is looked for above it, where the Tuner's metronome ticks
_SILENCE = np.float32(1e-24)  # in place of denormal numbers, which are slow

ONSETS = layout(
    rows=("f4", (ROWS, MAX_BINS)),
    frames="i8",
    bins="i8",
    attack_bins="i8",
    lowest_hz="f8",
    bins_per_octave="f8",
    harmonic_bins=("f8", PARTIALS),  # above the first partial's
)


def design(state: State, bins_hz: NDArray[np.float64]) -> None:
    state["bins"], state["lowest_hz"] = len(bins_hz), bins_hz[0]
    state["attack_bins"] = np.count_nonzero(bins_hz < TOP_HZ)
    state["bins_per_octave"] = 1 / np.log2(bins_hz[1] / bins_hz[0])
    state["harmonic_bins"] = np.log2(np.arange(1, PARTIALS + 1)) * state["bins_per_octave"]


@inner
def remember(state: State, spectrum: Floats) -> None:
    row, kept = state.rows[state.frames // ROW_FRAMES % ROWS], np.float32(state.frames % ROW_FRAMES > 0)
    for i in range(state.bins):
        row[i] = max(spectrum[i] + _SILENCE, kept * row[i])
    state.frames += 1


@inner
def is_starting(state: State) -> bool:
    """Whether the rows still hold the silence before the stream, or frames whose windows were filling."""
    return bool(state.frames < (ROWS + 3) * ROW_FRAMES)


@inner
def lowest_partial(state: State, spectrum: Floats, hz: float) -> tuple[int, int]:
    """The number and the bin of the lowest clear partial of a note at `hz`."""
    first, strongest = np.log2(hz / state.lowest_hz) * state.bins_per_octave + 0.5, 0.0
    number = place = 0
    for k in range(PARTIALS, 0, -1):
        i = min(max(int(first + state.harmonic_bins[k - 1]), 0), state.bins - 1)
        strongest = max(strongest, spectrum[i])
        if spectrum[i] >= CLEAR * strongest:
            number, place = k, i
    return number, place


@inner
def has_risen(state: State, spectrum: Floats, place: int) -> bool:
    """Whether the power in that bin is new."""
    least = np.inf
    for row in range(ROWS):
        if row != (state.frames - 1) // ROW_FRAMES % ROWS:
            least = min(least, state.rows[row, place])
    return bool(spectrum[place] > RISE * least)


@inner
def is_attack(state: State) -> bool:
    """Whether a row has just been completed, and much of its power is new against the two before."""
    if state.frames % ROW_FRAMES:
        return False
    newest = state.frames // ROW_FRAMES - 1
    now, last, before = state.rows[newest % ROWS], state.rows[(newest - 1) % ROWS], state.rows[(newest - 2) % ROWS]
    new = whole = np.float32(0)
    for i in range(state.attack_bins):
        whole += now[i]
        new += max(now[i] - np.float32(RISE) * max(last[i], before[i]), np.float32(0))
    return float(new) > ATTACK_SHARE * float(whole)
