"""The sizes and constants of the scorer, which its kernels and its fit share."""

from collections import namedtuple
from itertools import accumulate
from typing import Any

from realtime_masp.dsp.native.kernels import round_up
from realtime_masp.dsp.pitch.feature_table import CANDIDATE_FEATURES, FRAME_FEATURES, ROWS

# Units, in whole vectors.
ENCODER, EMBEDDING, CONTEXT, HIDDEN, STATE = 96, 48, 48, 64, 16
FRAME = round_up(FRAME_FEATURES, 32)

# A candidate's output has three parts of STATE units. The first holds the correction to MASP's score, what is added to
# that for a voice, a free shift of the frequency, and the weights of the measured shifts and of the step to the last
# pitch. The others are the gates and proposals of a recurrent state. The next frame is given that state and the first.
OUTPUT, CARRIED = 3 * STATE, 2 * STATE
SCORE, VOICE, NUDGE, BLENDS = range(4)
BLENDED = ROWS.shift + 1
NUDGE_OCTAVES = 60 / 1200
# Besides the candidates there are two outcomes: no pitch, and a pitch that is none of theirs.
NO_PITCH, MISSED = range(2)

# What the past says of a candidate.
PAST_FEATURES = (
    *("same", "glide", "octave_above", "octave_below", "twelfth_above", "twelfth_below"),  # last frame's probabilities
    *("step", "step_size"),  # to the last frame's pitch
    *("move", "move_size", "overlap"),  # to its own peak in the last frame, and how surely there was one
    *("recent_belief", "belief", "belief_above", "belief_below", "from_centre"),
)
PAST: Any = namedtuple("Past", PAST_FEATURES)(*range(len(PAST_FEATURES)))
CARRIED_AT = EMBEDDING + len(PAST_FEATURES)

# How near a candidate of the last frame must be to count as the same pitch, as the same peak, and as the same glide.
NARROW_OCTAVES, MATCH_OCTAVES, WIDE_OCTAVES = 70 / 1200, 130 / 1200, 250 / 1200
STEP_GAIN = 60.0  # per octave: a step of 20 cents is a large one for a held note
RELATIVES = (1.0, -1.0, 1.585, -1.585)  # the octave and the twelfth, above and below
# Belief is the probability given to each semitone, averaged over 60 ms and over 0.5 s.
LOWEST_OCTAVE, SEMITONES = 4.4, 112
BELIEF_RATES = (0.15, 0.02)
CENTRE_RATE = 0.01  # of the mean pitch

# What all candidates share lies in one row: the greatest of their embeddings, the context, the frame's features, and
# the last frame's hidden units weighed by their candidates' probabilities.
POOLED_AT, CONTEXT_AT, FRAME_AT, SUMMARY_AT, SHARED = accumulate((0, EMBEDDING, CONTEXT, FRAME, HIDDEN))

# Outputs and inputs of each layer. Its array has one more column, of biases.
LAYERS = {
    "frame": (ENCODER, FRAME),
    "encoder": (ENCODER, round_up(CANDIDATE_FEATURES, 2)),
    "embedding": (EMBEDDING, ENCODER),
    "gates": (2 * CONTEXT, SHARED),
    "condition": (HIDDEN + STATE, FRAME_AT),  # what is added to every candidate's hidden units, then the other outcomes
    "hidden": (HIDDEN, CARRIED_AT + CARRIED),
    "output": (OUTPUT, HIDDEN),
}
# A feature is standardised as (value - mean) * gain, and then limited. These are measured, not fitted.
FEATURE_LIMIT = 5.0
SCALES = {
    "frame_mean": FRAME_FEATURES,
    "frame_gain": FRAME_FEATURES,
    "candidate_mean": CANDIDATE_FEATURES,
    "candidate_gain": CANDIDATE_FEATURES,
    "masp_weight": 1,  # of MASP's score: 1, or 0 in a fit that measures what it is worth
}
