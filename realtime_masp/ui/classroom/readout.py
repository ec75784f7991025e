"""The pitch in large letters, and the waveform that carries it."""

import time

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QRectF

from realtime_masp.ui.classroom.chart import CENTRE, Brush, Chart, Pane
from realtime_masp.ui.classroom.hearing import Hearing
from realtime_masp.ui.view import Context

READING_S = 0.12  # digits that change faster cannot be read
HOLD_S = 0.25  # through the gap between two notes
PERIODS = 3
UNPITCHED_SPAN_S = 0.015
QUIET_PEAK = 0.2  # the waveform's scale is fixed up to here, so that a lost partial shows as a smaller wave
MOST_POINTS = 400


class LiveChart(Chart):
    """A chart of what is being heard."""

    hearing = Hearing()

    def show_hearing(self, hearing: Hearing) -> None:
        self.hearing = hearing
        self.update()


class Readout(LiveChart):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Pitch", "The pitch that the tracker hears, and whether any partial sounds there")
        self._shown_at = 0.0

    def show_hearing(self, hearing: Hearing) -> None:
        if time.monotonic() - self._shown_at >= (READING_S if hearing.pitch_hz else HOLD_S):
            self._shown_at = time.monotonic()
            super().show_hearing(hearing)

    def lines(self) -> tuple[str, str, str]:
        """The note, its frequency, and the state of its fundamental."""
        if self.hides_answers:
            return "?", "", ""
        if not (pitches := self.hearing.pitches_hz):
            return "", "no pitch", ""
        state = "○ fundamental absent" if self.hearing.fundamental_is_absent else "● fundamental present"
        notes = " or ".join(self.context.scale.nearest(hz).label for hz in pitches)
        return notes, " or ".join(f"{hz:.0f}" for hz in pitches) + " Hz", "two pitches fit" if pitches[1:] else state

    def draw(self, brush: Brush) -> None:
        theme, em, width = brush.theme, brush.em, self.width()
        pane = Pane(brush, QRectF(0, 1.6 * em, width, self.height() - 1.6 * em), (0, 1))
        pane.title("Pitch")
        note, hz, state = self.lines()
        size = min(5.0, pane.rect.height() / em / 2.6)
        for share, text, ink, scale in (
            (0.72, note, theme.trace, size),
            (0.39, hz, theme.text, max(1.2, size / 2)),
            (0.14, state, theme.warning if self.hearing.fundamental_is_absent else theme.muted, 1.1),
        ):
            y = float(pane.y(share))
            brush.write(width / 2, y, text, ink, align=CENTRE, size=scale, bold=True, room=width - em)


class Waveform(LiveChart):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Waveform", "Three periods of the pitch. The dashed lines are one period apart")

    def draw(self, brush: Brush) -> None:
        hearing, theme, em = self.hearing, brush.theme, brush.em
        span_s = PERIODS / hearing.pitch_hz if hearing.pitch_hz else UNPITCHED_SPAN_S
        count = round(span_s * hearing.rate)
        shown = self._triggered(count)
        peak = max(QUIET_PEAK, float(np.abs(shown).max(initial=0))) * 1.1
        pane = Pane(brush, QRectF(0, 1.6 * em, self.width(), self.height() - 1.6 * em), (0, count), (-peak, peak))
        pane.title("Waveform", "" if self.hides_answers else f"{1000 * span_s:.0f} ms")
        pane.level(0, theme.grid)
        for period in range(1, PERIODS if hearing.pitch_hz and not self.hides_answers else 0):
            pane.upright(period * count / PERIODS, theme.trace, dashed=True)
        every = len(shown) // MOST_POINTS + 1
        pane.line(np.arange(0, len(shown), every), shown[::every], theme.text, 1.4)

    def _triggered(self, count: int) -> NDArray[np.floating]:
        """`count` samples, a quarter period before the wave's crest, so that the picture stands still."""
        period = count // PERIODS + 1
        recent = self.hearing.samples[-count - period :]
        if len(recent) < count + period:
            return recent[:0]
        start = int(np.argmax(recent[period // 4 :][:period]))
        return recent[start : start + count]
