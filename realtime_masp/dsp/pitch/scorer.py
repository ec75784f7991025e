"""A small recurrent network that gives each candidate, and "no pitch", its chance of being right.

The same layers judge every candidate, so it knows nothing of notes or scales. scripts/fit makes its weights.
"""

import math
from collections import namedtuple
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, highest_lane, larger, largest, load, splat, store, total
from realtime_masp.dsp.native.vector_math import exp2, first_lanes
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import OCTAVE, SHIFTS
from realtime_masp.dsp.pitch.layers import add_product, copy, each_candidate, soft
from realtime_masp.dsp.pitch.recall import near, recall, remember
from realtime_masp.dsp.pitch.scorer_shape import BLENDED, CONTEXT, HIDDEN, JUDGED, RECALLED, SEEN, VERDICT, WEIGHTS

WEIGHTS_FILE = Path(__file__).with_name("scorer.npz")
LOG2_E = 1 / math.log(2)
SAME_OCTAVES = 80 / 1200  # candidates this close pool their chances
UNLIKELY = -30.0  # log2 of the least chance, which keeps products of chances from being denormal

# Where each matrix and bias starts in the weights.
_Places: Any = namedtuple("_Places", WEIGHTS)  # type: ignore[misc]
AT: Any = _Places(*[0, *accumulate(map(math.prod, WEIGHTS.values()))][:-1])

SCORER = layout(
    hidden_bias=("f4", HIDDEN),
    seen_bias=("f4", SEEN),
    judged_bias=("f4", JUDGED),
    verdict_bias=("f4", VERDICT),
    hidden=("f4", (CANDIDATES, HIDDEN)),
    seen=("f4", (CANDIDATES, SEEN + RECALLED)),
    judged=("f4", (CANDIDATES, JUDGED)),
    verdict=("f4", (CANDIDATES, VERDICT)),
    best=("f4", SEEN),
    gates=("f4", 2 * CONTEXT),
    context=("f4", CONTEXT),
    summary=("f4", JUDGED),
    scores=("f4", (1 + BLENDED, LANES)),  # the verdicts' first entries, one lane per candidate
    support=("f4", LANES),  # each candidate's chance, with that of its near twins
    pitched="f8",  # the chance of any pitch
    likeliest="i8",
)


@cache
def weights() -> Floats:
    with np.load(WEIGHTS_FILE) as stored:
        return np.concatenate([stored[name].reshape(size).ravel() for name, size in WEIGHTS.items()], dtype=np.float32)


@inner
def _see(state: State, w: Floats, features: State, count: int) -> None:
    """Each candidate by itself, then the best of them in each respect."""
    copy(w, AT.hidden, state.hidden_bias)
    add_product(features.frame, w, AT.frame_hidden, state.hidden_bias)
    each_candidate(features.candidate.T, w, AT.candidate_hidden, state.hidden_bias, 0.0, state.hidden)
    copy(w, AT.seen, state.seen_bias)
    each_candidate(state.hidden, w, AT.hidden_seen, state.seen_bias, 0.0, state.seen)
    for o in range(0, SEEN, LANES):
        best = splat(0.0)
        for c in range(count):
            best = larger(best, load(state.seen[c], o))
        store(state.best, o, best)


@inner
def _update_context(state: State, w: Floats, features: State) -> None:
    copy(w, AT.gates, state.gates)
    add_product(state.best, w, AT.best_gates, state.gates)
    add_product(features.frame, w, AT.frame_gates, state.gates)
    add_product(state.summary, w, AT.summary_gates, state.gates)
    add_product(state.context, w, AT.context_gates, state.gates)
    for o in range(0, CONTEXT, LANES):
        context, gate = load(state.context, o), soft(load(state.gates, o)) * 0.5 + 0.5
        store(state.context, o, context + gate * (soft(load(state.gates, CONTEXT + o)) - context))


@inner
def _judge(state: State, w: Floats, memory: State) -> None:
    for c in range(CANDIDATES):
        for row in range(RECALLED):
            state.seen[c, SEEN + row] = memory.rows[row, c]
    copy(w, AT.judged, state.judged_bias)
    add_product(state.best, w, AT.best_judged, state.judged_bias)
    add_product(state.context, w, AT.context_judged, state.judged_bias)
    # The matrix for what is recalled follows the one for what is seen, so the two act as one.
    each_candidate(state.seen, w, AT.seen_judged, state.judged_bias, 0.0, state.judged)
    copy(w, AT.verdict, state.verdict_bias)
    each_candidate(state.judged, w, AT.judged_verdict, state.verdict_bias, -np.inf, state.verdict)


@inner
def _decide(state: State, w: Floats, features: State, memory: State, count: int) -> None:
    for c in range(CANDIDATES):
        for row in range(1 + BLENDED):
            state.scores[row, c] = state.verdict[c, row]
        store(memory.carried, c * LANES, soft(load(state.verdict, c * VERDICT)) * np.float32(c < count))
    sums, valid = splat(0.0), first_lanes(count)
    for o in range(0, CONTEXT, LANES):
        sums += load(state.context, o) * load(w, AT.context_none + o)
    scores = (load(state.scores, 0) - total(sums)) * LOG2_E * valid
    top = largest(scores)
    odds = exp2(larger(scores - top, UNLIKELY)) * valid
    chance = odds / (total(odds) + largest(exp2(splat(-top))))
    store(memory.chance, 0, chance)
    state.pitched = total(chance)

    shift, whole = splat(0.0), splat(1.0)
    for j in range(BLENDED):
        weight = exp2(load(state.scores, (1 + j) * LANES) * LOG2_E)
        shift += weight * (load(features.candidate, (SHIFTS + j) * LANES) if j < BLENDED - 1 else load(memory.step, 0))
        whole += weight
    octave = load(features.candidate, OCTAVE * LANES) + shift / whole
    store(memory.octave, 0, octave)

    support = splat(0.0)
    for c in range(CANDIDATES):
        support += near(octave - memory.octave[c], SAME_OCTAVES) * memory.chance[c]
    store(state.support, 0, support)
    state.likeliest = highest_lane(support * valid + chance)
    for o in range(0, JUDGED, LANES):
        summary = splat(0.0)
        for c in range(CANDIDATES):
            summary += load(state.judged[c], o) * memory.chance[c]
        store(state.summary, o, summary)


@kernel
def score(state: State, w: Floats, features: State, memory: State, count: int) -> None:
    """Leave each candidate's chance and refined log2 frequency in `memory`, and the choice in `state`."""
    _see(state, w, features, count)
    _update_context(state, w, features)
    recall(memory, features.candidate[OCTAVE])
    _judge(state, w, memory)
    _decide(state, w, features, memory, count)
    remember(memory)
