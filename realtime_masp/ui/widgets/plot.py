"""A PyQtGraph plot in the window's theme."""

import html
import re

import pyqtgraph as pg
from PyQt6.QtCore import Qt

from realtime_masp.ui.theme import SMALL_PX, Theme, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.saving import offer_png


def style_axis(axis: pg.AxisItem, theme: Theme) -> None:
    axis.setPen(theme.border)
    axis.setTickPen(theme.faint)
    axis.setTextPen(theme.muted)
    axis.setStyle(tickFont=font(SMALL_PX), tickLength=4, maxTickLevel=1)
    axis.label.setFont(font(SMALL_PX))
    axis.enableAutoSIPrefix(False)


class Plot(pg.PlotWidget):
    """A plot with fixed axes that follows the theme and can be saved as a PNG.

    Colour your own items in a slot on `context.theme_changed`.
    """

    def __init__(
        self, context: Context, name: str, tip: str, *, axes: dict[str, pg.AxisItem] | None = None, titled: bool = True
    ) -> None:
        super().__init__(axisItems=axes, enableMenu=False)
        self.context = context
        self._title = name if titled else None
        describe(self, name, tip)
        offer_png(self, context, re.sub(r"\W+", "-", name.lower()).strip("-"))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # a dropped file is the window's
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, 2, 10, 2)
        self._restyle()
        context.theme_changed.connect(self._restyle)

    def set_title(self, text: str | None) -> None:
        """Plain text, above the plot's left edge."""
        self._title = text
        title = None if text is None else html.escape(text)
        self.plotItem.setTitle(title, color=self.context.theme.muted, size=f"{SMALL_PX}px", bold=True, justify="left")

    def _restyle(self) -> None:
        theme = self.context.theme
        self.setBackground(theme.window)
        self.plotItem.vb.setBackgroundColor(theme.plot)
        self.plotItem.vb.setBorder(theme.border)
        for side in ("left", "bottom", "right", "top"):
            style_axis(self.plotItem.getAxis(side), theme)
        self.set_title(self._title)
