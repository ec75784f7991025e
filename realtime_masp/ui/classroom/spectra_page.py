"""The spectrum above the MASP spectrum, as in the paper's Figures 3 to 6."""

from collections.abc import Sequence

import numpy as np

from realtime_masp.lessons.ensemble import Ensemble
from realtime_masp.ui.classroom.figure import LEFT, RIGHT, ROUND_HZ, Pane, octaves, round_hz_ticks
from realtime_masp.ui.classroom.hearing import Hearing, LiveFigure
from realtime_masp.ui.view import Context

SPAN = octaves(45), octaves(9400)
CHORD_SPAN = octaves(20), octaves(4000)  # a shared fundamental lies far below the tones
DEPTH_DB = 40
QUIET_TOP_DB = -19  # a whole partial of the synthesiser; the scale holds still under this
MOST_LIFT_DB = 30  # a quiet microphone is lifted by this at most, so that silence stays flat
HEADROOM = 1.25  # for the label beside the highest peak
LABELS_EM = 2.2
SPLIT_OCTAVES = 0.06  # a vibrato splits a partial into peaks so near, of which only the strongest is labelled


def draw_hz_grid(pane: Pane) -> None:
    pane.uprights(octaves(ROUND_HZ), pane.context.theme.grid, 0)


def write_beside(pane: Pane, named_hz: Sequence[float], heights: Sequence[float], ink: str) -> None:
    """From the lowest frequency up. The highest is written on the right of its line, and any other on the left."""
    for hz, height in sorted(zip(named_hz, heights, strict=True)):
        side, align = (1, LEFT) if hz == max(named_hz) else (-1, RIGHT)
        pane.text(octaves(hz) + side * pane.em_x / 2, height, f"{hz:.0f} Hz", ink, align=align, size=1.1, bold=True)


def draw_masp(pane: Pane, hearing: Hearing, named_hz: Sequence[float]) -> None:
    if hearing.masp.any():
        heights, ink = hearing.masp / hearing.masp.max(), pane.context.theme.accent
        pane.area(octaves(hearing.frequencies), heights, ink)
        peaks = np.interp(named_hz, hearing.frequencies, heights).clip(pane.em_y, pane.spans[1][1] - pane.em_y)
        write_beside(pane, named_hz, peaks.tolist(), ink)


def draw_tones(pane: Pane, ensemble: Ensemble) -> None:
    """The voices of an ensemble, each by its note."""
    context = pane.context
    pane.stems(octaves(ensemble.tones_hz), 1, context.theme.good, 4)
    names = zip(octaves(ensemble.tones_hz), ensemble.names(context.scale), strict=True)
    rows_y = [pane.spans[1][1] - row * pane.em_y for row in (0.7, 1.7)]
    pane.labels(names, context.theme.good, rows_y, bold=True, backed=True)


class SpectraPage(LiveFigure):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Spectra", "The partials that are in the sound, above the pitches that they suggest")
        self.marks_hz: tuple[float, ...] = ()
        self._upper = self.add_pane(SPAN, (0, 1), share=10)
        self._lower = self.add_pane(SPAN, (0, HEADROOM), bottom=round_hz_ticks, share=11)

    def draw(self) -> None:
        upper, lower, ensemble = self._upper, self._lower, self.hearing.ensemble
        room = upper.box.height() / upper.em
        upper.setYRange(0, room / max(room - LABELS_EM, 1), padding=0)
        marked = "; dashed, what listeners hear" if self.marks_hz and not self.hides_answers else ""
        upper.caption("Spectrum", f"the partials in the air{marked or f', over {DEPTH_DB} dB'}")
        lower.caption("MASP spectrum", "how well each pitch explains them")
        for pane in (upper, lower):
            pane.setXRange(*(CHORD_SPAN if ensemble else SPAN), padding=0)
            draw_hz_grid(pane)
        if self.hides_answers:
            lower.conceal()
        else:
            self._draw_answers()
        if len(self.hearing.frequencies):
            self._draw_spectrum()

    def _draw_answers(self) -> None:
        upper, theme, hearing = self._upper, self.context.theme, self.hearing
        named = octaves(hearing.named_hz)
        upper.uprights(octaves(self.marks_hz), theme.good, 1.5, dashed=True)
        write_beside(upper, self.marks_hz, [0.7] * len(self.marks_hz), theme.good)
        upper.stems(named, 1, theme.trace)
        self._lower.uprights(named, theme.trace, opacity=0.4)
        if hearing.fundamental_is_absent:
            across, up, text = upper.em_x, upper.em_y, "nothing here"
            upper.ring(named[0], 0.8 * up, 0.45, theme.trace, fill=theme.plot)
            if named[0] - upper.spans[0][0] > upper.width_of(text) + 2 * across and not self.marks_hz:
                upper.text(named[0] - 0.8 * across, 0.8 * up, text, theme.trace, align=RIGHT, bold=True)
        draw_masp(self._lower, hearing, () if hearing.ensemble else hearing.pitches_hz)

    def _draw_spectrum(self) -> None:
        pane, theme, hearing = self._upper, self.context.theme, self.hearing
        db = 10 * np.log10(hearing.spectrum + 1e-20)
        top_db = max(float(db.max()), QUIET_TOP_DB - MOST_LIFT_DB * (self.context.session.status.kind != "signal"))
        pane.area(octaves(hearing.frequencies), 1 + (db - top_db) / DEPTH_DB, theme.muted, 0.3)
        hz, amplitude = hearing.peaks
        pane.stems(octaves(hz), 1 + (20 * np.log10(amplitude) - top_db) / DEPTH_DB, theme.text, 2.5)
        if hearing.ensemble:
            draw_tones(pane, hearing.ensemble)
        else:
            rows_y = [1 + row * pane.em_y for row in (0.6, 1.6)]
            is_outdone = (np.abs(octaves(hz[:, None] / hz)) < SPLIT_OCTAVES) & (amplitude[:, None] < amplitude)
            pane.labels([(octaves(each), f"{each:.0f}") for each in hz[~is_outdone.any(axis=1)]], theme.text, rows_y)
