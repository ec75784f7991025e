"""What stands still around the Monitor's plots: borders, captions and axes."""

import math
from collections.abc import Iterable

from PyQt6.QtCore import QPointF, QRect, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.music.scale import Scale, Target
from realtime_masp.ui.monitor.arrangement import HARMONICITY, MASP, SPECTROGRAM, Arrangement
from realtime_masp.ui.monitor.strips import LOWEST_H
from realtime_masp.ui.monitor.time_axis import TimeAxis
from realtime_masp.ui.monitor.viewport import Viewport
from realtime_masp.ui.theme import SMALL_PX, Theme, font
from realtime_masp.ui.widgets.note_axis import spaced_notes
from realtime_masp.ui.widgets.painted import CENTRE, LEFT, RIGHT

CAPTIONS = {SPECTROGRAM: "SPECTROGRAM", MASP: "MASP AND PITCH", HARMONICITY: "HARMONICITY H"}
CAPTION_RISE_PX = 7  # from a plot's top to the baseline of its caption
_H_TICKS = (1, 0.1, 0.3, 0.03)  # the first that fit
_CLEAR_PX, _TICK_PX = 2, 4  # an axis keeps clear of its plot, so that it is not repainted with it
_LINE_PX = 12
_TEXT_PX = 40


def note_ticks(rect: QRectF, view: Viewport, scale: Scale) -> list[tuple[float, Target]]:
    """The notes that have room for a name beside a plot, each with its y."""
    notes = spaced_notes(scale, view.low, view.high, rect.height(), _LINE_PX)
    return [(rect.top() + (view.high - math.log2(note.hz)) / view.octaves * rect.height(), note) for note in notes]


class Surround:
    """Draws the parts that reach into `dirty`."""

    def __init__(self, painter: QPainter, dirty: QRect, places: Arrangement, theme: Theme) -> None:
        self._painter, self._dirty, self._places, self._theme = painter, dirty, places, theme
        self._pixel = 1 / places.ratio

    def draw_frames(self) -> None:
        painter, places, theme, pixel = self._painter, self._places, self._theme, self._pixel
        painter.fillRect(self._dirty, QColor(theme.window))
        painter.setPen(QPen(QColor(theme.border), 0))
        for rect in (*places.plots.values(), *places.profiles.values()):
            painter.drawRect(rect.adjusted(-pixel, -pixel, 0.49 * pixel, 0.49 * pixel))
        for rect in list(places.plots.values())[1:]:  # a grip, to say that the border can be dragged
            painter.fillRect(QRectF(round(rect.center().x()) - 14, rect.top() - 22, 28, 2), QColor(theme.faint))
        captions = [(rect.topLeft(), CAPTIONS[plot]) for plot, rect in places.plots.items()]
        if now := next(iter(places.profiles.values()), None):
            captions += [(now.topLeft(), "NOW"), (now.topRight() + QPointF(9, 0), "Hz")]
        painter.setFont(font(SMALL_PX - 1, bold=True))
        painter.setPen(QColor(theme.muted))
        for corner, text in captions:
            painter.drawText(corner - QPointF(0, CAPTION_RISE_PX), text)

    def draw_axes(self, view: Viewport, scale: Scale, time_axis: TimeAxis) -> None:
        places, dirty, area = self._places, self._dirty, self._places.area
        self._painter.setFont(font(SMALL_PX))
        for plot, now in places.profiles.items():
            if dirty.left() < area.left() - _CLEAR_PX or dirty.right() >= now.right() + _CLEAR_PX:
                ticks = note_ticks(places.plots[plot], view, scale)
                self._draw_upright(area.left(), -1, [(y, note.label) for y, note in ticks])
                self._draw_upright(now.right(), 1, [(y, f"{note.hz:.0f}") for y, note in ticks])
        if (rect := places.plots.get(HARMONICITY)) and dirty.left() < area.left() - _CLEAR_PX:
            labels: dict[float, str] = {}
            for h in _H_TICKS:
                y = rect.top() + math.log(h, LOWEST_H) * rect.height()
                if all(abs(y - other) >= _LINE_PX for other in labels):
                    labels[y] = str(h)
            self._draw_upright(area.left(), -1, labels.items())
        if dirty.bottom() >= area.bottom() + _CLEAR_PX:
            for share, text in time_axis.ticks(area.width()):
                x, y = area.left() + share * area.width(), area.bottom() + _CLEAR_PX
                label = QRectF(x - _TEXT_PX, y + _TICK_PX, 2 * _TEXT_PX, _LINE_PX)
                self._draw_tick(QRectF(self._floored(x), y, self._pixel, _TICK_PX), label, CENTRE, text)

    def _draw_upright(self, edge: float, side: int, ticks: Iterable[tuple[float, str]]) -> None:
        """`side` is -1 for an axis left of the edge, and 1 for one right of it."""
        for y, text in ticks:
            tick = QRectF(edge + side * _CLEAR_PX, self._floored(y), side * _TICK_PX, self._pixel).normalized()
            label = QRectF(edge + side * 9, y - _LINE_PX, side * _TEXT_PX, 2 * _LINE_PX).normalized()
            self._draw_tick(tick, label, RIGHT if side < 0 else LEFT, text)

    def _draw_tick(self, tick: QRectF, label: QRectF, align: Qt.AlignmentFlag, text: str) -> None:
        self._painter.fillRect(tick, QColor(self._theme.faint))
        self._painter.setPen(QColor(self._theme.muted))
        self._painter.drawText(label, align | Qt.TextFlag.TextDontClip, text)

    def _floored(self, value: float) -> float:
        return math.floor(value / self._pixel) * self._pixel
