"""The chosen chord in words, beside what the tracker makes of its sound."""

from PyQt6.QtCore import QRectF

from realtime_masp.ui.classroom.chart import Brush, Pane
from realtime_masp.ui.classroom.readout import LiveChart
from realtime_masp.ui.classroom.spectra_page import HEADROOM, draw_masp
from realtime_masp.ui.view import Context

SPAN_HZ = (30.0, 1100.0)
WORDS_SHARE = 0.4


class NowPlaying(LiveChart):
    def __init__(self, context: Context) -> None:
        tip = "The chosen tones, and the tracker's MASP spectrum of their sound. Live H has settings of its own"
        super().__init__(context, "Live MASP", tip)
        self.name = self.detail = ""
        self.harmonicity: float | None = None

    def draw(self, brush: Brush) -> None:
        em, theme, hearing = brush.em, brush.theme, self.hearing
        left = WORDS_SHARE * self.width()
        value = "…" if self.harmonicity is None else f"{self.harmonicity:.3f}"
        brush.write(0, 1.1 * em, self.name, theme.text, size=1.5, bold=True, room=left - em)
        brush.write(0, 2.7 * em, self.detail, theme.muted, room=left - em)
        brush.write(0, 4.7 * em, f"H = {value}", theme.trace, size=2, bold=True)
        rect = QRectF(left, 1.6 * em, self.width() - left, self.height() - 3.1 * em)
        pane = Pane(brush, rect, SPAN_HZ, (0, HEADROOM + 0.2), log_x=True)
        pane.hz_grid(labelled=True)
        if hearing.harmonicity is None or not len(hearing.peaks.hz):
            pane.title("What the tracker hears", "nothing now: click a chord, or press Enter")
        else:
            pane.title("What the tracker hears", f"its MASP spectrum; live H {hearing.harmonicity:.2f}")
            pane.bars(hearing.peaks.hz, 0.6 * hearing.peaks.amplitude / hearing.peaks.amplitude.max(), theme.text)
            draw_masp(pane, hearing.frequencies, hearing.masp)
