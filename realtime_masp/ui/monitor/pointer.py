"""What the mouse does on the Monitor's plots: drag, zoom, and a crosshair that reads out what lies under it."""

import math

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QLineF, QPointF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QGraphicsLineItem, QGraphicsSimpleTextItem

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.ui.monitor.canvas import Canvas
from realtime_masp.ui.monitor.viewport import Viewport
from realtime_masp.ui.theme import SMALL_PX, colour, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.wording import signed

_ZOOM_PER_NOTCH = 1.2
_NOTCH = 120  # Qt's units
_DRAG_PX = 8  # less is a click by an unsteady hand


class PointerCanvas(Canvas):
    """Reports gestures; the view decides what they change."""

    scrolled_s = pyqtSignal(float, arguments=["towards_the_past"])
    moved_octaves = pyqtSignal(float, arguments=["upwards"])
    zoomed_time = pyqtSignal(float, arguments=["factor"])
    zoomed_pitch = pyqtSignal(float, object, arguments=["factor", "pitch_under_the_pointer"])
    pointed = pyqtSignal(arguments=[])
    double_clicked = pyqtSignal(arguments=[])

    _point: QPointF | None = None

    def __init__(self, context: Context, view: Viewport) -> None:
        super().__init__(context, view)
        self._grip: QPointF | None = None
        self._drags_time: bool | None = None
        self._gripped = self.masp
        self._lines = [QGraphicsLineItem() for _ in range(3)]
        self.labels = [QGraphicsSimpleTextItem() for _ in self.images]  # each over its plot's right end
        for item in (*self._lines, *self.labels):
            item.hide()
            self.scene().addItem(item)
        for text in self.labels:
            text.setFont(font(SMALL_PX + 1))
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)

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
        for item, text, image in zip(self.labels, texts, self.images, strict=True):
            item.setText(text)
            item.setPos(round(image.geometry().right() - item.boundingRect().width()) - 4, round(image.y()) - 19)

    def _named(self, hz: float) -> str:
        target = self.context.scale.nearest(hz)
        return f"{target.label} {signed(self.context.scale.cents(hz, target))} ct   {hz:.1f} Hz"

    def _point_at(self, point: QPointF | None) -> None:
        area = self.spectrogram.geometry().united(self.harmonicity.geometry())
        self._point = point if point is not None and area.contains(point) else None
        for item in (*self._lines, *self.labels):
            item.setVisible(self._point is not None)
        if self._point is not None:
            self._lines[0].setLine(QLineF(self._point.x(), area.top(), self._point.x(), area.bottom()))
            pitch = self.pitch_at(self._point)
            for line, image in zip(self._lines[1:], self.images, strict=False):
                line.setVisible(pitch is not None)
                y = image.y() + (self.view.high - (pitch or 0)) / self.view.octaves * image.geometry().height()
                line.setLine(QLineF(area.left(), y, area.right(), y))
            for line in self._lines:
                line.setPen(pg.mkPen(colour(self.context.theme.text, 0.4)))
            for text in self.labels:
                text.setBrush(pg.mkBrush(self.context.theme.text))
        self.pointed.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip, self._drags_time = event.position(), None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            self._drag(event.position() - self._grip)
        self._point_at(event.position())

    def _drag(self, shift: QPointF) -> None:
        """A drag keeps to the axis that it starts along, so that moving the pitch axis does not pause the picture."""
        assert self._grip is not None
        if self._drags_time is None:
            if shift.manhattanLength() < _DRAG_PX:
                return
            self._drags_time = abs(shift.x()) > abs(shift.y())
            self._gripped = self.spectrogram if self._grip.y() < self.masp.y() else self.masp
        self._grip = self._grip + shift
        rect = self._gripped.geometry()
        if self._drags_time:
            self.scrolled_s.emit(shift.x() / rect.width() * self.view.span_s)
        else:
            self.moved_octaves.emit(shift.y() / rect.height() * self.view.octaves)

    def wheelEvent(self, event: QWheelEvent) -> None:
        across, up = event.angleDelta().x() / _NOTCH, event.angleDelta().y() / _NOTCH
        if abs(across) > abs(up) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.scrolled_s.emit((across or up) * self.view.span_s / 10)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoomed_time.emit(_ZOOM_PER_NOTCH**-up)
        else:
            self.zoomed_pitch.emit(_ZOOM_PER_NOTCH**-up, self.pitch_at(event.position()))
        self._point_at(event.position())

    def viewportEvent(self, event: QEvent) -> bool:
        # The tooltip shows on the axes and captions only. Over a plot it would hide what is being read.
        return (event.type() == QEvent.Type.ToolTip and self._point is not None) or super().viewportEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)
