"""The Monitor's three plots, on one time axis.

Axes and captions stand still and are cached. A refresh colours the few new columns and repaints the images alone.
"""

import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QPainter, QRegion, QResizeEvent
from PyQt6.QtWidgets import QGraphicsItem, QGraphicsRectItem, QGraphicsScene, QGraphicsSimpleTextItem, QGraphicsView

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.ui.monitor.shading import Resampler, harmonicity_shades, masp_shades, spectrum_shades
from realtime_masp.ui.monitor.strips import TRACE_PX, HarmonicityStrip, PitchRows, SpectrumStrip, draw_trace, note_grid
from realtime_masp.ui.monitor.time_axis import TimeAxis
from realtime_masp.ui.monitor.viewport import Viewport
from realtime_masp.ui.theme import SMALL_PX, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.note_axis import NoteAxis
from realtime_masp.ui.widgets.plot import style_axis
from realtime_masp.ui.widgets.scrolling_image import ScrollingImage

_LEFT_PX, _RIGHT_PX, _NOW_PX, _GAP_PX = 52, 48, 52, 4
_CAPTION_PX, _TIME_AXIS_PX = 24, 24
_HEIGHT_SHARES = (0.36, 0.51, 0.13)
_H_TICKS = (0.03, 0.1, 0.3, 1)
_CAPTIONS = ("SPECTROGRAM", "MASP AND PITCH", "HARMONICITY H", "NOW", "Hz")
_OVERLAP_FRAMES = 2  # the trace through a column depends on the frames to either side


class Canvas(pg.GraphicsView):
    """Draws a history up to a frame. `view` says how much of it."""

    def __init__(self, context: Context, view: Viewport) -> None:
        super().__init__()
        self.context, self.view = context, view
        self.images = self.spectrogram, self.masp, self.harmonicity = [ScrollingImage() for _ in range(3)]
        self.profiles = [ScrollingImage(), ScrollingImage()]
        self.note_axes = [NoteAxis(context), NoteAxis(context)]
        self.hz_axes = [NoteAxis(context, "right", names=False, hz=True) for _ in range(2)]
        self.time_axis, self._h_axis = TimeAxis(), pg.AxisItem("left")
        self._axes: list[pg.AxisItem] = [*self.note_axes, *self.hz_axes, self.time_axis, self._h_axis]
        self._captions = [QGraphicsSimpleTextItem(text) for text in _CAPTIONS]
        self._borders = [QGraphicsRectItem() for _ in range(5)]
        for item in (*self._borders, *self.images, *self.profiles, *self._axes, *self._captions):
            self.scene().addItem(item)
        for still in (*self._axes, *self._captions):
            still.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        for axis in (*self.note_axes, self._h_axis):
            axis.setWidth(_LEFT_PX)
        for axis in self.hz_axes:
            axis.setWidth(_RIGHT_PX)
        self.time_axis.setHeight(_TIME_AXIS_PX)
        self._h_axis.setRange(0, 1)
        self._h_axis.setTicks([list(zip(harmonicity_shades(np.array(_H_TICKS)), map(str, _H_TICKS), strict=True))])
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setOptimizationFlag(QGraphicsView.OptimizationFlag.DontAdjustForAntialiasing)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # a dropped file is the window's
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.viewport().setAutoFillBackground(False)
        self.setMinimumSize(420, 320)
        self._drawn_for: object = None
        self._shown: tuple[History, int] | None = None
        self._ratio = 0.0
        self._around = QRegion(self.rect())
        self._restyle()
        context.theme_changed.connect(self._restyle)

    def show_frames(self, history: History, end: int) -> None:
        """Put the frame before `end` at the right edge."""
        self._shown = history, end
        if self._ratio != self.devicePixelRatioF():  # also when the window is moved to another screen
            self._lay_out()
        context, view = self.context, self.view
        floor_db = context.config.display.floor_db
        frequencies = history.frequencies
        drawn_for = (history.generation, view.low, view.high, view.span_s, floor_db, context.theme, context.scale)
        if drawn_for != self._drawn_for:
            self._drawn_for = drawn_for
            self._prepare(frequencies)

        per_column = self._frames_per_column
        end_column = math.floor((end - 1 - per_column / 2) / per_column) + 1  # the last with all its frames
        overlap = math.ceil(TRACE_PX * self._ratio + _OVERLAP_FRAMES / per_column)
        patches = [image.scroll_to(end_column, overlap) for image in self.images]
        spectrogram, masp, harmonicity = patches
        if spectrogram is None or masp is None or harmonicity is None:
            return
        to_columns = Resampler(np.arange(masp.first - 1, end_column) * per_column, per_column)
        frames = history.read(to_columns.start, to_columns.stop, spectra=True)
        if len(frequencies) and frames.spectrum.shape[1] == len(frequencies):
            power, product = to_columns(frames.spectrum), to_columns(frames.masp)
        else:  # there is no tracker yet, or its bins have just changed
            power = product = np.zeros((end_column - masp.first + 1, self._bins), np.float32)
        confidence, h = to_columns(np.stack([frames.confidence, frames.harmonicity], axis=1, dtype=np.float32)).T
        layers = spectrum_shades(power, floor_db), masp_shades(product, power, confidence[:, None], floor_db)
        for strip, patch, profile, shades in zip(self._strips, (spectrogram, masp), self.profiles, layers, strict=True):
            strip.draw(patch.pixels, shades[1:])
            profile.show_pixels(strip.profile(shades[-1:], profile.columns))
        self._h_strip.draw(harmonicity.pixels, harmonicity_shades(h))
        first = to_columns.start - math.ceil(overlap * per_column)
        draw_trace(masp, history.read(first, end), first, per_column, self._masp_rows, self.context.theme)

    def seconds_back(self, point: QPointF) -> float:
        """How long before the right edge a point lies."""
        rect = self.masp.geometry()
        return (rect.right() - point.x()) / rect.width() * self.view.span_s

    def pitch_at(self, point: QPointF) -> float | None:
        """The log2 frequency at the height of a point, if that is on one of the pitch axes."""
        for image in (self.spectrogram, self.masp):
            rect = image.geometry()
            if rect.top() <= point.y() <= rect.bottom():
                return self.view.high - (point.y() - rect.top()) / rect.height() * self.view.octaves
        return None

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None:  # pyqtgraph passes None from its constructor
            self._lay_out()
            self._redraw()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        """Only around the images. Filling under them would cost as much again as drawing them."""
        painter.save()
        painter.setClipRegion(self._around, Qt.ClipOperation.IntersectClip)
        painter.fillRect(rect, self.backgroundBrush())
        painter.restore()

    def _redraw(self) -> None:
        self._drawn_for = None
        if self._shown:
            self.show_frames(*self._shown)

    def _prepare(self, frequencies: NDArray[np.float64]) -> None:
        """Work out all that stays the same from one refresh to the next."""
        context, view = self.context, self.view
        if not len(frequencies):
            frequencies = np.exp2([view.low, view.high])
        self._bins = len(frequencies)
        self._frames_per_column = view.span_s * FRAME_RATE / self.masp.columns
        self._strips = []
        for image, kind in ((self.spectrogram, "spectrum"), (self.masp, "masp")):
            rows = self._masp_rows = PitchRows(view.low, view.high, image.rows, self._ratio)
            grid = note_grid(rows, context.scale, octaves_only=image is self.spectrogram)
            self._strips.append(SpectrumStrip(rows, frequencies, context.theme, kind, grid))
        self._h_strip = HarmonicityStrip(self.harmonicity.rows, self._ratio, context.theme)
        for axis in (*self.note_axes, *self.hz_axes):
            axis.setRange(view.low, view.high)
        for image in self.images:
            image.invalidate()

    def _lay_out(self) -> None:
        ratio = self._ratio = self.devicePixelRatioF()
        self._drawn_for = None

        def snapped(*rect: float) -> QRectF:
            return QRectF(*(round(each * ratio) / ratio for each in rect))

        width = max(self.width() - _LEFT_PX - _GAP_PX - _NOW_PX - _RIGHT_PX, 10)
        free = max(self.height() - 3 * _CAPTION_PX - _TIME_AXIS_PX, 30)
        top = 0.0
        for index, (image, share) in enumerate(zip(self.images, _HEIGHT_SHARES, strict=True)):
            rect = snapped(_LEFT_PX, top + _CAPTION_PX, width, free * share)
            image.place(rect, ratio)
            top = rect.bottom()
            self._captions[index].setPos(_LEFT_PX, round(rect.top()) - 17)
            (*self.note_axes, self._h_axis)[index].setGeometry(QRectF(0, rect.top(), rect.left(), rect.height()))
            if image is not self.harmonicity:
                now = snapped(rect.right() + _GAP_PX, rect.top(), _NOW_PX, rect.height())
                self.profiles[index].place(now, ratio)
                self.hz_axes[index].setGeometry(QRectF(now.right(), now.top(), _RIGHT_PX, now.height()))
        self.time_axis.setGeometry(QRectF(rect.left(), rect.bottom(), rect.width(), _TIME_AXIS_PX))
        self._captions[3].setPos(round(now.left()), _CAPTION_PX - 17)
        self._captions[4].setPos(round(now.right()) + 9, _CAPTION_PX - 17)
        self._around = QRegion(self.rect())
        for border, image in zip(self._borders, (*self.images, *self.profiles), strict=True):
            self._around -= QRegion(image.geometry().toRect().adjusted(1, 1, -1, -1))
            border.setRect(image.geometry().adjusted(-1 / ratio, -1 / ratio, 0.49 / ratio, 0.49 / ratio))

    def _restyle(self) -> None:
        theme = self.context.theme
        self.setBackground(theme.window)
        for axis in self._axes:
            style_axis(axis, theme)
            axis.setStyle(hideOverlappingLabels=False)
        for border in self._borders:
            border.setPen(pg.mkPen(theme.border))
        for caption in self._captions:
            caption.setFont(font(SMALL_PX - 1, bold=True))
            caption.setBrush(pg.mkBrush(theme.muted))
        self._redraw()
