"""The chord in words, beside the MASP spectrum of its sound."""

import numpy as np

from realtime_masp.lessons.intervals import Rating
from realtime_masp.lessons.spectrum import highest_peaks_hz
from realtime_masp.ui.classroom.figure import octaves, round_hz_ticks
from realtime_masp.ui.classroom.hearing import LiveFigure
from realtime_masp.ui.classroom.spectra_page import draw_hz_grid, draw_masp, draw_tones, write_beside
from realtime_masp.ui.view import Context

SPAN = octaves(25), octaves(1100)
NAMED_PEAK_SHARE = 0.3
HEADROOM = 1.35


class NowPlaying(LiveFigure):
    is_row = True

    def __init__(self, context: Context) -> None:
        super().__init__(context, "Live MASP", "The tones that sound, and the MASP spectrum of their sound")
        self.name = self.detail = ""
        self.rating: Rating | None = None
        self._words = self.add_pane((0, 1), (0, 1), share=5)
        self._masp = self.add_pane(SPAN, (0, HEADROOM), bottom=round_hz_ticks, share=6)

    @property
    def numbers(self) -> tuple[str, str]:
        """H and the roughness, as they are shown."""
        if self.hides_answers or not self.rating:
            return ("?", "?") if self.hides_answers else ("–", "–")
        return f"{self.rating.harmonicity:.3f}", f"{self.rating.roughness:.3f}"

    def draw(self) -> None:
        words, theme, (h, roughness) = self._words, self.context.theme, self.numbers
        words.text(0.03, 0.8, self.name, theme.text, size=1.5, bold=True, room=0.94)
        words.text(0.03, 0.52, self.detail, theme.muted, room=1.02)
        words.text(0.03, 0.2, f"H = {h}", theme.accent, size=1.4, bold=True, room=0.36)
        words.text(0.42, 0.2, f"Roughness {roughness}", theme.roughness, size=1.4, bold=True, room=0.56)
        pane, hearing = self._masp, self.hearing
        draw_hz_grid(pane)
        if self.hides_answers:
            pane.caption("MASP spectrum")
            pane.conceal()
        elif hearing.ensemble:
            pane.caption("The tones", "and the fundamental that they share")
            draw_masp(pane, hearing, ())
            draw_tones(pane, hearing.ensemble)
            pane.uprights(octaves(hearing.named_hz), theme.trace, 2)
            write_beside(pane, hearing.named_hz, [0.8] * len(hearing.named_hz), theme.trace)
        elif len(hearing.peaks.hz):
            pane.caption("MASP spectrum", "with the partials, and its highest peaks")
            hz, amplitude = hearing.peaks
            pane.stems(octaves(hz), 0.6 * amplitude / amplitude.max(), theme.text)
            # Two, as a fundamental often ties with its octave.
            peaks_hz = highest_peaks_hz(hearing.frequencies, hearing.masp)[:2]
            is_high = np.interp(peaks_hz, hearing.frequencies, hearing.masp) > NAMED_PEAK_SHARE * hearing.masp.max()
            draw_masp(pane, hearing, peaks_hz[is_high].tolist())
        else:
            pane.caption("MASP spectrum", "click a chord, or press Enter")
