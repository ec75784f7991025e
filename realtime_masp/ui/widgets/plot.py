"""A PyQtGraph plot in the window's theme, whose type grows with the window."""

import html

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QFontMetricsF
from PyQt6.QtWidgets import QSizePolicy

from realtime_masp.ui.theme import SMALL_PX, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.saving import PNG_NAME, offer_png
from realtime_masp.ui.widgets.ticks import Ticks

CLEAR_PX = 3  # an axis keeps clear of its plot, so that it is not repainted with it


class Axis(pg.AxisItem):
    """An axis whose ticks a function chooses. With `width_em` an upright one keeps its width, whatever it says."""

    def __init__(self, side: str, ticks: Ticks, *, width_em: float | None = None) -> None:
        super().__init__(side)
        self.ticks, self.width_em = ticks, width_em
        self._names: dict[float, str] = {}

    def tickValues(self, low: float, high: float, length_px: float) -> list[tuple[float, list[float]]]:
        length_px = self.height() if self.orientation in ("left", "right") else self.width()  # in logical pixels
        self._names = dict(self.ticks(low, high, length_px / self.style["tickFont"].pixelSize()))
        return [(1, list(self._names))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._names[value] for value in values]


class Plot(pg.PlotWidget):
    """A plot that can be saved as a PNG. The mouse does nothing until `setMouseEnabled`.

    `text_px` is the size of its type in a window of the usual size, and `em` the size now. Colour and size your own
    items in `restyle`, or in a slot on `context.theme_changed` and `context.zoom_changed`.
    """

    def __init__(
        self,
        context: Context,
        name: str,
        tip: str,
        *,
        axes: dict[str, pg.AxisItem] | None = None,
        titled: bool = True,
        text_px: float = SMALL_PX,
        box: pg.ViewBox | None = None,
    ) -> None:
        super().__init__(axisItems=axes, viewBox=box, enableMenu=False)
        self.context, self.box = context, self.plotItem.vb
        self._title, self._text_px = name if titled else None, text_px
        describe(self, name, tip)
        offer_png(self, context, name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # a dropped file is the window's
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.layout.setRowSpacing(2, CLEAR_PX)
        for column in range(2):
            self.plotItem.layout.setColumnSpacing(column, CLEAR_PX)
        Plot.restyle(self)
        context.theme_changed.connect(self.restyle)
        context.zoom_changed.connect(self.restyle)

    @property
    def em(self) -> int:
        return round(self._text_px * self.context.zoom)

    def join_others(self) -> None:
        """Be one of several, which share their room by stretch alone and are saved as one picture."""
        self.setProperty(PNG_NAME, None)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def rename_axes(self) -> None:
        """Ask for the ticks again, though the ranges are the same."""
        for side in ("left", "bottom", "right"):
            axis = self.plotItem.getAxis(side)
            axis.setRange(*axis.range)

    def set_title(self, text: str | None) -> None:
        """Plain text, above the plot's left edge."""
        self._title, item = text, self.plotItem
        title = None if text is None else html.escape(text)
        item.titleLabel.item.setFont(font(self.em))
        item.setTitle(title, color=self.context.theme.muted, size=f"{self.em}px", bold=True, justify="left")
        if text is not None:  # PyQtGraph gives every title 30 pixels, and lets a long one widen the plot
            item.titleLabel.setMaximumHeight(2 * self.em)
            item.titleLabel.setMinimumSize(1, 1)
            item.layout.setRowFixedHeight(0, 2 * self.em)

    def restyle(self) -> None:
        theme, em, face = self.context.theme, self.em, font(self.em)
        self.setBackground(theme.window)
        self.box.setBackgroundColor(theme.plot)
        self.box.setBorder(theme.border)
        self.plotItem.layout.setContentsMargins(2, em // 2, em, em // 2)  # room for the names at an axis's ends
        for side in ("left", "bottom", "right", "top"):
            axis, is_upright = self.plotItem.getAxis(side), side in ("left", "right")
            axis.setPen(None)
            axis.setTickPen(theme.faint)
            axis.setTextPen(theme.muted)
            axis.setStyle(tickFont=face, tickLength=em // 3, tickTextOffset=em // 3, maxTickLevel=1)
            axis.setStyle(hideOverlappingLabels=em if is_upright else 2 * em)
            axis.label.setFont(face)
            axis.enableAutoSIPrefix(False)
            if isinstance(axis, Axis) and axis.width_em:
                axis.setWidth(round(axis.width_em * em))
            elif not is_upright and not axis.label.isVisible():
                axis.setHeight(round(QFontMetricsF(face).height() + em / 2))
        self.set_title(self._title)
