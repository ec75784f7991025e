"""The item that scrolls a plot's layers. It keeps their pixels, and has only new columns drawn."""

import math
from collections.abc import Sequence

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter, QPixmap
from PyQt6.QtWidgets import QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.ui.widgets.layers import Layer, Sheet
from realtime_masp.ui.widgets.plot import Plot

_OVERLAP_PX = 3  # old columns are drawn again with the new, as a line through them depends on what came next


class Strip(QGraphicsWidget):
    """Fills a plot from `from_x` rightwards. The layers' time `origin_s` lies at 0 on the plot's axis.

    Column c, a device pixel wide, starts at the time c / columns per second, so it looks the same wherever it stands.
    """

    def __init__(self, plot: Plot, *, from_x: float = -math.inf) -> None:
        super().__init__(plot.box)
        self._plot, self._from_x = plot, from_x
        self.layers: Sequence[Layer] = ()
        self.origin_s = 0.0
        self._pixmap = QPixmap()
        self._drawn_for: object = None
        self._end = 0  # the column after the pixmap's last
        self._stale_s: tuple[float, float] | None = None
        self.setZValue(-1)  # under the plot's other items
        plot.box.sigResized.connect(self._fit)
        self._fit()

    def set_layers(self, layers: Sequence[Layer]) -> None:
        """From the bottom up."""
        self.layers = layers
        self.redraw()

    def scroll_to(self, origin_s: float) -> None:
        if origin_s != self.origin_s:
            self.origin_s = origin_s
            self.update()

    def redraw(self, from_s: float = -math.inf, until_s: float = math.inf) -> None:
        """What the layers show between these times has changed."""
        before = self._stale_s or (from_s, until_s)
        self._stale_s = min(from_s, before[0]), max(until_s, before[1])
        self.update()

    def paint(
        self, painter: QPainter | None, option: QStyleOptionGraphicsItem | None, widget: QWidget | None = None
    ) -> None:
        if painter and self.size().width() >= 1 and self.size().height() >= 1:
            self._bring_up_to_date()
            left, right = self._plot.box.state["viewRange"][0]
            if self._from_x > left:
                hidden_px = self.size().width() * (self._from_x - left) / (right - left)
                painter.setClipRect(self.rect().adjusted(hidden_px, 0, 0, 0))
            painter.drawPixmap(0, 0, self._pixmap)

    def _fit(self) -> None:
        self.setGeometry(self._plot.box.rect())

    def _bring_up_to_date(self) -> None:
        plot, context, ratio = self._plot, self._plot.context, self._plot.devicePixelRatioF()
        (left, right), heights = plot.box.state["viewRange"]
        size = (self.size() * ratio).toSize()
        columns = size.width()
        per_s = columns / round(right - left, 6)  # panning leaves the span the same but for rounding
        end = math.floor((self.origin_s + right) * per_s + 1e-6)
        step, self._end = end - self._end, end
        stale, overlap = [], math.ceil(_OVERLAP_PX * context.zoom * ratio + 2 * per_s / FRAME_RATE)
        drawn_for = size, ratio, per_s, tuple(heights), plot.em, context.theme, context.scale
        if drawn_for != self._drawn_for or abs(step) >= columns:
            self._drawn_for, self._pixmap = drawn_for, QPixmap(size)
            self._pixmap.setDevicePixelRatio(ratio)
            self._stale_s = -math.inf, math.inf
        elif step:
            self._pixmap.scroll(-step, 0, self._pixmap.rect())
            stale.append((columns - step - overlap, columns) if step > 0 else (0, -step))
        if self._stale_s:
            first, stop = (min(max(time_s * per_s - end + columns, 0), columns) for time_s in self._stale_s)
            if stop - first == columns:
                stale.clear()
            stale.append((math.floor(first) - overlap, math.ceil(stop) + overlap))
            self._stale_s = None
        for first, stop in stale:
            self._draw(max(first, 0), min(stop, columns), per_s)

    def _draw(self, first: int, stop: int, per_s: float) -> None:
        """Between two columns of the pixmap."""
        plot, context, ratio = self._plot, self._plot.context, self._pixmap.devicePixelRatio()
        rect = QRectF(first / ratio, 0, (stop - first) / ratio, self._pixmap.height() / ratio)
        from_s, (low, high) = (self._end - self._pixmap.width() + first) / per_s, plot.box.state["viewRange"][1]
        with QPainter(self._pixmap) as painter:
            look = ratio, plot.em, context.zoom, context.theme, context.scale
            sheet = Sheet(painter, rect, from_s, per_s / ratio, low, high, *look)
            painter.setClipRect(rect)
            painter.fillRect(rect, QColor(context.theme.plot))
            for layer in self.layers:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                layer(sheet)
