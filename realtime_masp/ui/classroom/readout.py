"""The pitch in large letters, and the waveform that carries it."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.ui.classroom.figure import CENTRE
from realtime_masp.ui.classroom.hearing import LiveFigure
from realtime_masp.ui.view import Context

PERIODS = 3
UNPITCHED_SPAN_S = 0.015
QUIET_PEAK = 0.2  # the waveform's scale is fixed up to here, so that a lost partial shows as a smaller wave
MOST_POINTS = 400


class Readout(LiveFigure):
    def __init__(self, context: Context) -> None:
        tip = "The highest peak of the MASP spectrum, whether any partial sounds there, and three of its periods"
        super().__init__(context, "Pitch", tip)
        self._words = self.add_pane((0, 1), (0, 1), share=3)
        self._wave = self.add_pane((0, 1), (-1.1, 1.1), share=2)

    def lines(self) -> tuple[str, str, str]:
        """The note, its frequency, and the state of its fundamental."""
        if self.hides_answers:
            return "?", "", ""
        if not (pitches := self.hearing.named_hz):
            return "", "none" if self.hearing.ensemble else "no pitch", ""
        state = "○ fundamental absent" if self.hearing.fundamental_is_absent else "● fundamental present"
        scale, ensemble = self.context.scale, self.hearing.ensemble
        notes = ensemble.fundamental_name(scale) if ensemble else " or ".join(scale.nearest(hz).label for hz in pitches)
        return notes, " or ".join(f"{hz:.0f}" for hz in pitches) + " Hz", "two pitches fit" if pitches[1:] else state

    def draw(self) -> None:
        pane, theme = self._words, self.context.theme
        pane.caption("Shared fundamental" if self.hearing.ensemble else "MASP's pitch")
        note, hz, state = self.lines()
        size = min(5.0, 0.4 / pane.em_y)
        for y, text, ink, scale in (
            (0.72, note, theme.trace, size),
            (0.39, hz, theme.text, max(1.2, size / 2)),
            (0.14, state, theme.warning if self.hearing.fundamental_is_absent else theme.muted, 1.1),
        ):
            pane.text(0.5, y, text, ink, align=CENTRE, size=scale, bold=True, room=0.92)
        self._draw_waveform()

    def _draw_waveform(self) -> None:
        pane, theme, pitches = self._wave, self.context.theme, self.hearing.named_hz
        span_s = PERIODS / pitches[0] if pitches else UNPITCHED_SPAN_S
        shown = self._triggered(round(span_s * self.hearing.rate))
        shown = shown[:: len(shown) // MOST_POINTS + 1] / max(QUIET_PEAK, float(np.abs(shown).max(initial=0)))
        pane.caption("Waveform", "" if self.hides_answers else f"{1000 * span_s:.0f} ms")
        pane.curve([0, 1], [0, 0], theme.grid, 0)
        if pitches and not self.hides_answers:
            pane.uprights(np.arange(1, PERIODS) / PERIODS, theme.trace, dashed=True)
        pane.curve(np.linspace(0, 1, len(shown)), shown, theme.text, 1.4)

    def _triggered(self, count: int) -> NDArray[np.floating]:
        """`count` samples, a quarter period before the wave's crest, so that the picture stands still."""
        period = count // PERIODS + 1
        recent = self.hearing.samples[-count - period :]
        if len(recent) < count + period:
            return recent[-count:]
        start = int(np.argmax(recent[period // 4 :][:period]))
        return recent[start : start + count]
