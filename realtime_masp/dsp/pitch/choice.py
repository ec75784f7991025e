"""From the scorer's scores, and what the user has said about the instrument, to one pitch or none."""

import math

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    highest_lane,
    lane_of,
    larger,
    load,
    smaller,
    splat,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import first_lanes
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import ROW
from realtime_masp.dsp.pitch.features import WEIGHINGS, lasting_periodicity
from realtime_masp.dsp.pitch.pitch_memory import near
from realtime_masp.dsp.pitch.scorer import softmax
from realtime_masp.dsp.pitch.scorer_shape import NO_PITCH, SCORE, VOICE

# A pitch is shown when it is likely, or when the sound surely has one and the doubt is only over which.
LEAST_CONFIDENCE, SURELY_PITCHED = 0.4, 0.9
SAME_OCTAVES = 80 / 1200  # candidates this close pool their probabilities
OUTSIDE_SCORE = math.log(0.15)  # a pitch outside the range must be this much clearer to be believed
PERIODIC = 0.9  # a lasting autocorrelation above this is a clear, steady sound, whatever the scorer thinks
ALL, MOST = 0.95, 0.7  # of a sound's loudness, on a candidate's harmonics
SLIGHT = 0.1  # of the sound: if less is new, it hardly matters whose it is
OVERTONE_LEVEL = -7.0  # log2 of power against the strongest partial: 21 dB below it

CHOICE = layout(
    probability=("f4", LANES),
    low_octave="f4",
    high_octave="f4",
    voice="f4",  # 1 if the foreground is known to be a voice
    pitched="f8",  # the probability of any pitch
    confidence="f8",  # the probability of the likeliest
    hz="f8",  # NaN for none
)


def design(state: State, low_hz: float, high_hz: float, *, voice: bool) -> None:
    state["low_octave"], state["high_octave"], state["voice"] = np.log2(low_hz), np.log2(high_hz), voice


@inner
def _mere_partials(features: State) -> Vector:
    """1 for each candidate that is only a part of a clear, steady sound, all of which MASP's highest peak explains.

    A rival is a note of its own if it has overtones, or explains most of the sound or of what is new in it.
    """
    rows, share = features.candidate, splat(0.0)
    if lasting_periodicity(features, 0) < PERIODIC or rows[ROW.explained, 0] < ALL:
        return share
    for j in range(WEIGHINGS):
        weight = features.wholes[j] / max(features.wholes[j], SLIGHT * features.wholes[0])
        share = larger(share, load(rows[ROW.explained + j], 0) * weight)
    overtones = smaller(load(rows[ROW.level + 1], 0), load(rows[ROW.level + 2], 0))
    return where_positive(smaller(MOST - share, OVERTONE_LEVEL - overtones), first_lanes(CANDIDATES), 0.0)


@kernel
def choose(state: State, scorer: State, memory: State, features: State) -> None:
    octave, candidates = load(memory.octave, 0), first_lanes(CANDIDATES)
    inside = smaller(octave - state.low_octave, state.high_octave - octave)
    told = load(scorer.across[VOICE], 0) * state.voice + where_positive(inside, 0.0, OUTSIDE_SCORE)
    probability = softmax(scorer, load(scorer.across[SCORE], 0) + told * candidates)
    # Whatever the scorer has or has not met, it cannot overrule MASP for these.
    overruled = probability * _mere_partials(features)
    probability += first_lanes(1) * total(overruled) - overruled
    store(state.probability, 0, probability)
    support = splat(0.0)
    for c in range(CANDIDATES):
        support += near(octave - memory.octave[c], SAME_OCTAVES) * state.probability[c]
    likeliest = highest_lane((support * load(scorer.possible, 0) + probability) * candidates)
    state.pitched = max(1.0 - state.probability[CANDIDATES + NO_PITCH], 0.0)
    state.confidence = min(lane_of(support, likeliest), 1.0)
    shown = state.confidence >= LEAST_CONFIDENCE or (state.pitched >= SURELY_PITCHED and state.confidence > 0)
    state.hz = 2.0 ** memory.octave[likeliest] if shown else np.nan


@inner
def highest_peak(state: State, shortlist: State, features: State) -> tuple[float, float]:
    """The paper's rule: Hz of the highest peak, or NaN, and the probability of any pitch."""
    octave = np.log2(state.hz)
    if octave < state.low_octave or octave > state.high_octave:
        return state.hz, state.confidence
    periodicity = 0.0
    for c in range(shortlist.count):
        periodicity = max(periodicity, lasting_periodicity(features, c))
    if periodicity > PERIODIC:
        return float(shortlist.hz[0]), min(max(state.pitched, periodicity), 1.0)
    return float(shortlist.hz[0]) if state.hz > 0 else np.nan, state.pitched
