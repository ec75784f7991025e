"""An axis of pitch, whose coordinate is log2 of the frequency in Hz."""

import math
from itertools import pairwise

import pyqtgraph as pg

from realtime_masp.music.scale import Scale, Target
from realtime_masp.ui.view import Context

# Semitones above C, from the fullest choice of names to the sparest. A, the reference, is kept as long as it fits.
_CHOICES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 7, 9), (0, 4, 9), (0, 7), (0,))


def spaced_notes(scale: Scale, low: float, high: float, length_px: float, gap_px: float) -> list[Target]:
    """The fullest choice of notes between two log2 frequencies that lie `gap_px` apart. Every octave has the same."""
    gap_octaves = gap_px * (high - low) / length_px
    # Judged on more than is shown, so that the choice holds while the axis moves.
    notes = scale.targets_between(2 ** (low - 1), 2 ** (high + 1))
    naturals = [(note, (note.note + scale.tuning.transpose) % 12) for note in notes if note.is_natural]
    choices = [notes, *([note for note, step in naturals if step in steps] for steps in _CHOICES)]
    choices += [choices[-1][::2], choices[-1][::4]]
    fitting = (each for each in choices if all(math.log2(b.hz / a.hz) >= gap_octaves for a, b in pairwise(each)))
    return [note for note in next(fitting, []) if low <= math.log2(note.hz) <= high]


class NoteAxis(pg.AxisItem):
    """Ticks on the notes of the user's scale, labelled with their names, their frequencies, or both."""

    def __init__(self, context: Context, orientation: str = "left", *, names: bool = True, hz: bool = False) -> None:
        super().__init__(orientation)
        self._context = context
        self._names, self._hz = names, hz
        self._labels: dict[float, str] = {}
        context.config_changed.connect(self._follow_scale)

    def _follow_scale(self) -> None:
        self.picture = None
        self.update()

    def tickValues(self, low: float, high: float, length_px: float) -> list[tuple[float, list[float]]]:
        low, high = max(min(low, high), 0), min(max(low, high), 15)  # 1 Hz to 33 kHz
        if high <= low or length_px <= 0:
            return []
        gap_px = 12 if self.orientation in ("left", "right") else 36 * (self._names + self._hz)
        notes = spaced_notes(self._context.scale, low, high, length_px, gap_px)
        self._labels = {math.log2(note.hz): self._label(note) for note in notes}
        return [(1, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]

    def _label(self, note: Target) -> str:
        return "  ".join([note.label] * self._names + [f"{note.hz:.0f}"] * self._hz)
