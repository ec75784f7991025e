"""The sizes and constants of the scorer, which its Numba form and the fitting script share."""

from realtime_masp.dsp.pitch.features import CANDIDATE_FEATURES, FRAME_FEATURES

# Units of each layer, in whole vectors.
HIDDEN, SEEN, CONTEXT, JUDGED, VERDICT = 80, 32, 32, 48, 16
# A verdict is a score, the weights of four corrections to the frequency, and what is passed on to the next frame.
BLENDED = 4
CARRIED = VERDICT - 1 - BLENDED
RECALLED = 12 + CARRIED

# How near a candidate of the last frame must be to count as the same pitch, and as the same glide.
NARROW_OCTAVES, WIDE_OCTAVES = 70 / 1200, 250 / 1200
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
    "context_none": (CONTEXT, 1),
}
