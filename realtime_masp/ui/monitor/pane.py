"""One of the Monitor's plots, with a crosshair, and beside an image its newest frame as a curve."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QPainter, QPen
from PyQt6.QtWidgets import QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.ui.theme import colour
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.layers import Image, draw_levels
from realtime_masp.ui.widgets.pitch_plot import AXIS_EM, PitchPlot
from realtime_masp.ui.widgets.plot import CLEAR_PX
from realtime_masp.ui.widgets.ticks import Ticks, hz_ticks, no_ticks

TIP = "Wheel: zoom in pitch. Ctrl and wheel: zoom in time. Drag: look around. Drag a caption: resize the plots"
PROFILE_EM = 4.7
RIGHT_EM = PROFILE_EM + AXIS_EM - 0.25  # from the plot to the pane's edge
_PROFILE_EVERY_FRAMES = 8
_FIRST_BAR_LEVEL = 70


class Profile(QGraphicsWidget):
    """A bar for each row of an image's last column."""

    def __init__(self, plot: PitchPlot, image: Image) -> None:
        super().__init__()
        self._plot, self._image = plot, image

    def paint(
        self, painter: QPainter | None, option: QStyleOptionGraphicsItem | None, widget: QWidget | None = None
    ) -> None:
        plot, theme = self._plot, self._plot.context.theme
        rect = self.rect()
        size, ((_, right_s), pitches) = (rect.size() * plot.devicePixelRatioF()).toSize(), plot.box.viewRange()
        now_s = plot.strip.origin_s + right_s
        if painter and not size.isEmpty():
            levels = self._image.levels((now_s, now_s), 1, pitches, size.height())
            along = np.arange(size.width()) / size.width()
            inks = (_FIRST_BAR_LEVEL + (255 - _FIRST_BAR_LEVEL) * along).astype(np.uint8)
            draw_levels(painter, rect, inks * (levels > (255 * along).astype(np.uint8)), theme, self._image.colours)
            painter.setPen(QPen(QColor(theme.border), 0))
            painter.drawRect(rect.adjusted(0, 0, -1, 0))


class Pane(PitchPlot):
    """With an `image`, its axis is one of pitch. Without, `ticks` say what it is."""

    pointed = pyqtSignal(object, arguments=["position_or_none"])

    def __init__(self, context: Context, name: str, image: Image | None = None, ticks: Ticks | None = None) -> None:
        super().__init__(context, name, TIP, left=ticks, right=hz_ticks(context) if image else no_ticks)
        self.image, self._profiled = image, 0
        self.profile = Profile(self, image) if image else QGraphicsWidget()  # which keeps the edges in line
        layout, axis = self.plotItem.layout, self.plotItem.getAxis("right")
        layout.removeItem(axis)
        layout.addItem(self.profile, 2, 2)
        layout.addItem(axis, 2, 3)
        layout.setColumnSpacing(2, CLEAR_PX)
        self._upright, self._level = pg.InfiniteLine(angle=90), pg.InfiniteLine(angle=0)
        for line in (self._upright, self._level):
            self.addItem(line, ignoreBounds=True)
        self.show_crosshair(None, None)
        self.setMouseEnabled(True, True)
        self.join_others()
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.scene().sigMouseMoved.connect(self.pointed)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.profile.setMinimumWidth(round(PROFILE_EM * self.em))
        self.profile.setMaximumWidth(round(PROFILE_EM * self.em))
        self.plotItem.layout.setContentsMargins(2, self.em // 2, 2, self.em // 2)
        for line in (self._upright, self._level):
            line.setPen(colour(self.context.theme.text, 0.4))

    def show_frame(self, frame: int, right_s: float, *, at_once: bool) -> None:
        """Put a frame at the right edge, which is at `right_s` on the time axis."""
        self.strip.scroll_to(frame / FRAME_RATE - right_s)
        if self.image and (at_once or not 0 <= frame - self._profiled < _PROFILE_EVERY_FRAMES):
            self._profiled = frame
            self.profile.update()

    def show_crosshair(self, time_s: float | None, pitch: float | None) -> None:
        for line, value in ((self._upright, time_s), (self._level, pitch if self.image else None)):
            line.setVisible(value is not None)
            if value is not None:
                line.setValue(value)

    def event(self, event: QEvent) -> bool:
        # The tooltip shows on the axes only. Over the plot it would hide what is being read.
        return (event.type() == QEvent.Type.ToolTip and self._upright.isVisible()) or super().event(event)

    def leaveEvent(self, event: QEvent | None) -> None:
        super().leaveEvent(event)
        self.pointed.emit(None)
