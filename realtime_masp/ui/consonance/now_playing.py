"""The chosen chord in words, beside what the tracker makes of its sound."""

from PyQt6.QtCore import QRectF

from realtime_masp.lessons.intervals import Rating
from realtime_masp.ui.classroom.chart import Brush, Pane
from realtime_masp.ui.classroom.readout import LiveChart
from realtime_masp.ui.classroom.spectra_page import HEADROOM, draw_masp
from realtime_masp.ui.view import Context

SPAN_HZ = (30.0, 1100.0)
WORDS_SHARE = 0.42


class NowPlaying(LiveChart):
    def __init__(self, context: Context) -> None:
        tip = "The chosen tones, and the tracker's MASP spectrum of their sound"
        super().__init__(context, "Live MASP", tip)
        self.name = self.detail = ""
        self.rating: Rating | None = None

    def draw(self, brush: Brush) -> None:
        em, theme, hearing = brush.em, brush.theme, self.hearing
        left = WORDS_SHARE * self.width()
        unknown = "?" if self.hides_answers else "" if self.rating else "…"
        h, roughness = (unknown or f"{value:.3f}" for value in self.rating or (0, 0))
        brush.write(0, 1.1 * em, self.name, theme.text, size=1.5, bold=True, room=left - em)
        brush.write(0, 2.7 * em, self.detail, theme.muted, room=left - em)
        for x, text, ink in ((0, f"H = {h}", theme.accent), (0.38 * left, f"Roughness {roughness}", theme.roughness)):
            brush.write(x, 4.7 * em, text, ink, size=1.4, bold=True, room=0.58 * left if x else 0.35 * left)
        rect = QRectF(left, 1.6 * em, self.width() - left, self.height() - 3.1 * em)
        pane = Pane(brush, rect, SPAN_HZ, (0, HEADROOM + 0.2), log_x=True)
        pane.hz_grid(labelled=True)
        if self.hides_answers:
            pane.title("What the tracker hears")
            pane.conceal()
        elif not len(hearing.peaks.hz):
            pane.title("What the tracker hears", "nothing now: click a chord, or press Enter")
        else:
            pane.title("What the tracker hears", "its MASP spectrum")
            pane.bars(hearing.peaks.hz, 0.6 * hearing.peaks.amplitude / hearing.peaks.amplitude.max(), theme.text)
            draw_masp(pane, hearing.frequencies, hearing.masp)
