"""An axis of pitch, whose coordinate is log2 of the frequency in Hz."""

import math

import pyqtgraph as pg

from realtime_masp.music.scale import Scale, Target
from realtime_masp.ui.view import Context


def spaced_notes(scale: Scale, low: float, high: float, length_px: float, gap_px: float) -> list[Target]:
    """The notes between two log2 frequencies that fit `gap_px` apart: all, the naturals, the Cs, or some of those."""
    notes = scale.targets_between(2**low, 2**high)
    octave_px = length_px / (high - low)
    naturals = [note for note in notes if note.is_natural]
    octaves = [note for note in notes if note.is_c]
    for chosen in (notes, naturals):
        if len(chosen) > 1 and octave_px * min(map(_octaves_apart, chosen, chosen[1:])) >= gap_px:
            return chosen
    # Anchor on the Cs, and add what fits between them, so that no zoom is left with too few names.
    chosen = []
    for note in octaves:
        if all(abs(_octaves_apart(note, other)) * octave_px >= gap_px for other in chosen):
            chosen.append(note)
    for note in naturals or notes:
        if all(abs(_octaves_apart(note, other)) * octave_px >= 2 * gap_px for other in chosen):
            chosen.append(note)
    return sorted(chosen, key=lambda note: note.hz)


def _octaves_apart(lower: Target, upper: Target) -> float:
    return math.log2(upper.hz / lower.hz)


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
        gap_px = 13 if self.orientation in ("left", "right") else 36 * (self._names + self._hz)
        notes = spaced_notes(self._context.scale, low, high, length_px, gap_px)
        self._labels = {math.log2(note.hz): self._label(note) for note in notes}
        return [(1, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]

    def _label(self, note: Target) -> str:
        return "  ".join([note.label] * self._names + [f"{note.hz:.0f}"] * self._hz)
