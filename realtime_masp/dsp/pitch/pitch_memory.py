"""The scorer's memory of pitch: the last frame's candidates, the semitones it has believed in, and their mean."""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, larger, load, smaller, splat, sqrt, store
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.layers import softsign
from realtime_masp.dsp.pitch.scorer_shape import (
    BELIEF_RATES,
    CARRIED,
    CARRIED_AT,
    CENTRE_RATE,
    EMBEDDING,
    LOWEST_OCTAVE,
    MATCH_OCTAVES,
    NARROW_OCTAVES,
    PAST,
    PAST_FEATURES,
    RELATIVES,
    SEMITONES,
    STATE,
    STEP_GAIN,
    WIDE_OCTAVES,
)

_UPS = (0.0, 0.0, *RELATIVES)

PITCH_MEMORY = layout(
    measured=("f4", LANES),  # log2 frequencies, as they were measured
    octave=("f4", LANES),  # and as they were refined
    probability=("f4", LANES),
    carried=("f4", (CANDIDATES, CARRIED)),
    belief=("f4", (2, SEMITONES)),
    centre="f8",
    centre_weight="f8",
    step=("f4", LANES),  # from each new candidate to the last frame's pitch, in octaves
    assignment=("f4", (CANDIDATES, LANES)),  # how much of each old candidate lives on in each new one
    rows=("f4", (len(PAST_FEATURES), LANES)),  # what the past says of the new candidates, one lane each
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
def _inherit(state: State, octave: Vector, inputs: Floats) -> tuple[Vector, Vector]:
    """Hand on what each old candidate carried. Returns how far each new one has moved, and how surely it was there."""
    overlap = moved = splat(0.0)
    for j in range(CANDIDATES):
        match = near(state.measured[j] - octave, MATCH_OCTAVES)
        store(state.assignment[j], 0, match * match)
        overlap, moved = overlap + match * match, moved + match * match * (state.measured[j] - octave)
    scale = 1.0 / larger(overlap, 0.3)
    for j in range(CANDIDATES):
        store(state.assignment[j], 0, load(state.assignment[j], 0) * scale)
    for c in range(CANDIDATES):
        last = lasting = splat(0.0)
        for j in range(CANDIDATES):
            last += load(state.carried[j], 0) * state.assignment[j, c]
            lasting += load(state.carried[j], STATE) * state.assignment[j, c]
        store(inputs[c], CARRIED_AT, last)
        store(inputs[c], CARRIED_AT + STATE, lasting)
    return softsign(moved * scale * STEP_GAIN), smaller(overlap, 1.0)


@kernel
def recall(state: State, octaves: Floats, inputs: Floats) -> None:
    """Write what the past says of each new candidate into its row of `inputs`, after its embedding."""
    rows, octave = state.rows, load(octaves, 0)
    for row, up in enumerate(_UPS):
        support, width = splat(0.0), WIDE_OCTAVES if row == PAST.glide else NARROW_OCTAVES
        for j in range(CANDIDATES):
            support += near(state.octave[j] - (octave + up), width) * state.probability[j]
        store(rows[row], 0, support)
    pull = splat(0.0)
    for j in range(CANDIDATES):
        pull += near(state.octave[j] - octave, WIDE_OCTAVES) * (state.octave[j] - octave) * state.probability[j]
    step = pull / (load(rows[PAST.glide], 0) + 1e-3)
    store(state.step, 0, step)
    moved, overlap = _inherit(state, octave, inputs)
    for row, values in enumerate((step * 12.0, absolute(step) * 12.0, moved, absolute(moved), overlap)):
        store(rows[PAST.step + row], 0, values)

    for c in range(CANDIDATES):
        rows[PAST.recent_belief, c] = _believed(state.belief[0], octaves[c])
        rows[PAST.belief, c] = _believed(state.belief[1], octaves[c])
        rows[PAST.belief_above, c] = _believed(state.belief[1], octaves[c] + 1)
        rows[PAST.belief_below, c] = _believed(state.belief[1], octaves[c] - 1)
    for row in range(PAST.recent_belief, PAST.belief_below + 1):
        store(rows[row], 0, sqrt(load(rows[row], 0)))
    from_centre = (octave * state.centre_weight - state.centre) / (state.centre_weight + 0.02)
    store(rows[PAST.from_centre], 0, softsign(from_centre))
    for c in range(CANDIDATES):
        for row in range(len(rows)):
            inputs[c, EMBEDDING + row] = rows[row, c]


@kernel
def remember(state: State, frames: int) -> None:
    """Take the new `octave` and `probability` into the averages, for so many frames."""
    rates = BELIEF_RATES[0] * frames, BELIEF_RATES[1] * frames
    for row in range(2):
        for i in range(0, SEMITONES, LANES):
            store(state.belief[row], i, larger(load(state.belief[row], i) * (1 - rates[row]), NO_DENORMALS))
    centre = weight = 0.0
    for c in range(CANDIDATES):
        (cell, part), probability = _cell(state.octave[c]), state.probability[c]
        for row in range(2):
            state.belief[row, cell] += rates[row] * probability * (1 - part)
            state.belief[row, cell + np.uint32(1)] += rates[row] * probability * part
        centre += probability * state.octave[c]
        weight += probability
    state.centre += CENTRE_RATE * frames * (centre + NO_DENORMALS - state.centre)
    state.centre_weight += CENTRE_RATE * frames * (weight + NO_DENORMALS - state.centre_weight)
