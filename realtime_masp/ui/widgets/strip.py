"""The item that scrolls a plot's layers. It keeps their pixels, and has only new columns drawn."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter, QPixmap
from PyQt6.QtWidgets import QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.ui.widgets.layers import Layer, Sheet
from realtime_masp.ui.widgets.plot import Plot

_OVERLAP_PX = 3  # old columns are drawn again with the new, as a line through them depends on what came next


class _Grid(NamedTuple):
    """The device pixels in sight. Column c starts at the time c / per_s, so it looks the same wherever it stands."""

    columns: int
    rows: int
    ratio: float  # to a logical pixel
    per_s: float
    overlap: int

    def end(self, right_s: float) -> int:
        """The column after the last in sight. It moves by whole logical pixels where it can."""
        end = math.floor(right_s * self.per_s + 1e-6)
        return end - end % int(self.ratio) if self.ratio.is_integer() else end

    def between(self, from_s: float, until_s: float, end: int) -> tuple[int, int]:
        """The first that a change between two times can alter, and the one after the last, counted from the left."""
        first, stop = (time_s * self.per_s - end + self.columns for time_s in (from_s, until_s))
        first, stop = (
            min(max(first - self.overlap, 0), self.columns - 1),
            min(max(stop + self.overlap, 1), self.columns),
        )
        return math.floor(first), math.ceil(stop)

    def rect(self, first: int, stop: int) -> QRectF:
        return QRectF(first / self.ratio, 0, (stop - first) / self.ratio, self.rows / self.ratio)


class Strip(QGraphicsWidget):
    """Fills a plot from `from_x` rightwards. The layers' time `origin_s` lies at 0 on the plot's axis."""

    def __init__(self, plot: Plot, *, from_x: float = -math.inf) -> None:
        super().__init__(plot.box)
        self._plot, self._from_x = plot, from_x
        self.layers: Sequence[Layer] = ()
        self.origin_s = 0.0
        self._pixmap = QPixmap()
        self._drawn_for: object = None
        self._drawn_end = 0
        self._stale_s: tuple[float, float] | None = None
        self.setZValue(-1)  # under the plot's other items
        plot.box.sigResized.connect(self._fit)
        plot.box.sigRangeChanged.connect(self._fit)
        plot.context.zoom_changed.connect(self._fit)
        self._fit()

    def set_layers(self, layers: Sequence[Layer]) -> None:
        """From the bottom up."""
        self.layers = layers
        self.redraw()

    def scroll_to(self, origin_s: float) -> None:
        """Has the window system move what is on the screen, which costs far less than painting it again."""
        grid, box, viewport = self._grid, self._plot.box, self._plot.viewport()
        step = grid.end(origin_s + self._right) - grid.end(self.origin_s + self._right)
        self.origin_s = origin_s
        if not step:
            return
        # Qt scrolls by whole units only, and would take another strip along.
        others = [
            item for item in box.childItems() if isinstance(item, Strip) and item is not self and item.isVisible()
        ]
        if others or not (grid.ratio.is_integer() and 0 < step < grid.columns):
            self.update()
            return
        inside = self.sceneBoundingRect().toRect().adjusted(1, 1, 0, 0)  # of the border
        step_px, new_px = round(step / grid.ratio), math.ceil((step + grid.overlap) / grid.ratio)
        viewport.scroll(-step_px, 0, inside)
        viewport.update(inside.adjusted(inside.width() - new_px, 0, 0, 0))
        for item in box.childGroup.childItems():  # which were moved too, and are to stand still
            if item.isVisible():
                viewport.update(item.sceneBoundingRect().toAlignedRect().adjusted(-step_px - 1, -1, 1, 1) & inside)

    def redraw(self, from_s: float = -math.inf, until_s: float = math.inf) -> None:
        """What the layers show between these times has changed."""
        grid, before = self._grid, self._stale_s or (from_s, until_s)
        self._stale_s = min(from_s, before[0]), max(until_s, before[1])
        changed = grid.rect(*grid.between(from_s, until_s, grid.end(self.origin_s + self._right)))
        self._plot.viewport().update(self.mapRectToScene(changed).toAlignedRect())

    def paint(
        self, painter: QPainter | None, option: QStyleOptionGraphicsItem | None, widget: QWidget | None = None
    ) -> None:
        if self._grid.ratio != self._plot.devicePixelRatioF():  # the window has moved to another screen
            self._fit()
        if painter:
            self._bring_up_to_date()
            if self._hidden_px > 0:
                painter.setClipRect(self.rect().adjusted(self._hidden_px, 0, 0, 0))
            painter.drawPixmap(0, 0, self._pixmap)

    def _fit(self) -> None:
        plot, rect, ratio = self._plot, self._plot.box.rect(), self._plot.devicePixelRatioF()
        left, self._right = plot.box.viewRange()[0]
        columns, rows = max(round(rect.width() * ratio), 1), max(round(rect.height() * ratio), 1)
        per_s = columns / round(self._right - left, 6)  # panning leaves the span the same but for rounding
        overlap = math.ceil(_OVERLAP_PX * plot.context.zoom * ratio + 2 * per_s / FRAME_RATE)
        self._grid = _Grid(columns, rows, ratio, per_s, overlap)
        self._hidden_px = (self._from_x - left) * per_s / ratio
        self.setGeometry(rect)
        self.update()

    def _bring_up_to_date(self) -> None:
        plot, context, grid = self._plot, self._plot.context, self._grid
        end, whole = grid.end(self.origin_s + self._right), [(0, grid.columns)]
        step, self._drawn_end = end - self._drawn_end, end
        stale, self._stale_s = [grid.between(*self._stale_s, end)] if self._stale_s else [], None
        low, high = plot.box.state["viewRange"][1]
        look = (low, high, grid.ratio, plot.em, context.zoom, context.theme, context.scale)
        if (grid, look) != self._drawn_for or abs(step) >= grid.columns or stale == whole:
            self._drawn_for, self._pixmap, stale = (grid, look), QPixmap(grid.columns, grid.rows), whole
            self._pixmap.setDevicePixelRatio(grid.ratio)
        elif step:
            self._pixmap.scroll(-step, 0, self._pixmap.rect())
            stale.append((max(grid.columns - step - grid.overlap, 0), grid.columns) if step > 0 else (0, -step))
        for first, stop in stale:
            with QPainter(self._pixmap) as painter:
                rect, from_s = grid.rect(first, stop), (end - grid.columns + first) / grid.per_s
                sheet = Sheet(painter, rect, from_s, grid.per_s / grid.ratio, *look)
                painter.setClipRect(rect)
                painter.fillRect(rect, QColor(context.theme.plot))
                for layer in self.layers:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                    layer(sheet)
