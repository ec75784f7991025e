"""What one frame's outputs cost, and the gradient of that cost. Each lane of a vector is one outcome."""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    larger,
    largest,
    load,
    splat,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import exp2, first_lanes, log2
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.scorer import LOG2_E, softmax
from realtime_masp.dsp.pitch.scorer_shape import MISSED, NO_PITCH, SCORE, VOICE
from scripts.fit.clip import OTHERS, Label

FINE_WEIGHT, VOICE_WEIGHT = 0.12, 0.3
FINE_CENTS = 4.0  # an error costs log(1 + cents / this)
CORRECTION_WEIGHT = 3e-5  # of each correction's square, so that MASP's score stands where the examples do not object
WRONG_CREDIT, LEAST_CREDIT = 1e-3, 3e-4  # which bound what a wrong label can cost

# The credit for the labelled pitch, for another that sounds, and for no pitch; and the frame's weight.
_CREDITS = {
    Label.UNPITCHED: (0, 0, 1, 1),
    Label.PITCHED: (1, 0.02, 0, 1),
    Label.NOTE: (1, 0.02, 0, 1),
    Label.EITHER: (1, 0.7, 0.7, 1),
    Label.UNKNOWN: (0, 0, 1, 0),
    Label.CHORD: (1, 0.15, 0.15, 1),
    Label.REST: (0, 0, 1, 0.06),
    Label.DRONE: (1, 0, 0, 1),
}
_VOICE_CREDITS = _CREDITS | {Label.REST: (0, 0, 1, 1.5), Label.DRONE: (0, 0, 1, 1.5), Label.CHORD: (0.3, 0.3, 1, 1)}
CREDITS, VOICE_CREDITS = (np.float32([table[label] for label in Label]) for table in (_CREDITS, _VOICE_CREDITS))
_PITCHED = int(Label.PITCHED)

# The cost, and its derivatives by each outcome's score, and by each candidate's other outputs and log2 frequency.
LOSS = layout(cost="f4", **dict.fromkeys(("score", "correction", "voice", "octave"), ("f4", LANES)))


@inner
def _rightness(cents: Vector) -> tuple[Vector, Vector]:
    """Near 1 within 50 cents, with a tail that gives a near miss a slope to follow; and that slope."""
    edge, square = 1.0 / (1.0 + exp2((absolute(cents) - 52.0) * (LOG2_E / 7))), cents * cents * (1 / 50**2)
    tail = 1.0 / (1.0 + square * square)
    slope = edge * (edge - 1.0) * where_positive(cents, 0.97 / 7, -0.97 / 7) - tail * tail * square * cents * 4.8e-5
    return edge * 0.97 + tail * 0.03, slope


@inner
def _lane(index: int) -> Vector:
    return first_lanes(index + 1) - first_lanes(index)


@inner
def _choice_cost(probability: Vector, own: Vector, other: Vector, credits: np.ndarray) -> tuple[float, Vector, Vector]:
    """-log of the expected credit, and its derivatives by the scores and by `own`, the candidates' rightness."""
    for_own, for_other, for_none, weight = credits[0], credits[1], credits[2], credits[3]
    # With no right candidate the scorer should say so: `confidence` is then the chance of being within 50 cents.
    hopeless = (1 - largest(own)) ** 2 * for_own
    none, missed = _lane(CANDIDATES + NO_PITCH), _lane(CANDIDATES + MISSED)
    credit = larger(own * for_own, other * for_other) + missed * hopeless + none * for_none
    credit += (1.0 - none) * (WRONG_CREDIT * for_own) + LEAST_CREDIT
    expected = total(probability * credit)
    by_credit = probability * (-weight / expected)
    by_own = where_positive(own * for_own - other * for_other, by_credit * for_own, 0.0)
    return -weight * np.log(expected), by_credit * (credit - expected), by_own


@kernel
def measure_loss(loss: State, example: State, scorer: State, memory: State) -> None:
    """Rightness is held constant in the cost for a voice, and the blame in that of the last cents."""
    candidates, octave, probability = first_lanes(example.count), load(memory.octave, 0), load(memory.probability, 0)
    cents = (octave - example.true_octaves[0]) * 1200.0 * candidates
    (own, slope), other = _rightness(cents), splat(0.0)
    for j in range(1, 1 + OTHERS):
        other = larger(other, _rightness((octave - example.true_octaves[j]) * 1200.0 * candidates)[0])
    own, other = own * candidates, other * candidates
    cost, by_score, by_own = _choice_cost(probability, own, other, CREDITS[example.label])

    as_voice = softmax(scorer, load(scorer.across[SCORE], 0) + load(scorer.across[VOICE], 0) * candidates)
    voice_cost, by_voice, _ = _choice_cost(as_voice, own, other, VOICE_CREDITS[example.label])
    voice_weight = VOICE_WEIGHT * example.voice

    blame = probability * own * (FINE_WEIGHT * (example.label == _PITCHED))
    fine_cost = total(blame * log2(1.0 + absolute(cents) * (1 / FINE_CENTS))) / LOG2_E
    by_cents = by_own * slope + where_positive(cents, blame, 0.0 - blame) / (absolute(cents) + FINE_CENTS)

    loss.cost = cost + voice_weight * voice_cost + fine_cost
    for c in range(CANDIDATES):
        correction = scorer.output[c, SCORE] * (c < example.count)
        loss.cost += CORRECTION_WEIGHT * correction * correction
        loss.correction[c] = 2 * CORRECTION_WEIGHT * correction
    store(loss.score, 0, by_score + by_voice * voice_weight)
    store(loss.voice, 0, by_voice * voice_weight)
    store(loss.octave, 0, by_cents * 1200.0)
