"""The one plot of pitch over time. PyQtGraph does its axes, ranges, panning, zooming and picking."""

import math
from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt, pyqtSignal
from PyQt6.QtWidgets import QGraphicsSceneWheelEvent

from realtime_masp.ui.theme import SMALL_PX
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.plot import Axis, Plot
from realtime_masp.ui.widgets.strip import Strip
from realtime_masp.ui.widgets.ticks import Ticks, note_ticks, seconds_ticks

TIME, PITCH = pg.ViewBox.XAxis, pg.ViewBox.YAxis
AXIS_EM = 4.4
_NOTCH = 120  # of a wheel, in Qt's units
_ZOOM_PER_NOTCH, _PAN_PER_NOTCH = 1.2, 0.1
_DRAG_PX = 8  # less is a click by an unsteady hand


class Box(pg.ViewBox):
    """The gestures of every pitch plot, on the axes that `setMouseEnabled` allows and within `setLimits`.

    The wheel zooms in pitch, or in time with Ctrl or where pitch is fixed. With Shift or sideways it scrolls. A drag
    keeps to the axis that it starts along.
    """

    panned = pyqtSignal(int, arguments=["axis"])  # by the user
    zoomed = pyqtSignal(int, arguments=["axis"])

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        # From an axis and the value under the pointer, to the value that keeps its place in a zoom.
        self.pivot: Callable[[int, float], float] = lambda axis, pointed: pointed
        self._drag_axis = TIME

    def pan(self, axis: int, share: float) -> None:
        """By a share of what is in sight."""
        low, high = self.viewRange()[axis]
        self.translateBy(**{"xy"[axis]: share * (high - low)})
        self.panned.emit(axis)

    def zoom(self, axis: int, factor: float, about: float) -> None:
        """Show `factor` times as much. At a limit PyQtGraph would go on sliding towards `about`."""
        (low, high), (least, most) = self.viewRange()[axis], self.state["limits"]["xy"[axis] + "Range"]
        factor = min(max(factor * (high - low), least or 0), most or math.inf) / (high - low)
        self.scaleBy(center=(about, about), **{"xy"[axis]: factor})
        self.zoomed.emit(axis)

    def wheelEvent(self, event: QGraphicsSceneWheelEvent, axis: int | None = None) -> None:
        notches, held, enabled = event.delta() / _NOTCH, event.modifiers(), self.mouseEnabled()
        scrolls = event.orientation() == Qt.Orientation.Horizontal or held & Qt.KeyboardModifier.ShiftModifier
        axis = TIME if scrolls or held & Qt.KeyboardModifier.ControlModifier or not enabled[PITCH] else PITCH
        event.setAccepted(bool(enabled[axis]))
        if enabled[axis] and scrolls:
            self.pan(TIME, -notches * _PAN_PER_NOTCH)
        elif enabled[axis]:
            point = self.mapSceneToView(event.scenePos())
            self.zoom(axis, _ZOOM_PER_NOTCH**-notches, self.pivot(axis, (point.x(), point.y())[axis]))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            shift = event.scenePos() - event.buttonDownScenePos()
            self._drag_axis = TIME if abs(shift.x()) > abs(shift.y()) else PITCH
        if event.button() == Qt.MouseButton.LeftButton and self.mouseEnabled()[self._drag_axis]:
            super().mouseDragEvent(event, self._drag_axis)
            self.panned.emit(self._drag_axis)


class PitchPlot(Plot):
    """Seconds across, and upwards MIDI numbers, or whatever `left` has ticks for. Its `strip` holds the layers.

    To follow the present, leave the range of time alone and scroll the strip, which is far cheaper.
    """

    clicked = pyqtSignal(float, float, arguments=["time_s", "pitch"])  # in the layers' time
    double_clicked = pyqtSignal(arguments=[])

    def __init__(
        self,
        context: Context,
        name: str,
        tip: str,
        *,
        left: Ticks | None = None,
        right: Ticks | None = None,
        bottom: Ticks | None = seconds_ticks,
        titled: bool = False,
        text_px: float = SMALL_PX,
    ) -> None:
        self.left_axis = Axis("left", left or note_ticks(context), width_em=AXIS_EM)
        self.time_axis = Axis("bottom", bottom or seconds_ticks)
        axes = {"left": self.left_axis, "bottom": self.time_axis}
        if right:
            axes["right"] = Axis("right", right, width_em=AXIS_EM - 1)
        super().__init__(context, name, tip, axes=axes, titled=titled, text_px=text_px, box=Box())
        self.plotItem.showAxis("bottom", bottom is not None)
        self.strip = Strip(self)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setOptimizationFlag(self.OptimizationFlag.DontAdjustForAntialiasing)
        self.box.background.setOpacity(0)  # the strip covers it
        for item in (self.plotItem, self.box):
            item.setFlag(item.GraphicsItemFlag.ItemHasNoContents)
        self._scale = context.scale
        self.scene().setClickRadius(0)
        self.scene().setMoveDistance(_DRAG_PX)
        self.scene().sigMouseClicked.connect(self._click)
        context.config_changed.connect(self._follow_scale)

    def point_at(self, position: QPointF) -> QPointF | None:
        """The layers' time and the pitch at a position in the widget; None beside the plot."""
        if not self.box.mapRectToScene(self.box.rect()).contains(position):
            return None
        return self.box.mapSceneToView(position) + QPointF(self.strip.origin_s, 0)

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (point := self.point_at(event.scenePos())) is not None:
            if event.double():
                self.double_clicked.emit()
            else:
                self.clicked.emit(point.x(), point.y())

    def _follow_scale(self) -> None:
        if self._scale is not self.context.scale:
            self._scale = self.context.scale
            self.strip.update()
            self.rename_axes()
