"""The scorer's memory of pitch: the last frame's candidates, the semitones it has believed in, and their mean."""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, larger, load, smaller, splat, sqrt, store
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.layers import soft
from realtime_masp.dsp.pitch.scorer_shape import (
    BELIEF_RATES,
    CARRIED,
    CENTRE_RATE,
    HEIR_OCTAVES,
    LOWEST_OCTAVE,
    NARROW_OCTAVES,
    RECALLED,
    RELATIVES,
    SEEN,
    SEMITONES,
    STEP_GAIN,
    THIRD,
    WIDE_OCTAVES,
)

_UPS = (0.0, 0.0, *RELATIVES)

RECALL = layout(
    heard=("f4", LANES),  # log2 frequencies, as they were measured
    octave=("f4", LANES),  # and as they were refined
    chance=("f4", LANES),
    carried=("f4", (CANDIDATES, CARRIED)),
    belief=("f4", (2, SEMITONES)),
    centre="f8",
    centre_weight="f8",
    step=("f4", LANES),  # from each new candidate to the last frame's pitch, in octaves
    heirs=("f4", (CANDIDATES, LANES)),  # how much of each old candidate lives on in each new one
    rows=("f4", (RECALLED - CARRIED, LANES)),  # what the past says of the new candidates, one lane each
)


@inner
def near(distance: Vector, width: float) -> Vector:
    scaled = distance * (1 / width)
    return larger(1.0 - scaled * scaled, 0.0)


@inner
def _cell(octave: float) -> tuple[np.uint32, float]:
    place = min(
        max((np.float32(octave) - np.float32(LOWEST_OCTAVE)) * np.float32(12), np.float32(0)),
        np.float32(SEMITONES - 1.001),
    )
    return np.uint32(place), place - np.floor(place)


@inner
def _believed(belief: Floats, octave: float) -> float:
    cell, part = _cell(octave)
    return belief[cell] + (belief[cell + np.uint32(1)] - belief[cell]) * part


@inner
def _inherit(state: State, octave: Vector, seen: Floats) -> tuple[Vector, Vector]:
    """Hand on what each old candidate carried. Returns how far each new one has moved, and how surely it was there."""
    kinship = moved = splat(0.0)
    for j in range(CANDIDATES):
        heir = near(state.heard[j] - octave, HEIR_OCTAVES)
        store(state.heirs[j], 0, heir * heir)
        kinship, moved = kinship + heir * heir, moved + heir * heir * (state.heard[j] - octave)
    scale = 1.0 / larger(kinship, 0.3)
    for j in range(CANDIDATES):
        store(state.heirs[j], 0, load(state.heirs[j], 0) * scale)
    for c in range(CANDIDATES):
        passed = kept = splat(0.0)
        for j in range(CANDIDATES):
            passed += load(state.carried[j], 0) * state.heirs[j, c]
            kept += load(state.carried[j], THIRD) * state.heirs[j, c]
        store(seen[c], SEEN + RECALLED - CARRIED, passed)
        store(seen[c], SEEN + RECALLED - THIRD, kept)
    return soft(moved * scale * STEP_GAIN), smaller(kinship, 1.0)


@kernel
def recall(state: State, octaves: Floats, seen: Floats) -> None:
    """Write what the past says of each new candidate into its row of `seen`, after the first SEEN entries."""
    rows, octave = state.rows, load(octaves, 0)
    for row, up in enumerate(_UPS):
        support, width = splat(0.0), WIDE_OCTAVES if row == 1 else NARROW_OCTAVES
        for j in range(CANDIDATES):
            support += near(state.octave[j] - (octave + up), width) * state.chance[j]
        store(rows[row], 0, support)
    pull = splat(0.0)
    for j in range(CANDIDATES):
        pull += near(state.octave[j] - octave, WIDE_OCTAVES) * (state.octave[j] - octave) * state.chance[j]
    step = pull / (load(rows[1], 0) + 1e-3)
    store(state.step, 0, step)
    moved, kinship = _inherit(state, octave, seen)
    for row, values in enumerate((step * 12.0, absolute(step) * 12.0, moved, absolute(moved), kinship)):
        store(rows[6 + row], 0, values)

    for c in range(CANDIDATES):
        rows[11, c], rows[12, c] = _believed(state.belief[0], octaves[c]), _believed(state.belief[1], octaves[c])
        rows[13, c], rows[14, c] = (
            _believed(state.belief[1], octaves[c] + 1),
            _believed(state.belief[1], octaves[c] - 1),
        )
    for row in range(11, 15):
        store(rows[row], 0, sqrt(load(rows[row], 0)))
    store(rows[15], 0, soft((octave * state.centre_weight - state.centre) / (state.centre_weight + 0.02)))
    for c in range(CANDIDATES):
        for row in range(len(rows)):
            seen[c, SEEN + row] = rows[row, c]


@kernel
def remember(state: State, frames: int) -> None:
    """Take the new `octave` and `chance` into the averages, for so many frames."""
    rates = BELIEF_RATES[0] * frames, BELIEF_RATES[1] * frames
    for row in range(2):
        for i in range(0, SEMITONES, LANES):
            store(state.belief[row], i, larger(load(state.belief[row], i) * (1 - rates[row]), NO_DENORMALS))
    centre = weight = 0.0
    for c in range(CANDIDATES):
        (cell, part), chance = _cell(state.octave[c]), state.chance[c]
        for row in range(2):
            state.belief[row, cell] += rates[row] * chance * (1 - part)
            state.belief[row, cell + np.uint32(1)] += rates[row] * chance * part
        centre += chance * state.octave[c]
        weight += chance
    state.centre += CENTRE_RATE * frames * (centre + NO_DENORMALS - state.centre)
    state.centre_weight += CENTRE_RATE * frames * (weight + NO_DENORMALS - state.centre_weight)
