"""Backpropagation through time. The forward pass is the tracker's own scorer, so what is fitted is what ships.

The frequencies and the beliefs that the scorer remembers are held constant, as are the probabilities in its summary and
in the features of relatives. Each `d_x` is the derivative of the cost by x.
"""

import numba
import numpy as np

from realtime_masp.dsp.native.kernels import OPTIONS, Floats, State, inner, kernel, layout, round_up
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    load,
    lowest_bit,
    positive_lanes,
    splat,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import first_lanes
from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import CANDIDATE_FEATURES, FRAME_FEATURES, ROW
from realtime_masp.dsp.pitch.features import FEATURES
from realtime_masp.dsp.pitch.layers import softsign
from realtime_masp.dsp.pitch.pitch_memory import PITCH_MEMORY, near, remember
from realtime_masp.dsp.pitch.scorer import AT, SCORER, blend, score
from realtime_masp.dsp.pitch.scorer_shape import (
    CARRIED,
    CARRIED_AT,
    CONTEXT,
    CONTEXT_AT,
    EMBEDDING,
    ENCODER,
    FRAME_AT,
    HIDDEN,
    PAST,
    SHARED,
    STATE,
    SUMMARY_AT,
)
from scripts.fit.example import STEPS, Rows
from scripts.fit.loss import LOSS, measure_loss

LAYERS = layout(
    **{
        name: layout(matrix=("f4", (outputs, round_up(inputs, LANES))), bias=("f4", outputs))
        for name, (outputs, inputs) in shape.LAYERS.items()
    }
)
# What the forward pass leaves of each frame.
TAPE = layout(features=FEATURES, scorer=SCORER, memory=PITCH_MEMORY, loss=LOSS)
# What one stream of examples keeps from batch to batch.
STREAM = layout(shared=("f4", SHARED), memory=PITCH_MEMORY)
WORK = layout(
    weights=LAYERS,
    gradient=LAYERS,
    # Most candidates are plainly wrong, and teach next to nothing. One whose derivatives are smaller than this is
    # followed only by lot, and then counts for as much more. That leaves the gradient unbiased, at a third of the cost.
    negligible="f4",
    inputs=("f4", round_up(CANDIDATE_FEATURES, LANES)),
    d_first=("f4", (shape.BLENDS + shape.BLENDED, LANES)),  # the outputs' first entries, one lane per candidate
    d_output=("f4", (CANDIDATES, shape.OUTPUT)),
    d_hidden=("f4", HIDDEN),
    d_embedding=("f4", (CANDIDATES, CARRIED_AT + CARRIED)),
    d_encoder=("f4", ENCODER),
    d_from_frame=("f4", ENCODER),
    d_condition=("f4", HIDDEN + STATE),
    d_gates=("f4", 2 * CONTEXT),
    shared=("f4", SHARED),  # as the gates saw it
    # These come from the next frame.
    d_shared=("f4", SHARED),
    d_carried=("f4", (CANDIDATES, CARRIED)),
    d_probability=("f4", LANES),
)


@inner
def _copy(source: Floats, target: Floats) -> None:
    for i in range(0, len(target), LANES):
        store(target, i, load(source, i))


@inner
def _clear(values: Floats) -> None:
    for i in range(0, values.size, LANES):
        store(values, i, splat(0.0))


@inner
def _dense_back(layer: State, gradient: State, inputs: Floats, d_outputs: Floats, d_inputs: Floats | None) -> None:
    """Add to the layer's gradient and to `d_inputs`. Outputs whose derivative is 0, as most are, cost nothing."""
    width = layer.matrix.shape[1]
    for first in range(0, len(layer.bias), LANES):
        store(gradient.bias, first, load(gradient.bias, first) + load(d_outputs, first))
        active = positive_lanes(absolute(load(d_outputs, first)) - 1e-12)
        while active:
            o = first + lowest_bit(active)
            active &= active - 1
            d, row = splat(d_outputs[np.uint64(o)]), o * width
            for i in range(0, width, LANES):
                store(gradient.matrix, row + i, load(gradient.matrix, row + i) + d * load(inputs, i))
                if d_inputs is not None:
                    store(d_inputs, i, load(d_inputs, i) + d * load(layer.matrix, row + i))


@inner
def _relu_back(outputs: Floats, d_outputs: Floats, count: int, sums: Floats | None) -> None:
    for i in range(0, count, LANES):
        store(d_outputs, i, where_positive(load(outputs, i), load(d_outputs, i), 0.0))
        if sums is not None:
            store(sums, i, load(sums, i) + load(d_outputs, i))


@inner
def _softsign_slope(x: Vector) -> Vector:
    return 1.0 / ((1.0 + absolute(x)) * (1.0 + absolute(x)))


@inner
def _gated_back(old: Vector, gate: Vector, proposal: Vector, d_new: Vector) -> tuple[Vector, Vector, Vector]:
    d_moved = d_new * (softsign(gate) * 0.5 + 0.5)
    d_gate = d_new * (softsign(proposal) - old) * _softsign_slope(gate) * 0.5
    return d_new - d_moved, d_gate, d_moved * _softsign_slope(proposal)


@inner
def _weight_by_lot(work: State, derivatives: Floats, count: int, lot: float) -> float:
    squares = splat(0.0)
    for i in range(0, count, LANES):
        squares += load(derivatives, i) * load(derivatives, i)
    size = np.sqrt(total(squares))
    return 1.0 if size >= work.negligible else work.negligible / size if size > lot * work.negligible else 0.0


@inner
def _scale(values: Floats, count: int, factor: float) -> None:
    for i in range(0, count, LANES):
        store(values, i, load(values, i) * factor)


@kernel
def _outcomes_back(work: State, now: State) -> None:
    """From the cost and the next frame's view of the probabilities, to the first entries of the outputs."""
    scorer, memory, loss, d_first = now.scorer, now.memory, now.loss, work.d_first
    probability, d_probability = load(memory.probability, 0), load(work.d_probability, 0)
    d_score = load(loss.score, 0) + probability * (d_probability - total(probability * d_probability))
    store(d_first[shape.SCORE], 0, d_score + load(loss.correction, 0))
    store(d_first[shape.VOICE], 0, load(loss.voice, 0))
    d_octave, nudge = load(loss.octave, 0), load(scorer.across[shape.NUDGE], 0)
    store(d_first[shape.NUDGE], 0, d_octave * _softsign_slope(nudge) * shape.NUDGE_OCTAVES)
    shifts, weights = splat(0.0), splat(1.0)
    for j in range(shape.BLENDED):
        weight, shift = blend(scorer, now.features, memory, j)
        shifts, weights = shifts + weight * shift, weights + weight
    for j in range(shape.BLENDED):
        weight, shift = blend(scorer, now.features, memory, j)
        store(d_first[shape.BLENDS + j], 0, d_octave * weight / weights * (shift - shifts / weights))
    _clear(work.d_condition)
    for outcome in (shape.NO_PITCH, shape.MISSED):
        work.d_condition[HIDDEN + outcome] = d_first[shape.SCORE, CANDIDATES + outcome]


@kernel
def _decode_back(work: State, now: State, c: int, lot: float) -> None:
    """From one candidate's output to its embedding and what the past said of it."""
    scorer, w, gradient = now.scorer, work.weights, work.gradient
    output, d_output, d_hidden, d_embedding = scorer.output[c], work.d_output[c], work.d_hidden, work.d_embedding[c]
    old, d_new = load(scorer.embedding[c], CARRIED_AT + STATE), load(work.d_carried[c], STATE)
    d_old, d_gate, d_proposal = _gated_back(old, load(output, STATE), load(output, 2 * STATE), d_new)
    store(d_output, 0, load(work.d_carried[c], 0) * _softsign_slope(load(output, 0)))
    store(d_output, STATE, d_gate)
    store(d_output, 2 * STATE, d_proposal)
    for row in range(len(work.d_first)):
        d_output[row] += work.d_first[row, c]
    _clear(d_embedding)
    store(d_embedding, CARRIED_AT + STATE, d_old)
    for i in range(0, HIDDEN, LANES):
        store(d_hidden, i, load(work.d_shared, SUMMARY_AT + i) * now.memory.probability[c])
    weight = _weight_by_lot(work, d_output, shape.OUTPUT, lot)
    if weight:
        _scale(d_output, shape.OUTPUT, weight)
        _dense_back(w.output, gradient.output, scorer.hidden[c], d_output, d_hidden)
    if weight or now.memory.probability[c] > work.negligible:
        _relu_back(scorer.hidden[c], d_hidden, HIDDEN, work.d_condition)
        _dense_back(w.hidden, gradient.hidden, scorer.embedding[c], d_hidden, d_embedding)


@kernel
def _context_back(work: State, now: State, before: State, count: int) -> None:
    """Through what the candidates share, to their embeddings and to the frame before."""
    scorer, w, gradient, d_shared = now.scorer, work.weights, work.gradient, work.d_shared
    _clear(d_shared[:CONTEXT_AT])
    _clear(d_shared[FRAME_AT:])
    _dense_back(w.condition, gradient.condition, scorer.shared, work.d_condition, d_shared)
    _copy(scorer.shared, work.shared)
    _copy(before.scorer.shared[CONTEXT_AT:], work.shared[CONTEXT_AT:FRAME_AT])
    _copy(before.scorer.shared[SUMMARY_AT:], work.shared[SUMMARY_AT:])
    for o in range(0, CONTEXT, LANES):
        old, gate, proposal = load(work.shared, CONTEXT_AT + o), load(scorer.gates, o), load(scorer.gates, CONTEXT + o)
        d_old, d_gate, d_proposal = _gated_back(old, gate, proposal, load(d_shared, CONTEXT_AT + o))
        store(d_shared, CONTEXT_AT + o, d_old)
        store(work.d_gates, o, d_gate)
        store(work.d_gates, CONTEXT + o, d_proposal)
    _dense_back(w.gates, gradient.gates, work.shared, work.d_gates, d_shared)
    for o in range(0, EMBEDDING, LANES):
        d_pooled = load(d_shared, o)
        for c in range(count):
            d_own = where_positive(load(scorer.shared, o) - load(scorer.embedding[c], o), 0.0, d_pooled)
            store(work.d_embedding[c], o, load(work.d_embedding[c], o) + d_own)
            d_pooled -= d_own


@kernel
def _encode_back(work: State, now: State, example: State, table: Floats, c: int, lot: float) -> None:
    scorer, w, gradient, d_embedding = now.scorer, work.weights, work.gradient, work.d_embedding[c]
    _relu_back(scorer.embedding[c], d_embedding, EMBEDDING, None)
    weight = _weight_by_lot(work, d_embedding, EMBEDDING, lot)
    if weight:
        _scale(d_embedding, EMBEDDING, weight)
        _clear(work.d_encoder)
        _dense_back(w.embedding, gradient.embedding, scorer.encoder[c], d_embedding, work.d_encoder)
        _relu_back(scorer.encoder[c], work.d_encoder, ENCODER, work.d_from_frame)
        for row in range(CANDIDATE_FEATURES):
            work.inputs[row] = example.candidate[row, c] * np.float32(1 / STEPS) * (table[AT.candidate_gain + row] > 0)
        _dense_back(w.encoder, gradient.encoder, work.inputs, work.d_encoder, None)


@kernel
def _recall_back(work: State, now: State, before: State) -> None:
    """To what the candidates of the frame before carried, and to their probabilities."""
    d_probability = splat(0.0)
    for c in range(CANDIDATES):
        distance = load(before.memory.octave, 0) - now.features.candidate[ROW.octave, c]
        d_probability += near(distance, shape.NARROW_OCTAVES) * work.d_embedding[c, EMBEDDING + PAST.same]
        d_probability += near(distance, shape.WIDE_OCTAVES) * work.d_embedding[c, EMBEDDING + PAST.glide]
    store(work.d_probability, 0, d_probability * first_lanes(CANDIDATES))
    for j in range(CANDIDATES):
        for o in range(0, CARRIED, LANES):
            d_carried = splat(0.0)
            for c in range(CANDIDATES):
                d_carried += load(work.d_embedding[c], CARRIED_AT + o) * now.memory.assignment[j, c]
            store(work.d_carried[j], o, d_carried)


@kernel
def _unpack(example: State, table: Floats, features: State) -> None:
    """The features as they were measured, but for rounding."""
    for row in range(CANDIDATE_FEATURES):
        mean, step = table[AT.candidate_mean + row], np.float32(1 / STEPS) / max(table[AT.candidate_gain + row], 1e-6)
        for c in range(CANDIDATES):
            features.candidate[row, c] = mean + np.float32(step) * np.float32(example.candidate[row, c])
    for row in range(len(example.octaves)):
        for c in range(CANDIDATES):
            features.candidate[ROW.octave + row, c] = example.octaves[row, c]
    for i in range(FRAME_FEATURES):
        features.frame[i] = table[AT.frame_mean + i] + example.frame[i] / (STEPS * table[AT.frame_gain + i])


@inner
def _copy_memory(source: State, target: State, keep: float) -> None:
    for own, other in (
        (source.measured, target.measured),
        (source.octave, target.octave),
        (source.probability, target.probability),
    ):
        store(other, 0, load(own, 0) * keep)
    for i in range(0, source.carried.size, LANES):
        store(target.carried, i, load(source.carried, i) * keep)
    for i in range(0, source.belief.size, LANES):
        store(target.belief, i, load(source.belief, i) * keep)
    target.centre, target.centre_weight = source.centre * keep, source.centre_weight * keep


@kernel
def _forward(before: State, now: State, example: State, table: Floats) -> None:
    _copy(before.scorer.shared, now.scorer.shared)
    _copy_memory(before.memory, now.memory, 1.0)
    _unpack(example, table, now.features)
    score(now.scorer, table, now.features, now.memory, example.count)
    remember(now.memory, 1)
    measure_loss(now.loss, example, now.scorer, now.memory)


@kernel
def _backward(work: State, before: State, now: State, example: State, table: Floats, lots: Floats) -> None:
    _outcomes_back(work, now)
    for c in range(CANDIDATES):
        _decode_back(work, now, c, lots[0, c])
    _context_back(work, now, before, example.count)
    _clear(work.d_from_frame)
    for c in range(example.count):
        _encode_back(work, now, example, table, c, lots[1, c])
    _dense_back(work.weights.frame, work.gradient.frame, now.scorer.shared[FRAME_AT:], work.d_from_frame, None)
    _recall_back(work, now, before)


@numba.njit(**OPTIONS)
def add_gradient(works: Rows, tape: Rows, streams: Rows, batch: Rows, table: Floats, lots: Floats) -> float:
    """Run each stream on through its row of `batch`, add the gradient of the cost to the work's, and return the cost.

    `table` is the packed weights. `tape` has one more entry than a row, and `lots` two random numbers a candidate.
    """
    work, cost = works[0], 0.0
    for s in range(len(streams)):
        stream, examples, start = streams[s], batch[s], 0
        while start < len(examples):
            end = start + 1
            while end < len(examples) and not examples[end].first:
                end += 1
            keep = 0.0 if examples[start].first else 1.0
            _scale(stream.shared, SHARED, keep)
            _copy(stream.shared, tape[start].scorer.shared)
            _copy_memory(stream.memory, tape[start].memory, keep)
            for t in range(start, end):
                _forward(tape[t], tape[t + 1], examples[t], table)
                cost += tape[t + 1].loss.cost
            _copy(tape[end].scorer.shared, stream.shared)
            _copy_memory(tape[end].memory, stream.memory, 1.0)
            _clear(work.d_shared)
            _clear(work.d_carried)
            _clear(work.d_probability)
            for t in range(end - 1, start - 1, -1):
                _backward(work, tape[t], tape[t + 1], examples[t], table, lots[s, t])
            start = end
    return cost
