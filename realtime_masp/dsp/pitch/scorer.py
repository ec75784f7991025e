"""A small recurrent network that corrects MASP's score of each candidate, and scores "no pitch".

The same layers serve every candidate, so it knows nothing of notes or scales. scripts/fit makes its weights.
"""

import math
from collections import namedtuple
from collections.abc import Mapping
from functools import cache
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout, round_up
from realtime_masp.dsp.native.simd import LANES, Vector, larger, largest, load, smaller, splat, store, total
from realtime_masp.dsp.native.vector_math import exp2, first_lanes
from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import CANDIDATE_FEATURES, ROW, ROWS, SIGNATURE
from realtime_masp.dsp.pitch.layers import dense, dense_pairs, dense_rows, gated_update, laid_out, pair, softsign
from realtime_masp.dsp.pitch.pitch_memory import recall
from realtime_masp.dsp.pitch.scorer_shape import (
    CARRIED_AT,
    CONTEXT,
    CONTEXT_AT,
    EMBEDDING,
    ENCODER,
    FRAME,
    FRAME_AT,
    HIDDEN,
    OUTPUT,
    POOLED_AT,
    SHARED,
    STATE,
    SUMMARY_AT,
)
from realtime_masp.errors import UserError

WEIGHTS_FILE = Path(__file__).with_name("scorer.npz")
LOG2_E = 1 / math.log(2)
UNLIKELY = -30.0  # log2 of the least probability, which keeps their products from being denormal
FEATURE_PAIRS = shape.LAYERS["encoder"][1] // 2

_SIZES = {name: outputs * (1 + inputs // 2) for name, (outputs, inputs) in shape.LAYERS.items()}
_SIZES |= {name: round_up(size, LANES) for name, size in shape.SCALES.items()}
_Places: Any = namedtuple("_Places", _SIZES)  # type: ignore[misc]
AT: Any = _Places(*[0, *accumulate(_SIZES.values())][:-1])  # where each starts in the weights

SCORER = layout(
    pairs=("i4", FEATURE_PAIRS * LANES),
    zeros=("f4", ENCODER),
    shared=("f4", SHARED),
    from_frame=("f4", ENCODER),
    encoder=("f4", (CANDIDATES, ENCODER)),
    embedding=("f4", (CANDIDATES, CARRIED_AT + shape.CARRIED)),  # followed by what the past says
    gates=("f4", 2 * CONTEXT),
    condition=("f4", HIDDEN + STATE),
    hidden=("f4", (CANDIDATES, HIDDEN)),
    output=("f4", (CANDIDATES, OUTPUT)),
    # The outputs' first entries, one lane per candidate. The scores include MASP's, and the other outcomes' follow.
    across=("f4", (shape.BLENDS + shape.BLENDED, LANES)),
    possible=("f4", LANES),  # 1 in the lanes that hold an outcome
)


def packed(arrays: Mapping[str, Floats]) -> Floats:
    """The layers and scales, laid out for the kernels."""
    scales = (np.pad(arrays[name], (0, _SIZES[name] - size)) for name, size in shape.SCALES.items())
    return np.concatenate([*(laid_out(arrays[name]) for name in shape.LAYERS), *scales])


def read_weights(path: Path) -> dict[str, Floats]:
    """Raises UserError if they were fitted to other features or layers than this code has."""
    with np.load(path) as stored:
        arrays = dict(stored)
    mend = "Fit them again with python -m scripts.fit, or reinstall realtime-masp."
    for fitted, own in zip_longest(arrays.pop("signature", ()), SIGNATURE, fillvalue="nothing"):
        if fitted != own:
            raise UserError(f"{path} was fitted to other features: it has '{fitted}' where '{own}' belongs. {mend}")
    for name, (outputs, inputs) in shape.LAYERS.items():
        if np.shape(arrays.get(name, ())) != (outputs, inputs + 1):
            raise UserError(f"{path} has no layer '{name}' of {inputs} inputs and {outputs} outputs. {mend}")
    return arrays


@cache
def weights() -> Floats:
    return packed(read_weights(WEIGHTS_FILE))


@inner
def _standard(values: Vector, mean: Vector, gain: Vector) -> Vector:
    return smaller(larger((values - mean) * gain, -shape.FEATURE_LIMIT), shape.FEATURE_LIMIT)


@inner
def _feature(w: Floats, features: State, row: int) -> Vector:
    values = load(features.candidate, min(row, CANDIDATE_FEATURES - 1) * LANES)
    return _standard(values, splat(w[AT.candidate_mean + row]), splat(w[AT.candidate_gain + row]))


@inner
def _encode(state: State, w: Floats, features: State, count: int) -> None:
    """Embed each candidate by itself, and pool the embeddings."""
    for i in range(0, FRAME, LANES):
        frame = _standard(load(features.frame, i), load(w, AT.frame_mean + i), load(w, AT.frame_gain + i))
        store(state.shared, FRAME_AT + i, frame)
    dense(state.shared[FRAME_AT:], FRAME, state.pairs, w[AT.frame :], state.from_frame)
    for row in range(FEATURE_PAIRS):
        store(state.pairs, row * LANES, pair(_feature(w, features, row), _feature(w, features, FEATURE_PAIRS + row)))
    dense_pairs(state.pairs, (FEATURE_PAIRS, LANES, 1, ENCODER), w[AT.encoder :], state.from_frame, 0.0, state.encoder)
    dense_rows(state.encoder, state.pairs, EMBEDDING, w[AT.embedding :], state.zeros, 0.0, state.embedding)
    for o in range(0, EMBEDDING, LANES):
        pooled = splat(0.0)
        for c in range(count):
            pooled = larger(pooled, load(state.embedding[c], o))
        store(state.shared, POOLED_AT + o, pooled)


@inner
def _decode(state: State, w: Floats, memory: State) -> None:
    """Bring the context up to date, and give each candidate its output in that light and that of the past."""
    dense(state.shared, SHARED, state.pairs, w[AT.gates :], state.gates)
    for o in range(0, CONTEXT, LANES):
        old = load(state.shared, CONTEXT_AT + o)
        store(state.shared, CONTEXT_AT + o, gated_update(old, load(state.gates, o), load(state.gates, CONTEXT + o)))
    dense(state.shared, FRAME_AT, state.pairs, w[AT.condition :], state.condition)
    dense_rows(state.embedding, state.pairs, HIDDEN, w[AT.hidden :], state.condition, 0.0, state.hidden)
    dense_rows(state.hidden, state.pairs, OUTPUT, w[AT.output :], state.zeros, -np.inf, state.output)
    for c in range(CANDIDATES):
        output, old = state.output[c], load(state.embedding[c], CARRIED_AT + STATE)
        store(memory.carried[c], 0, softsign(load(output, 0)))
        store(memory.carried[c], STATE, gated_update(old, load(output, STATE), load(output, 2 * STATE)))
        for row in range(len(state.across)):
            state.across[row, c] = output[row]
    for outcome in (shape.NO_PITCH, shape.MISSED):
        state.across[shape.SCORE, CANDIDATES + outcome] = state.condition[HIDDEN + outcome]


@inner
def softmax(state: State, scores: Vector) -> Vector:
    possible = load(state.possible, 0)
    bits = scores * LOG2_E + (possible - 1.0) * 1e4
    odds = exp2(larger(bits - largest(bits), UNLIKELY)) * possible
    return odds / total(odds)


@inner
def blend(state: State, features: State, memory: State, j: int) -> tuple[Vector, Vector]:
    """The weight of one estimate of each candidate's frequency, against 1 for its partials'; and its shift."""
    weight = exp2(smaller(larger(load(state.across[shape.BLENDS + j], 0), -20.0), 20.0) * LOG2_E)
    return weight, load(features.candidate[ROW.shift + j], 0) if j < ROWS.shift else load(memory.step, 0)


@inner
def _blended_octave(state: State, features: State, memory: State) -> Vector:
    shifts, weights = splat(0.0), splat(1.0)
    for j in range(shape.BLENDED):
        weight, shift = blend(state, features, memory, j)
        shifts, weights = shifts + weight * shift, weights + weight
    nudge = softsign(load(state.across[shape.NUDGE], 0)) * shape.NUDGE_OCTAVES
    return load(features.candidate[ROW.octave], 0) + shifts / weights + nudge


@kernel
def score(state: State, w: Floats, features: State, memory: State, count: int) -> None:
    """Leave each candidate's probability and log2 frequency in `memory`."""
    _encode(state, w, features, count)
    recall(memory, features.candidate[ROW.octave], state.embedding)
    _decode(state, w, memory)
    by_masp = load(features.candidate[ROW.masp_score], 0) * first_lanes(CANDIDATES) * w[AT.masp_weight]
    store(state.across[shape.SCORE], 0, by_masp + load(state.across[shape.SCORE], 0))
    store(state.possible, 0, first_lanes(count) + first_lanes(CANDIDATES + 2) - first_lanes(CANDIDATES))
    store(memory.probability, 0, softmax(state, load(state.across[shape.SCORE], 0)))
    store(memory.octave, 0, _blended_octave(state, features, memory))
    store(memory.measured, 0, load(features.candidate[ROW.octave], 0) * first_lanes(count))
    for o in range(0, HIDDEN, LANES):
        summary = splat(0.0)
        for c in range(CANDIDATES):
            summary += load(state.hidden[c], o) * memory.probability[c]
        store(state.shared, SUMMARY_AT + o, summary)
