"""The sizes and constants of the scorer, which its Numba form and the fitting script share."""

from realtime_masp.dsp.pitch.features import CANDIDATE_FEATURES, CORRECTIONS, FRAME_FEATURES

# Units of each layer, in whole vectors.
HIDDEN, SEEN, CONTEXT, JUDGED, VERDICT = 96, 48, 32, 64, 48
# The first third of a verdict: its score, what is added to that for a voice, a free correction to the frequency, and
# the weights of the measured corrections and of the step to the last pitch. It is all passed on to the next frame.
# The other two thirds are the gates and the news for what is kept longer.
SCORE, VOICE, NUDGE, BLENDS = range(4)
BLENDED = CORRECTIONS + 1
THIRD = VERDICT // 3
CARRIED = 2 * THIRD
RECALLED = 16 + CARRIED
NUDGE_OCTAVES = 60 / 1200
# Besides the candidates there are two outcomes: no pitch, and a pitch that is none of theirs.
NO_PITCH, MISSED = range(2)

FEATURE_LIMIT = 5.0  # standard deviations from its mean

# How near a candidate of the last frame must be to count as the same pitch, as its heir, and as the same glide.
NARROW_OCTAVES, HEIR_OCTAVES, WIDE_OCTAVES = 70 / 1200, 130 / 1200, 250 / 1200
STEP_GAIN = 60.0  # per octave: a step of 20 cents is a large one for a held note
RELATIVES = (1.0, -1.0, 1.585, -1.585)  # the octave and the twelfth, above and below
# Belief is the chance given to each semitone, averaged over 60 ms and over 0.5 s.
LOWEST_OCTAVE, SEMITONES = 4.4, 96
BELIEF_RATES = (0.15, 0.02)
CENTRE_RATE = 0.01  # of the mean pitch

# A matrix is named for its input and its output, and a bias for its output.
WEIGHTS = {
    "candidate_hidden": (CANDIDATE_FEATURES, HIDDEN),
    "frame_hidden": (FRAME_FEATURES, HIDDEN),
    "hidden": (HIDDEN,),
    "hidden_seen": (HIDDEN, SEEN),
    "seen": (SEEN,),
    "best_gates": (SEEN, 2 * CONTEXT),
    "frame_gates": (FRAME_FEATURES, 2 * CONTEXT),
    "summary_gates": (JUDGED, 2 * CONTEXT),
    "context_gates": (CONTEXT, 2 * CONTEXT),
    "gates": (2 * CONTEXT,),
    "seen_judged": (SEEN, JUDGED),
    "recalled_judged": (RECALLED, JUDGED),
    "best_judged": (SEEN, JUDGED),
    "context_judged": (CONTEXT, JUDGED),
    "judged": (JUDGED,),
    "judged_verdict": (JUDGED, VERDICT),
    "verdict": (VERDICT,),
    "context_other": (CONTEXT, 2),
}
# A feature is standardised as (value - mean) * gain. These are measured, not fitted.
SCALES = {
    "frame_mean": (FRAME_FEATURES,),
    "frame_gain": (FRAME_FEATURES,),
    "candidate_mean": (CANDIDATE_FEATURES,),
    "candidate_gain": (CANDIDATE_FEATURES,),
}
