"""Which notes to name on an axis of pitch, whose coordinate is log2 of the frequency in Hz."""

import math
from itertools import pairwise

from realtime_masp.music.scale import Scale, Target

# Semitones above C, from the fullest choice of names to the sparest. A, the reference, is kept as long as it fits.
_CHOICES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 7, 9), (0, 4, 9), (0, 7), (0,))


def spaced_notes(scale: Scale, low: float, high: float, length_px: float, gap_px: float) -> list[Target]:
    """The fullest choice of notes between two log2 frequencies that lie `gap_px` apart. Every octave has the same."""
    gap_octaves = gap_px * (high - low) / length_px
    # Judged on more than is shown, so that the choice holds while the axis moves.
    notes = scale.targets_between(2 ** (low - 1), 2 ** (high + 1))
    naturals = [(note, scale.semitones_above_c(note.note)) for note in notes if note.is_natural]
    choices = [notes, *([note for note, step in naturals if step in steps] for steps in _CHOICES)]
    choices += [choices[-1][::2], choices[-1][::4]]
    fitting = (each for each in choices if all(math.log2(b.hz / a.hz) >= gap_octaves for a, b in pairwise(each)))
    return [note for note in next(fitting, []) if low <= math.log2(note.hz) <= high]
