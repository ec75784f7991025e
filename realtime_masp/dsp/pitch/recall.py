"""The scorer's memory of pitch: the last frame's candidates, the semitones it has believed in, and their mean."""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, larger, load, splat, sqrt, store
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.layers import soft
from realtime_masp.dsp.pitch.scorer_shape import (
    BELIEF_RATES,
    CARRIED,
    CENTRE_RATE,
    LOWEST_OCTAVE,
    NARROW_OCTAVES,
    RECALLED,
    SEMITONES,
    WIDE_OCTAVES,
)

RECALL = layout(
    octave=("f4", LANES),
    chance=("f4", LANES),
    carried=("f4", (CANDIDATES, LANES)),  # in the last CARRIED lanes
    belief=("f4", (2, SEMITONES)),
    centre="f8",
    centre_weight="f8",
    step=("f4", LANES),  # from each new candidate to the last frame's pitch, in octaves
    rows=("f4", (RECALLED, LANES)),  # what the past says of the new candidates, one lane each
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


@kernel
def recall(state: State, octaves: Floats) -> None:
    rows, octave, first_carried = state.rows, load(octaves, 0), RECALLED - CARRIED
    same = gliding = above = below = pull = splat(0.0)
    for row in range(first_carried, RECALLED):
        store(rows, row * LANES, splat(0.0))
    for j in range(CANDIDATES):
        distance, chance = state.octave[j] - octave, state.chance[j]
        wide = near(distance, WIDE_OCTAVES)
        same += near(distance, NARROW_OCTAVES) * chance
        gliding += wide * chance
        above += near(distance - 1.0, NARROW_OCTAVES) * chance
        below += near(distance + 1.0, NARROW_OCTAVES) * chance
        pull += wide * distance * chance
        for i in range(CARRIED):
            place = (first_carried + i) * LANES
            store(rows, place, load(rows, place) + wide * wide * state.carried[j, LANES - CARRIED + i])
    step = pull / (gliding + 1e-3)
    store(state.step, 0, step)
    for row, values in enumerate((same, gliding, above, below, step * 12.0, absolute(step) * 12.0)):
        store(rows, row * LANES, values)

    for c in range(CANDIDATES):
        rows[6, c], rows[7, c] = _believed(state.belief[0], octaves[c]), _believed(state.belief[1], octaves[c])
        rows[8, c], rows[9, c] = _believed(state.belief[1], octaves[c] + 1), _believed(state.belief[1], octaves[c] - 1)
    for row in range(6, 10):
        store(rows, row * LANES, sqrt(load(rows, row * LANES)))
    away = soft((octave * state.centre_weight - state.centre) / (state.centre_weight + 0.02))
    store(rows, 10 * LANES, away)
    store(rows, 11 * LANES, absolute(away))


@kernel
def remember(state: State) -> None:
    """Take the new `octave` and `chance` into the averages."""
    for row in range(2):
        for i in range(0, SEMITONES, LANES):
            store(state.belief[row], i, larger(load(state.belief[row], i) * (1 - BELIEF_RATES[row]), NO_DENORMALS))
    centre = weight = 0.0
    for c in range(CANDIDATES):
        (cell, part), chance = _cell(state.octave[c]), state.chance[c]
        for row in range(2):
            state.belief[row, cell] += BELIEF_RATES[row] * chance * (1 - part)
            state.belief[row, cell + np.uint32(1)] += BELIEF_RATES[row] * chance * part
        centre += chance * state.octave[c]
        weight += chance
    state.centre += CENTRE_RATE * (centre + NO_DENORMALS - state.centre)
    state.centre_weight += CENTRE_RATE * (weight + NO_DENORMALS - state.centre_weight)
