"""How the MASP spectrum is built: its smoothed factors, stacked above their running product."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtWidgets import QWidget

from realtime_masp.dsp.spectrum.equations import masp_factors, redrawn_spectrum
from realtime_masp.ui.classroom.captioned_slider import CaptionedSlider
from realtime_masp.ui.classroom.figure import octaves, round_hz_ticks
from realtime_masp.ui.classroom.hearing import Hearing, LiveFigure
from realtime_masp.ui.classroom.spectra_page import HEADROOM, SPAN, draw_hz_grid, draw_masp
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button
from realtime_masp.ui.widgets.layout import column, row
from realtime_masp.ui.widgets.ticks import no_ticks

MOST_FACTORS = 24  # more would not be told apart in the stack


def running_products(factors: NDArray[np.floating]) -> NDArray[np.floating]:
    """The product after each factor, over its own peak; 0 in silence."""
    logs = np.cumsum(np.log(factors), axis=0)
    tops = logs.max(axis=1, keepdims=True, initial=0)
    return np.exp(logs - tops) * (tops > 0)


class FactorStack(LiveFigure):
    def __init__(self, context: Context) -> None:
        tip = "Factor k is the spectrum divided by k and smoothed towards its mean. MASP multiplies them"
        super().__init__(context, "Factors and product", tip)
        self.factors: NDArray[np.floating] = np.ones((1, 0))  # each over its own floor, so 1 where nothing sounds
        self._stack = self.add_pane(SPAN, (-1, 0), left=self._factor_ticks, left_em=2.8, share=5)
        self._product = self.add_pane(SPAN, (0, HEADROOM), left=no_ticks, left_em=2.8, bottom=round_hz_ticks, share=4)

    def draw(self) -> None:
        stack, product, theme, hearing = self._stack, self._product, self.context.theme, self.hearing
        count, xs, heights = len(self.factors), octaves(hearing.frequencies), np.log(self.factors)
        stack.setYRange(-count, 0, padding=0)
        stack.caption("Factors", "the spectrum ÷ k, smoothed; heights are logarithmic")
        product.caption(
            f"Product of 1 to {count}" if count > 1 else "Factor 1 alone", "faint: after each earlier factor"
        )
        stack.curve(np.tile(SPAN, count), np.repeat(-np.arange(count), 2), theme.grid, 0, connect="pairs")
        for k, factor in enumerate(heights / (1.05 * heights.max(initial=0) or 1), 1):
            stack.area(xs, factor - k, theme.accent if k == count else theme.muted, floor=-k)
        draw_hz_grid(product)
        if self.hides_answers:
            product.conceal()
            return
        for earlier in running_products(self.factors)[:-1]:
            product.area(xs, earlier, theme.muted, 0.18)
        stack.uprights(octaves(hearing.pitches_hz), theme.trace, 1.5, opacity=0.8)
        draw_masp(product, hearing, hearing.pitches_hz)

    def _factor_ticks(self, low: float, high: float, length_em: float) -> list[tuple[float, str]]:
        count = round(high - low)
        return [(0.5 - k, f"÷{k}") for k in range(count, 0, -math.ceil(count / max(length_em, 1)))]


class ProductPage(QWidget):
    """Its b and n hold for the whole view while the page is shown. They leave the saved settings alone."""

    def __init__(self, context: Context, on_change: Callable[[], object]) -> None:
        super().__init__()
        self._context, self._on_change = context, on_change
        self.stack = FactorStack(context)
        tip = "How fast high factors are smoothed away. Low b finds a missing fundamental"
        self.b = CaptionedSlider("b", tip, (0, 4), "b = {:.2f}", on_change, step=0.05, key="B")
        tip = "How many factors are multiplied"
        self.n = CaptionedSlider("n", tip, (1, MOST_FACTORS), "n = {:.0f}", on_change, key="N")
        from_one = Button("From n = 1", "Start again from one factor; then add them with N", self._from_one)
        reset = Button("Reset", "Go back to the tracker's own b and n", self._reset)
        self.setLayout(column((self.stack, 1), row((self.n, 1), (self.b, 1), from_one, reset), spacing=2))
        self._show_settings()

    def multiplied(self, hearing: Hearing) -> Hearing:
        """The hearing with the product of this page's factors as its MASP spectrum."""
        count, frequencies = round(self.n.number()), hearing.frequencies
        self.stack.factors = np.ones((count, len(frequencies)))
        redrawn = redrawn_spectrum(*hearing.peaks, frequencies)  # steadier than one frame's partials
        if redrawn.any():
            bins_per_octave = round(1 / math.log2(frequencies[1] / frequencies[0]))
            factors = masp_factors(redrawn, bins_per_octave, b=self.b.number(), harmonics=count)
            self.stack.factors = factors / factors.min(axis=1, keepdims=True)
        return hearing.with_masp(running_products(self.stack.factors)[-1])

    def show_hearing(self, hearing: Hearing) -> None:
        self.stack.show_hearing(hearing)

    def _from_one(self) -> None:
        self.n.show_value(1)
        self._on_change()

    def _reset(self) -> None:
        self._show_settings()
        self._on_change()

    def _show_settings(self) -> None:
        self.b.show_value(self._context.config.analysis.b)
        self.n.show_value(self._context.config.analysis.harmonics)
