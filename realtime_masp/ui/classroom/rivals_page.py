"""Six models of pitch, side by side on the sound that is playing."""

import time

from PyQt6.QtCore import QRectF

from realtime_masp.lessons.demos import Passage
from realtime_masp.lessons.rivals import MODELS, Estimate, agrees, compare
from realtime_masp.lessons.spectrum import WINDOW_S
from realtime_masp.ui.classroom.chart import RIGHT, Brush, Pane
from realtime_masp.ui.classroom.hearing import Hearing
from realtime_masp.ui.classroom.readout import LiveChart
from realtime_masp.ui.view import Context

SPAN_HZ = (19.0, 4000.0)
SETTLE_S = WINDOW_S + 0.08  # until a cross-fade has left the window
READING_S = 0.15  # six numbers that change faster cannot be read


class RivalsPage(LiveChart):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Rival models", "Each model's answer for this sound, and the evidence that it weighs")
        self.heard_hz: tuple[float, ...] = ()  # empty where the right answer is not known
        self.estimates = dict.fromkeys(MODELS, Estimate(None))
        self._passage: Passage | None = None
        self._due_at = 0.0

    def follow(self, passage: Passage | None) -> None:
        """Name the lesson's sound that is playing. No model is judged on the change from the last one."""
        if passage is not self._passage:
            self._passage, self._due_at = passage, time.monotonic() + SETTLE_S

    def show_hearing(self, hearing: Hearing) -> None:
        if time.monotonic() >= self._due_at:
            self._due_at = time.monotonic() + READING_S
            self.heard_hz = self._passage.heard_hz if self._passage else ()
            self.estimates = compare(hearing.peaks, hearing.frequencies, hearing.masp)
            super().show_hearing(hearing)

    def draw(self, brush: Brush) -> None:
        em, theme = brush.em, brush.theme
        names_width = max(brush.width_of(name, bold=True) for name in MODELS) + 0.5 * em
        left, row = names_width + 8 * em, (self.height() - 3.2 * em) / len(MODELS)
        for index, (name, estimate) in enumerate(self.estimates.items()):
            rect = QRectF(left, 1.6 * em + index * row, self.width() - left, row - 0.2 * em)
            pane = Pane(brush, rect, SPAN_HZ, (0, 1.15), log_x=True)
            pane.hz_grid(labelled=name == MODELS[-1])
            if index == 0:
                heard = " or ".join(f"{hz:g}" for hz in self.heard_hz)
                pane.title(f"Listeners hear {heard} Hz" if heard and not self.hides_answers else "Evidence")
            brush.write(0, rect.center().y(), name, theme.accent if name == "MASP" else theme.text, bold=True)
            if self.hides_answers:
                brush.write(left - 2.2 * em, rect.center().y(), "?", theme.muted, align=RIGHT, size=1.2, bold=True)
            else:
                self._draw_row(pane, estimate, theme.accent if name == "MASP" else theme.muted)
        brush.write(0, 0.8 * em, "Model", theme.muted, size=0.9)
        brush.write(left - 2.2 * em, 0.8 * em, "Answer", theme.muted, align=RIGHT, size=0.9)

    def _draw_row(self, pane: Pane, estimate: Estimate, evidence_ink: str) -> None:
        brush, theme = pane.brush, pane.brush.theme
        for hz in self.heard_hz:
            pane.upright(hz, theme.good, 7, opacity=0.3)
        if estimate.is_curve:
            pane.area(estimate.evidence_hz, estimate.evidence, evidence_ink)
        else:
            pane.bars(estimate.evidence_hz, estimate.evidence, evidence_ink, 1.4)
        ink, verdict = theme.text, ""
        if self.heard_hz and len(self.hearing.peaks.hz):
            ink, verdict = (theme.good, "✓") if agrees(estimate.hz, self.heard_hz) else (theme.danger, "✗")
        if estimate.hz and pane.holds(estimate.hz):
            brush.ring(pane.point(estimate.hz, 0.575), 0.35, ink, fill=theme.plot)
        y, right = pane.rect.center().y(), pane.rect.left() - 2.2 * brush.em
        answer = f"{estimate.hz:.0f} Hz" if estimate.hz else "none"
        brush.write(right, y, answer, ink, align=RIGHT, size=1.2, bold=True)
        brush.write(right + 0.5 * brush.em, y, verdict, ink, size=1.3, bold=True)
