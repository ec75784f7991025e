"""A small recurrent network that gives each candidate, and "no pitch", its chance of being the foreground.

The same layers judge every candidate, so it knows nothing of notes or scales. scripts/fit makes its weights.
"""

import math
from collections import namedtuple
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout, round_up
from realtime_masp.dsp.native.simd import LANES, Vector, larger, largest, load, smaller, splat, store, total
from realtime_masp.dsp.native.vector_math import exp2, first_lanes
from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import CANDIDATE_FEATURES, CORRECTIONS, OCTAVE, SHIFTS
from realtime_masp.dsp.pitch.layers import dense, dense_pairs, dense_rows, gated, laid_out, pair, soft
from realtime_masp.dsp.pitch.recall import recall
from realtime_masp.dsp.pitch.scorer_shape import CONTEXT, HIDDEN, JUDGED, RECALLED, SEEN, THIRD, VERDICT

WEIGHTS_FILE = Path(__file__).with_name("scorer.npz")
LOG2_E = 1 / math.log(2)
UNLIKELY = -30.0  # log2 of the least chance, which keeps products of chances from being denormal

# What all candidates share lies in one row: the best of what was seen, the context, the frame, the last summary.
FRAME, FEATURE_PAIRS = 2 * LANES, (CANDIDATE_FEATURES + 1) // 2
BEST_AT, CONTEXT_AT, FRAME_AT, SUMMARY_AT, _END = accumulate((0, SEEN, CONTEXT, FRAME, JUDGED))
SHARED, SETTING = round_up(_END, 2 * LANES), round_up(FRAME_AT, 2 * LANES)

# Inputs and outputs of each layer, and the sizes of the features' means and gains.
_LAYERS = {
    "frame": (FRAME, HIDDEN),
    "hidden": (2 * FEATURE_PAIRS, HIDDEN),
    "seen": (HIDDEN, SEEN),
    "gates": (SHARED, 2 * CONTEXT),
    "setting": (SETTING, JUDGED + LANES),
    "judged": (SEEN + RECALLED, JUDGED),
    "verdict": (JUDGED, VERDICT),
}
_SIZES = {name: (1 + inputs // 2) * outputs for name, (inputs, outputs) in _LAYERS.items()}
_SIZES |= {name: round_up(size, LANES) for name, (size,) in shape.SCALES.items()}
_Places: Any = namedtuple("_Places", _SIZES)  # type: ignore[misc]
AT: Any = _Places(*[0, *accumulate(_SIZES.values())][:-1])  # where each starts in the weights

SCORER = layout(
    pairs=("i4", FEATURE_PAIRS * LANES),
    zeros=("f4", HIDDEN),
    shared=("f4", SHARED),
    from_frame=("f4", HIDDEN),
    hidden=("f4", (CANDIDATES, HIDDEN)),
    seen=("f4", (CANDIDATES, SEEN + RECALLED)),
    gates=("f4", 2 * CONTEXT),
    setting=("f4", JUDGED + LANES),  # what the frame adds to each judgement, then the scores of the other outcomes
    judged=("f4", (CANDIDATES, JUDGED)),
    verdict=("f4", (CANDIDATES, VERDICT)),
    # The verdicts' first entries, one lane per candidate. The other outcomes' scores follow the candidates'.
    across=("f4", (shape.BLENDS + shape.BLENDED, LANES)),
    possible=("f4", LANES),  # 1 in the lanes that hold an outcome
)


def _padded(array: Floats, *size: int) -> Floats:
    return np.pad(array, [(0, want - have) for want, have in zip(size, array.shape, strict=True)])


@cache
def weights() -> Floats:
    """Laid out for the kernels."""
    with np.load(WEIGHTS_FILE) as stored:
        w = dict(stored)
    frame_gates = _padded(w["frame_gates"], FRAME, 2 * CONTEXT)
    setting = [[w["best_judged"], np.zeros((SEEN, 2))], [w["context_judged"], w["context_other"]]]
    matrices = {
        "frame": w["frame_hidden"],
        "hidden": w["candidate_hidden"],
        "seen": w["hidden_seen"],
        "gates": np.vstack([w["best_gates"], w["context_gates"], frame_gates, w["summary_gates"]]),
        "setting": np.block(setting),
        "judged": np.vstack([w["seen_judged"], w["recalled_judged"]]),
        "verdict": w["judged_verdict"],
    }
    layers = [
        laid_out(_padded(matrices[name], *size), w.get(name, np.zeros(size[1]))) for name, size in _LAYERS.items()
    ]
    return np.concatenate([*layers, *(_padded(w[name], _SIZES[name]) for name in shape.SCALES)])


@inner
def _standard(values: Vector, mean: Vector, gain: Vector) -> Vector:
    return smaller(larger((values - mean) * gain, -shape.FEATURE_LIMIT), shape.FEATURE_LIMIT)


@inner
def _feature(w: Floats, features: State, row: int) -> Vector:
    values = load(features.candidate, min(row, CANDIDATE_FEATURES - 1) * LANES)
    return _standard(values, splat(w[AT.candidate_mean + row]), splat(w[AT.candidate_gain + row]))


@inner
def _see(state: State, w: Floats, features: State, count: int) -> None:
    """Each candidate by itself, then the best of them in each respect."""
    for i in range(0, FRAME, LANES):
        frame = _standard(load(features.frame, i), load(w, AT.frame_mean + i), load(w, AT.frame_gain + i))
        store(state.shared, FRAME_AT + i, frame)
    dense(state.shared[FRAME_AT:], FRAME, state.pairs, w[AT.frame :], state.from_frame)
    for row in range(FEATURE_PAIRS):
        store(state.pairs, row * LANES, pair(_feature(w, features, row), _feature(w, features, FEATURE_PAIRS + row)))
    dense_pairs(state.pairs, (FEATURE_PAIRS, LANES, 1, HIDDEN), w[AT.hidden :], state.from_frame, 0.0, state.hidden)
    dense_rows(state.hidden, state.pairs, SEEN, w[AT.seen :], state.zeros, 0.0, state.seen)
    for o in range(0, SEEN, LANES):
        best = splat(0.0)
        for c in range(count):
            best = larger(best, load(state.seen[c], o))
        store(state.shared, BEST_AT + o, best)


@inner
def _judge(state: State, w: Floats, memory: State) -> None:
    """Bring the context up to date, and judge each candidate in its light and that of the past."""
    dense(state.shared, SHARED, state.pairs, w[AT.gates :], state.gates)
    for o in range(0, CONTEXT, LANES):
        context = gated(load(state.shared, CONTEXT_AT + o), load(state.gates, o), load(state.gates, CONTEXT + o))
        store(state.shared, CONTEXT_AT + o, context)
    dense(state.shared, SETTING, state.pairs, w[AT.setting :], state.setting)
    dense_rows(state.seen, state.pairs, JUDGED, w[AT.judged :], state.setting, 0.0, state.judged)
    dense_rows(state.judged, state.pairs, VERDICT, w[AT.verdict :], state.zeros, -np.inf, state.verdict)
    for c in range(CANDIDATES):
        verdict, kept = state.verdict[c], load(state.seen[c], SEEN + RECALLED - THIRD)
        store(memory.carried[c], 0, soft(load(verdict, 0)))
        store(memory.carried[c], THIRD, gated(kept, load(verdict, THIRD), load(verdict, 2 * THIRD)))
        for row in range(len(state.across)):
            state.across[row, c] = verdict[row]
    for outcome in (shape.NO_PITCH, shape.MISSED):
        state.across[shape.SCORE, CANDIDATES + outcome] = state.setting[JUDGED + outcome]


@inner
def chances(state: State, scores: Vector) -> Vector:
    possible = load(state.possible, 0)
    bits = scores * LOG2_E + (possible - 1.0) * 1e4
    odds = exp2(larger(bits - largest(bits), UNLIKELY)) * possible
    return odds / total(odds)


@inner
def _refined(state: State, features: State, memory: State) -> Vector:
    shift, whole = splat(0.0), splat(1.0)
    for j in range(shape.BLENDED):
        weight = exp2(smaller(larger(load(state.across[shape.BLENDS + j], 0), -20.0), 20.0) * LOG2_E)
        shift += weight * (load(features.candidate[SHIFTS + j], 0) if j < CORRECTIONS else load(memory.step, 0))
        whole += weight
    nudge = soft(load(state.across[shape.NUDGE], 0)) * shape.NUDGE_OCTAVES
    return load(features.candidate[OCTAVE], 0) + shift / whole + nudge


@kernel
def score(state: State, w: Floats, features: State, memory: State, count: int) -> None:
    """Leave each candidate's chance and refined log2 frequency in `memory`."""
    _see(state, w, features, count)
    recall(memory, features.candidate[OCTAVE], state.seen)
    _judge(state, w, memory)
    store(state.possible, 0, first_lanes(count) + first_lanes(CANDIDATES + 2) - first_lanes(CANDIDATES))
    store(memory.chance, 0, chances(state, load(state.across[shape.SCORE], 0)))
    store(memory.octave, 0, _refined(state, features, memory))
    store(memory.heard, 0, load(features.candidate[OCTAVE], 0) * first_lanes(count))
    for o in range(0, JUDGED, LANES):
        summary = splat(0.0)
        for c in range(CANDIDATES):
            summary += load(state.judged[c], o) * memory.chance[c]
        store(state.shared, SUMMARY_AT + o, summary)
