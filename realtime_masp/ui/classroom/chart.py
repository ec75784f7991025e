"""Charts for a projector: painted directly, so that their lettering and lines grow with the window."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf

from realtime_masp.ui.theme import colour, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.saving import offer_png

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
ANSWERS_KEY = "Q"
HZ_TICKS = (20, 50, 100, 200, 500, 1000, 2000, 5000)


def text_px(widget: QWidget) -> int:
    """The size of plain text: 14 pixels in the smallest window, and 23 on a full HD screen."""
    window = widget.window() or widget
    return round(14 * max(1, min(window.width() / 900, window.height() / 600)) ** 0.85)


@lru_cache(maxsize=64)
def _type(size_px: int, bold: bool) -> tuple[QFont, QFontMetricsF]:
    face = font(size_px, bold=bold)
    return face, QFontMetricsF(face)


class Chart(QWidget):
    """A themed picture that can be saved as a PNG. A subclass paints it in `draw`."""

    def __init__(self, context: Context, name: str, tip: str) -> None:
        super().__init__()
        self.context = context
        describe(self, name, tip)
        offer_png(self, context, name.lower().replace(" ", "-"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        context.config_changed.connect(self.update)

    @property
    def hides_answers(self) -> bool:
        return self.context.config.display.hide_answers

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with Brush(self) as brush:
            brush.fillRect(self.rect(), QColor(self.context.theme.window))
            self.draw(brush)

    def draw(self, brush: "Brush") -> None:
        raise NotImplementedError


class Brush(QPainter):
    """A painter that knows the theme, and measures in `em`, the size of plain text."""

    def __init__(self, chart: Chart) -> None:
        super().__init__(chart)
        self.theme = chart.context.theme
        self.em = text_px(chart)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)

    def __enter__(self) -> "Brush":
        return self

    def width_of(self, text: str, size: float = 1, *, bold: bool = False) -> float:
        return _type(round(size * self.em), bold)[1].horizontalAdvance(text)

    def write(
        self,
        x: float,
        y: float,
        text: str,
        ink: str,
        *,
        align: float = LEFT,
        size: float = 1,
        bold: bool = False,
        room: float = math.inf,
    ) -> float:
        """One line, centred on `y`, and shrunk if it is wider than `room`. Gives its width."""
        width = self.width_of(text, size, bold=bold)
        if width > room > 0:
            size = math.floor(size * self.em * room / width) / self.em
            width = self.width_of(text, size, bold=bold)
        self.setFont(_type(round(size * self.em), bold)[0])
        self.setPen(QColor(ink))
        self.drawText(QPointF(x - align * width, y + 0.36 * size * self.em), text)
        return width

    def tag(
        self,
        at: QPointF,
        text: str,
        ink: str,
        *,
        align: float = CENTRE,
        size: float = 1,
        bold: bool = True,
        room: float = math.inf,
    ) -> None:
        """Text on a patch of background, for where lines pass behind it."""
        width, height = min(self.width_of(text, size, bold=bold), room), 1.25 * size * self.em
        self.block(QRectF(at.x() - align * width - 2, at.y() - height / 2, width + 4, height), self.theme.plot)
        self.write(at.x(), at.y(), text, ink, align=align, size=size, bold=bold, room=room)

    def block(self, rect: QRectF, ink: str) -> None:
        self.fillRect(rect.toRect(), QColor(ink))

    def use_pen(self, ink: str, weight: float = 1, *, opacity: float = 1, dashed: bool = False) -> None:
        """`weight` is in pixels of the smallest window."""
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.setPen(QPen(colour(ink, opacity), max(1, round(weight * self.em / 14)), style, Qt.PenCapStyle.FlatCap))

    def ring(self, centre: QPointF, radius_em: float, ink: str, *, fill: str | None = None) -> None:
        self.use_pen(ink, 2)
        self.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self.drawEllipse(centre, radius_em * self.em, radius_em * self.em)


class Axes:
    """A rectangle of the screen with data coordinates. Across it, `log_x` spaces frequencies by their ratio."""

    def __init__(
        self, rect: QRectF, xs: tuple[float, float], ys: tuple[float, float] = (0, 1), *, log_x: bool = False
    ) -> None:
        self.rect, self.xs, self.ys, self._log_x = rect, xs, ys, log_x

    def x(self, values: ArrayLike) -> NDArray[np.float64]:
        (low, high), along = self.xs, np.asarray(values, dtype=np.float64)
        share = np.log(along / low) / math.log(high / low) if self._log_x else (along - low) / (high - low)
        return self.rect.left() + share * self.rect.width()

    def y(self, values: ArrayLike) -> NDArray[np.float64]:
        share = (np.asarray(values, dtype=np.float64) - self.ys[0]) / (self.ys[1] - self.ys[0])
        return self.rect.bottom() - share.clip(0, 1) * self.rect.height()

    def point(self, x: float, y: float) -> QPointF:
        return QPointF(float(self.x(x)), float(self.y(y)))

    def values_at(self, point: QPointF) -> tuple[float, float]:
        """The data coordinates of a point on linear axes, held inside them."""
        x = np.interp(point.x(), (self.rect.left(), self.rect.right()), self.xs)
        return float(x), float(np.interp(point.y(), (self.rect.top(), self.rect.bottom()), self.ys[::-1]))

    def holds(self, x: float) -> bool:
        return self.xs[0] <= x <= self.xs[1]


class Pane(Axes):
    """Axes with a background, and a brush to draw on them."""

    def __init__(
        self, brush: Brush, rect: QRectF, xs: tuple[float, float], ys: tuple[float, float] = (0, 1), log_x: bool = False
    ) -> None:
        super().__init__(rect, xs, ys, log_x=log_x)
        self.brush = brush
        brush.fillRect(rect.toRect(), QColor(brush.theme.plot))

    def title(self, text: str, note: str = "") -> None:
        """Above the left corner, in a strip 1.6 em high."""
        brush, left, y = self.brush, self.rect.left(), self.rect.top() - 0.8 * self.brush.em
        used = brush.write(left, y, text, brush.theme.text, bold=True, room=self.rect.width()) + 0.7 * brush.em
        if used + brush.width_of(note, 0.9) < self.rect.width():
            brush.write(left + used, y, note, brush.theme.muted, size=0.9)

    def conceal(self) -> None:
        """Say that the answer which belongs here is hidden."""
        text = f"Hidden. {ANSWERS_KEY} reveals it"
        self.brush.tag(self.rect.center(), text, self.brush.theme.muted, bold=False, room=0.9 * self.rect.width())

    def upright(self, x: float, ink: str, weight: float = 1, *, opacity: float = 1, dashed: bool = False) -> None:
        if self.holds(x):
            self.brush.use_pen(ink, weight, opacity=opacity, dashed=dashed)
            at = math.floor(self.x(x)) + self.brush.pen().width() % 2 / 2
            self.brush.drawLine(QLineF(at, self.rect.top(), at, self.rect.bottom()))

    def level(self, y: float, ink: str, text: str = "", *, opacity: float = 1) -> None:
        """A line across, labelled on the left."""
        brush, at = self.brush, math.floor(self.y(y)) + 0.5
        brush.use_pen(ink, 0, opacity=opacity)
        brush.drawLine(QLineF(self.rect.left(), at, self.rect.right(), at))
        if text:
            brush.write(self.rect.left() - 0.4 * brush.em, at, text, brush.theme.muted, align=RIGHT, size=0.9)

    def hz_grid(self, *, labelled: bool = False) -> None:
        ticks = [hz for hz in HZ_TICKS if self.holds(hz)]
        for hz in ticks:
            self.upright(hz, self.brush.theme.grid, 0)
        if labelled:
            self.labels([(ticks[-1], f"{ticks[-1]} Hz"), *((hz, str(hz)) for hz in ticks)], self.brush.theme.muted)

    def labels(self, ticks: Iterable[tuple[float, str]], ink: str, *, rows_y: Sequence[float] = ()) -> None:
        """Texts centred on their x, each in the first row with room. The default row is a strip 1.6 em high below."""
        brush = self.brush
        taken: dict[float, list[tuple[float, float]]] = {
            y: [] for y in rows_y or [self.rect.bottom() + 0.85 * brush.em]
        }
        for value, text in ticks:
            half = brush.width_of(text, 0.9) / 2 + 0.15 * brush.em
            x = min(max(float(self.x(value)), half), brush.window().width() - half)
            free = [y for y, row in taken.items() if all(abs(x - other) >= half + reach for other, reach in row)]
            if self.holds(value) and free:
                taken[free[0]].append((x, half))
                brush.write(x, free[0], text, ink, align=CENTRE, size=0.9)

    def area(self, xs: ArrayLike, ys: ArrayLike, ink: str, opacity: float = 1) -> None:
        """A curve, filled down to the floor."""
        points, floor = self._points(xs, ys), self.rect.bottom()
        # A spectrum lies on the floor for most of its length, and points there only cost time.
        raised = np.pad(points[:, 1] < floor - 0.2, 1)
        if len(points := points[raised[:-2] | raised[1:-1] | raised[2:]]) > 1:
            polygon = create_qpolygonf(len(points) + 2)
            ndarray_from_qpolygonf(polygon)[:] = np.vstack([(points[0, 0], floor), points, (points[-1, 0], floor)])
            self.brush.setPen(Qt.PenStyle.NoPen)
            self.brush.setBrush(colour(ink, opacity))
            self.brush.drawPolygon(polygon)

    def line(self, xs: ArrayLike, ys: ArrayLike, ink: str, weight: float = 2, *, opacity: float = 1) -> None:
        """A curve, broken where it is NaN."""
        points = self._points(xs, ys)
        self.brush.use_pen(ink, weight, opacity=opacity)
        pen = self.brush.pen()
        pen.setCapStyle(Qt.PenCapStyle.SquareCap)  # closes the joints
        self.brush.setPen(pen)
        self._segments(np.hstack([points[:-1], points[1:]]))

    def bars(self, xs: ArrayLike, ys: ArrayLike, ink: str, weight: float = 2) -> None:
        points = self._points(xs, ys)
        self.brush.use_pen(ink, weight)
        self._segments(np.column_stack([points, points[:, 0], np.full(len(points), self.rect.bottom())]))

    def image(self, levels: NDArray[np.uint8], colours: NDArray[np.uint8]) -> None:
        """Fill the pane. Row 0 is at the bottom, and `colours` has an RGB row for each level."""
        rows = np.ascontiguousarray(levels[::-1])
        picture = QImage(rows.tobytes(), rows.shape[1], rows.shape[0], rows.shape[1], QImage.Format.Format_Indexed8)
        picture.setColorTable((colours @ np.array([1 << 16, 1 << 8, 1], dtype=np.int64) | 0xFF000000).tolist())
        self.brush.drawImage(self.rect, picture.convertToFormat(QImage.Format.Format_RGB32))

    def _points(self, xs: ArrayLike, ys: ArrayLike) -> NDArray[np.float64]:
        points = np.column_stack([self.x(xs), self.y(ys)])
        return points[(points[:, 0] > self.rect.left() - 0.5) & (points[:, 0] < self.rect.right() + 0.5)]

    def _segments(self, ends: NDArray[np.float64]) -> None:
        # Qt strokes separate segments many times faster than one thick, jagged path.
        if lines := [QLineF(*row) for row in ends[np.isfinite(ends).all(axis=1)].tolist()]:
            self.brush.drawLines(lines)
