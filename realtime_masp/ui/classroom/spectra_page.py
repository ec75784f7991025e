"""The spectrum above the MASP spectrum, as in the paper's Figures 3 to 6."""

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF

from realtime_masp.lessons.spectrum import highest_peaks_hz
from realtime_masp.ui.classroom.chart import LEFT, RIGHT, Brush, Pane
from realtime_masp.ui.classroom.readout import LiveChart
from realtime_masp.ui.view import Context

SPAN_HZ = (45.0, 9400.0)
DEPTH_DB = 40
QUIET_TOP_DB = -19  # a whole partial of the synthesiser; the scale holds still under this
MOST_LIFT_DB = 30  # a quiet microphone is lifted by this at most, so that silence stays flat
HEADROOM = 1.15  # for the label beside the highest peak
NAMED_PEAK_SHARE = 0.3


def write_beside(pane: Pane, hz: float, height: float, ink: str, *, leftwards: bool) -> None:
    at, gap = pane.point(hz, height), 0.5 * pane.brush.em
    x, align = (at.x() - gap, RIGHT) if leftwards else (at.x() + gap, LEFT)
    pane.brush.write(x, at.y(), f"{hz:.0f} Hz", ink, align=align, size=1.1, bold=True)


def draw_masp(pane: Pane, frequencies: NDArray[np.floating], masp: NDArray[np.floating]) -> None:
    """The MASP spectrum, with the frequencies of its two highest peaks."""
    if not masp.any():
        return
    brush, heights = pane.brush, masp / masp.max()
    pane.area(frequencies, heights, brush.theme.accent)
    peaks_hz = highest_peaks_hz(frequencies, heights)[:2]
    peaks_hz = peaks_hz[np.interp(peaks_hz, frequencies, heights) > NAMED_PEAK_SHARE]
    for hz, height in zip(peaks_hz, np.interp(peaks_hz, frequencies, heights), strict=True):
        if pane.holds(hz):
            write_beside(pane, hz, height, brush.theme.accent, leftwards=hz < peaks_hz.max())


class SpectraPage(LiveChart):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Spectra", "The partials that are in the sound, above the pitches that they suggest")
        self.marks_hz: tuple[float, ...] = ()
        self.follows_level = False  # for a voice or a file, whose level is not known

    def draw(self, brush: Brush) -> None:
        em, hearing = brush.em, self.hearing
        height = (self.height() - 4.8 * em) / 2
        with_labels = (0, height / max(height - 2.2 * em, em))
        upper = Pane(brush, QRectF(0, 1.6 * em, self.width(), height), SPAN_HZ, with_labels, log_x=True)
        lower = Pane(brush, upper.rect.translated(0, height + 1.6 * em), SPAN_HZ, (0, HEADROOM), log_x=True)
        marked = (
            "; dashed, what listeners hear" if self.marks_hz and not self.hides_answers else f", over {DEPTH_DB} dB"
        )
        upper.title("Spectrum", f"the partials in the air{marked}")
        lower.title("MASP spectrum", "how well each pitch explains them")
        for pane in (upper, lower):
            pane.hz_grid(labelled=pane is lower)
        if self.hides_answers:
            lower.conceal()
        else:
            self._draw_answers(upper, lower)
        if len(hearing.frequencies):
            self._draw_spectrum(upper)

    def _draw_answers(self, upper: Pane, lower: Pane) -> None:
        theme, hearing = upper.brush.theme, self.hearing
        for hz in self.marks_hz:
            upper.upright(hz, theme.good, 1.5, dashed=True)
            write_beside(upper, hz, 0.7, theme.good, leftwards=hz < max(self.marks_hz))
        for hz in filter(upper.holds, hearing.pitches_hz):
            upper.bars([hz], [1], theme.trace)
            lower.upright(hz, theme.trace, 1, opacity=0.4)
            if hearing.fundamental_is_absent and hz == hearing.pitch_hz and not hearing.other_pitch_hz:
                self._mark_gap(upper, hz)
        draw_masp(lower, hearing.frequencies, hearing.masp)

    def _draw_spectrum(self, pane: Pane) -> None:
        hearing, brush = self.hearing, pane.brush
        db = 10 * np.log10(hearing.spectrum + 1e-20)
        top_db = max(float(db.max()), QUIET_TOP_DB - MOST_LIFT_DB * self.follows_level)
        pane.area(hearing.frequencies, 1 + (db - top_db) / DEPTH_DB, brush.theme.muted, 0.3)
        hz, amplitude = hearing.peaks
        pane.bars(hz, 1 + (20 * np.log10(amplitude) - top_db) / DEPTH_DB, brush.theme.text, 2.5)
        rows_y = [float(pane.y(1)) - row * brush.em for row in (0.6, 1.6)]
        pane.labels([(each, f"{each:.0f}") for each in hz], brush.theme.text, rows_y=rows_y)

    def _mark_gap(self, pane: Pane, hz: float) -> None:
        brush = pane.brush
        centre = QPointF(float(pane.x(hz)), pane.rect.bottom() - 0.8 * brush.em)
        brush.ring(centre, 0.45, brush.theme.trace, fill=brush.theme.plot)
        text = "nothing here"
        fits_left = centre.x() - pane.rect.left() > brush.width_of(text, bold=True) + 2 * brush.em
        if fits_left and not self.marks_hz:
            brush.write(centre.x() - 0.8 * brush.em, centre.y(), text, brush.theme.trace, align=RIGHT, bold=True)
