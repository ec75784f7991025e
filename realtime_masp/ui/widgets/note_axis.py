"""Which notes to name on an axis of pitch, whose coordinate is the MIDI number."""

import math
from itertools import pairwise

from realtime_masp.music.notes import hz_to_note, note_to_hz
from realtime_masp.music.scale import Scale, Target

# Semitones above C, from the fullest choice of names to the sparest. A, the reference, is kept as long as it fits.
_CHOICES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 7, 9), (0, 4, 9), (0, 7), (0,))


def spaced_notes(scale: Scale, low: float, high: float, length: float, gap: float) -> list[Target]:
    """The fullest choice of notes between two pitches that lie `gap` apart on an axis. Every octave has the same."""
    gap_octaves = gap * (high - low) / 12 / length
    # Judged on more than is shown, so that the choice holds while the axis moves.
    notes = scale.targets_between(note_to_hz(low - 12), note_to_hz(high + 12))
    naturals = [(note, scale.semitones_above_c(note.note)) for note in notes if note.is_natural]
    choices = [notes, *([note for note, step in naturals if step in steps] for steps in _CHOICES)]
    choices += [choices[-1][::2], choices[-1][::4]]
    fitting = (each for each in choices if all(math.log2(b.hz / a.hz) >= gap_octaves for a, b in pairwise(each)))
    return [note for note in next(fitting, []) if low <= hz_to_note(note.hz) <= high]
