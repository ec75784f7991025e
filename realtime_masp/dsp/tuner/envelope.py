"""Whether somebody is playing a series of partials. It serves a note, an open string and a drum alike.

They are *background* until they are *struck*: the sound breaks, and they come out of that louder than they went in.
From then on they are *played*, whether held or left ringing, until all that remains of them is the hum of the mains.
How loud they were is told by `HISTORY`, the spectra of the last 0.7 s.
"""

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
FADED, LEVELLED = 0.03, 0.85  # of the greatest power since the stroke, and of the power three rows ago
MAINS_HZ, MAINS_HARMONICS, MAINS_SPREAD = (50.0, 60.0), 6, 0.0035  # grids keep within about 0.2 %
LOUDEST_HUM = 1e-3  # its mean square
_OCTAVES = np.log2(np.arange(1, PARTIALS + 1))

HISTORY = layout(rows=("f4", (ROWS, MAX_BINS)), frame="i8", bins="i8", top_bin="i8", lowest_hz="f8", per_octave="f8")
ENVELOPE = layout(is_played="?", stroke="i8", loudest="f8")  # the frame of the stroke, and the most power since


def design(history: State, bins_hz: NDArray[np.float64]) -> None:
    history["bins"], history["top_bin"] = len(bins_hz), np.searchsorted(bins_hz, TOP_HZ)
    history["lowest_hz"], history["per_octave"] = bins_hz[0], 1 / np.log2(bins_hz[1] / bins_hz[0])


@inner
def remember(history: State, spectrum: Floats) -> None:
    history.frame += 1
    row, kept = history.rows[history.frame // ROW_FRAMES % ROWS], np.float32(history.frame % ROW_FRAMES > 0)
    for i in range(history.bins):
        row[i] = max(spectrum[i] + np.float32(1e-24), kept * row[i])  # no denormal numbers, which are slow


@inner
def _extremes(history: State, place: int, newest: int, oldest: int) -> tuple[float, float]:
    """The least and the most power in a bin, from so many rows ago to so many."""
    least, most = np.inf, 0.0
    for back in range(newest, oldest + 1):
        power = history.rows[(history.frame // ROW_FRAMES - back) % ROWS, place]
        least, most = min(least, power), max(most, power)
    return least, most


@inner
def is_attack(history: State) -> bool:
    """Whether a row has just been completed, and much of its power is new against the two before."""
    if (history.frame + 1) % ROW_FRAMES:
        return False
    rows, newest, new, whole = history.rows, history.frame // ROW_FRAMES, np.float32(0), np.float32(0)
    now, last, before = rows[newest % ROWS], rows[(newest - 1) % ROWS], rows[(newest - 2) % ROWS]
    for i in range(history.top_bin):
        new, whole = new + max(now[i] - np.float32(RISE) * max(last[i], before[i]), np.float32(0)), whole + now[i]
    return float(new) > ATTACK_SHARE * float(whole)


@inner
def lowest_partial(history: State, spectrum: Floats, hz: float) -> int:
    """The bin of the lowest clear partial of a note at `hz`."""
    octave, strongest, place = np.log2(hz / history.lowest_hz), 0.0, 0
    for k in range(PARTIALS - 1, -1, -1):
        i = min(max(int((octave + _OCTAVES[k]) * history.per_octave + 0.5), 0), history.bins - 1)
        strongest = max(strongest, spectrum[i])
        if spectrum[i] >= CLEAR * strongest:
            place = i
    return place


@inner
def may_be_hum(hz: float, power: float) -> bool:
    found = False
    for mains_hz in MAINS_HZ:
        found |= abs(hz / mains_hz / min(np.rint(hz / mains_hz), MAINS_HARMONICS) - 1) < MAINS_SPREAD
    return found and power < LOUDEST_HUM


@inner
def may_be_old_hum(history: State, hz: float, power: float) -> bool:
    """Whether what seems to have risen may only have been switched on with the stream, while the windows filled."""
    return bool(history.frame < (ROWS + 3) * ROW_FRAMES and may_be_hum(hz, power))


@inner
def follow_envelope(state: State, history: State, spectrum: Floats, hz: float, power: float, unbroken: int) -> bool:
    """Take the partials' mean square, and the frames since the sound broke. Returns whether that was a new stroke."""
    place = lowest_partial(history, spectrum, hz)
    broke, before = history.frame - unbroken, unbroken // ROW_FRAMES + 2
    if state.is_played:  # they swell and fade by themselves, so they must outdo a whole swell before the break
        is_recent = state.stroke < broke and before + 2 < ROWS
        is_struck = is_recent and spectrum[place] > RISE * _extremes(history, place, before, before + 2)[1]
    else:  # they may have been named late, so any rise in the history will do
        is_struck = spectrum[place] > RISE * _extremes(history, place, 1, ROWS - 1)[0]
    if is_struck:
        state.is_played, state.stroke, state.loudest = True, broke, 0.0
    state.loudest = max(state.loudest, power)
    if power < FADED * state.loudest and may_be_hum(hz, power):
        state.is_played &= spectrum[place] < LEVELLED * _extremes(history, place, 3, 3)[0]
    return bool(is_struck)
