"""Figures for a projector: PyQtGraph plots in large type, whose few marks are stated afresh at each change."""

import html
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QGraphicsPathItem, QWidget

from realtime_masp.ui.theme import TEXT_PX, colour, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.layout import column, row
from realtime_masp.ui.widgets.painted import text_width
from realtime_masp.ui.widgets.plot import Axis, Plot
from realtime_masp.ui.widgets.saving import offer_png
from realtime_masp.ui.widgets.ticks import Ticks
from realtime_masp.ui.zoom import USUAL_SIZE

PROJECTOR_PX = 18  # plain text, in a window of the usual size
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
ANSWERS_KEY = "Q"
ROUND_HZ = (20, 50, 100, 200, 500, 1000, 2000, 5000)
DIGIT_EM = 0.64
CAPTION_EM = 1.6
Span = tuple[float, float]


def projector_px(widget: QWidget, context: Context) -> int:
    """The size of plain text: larger than elsewhere, as far as the window has room."""
    size, zoom = (widget.window() or widget).size(), context.zoom
    fit = min((size.width() - context.beside_px * zoom) / USUAL_SIZE.width(), size.height() / USUAL_SIZE.height())
    return round(max(PROJECTOR_PX * min(fit, zoom), TEXT_PX * zoom))


def octaves(hz: ArrayLike) -> Any:
    """Where a frequency lies on an axis of them."""
    return np.log2(hz)


def round_hz_ticks(low: float, high: float, length_em: float) -> list[tuple[float, str]]:
    """Those that have room for their names, of which the highest has the unit."""
    em = (high - low) / max(length_em, 1)
    ticks: list[tuple[float, str]] = []
    for hz in reversed(ROUND_HZ):
        name = str(hz) if ticks else f"{hz} Hz"
        half = (DIGIT_EM * len(name) / 2 + 0.2) * em
        if low + half <= octaves(hz) <= high - half:
            ticks.append((octaves(hz), name))
            high = octaves(hz) - half
    return ticks


class Pane(Plot):
    """A plot whose type is as large as the window allows. Marks are given in its coordinates.

    Each mark takes over an item of the last drawing, which is cheaper than a new one.
    """

    styled_em = 0
    _caption = "", ""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._items: dict[type, list[Any]] = defaultdict(list)
        self._used: Counter[type] = Counter()

    @property
    def em(self) -> int:
        return projector_px(self, self.context)

    @property
    def spans(self) -> list[Span]:
        return self.box.viewRange()

    @property
    def em_x(self) -> float:
        """The size of plain text, along the axis."""
        return (self.spans[0][1] - self.spans[0][0]) * self.em / max(self.box.width(), 1)

    @property
    def em_y(self) -> float:
        return (self.spans[1][1] - self.spans[1][0]) * self.em / max(self.box.height(), 1)

    def set_title(self, text: str | None) -> None:
        super().set_title(text)
        if text is not None:
            theme, label = self.context.theme, self.plotItem.titleLabel
            small = f"color: {theme.muted}; font-weight: normal; font-size: {round(0.9 * self.em)}px"
            note = f'<span style="{small}">&nbsp; {html.escape(self._caption[1])}</span>'
            label.setText(html.escape(text) + note, color=theme.text)
            label.setMinimumSize(1, 1)
            self.plotItem.layout.setRowFixedHeight(0, CAPTION_EM * self.em)

    def restyle(self) -> None:
        """Its type takes the room that a plot usually leaves around itself."""
        super().restyle()
        em = self.styled_em = self.em
        self.plotItem.layout.setContentsMargins(2, 0, 0.7 * em, 0.4 * em * (not self.getAxis("bottom").isVisible()))
        self.getAxis("left").setStyle(hideOverlappingLabels=em)  # or the names at its ends are left out

    def width_of(self, text: str, size: float = 1) -> float:
        return text_width(text, size * self.em, bold=True) / self.em * self.em_x

    def caption(self, title: str, note: str = "") -> None:
        """Above the plot. The note is left out if there is no room for it."""
        if self.width_of(title) + 0.9 * self.width_of(f"  {note}", 0.9) > np.ptp(self.spans[0]):
            note = ""
        if self._caption != (title, note):
            self._caption = title, note
            self.set_title(title)

    def conceal(self, at: float = 0.5) -> None:
        """Say that the answer which belongs here is hidden, at a share of the height."""
        (xs, ys), theme = self.spans, self.context.theme
        x, y = sum(xs) / 2, ys[0] + at * (ys[1] - ys[0])
        self.text(x, y, f"Hidden. {ANSWERS_KEY} reveals it", theme.muted, align=CENTRE, room=0.9 * (xs[1] - xs[0]))

    def curve(self, xs: ArrayLike, ys: ArrayLike, ink: str, weight: float = 2, *, connect: str = "all") -> None:
        """`weight` is in pixels of a small window."""
        self._stroke(xs, ys, pen=self._pen(ink, weight), connect=connect)

    def area(self, xs: ArrayLike, ys: ArrayLike, ink: str, opacity: float = 1, *, floor: float = 0) -> None:
        heights = np.concatenate([[floor], np.maximum(ys, floor), [floor]])
        if len(heights) > 2:
            # A spectrum lies on the floor for most of its length, and points there only cost time.
            kept = np.convolve(heights > floor + self.em_y / 100, np.ones(3), "same") > 0
            outline = self._take(QGraphicsPathItem)
            outline.setPath(pg.arrayToQPath(np.pad(xs, 1, "edge")[kept], heights[kept], finiteCheck=False))
            outline.setPen(pg.mkPen(None))
            outline.setBrush(colour(ink, opacity))

    def stems(
        self, xs: ArrayLike, ys: ArrayLike, ink: str, weight: float = 2, *, floor: float = 0, **style: Any
    ) -> None:
        ends = np.broadcast_arrays(np.asarray(xs, float), floor, np.maximum(ys, floor))
        points = np.repeat(ends[0], 2), np.column_stack(ends[1:]).ravel()
        self._stroke(*points, pen=self._pen(ink, weight, **style), connect="pairs", antialias=False)

    def uprights(self, xs: ArrayLike, ink: str, weight: float = 1, **style: Any) -> None:
        """Lines from the bottom to the top, which may be `dashed` or have an `opacity`."""
        low, high = self.spans[1]
        self.stems(xs, high, ink, weight, floor=low, **style)

    def bars(self, ys: ArrayLike, lengths: ArrayLike, ink: str, *, thickness: float) -> None:
        """From the left edge."""
        item = self._take(pg.BarGraphItem, x0=0, y=[], width=[], height=1)
        item.setOpts(y=ys, width=lengths, height=thickness, brush=ink, pen=pg.mkPen(None))

    def ring(self, x: float, y: float, radius_em: float, ink: str, *, fill: str | None = None) -> None:
        look = {"pen": self._pen(ink, 2), "brush": pg.mkBrush(fill), "size": 2 * radius_em * self.em}
        self._take(pg.ScatterPlotItem).setData([x], [y], **look)

    def text(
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
        backed: bool = False,
    ) -> None:
        """One line, centred on `y`, and shrunk if it is wider than `room`. It is `backed` where lines pass behind."""
        size_px = max(int(size * self.em * min(1, room / (self.width_of(text, size) or 1))), 1)
        item, look = self._take(pg.TextItem), (text, ink, align, size_px, bold, backed and self.context.theme.plot)
        if item.data(0) != look:
            item.setData(0, look)
            item.fill = pg.mkBrush(look[-1] or None)
            item.textItem.document().setDocumentMargin(1)
            item.setFont(font(size_px, bold=bold))
            item.setText(text, ink)
            item.setAnchor((align, 0.5))
        item.setPos(x, y)

    def labels(self, ticks: Iterable[tuple[float, str]], ink: str, rows_y: Sequence[float], **style: Any) -> None:
        """Texts from left to right, each centred on its x in the first row that has room for it."""
        ends = dict.fromkeys(rows_y, self.spans[0][0])
        for x, text in ticks:
            half = self.width_of(text, 0.9) / 2
            if (y := next((y for y, end in ends.items() if end < x - half), None)) and x + half < self.spans[0][1]:
                ends[y] = x + half
                self.text(x, y, text, ink, align=CENTRE, size=0.85, **style)

    def finish(self) -> None:
        """Take away whatever has not been drawn again."""
        for kind, items in self._items.items():
            for item in items[self._used[kind] :]:
                item.hide()
        self._used.clear()

    def _pen(self, ink: str, weight: float, *, opacity: float = 1, dashed: bool = False) -> Any:
        width_px = max(1, round(weight * self.em / 14 * self.devicePixelRatioF()))
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = pg.mkPen(colour(ink, opacity), width=width_px, style=style)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        return pen

    def _stroke(self, xs: ArrayLike, ys: ArrayLike, *, antialias: bool = True, **options: Any) -> None:
        self._take(pg.PlotCurveItem).setData(np.asarray(xs), np.asarray(ys), antialias=antialias, **options)

    def _take(self, kind: type, **first: Any) -> Any:
        items = self._items[kind]
        if self._used[kind] == len(items):
            items.append(kind(**first))
            self.box.addItem(items[-1], ignoreBounds=True)
        item = items[self._used[kind]]
        self._used[kind] += 1
        item.setZValue(self._used.total())
        item.show()
        return item


class Figure(QWidget):
    """Panes in a column or a row, saved as one picture. A subclass states their marks in `draw`."""

    is_row = False

    def __init__(self, context: Context, name: str, tip: str) -> None:
        super().__init__()
        self.context = context
        self.stack = (row if self.is_row else column)(spacing=0)
        self.setLayout(self.stack)
        self.panes: list[Pane] = []
        self._is_drawing = False
        describe(self, name, tip)
        offer_png(self, context, name)
        for signal in (context.config_changed, context.theme_changed, context.zoom_changed):
            signal.connect(self.redraw)

    @property
    def hides_answers(self) -> bool:
        return self.context.config.display.hide_answers

    def add_pane(
        self,
        xs: Span,
        ys: Span,
        *,
        left: Ticks | None = None,
        left_em: float = 2.4,
        bottom: Ticks | None = None,
        share: int = 1,
    ) -> Pane:
        """After the last one, with an axis on each side that has ticks."""
        axes = {"left": left and Axis("left", left, width_em=left_em), "bottom": bottom and Axis("bottom", bottom)}
        name, tip = self.accessibleName(), self.accessibleDescription()
        shown = {side: axis for side, axis in axes.items() if axis}
        pane = Pane(self.context, name, tip, axes=shown, titled=False)
        for side in axes:
            pane.plotItem.showAxis(side, side in shown)
        pane.setRange(xRange=xs, yRange=ys, padding=0)
        return self.place(pane, share=share)

    def place(self, pane: Pane, *, share: int = 1) -> Pane:
        pane.join_others()
        pane.box.sigResized.connect(self.redraw)
        self.stack.addWidget(pane, share)
        self.panes.append(pane)
        return pane

    def redraw(self) -> None:
        if self.isVisible() and not self._is_drawing:  # a new caption resizes its plot
            self._is_drawing = True
            try:
                for pane in (each for each in self.panes if each.styled_em != each.em):
                    pane.restyle()
                self.draw()
            finally:
                self._is_drawing = False
                for pane in self.panes:
                    pane.finish()

    def draw(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent | None) -> None:
        self.redraw()
