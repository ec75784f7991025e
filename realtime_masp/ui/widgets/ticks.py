"""Which values to name on an axis. That of pitch has the MIDI number for its coordinate."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from realtime_masp.music.notes import hz_to_note, note_to_hz, signed
from realtime_masp.music.scale import Scale, Target
from realtime_masp.ui.view import Context
from realtime_masp.ui.wording import clock

# From the ends of an axis and its length in ems, to the values that get a tick, each with its name.
Ticks = Callable[[float, float, float], Sequence[tuple[float, str]]]

_LINE_EM, _TIME_LABEL_EM = 1.1, 5.8
_STEPS_S = (0.25, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 86400)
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


def note_ticks(context: Context, name: Callable[[Target], str] = lambda note: note.label) -> Ticks:
    """The notes that have room for a name."""

    def ticks(low: float, high: float, length_em: float) -> list[tuple[float, str]]:
        notes = spaced_notes(context.scale, low, high, length_em, _LINE_EM)
        return [(hz_to_note(note.hz), name(note)) for note in notes]

    return ticks


def hz_ticks(context: Context) -> Ticks:
    """The frequencies of the notes that `note_ticks` names."""
    return note_ticks(context, lambda note: f"{note.hz:.0f}")


def no_ticks(*_: float) -> list[tuple[float, str]]:
    """For an axis that only keeps its plot in line with a neighbour."""
    return []


def even_ticks(steps: Sequence[float], gap_em: float, name: Callable[[float, int], str]) -> Ticks:
    """Multiples of the first step that leaves `gap_em` between two. `name` is given each, and the step's decimals."""

    def ticks(low: float, high: float, length_em: float) -> list[tuple[float, str]]:
        step = next((step for step in steps if step * length_em >= gap_em * (high - low)), steps[-1])
        decimals, counts = (
            len(str(step).partition(".")[2]),
            range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1),
        )
        return [(round(step * count, 9), text) for count in counts if (text := name(step * count, decimals))]

    return ticks


seconds_ticks = even_ticks(_STEPS_S, _TIME_LABEL_EM, lambda time_s, decimals: f"{signed(time_s, decimals)} s")
clock_ticks = even_ticks(_STEPS_S, _TIME_LABEL_EM, lambda time_s, decimals: clock(time_s, decimals) * (time_s >= 0))
