"""How the MASP spectrum is built: its smoothed factors, stacked above their running product."""

import math

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QRectF
from PyQt6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from realtime_masp.dsp.spectrum.equations import masp_factors
from realtime_masp.ui.classroom.captioned_slider import CaptionedSlider
from realtime_masp.ui.classroom.chart import RIGHT, Brush, Chart, Pane
from realtime_masp.ui.classroom.hearing import Hearing
from realtime_masp.ui.classroom.spectra_page import HEADROOM, SPAN_HZ, draw_masp
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button

MOST_FACTORS = 24  # more would not be told apart in the stack
STACK_SHARE = 0.68


class FactorStack(Chart):
    def __init__(self, context: Context) -> None:
        tip = "Factor k is the spectrum divided by k and smoothed towards its mean. MASP multiplies them"
        super().__init__(context, "Factors and product", tip)
        self.frequencies: NDArray[np.floating] = np.zeros(0)
        self.factors: NDArray[np.floating] = np.ones((1, 0))  # each over its own floor, so 1 where nothing sounds

    @property
    def products(self) -> NDArray[np.floating]:
        """The product after each factor, over its own peak; 0 in silence."""
        logs = np.cumsum(np.log(self.factors), axis=0)
        tops = logs.max(axis=1, keepdims=True, initial=0)
        return np.exp(logs - tops) * (tops > 0)

    def draw(self, brush: Brush) -> None:
        em, theme, left = brush.em, brush.theme, 2 * brush.em
        height = self.height() - 4.8 * em
        stack = Pane(brush, QRectF(left, 1.6 * em, self.width() - left, STACK_SHARE * height), SPAN_HZ, log_x=True)
        below = QRectF(left, stack.rect.bottom() + 1.6 * em, stack.rect.width(), (1 - STACK_SHARE) * height)
        product = Pane(brush, below, SPAN_HZ, (0, HEADROOM), log_x=True)
        count, products = len(self.factors), self.products
        stack.title("Factors", "the spectrum ÷ k, smoothed; heights are logarithmic")
        product.title(f"Product of 1 to {count}" if count > 1 else "Factor 1 alone", "faint: after each earlier factor")
        row, heights = stack.rect.height() / count, np.log(self.factors)
        tallest = float(heights.max(initial=0)) or 1.0
        for k, factor in enumerate(heights, 1):
            rect = QRectF(left, stack.rect.top() + (k - 1) * row, stack.rect.width(), row)
            lane = Pane(brush, rect, SPAN_HZ, (0, 1.05 * tallest), log_x=True)
            lane.level(0, theme.grid)
            lane.area(self.frequencies, factor, theme.accent if k == count else theme.muted)
            if (count - k) % math.ceil(0.9 * em / row) == 0:
                brush.write(left - 0.3 * em, rect.center().y(), f"÷{k}", theme.muted, align=RIGHT, size=0.85)
        product.hz_grid(labelled=True)
        if self.hides_answers:
            product.conceal()
            return
        for earlier in products[:-1]:
            product.area(self.frequencies, earlier, theme.muted, 0.18)
        if products[-1].any():
            stack.upright(float(self.frequencies[products[-1].argmax()]), theme.trace, 1.5, opacity=0.8)
        draw_masp(product, self.frequencies, products[-1])


class ProductPage(QWidget):
    """Its b and n are for trying out. They leave the tracker's settings, which are saved, alone."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.stack = FactorStack(context)
        self.b = CaptionedSlider(
            "b",
            "How fast high factors are smoothed away. Low b finds a missing fundamental",
            (0, 4),
            "b = {:.2f}",
            self._compute,
            step=0.05,
            keys=("Shift+B", "B"),
        )
        self.n = CaptionedSlider(
            "n",
            "How many factors are multiplied",
            (1, MOST_FACTORS),
            "n = {:.0f}",
            self._compute,
            keys=("Shift+N", "N"),
        )
        sliders = QHBoxLayout()
        sliders.addWidget(self.n, 1)
        sliders.addWidget(self.b, 1)
        sliders.addWidget(Button("From n = 1", "Start again from one factor; then add them with N", self._from_one))
        sliders.addWidget(Button("Reset", "Go back to the tracker's own b and n", self._reset))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.stack, 1)
        layout.addLayout(sliders)
        self._frequencies: NDArray[np.floating] = np.zeros(0)
        self._reset()

    def show_hearing(self, hearing: Hearing) -> None:
        self._frequencies = hearing.frequencies
        self._compute()

    def _from_one(self) -> None:
        self.n.show_value(1)

    def _reset(self) -> None:
        self.b.show_value(self._context.config.analysis.b)
        self.n.show_value(self._context.config.analysis.harmonics)

    def _compute(self) -> None:
        frequencies, spectrum = self._frequencies, self._context.session.partial_spectrum
        count = round(self.n.number())
        if len(spectrum) == len(frequencies) and spectrum.any():
            bins_per_octave = round(1 / math.log2(frequencies[1] / frequencies[0]))
            factors = masp_factors(spectrum, bins_per_octave, b=self.b.number(), harmonics=count).astype(np.float64)
            self.stack.factors = factors / factors.min(axis=1, keepdims=True)
        else:
            self.stack.factors = np.ones((count, len(frequencies)))
        self.stack.frequencies = frequencies
        self.stack.update()
