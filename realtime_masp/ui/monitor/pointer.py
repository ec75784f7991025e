"""What the mouse does on the Monitor's plots: drag, zoom, resize, and a crosshair that reads out what lies under it."""

import math

import numpy as np
from PyQt6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPainter, QWheelEvent

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.ui.monitor.arrangement import CAPTION_PX, PLOTS, Shares, with_border_moved
from realtime_masp.ui.monitor.canvas import Canvas
from realtime_masp.ui.monitor.surround import CAPTION_RISE_PX
from realtime_masp.ui.monitor.viewport import Viewport
from realtime_masp.ui.theme import SMALL_PX, colour, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import RIGHT
from realtime_masp.ui.wording import signed

_ZOOM_PER_NOTCH = 1.2
_NOTCH = 120  # Qt's units
_DRAG_PX = 8  # less is a click by an unsteady hand
_CAPTION_WIDTH_PX = 110


class PointerCanvas(Canvas):
    """Reports gestures; the view decides what they change."""

    scrolled_s = pyqtSignal(float, arguments=["towards_the_past"])
    moved_octaves = pyqtSignal(float, arguments=["upwards"])
    zoomed_time = pyqtSignal(float, arguments=["factor"])
    zoomed_pitch = pyqtSignal(float, object, arguments=["factor", "pitch_under_the_pointer"])
    resized_plots = pyqtSignal(dict, arguments=["shares"])
    pointed = pyqtSignal(arguments=[])
    double_clicked = pyqtSignal(arguments=[])

    def __init__(self, context: Context, view: Viewport) -> None:
        super().__init__(context, view)
        self.labels = ["" for _ in PLOTS]  # each over its plot's right end
        self._point: QPointF | None = None
        self._grip: QPointF | None = None
        self._drags_time: bool | None = None
        self._border: tuple[str, Shares] | None = None  # the plot whose top is being dragged, and the shares before
        self.setMouseTracking(True)

    def show_plots(self, shares: Shares) -> None:
        super().show_plots(shares)
        if self._point is not None and not self.places.area.contains(self._point):
            self._point = None

    def pointed_frame(self, end: int) -> int | None:
        """The frame under the pointer, when the frame before `end` is at the right edge."""
        return None if self._point is None else end - 1 - round(self.seconds_back(self._point) * FRAME_RATE)

    def read_out(self, history: History, end: int, end_s: float) -> None:
        """Say what lies under the pointer. The right edge is at `end_s` on the time axis."""
        index = self.pointed_frame(end)
        if self._point is None or index is None:
            return
        frame, frequencies = history.read(index, index + 1, spectra=True), history.frequencies
        texts = ["", "no pitch", self.time_axis.name(end_s - self.seconds_back(self._point), 2)]
        if (pitch := self.pitch_at(self._point)) is not None:
            texts[0] = f"cursor  {self._named(2**pitch)}"
            if len(frequencies) == frame.spectrum.shape[1] > 0:
                power = np.interp(2**pitch, frequencies, frame.spectrum[0])
                texts[0] += f"   {signed(10 * math.log10(power))} dB" if power > 1e-14 else ""
        if frame.frequency[0] > 0:
            texts[1] = f"pitch  {self._named(frame.frequency[0])}"
        if np.isfinite(frame.harmonicity[0]):
            texts[2] = f"H {frame.harmonicity[0]:.2f}   {texts[2]}"
        if texts != self.labels:
            self.labels = texts
            for rect in self.places.plots.values():
                self.update(_label_rect(rect).toAlignedRect())

    def draw_over(self, painter: QPainter) -> None:
        if self._point is None:
            return
        places, theme, area = self.places, self.context.theme, self.places.area
        ink, pixel = colour(theme.text, 0.4), 1 / places.ratio
        painter.fillRect(QRectF(self._point.x(), area.top(), pixel, area.height()), ink)
        if (pitch := self.pitch_at(self._point)) is not None:
            for rect in places.profiles.values():
                y = rect.top() + (self.view.high - pitch) / self.view.octaves * rect.height()
                painter.fillRect(QRectF(area.left(), y, area.width(), pixel), ink)
        # The words of a hidden plot go to the first that is shown.
        lines: dict[str, list[str]] = {plot: [] for plot in places.plots}
        for plot, text in zip(PLOTS, self.labels, strict=True):
            lines.get(plot, next(iter(lines.values()))).append(text)
        painter.setFont(font(SMALL_PX + 1))
        painter.setPen(colour(theme.text))
        for plot, texts in lines.items():
            rect, line = _label_rect(places.plots[plot]), "      ".join(filter(None, texts))
            fitting = painter.fontMetrics().elidedText(line, Qt.TextElideMode.ElideLeft, int(rect.width()))
            painter.drawText(rect, RIGHT, fitting)

    def scrolled(self, by_px: int) -> None:
        if self._point is not None:
            area = self.places.area.toAlignedRect()
            self.update(QRect(int(self._point.x()) - by_px - 1, area.top(), by_px + 4, area.height()) & area)

    def _named(self, hz: float) -> str:
        target = self.context.scale.nearest(hz)
        return f"{target.label} {signed(self.context.scale.cents(hz, target))} ct   {hz:.1f} Hz"

    def _point_at(self, point: QPointF | None) -> None:
        is_on_border = bool(self._border or (point is not None and not self._grip and self.places.border_at(point.y())))
        is_on_plots = point is not None and not is_on_border and self.places.area.contains(point)
        self.setCursor(Qt.CursorShape.SplitVCursor if is_on_border else Qt.CursorShape.CrossCursor)
        before, self._point = self._point, point if is_on_plots else None
        if before is not None or is_on_plots:
            self.update(self.places.area.adjusted(0, -CAPTION_PX, 1, 1).toAlignedRect())
        self.pointed.emit()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._grip, self._drags_time = event.position(), None
            plot = self.places.border_at(event.position().y())
            self._border = (plot, self.shares) if plot else None

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        border, self._grip, self._border = self._border, None, None
        if border and border[1] != self.shares:
            self.resized_plots.emit(self.shares)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self.double_clicked.emit()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None:
            return
        if self._grip is not None and self._border:
            plot, shares = self._border
            self.show_plots(with_border_moved(shares, plot, (event.position() - self._grip).y() / self.places.height))
        elif self._grip is not None:
            self._drag(event.position() - self._grip)
        self._point_at(event.position())

    def _drag(self, shift: QPointF) -> None:
        """A drag keeps to the axis that it starts along, so that moving the pitch axis does not pause the picture."""
        assert self._grip is not None
        if self._drags_time is None:
            if shift.manhattanLength() < _DRAG_PX:
                return
            self._drags_time = abs(shift.x()) > abs(shift.y())
            y, rects = self._grip.y(), self.places.profiles or self.places.plots
            self._gripped_px = min(rects.values(), key=lambda rect: max(rect.top() - y, y - rect.bottom())).height()
        self._grip = self._grip + shift
        if self._drags_time:
            self.scrolled_s.emit(shift.x() / self.places.area.width() * self.view.span_s)
        else:
            self.moved_octaves.emit(shift.y() / self._gripped_px * self.view.octaves)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is None:
            return
        across, up = event.angleDelta().x() / _NOTCH, event.angleDelta().y() / _NOTCH
        if abs(across) > abs(up) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.scrolled_s.emit((across or up) * self.view.span_s / 10)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoomed_time.emit(_ZOOM_PER_NOTCH**-up)
        else:
            self.zoomed_pitch.emit(_ZOOM_PER_NOTCH**-up, self.pitch_at(event.position()))
        self._point_at(event.position())

    def event(self, event: QEvent | None) -> bool:
        # The tooltip shows on the axes and captions only. Over a plot it would hide what is being read.
        return bool(event and event.type() == QEvent.Type.ToolTip and self._point) or super().event(event)

    def leaveEvent(self, event: QEvent | None) -> None:
        self._point_at(None)


def _label_rect(plot: QRectF) -> QRectF:
    return QRectF(
        plot.left() + _CAPTION_WIDTH_PX, plot.top() - CAPTION_RISE_PX - 12, plot.width() - _CAPTION_WIDTH_PX - 4, 16
    )
