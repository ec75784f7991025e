"""The Monitor's three plots, on one time axis.

A refresh colours the few new columns. The rest is moved by the window system, since copying the pictures to the screen
again would cost as much as all else that the window does.
"""

import math

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRect, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QRegion, QResizeEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.ui.monitor.arrangement import Arrangement, Shares, shares_of
from realtime_masp.ui.monitor.strips import NO_PROFILE, PitchRows, Strip
from realtime_masp.ui.monitor.surround import Surround
from realtime_masp.ui.monitor.time_axis import TimeAxis
from realtime_masp.ui.monitor.viewport import Viewport
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.scrolling_image import Patch, ScrollingImage

_OVERLAP_FRAMES = 2  # the trace through a column depends on the frames to either side


class Canvas(QWidget):
    """Draws a history up to a frame. `view` says how much of it. `images` has the plots that are shown."""

    def __init__(self, context: Context, view: Viewport) -> None:
        super().__init__()
        self.context, self.view = context, view
        self.time_axis = TimeAxis()
        self.shares: Shares = shares_of(context.config.display)
        self._drawn_for: object = None
        self._shown: tuple[History, int] | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(420, 320)
        self._lay_out()
        context.theme_changed.connect(self._redraw)

    def show_plots(self, shares: Shares) -> None:
        self.shares = shares
        self._lay_out()
        self._redraw()

    def show_span(self, end_s: float, *, in_file: bool) -> None:
        """Put the right edge at `end_s` on the time axis."""
        if self.time_axis != (axis := TimeAxis(end_s, self.view.span_s, in_file)):
            self.time_axis = axis
            self.update(self.rect().adjusted(0, math.floor(self.places.area.bottom()), 0, 0))

    def show_frames(self, history: History, end: int) -> None:
        """Put the frame before `end` at the right edge."""
        self._shown = history, end
        if self.places.ratio != self.devicePixelRatioF():  # the window has moved to another screen
            self._lay_out()
        context, view = self.context, self.view
        floor_db = context.config.display.floor_db
        drawn_for = (history.generation, view.low, view.high, view.span_s, floor_db, context.theme, context.scale)
        if drawn_for != self._drawn_for:
            self._drawn_for = drawn_for
            self._prepare(history.frequencies)

        per_column = self._frames_per_column
        end_column = math.floor((end - 1 - per_column / 2) / per_column) + 1  # the last with all its frames
        end_column -= end_column % (self._whole_ratio or 1)
        overlap = math.ceil(self._line_px + _OVERLAP_FRAMES / per_column)
        patches = [patch for image in self.images.values() if (patch := image.scroll_to(end_column, overlap))]
        if patches:
            first = math.floor((patches[0].first - overlap - 1) * per_column)
            frames = history.read(first, end, spectra=True).rows
            for plot, patch in zip(self.images, patches, strict=True):
                profile = self._profiles.get(plot)
                self._strips[plot].draw(patch, frames, first, profile.pixels if profile else NO_PROFILE)
            self._move_on_screen(patches[0])

    def seconds_back(self, point: QPointF) -> float:
        """How long before the right edge a point lies."""
        area = self.places.area
        return (area.right() - point.x()) / area.width() * self.view.span_s

    def pitch_at(self, point: QPointF) -> float | None:
        """The log2 frequency at the height of a point, if that is on one of the pitch axes."""
        for rect in self.places.profiles.values():
            if rect.top() <= point.y() <= rect.bottom():
                return self.view.high - (point.y() - rect.top()) / rect.height() * self.view.octaves
        return None

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.show_plots(self.shares)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if event is None:
            return
        with QPainter(self) as painter:
            if not (around := event.region() & self._around).isEmpty():
                painter.setClipRegion(around)  # filling under the pictures would cost as much again as drawing them
                surround = Surround(painter, around.boundingRect(), self.places, self.context.theme)
                surround.draw_frames()
                surround.draw_axes(self.view, self.context.scale, self.time_axis)
                painter.setClipping(False)
            for image in (*self.images.values(), *self._profiles.values()):
                image.paint(painter)
            self.draw_over(painter)

    def draw_over(self, painter: QPainter) -> None:
        """Draw what stays in its place while the plots scroll under it."""

    def scrolled(self, by_px: int) -> None:
        """The plots have moved left on the screen, and have taken along whatever was drawn over them."""

    def _move_on_screen(self, patch: Patch) -> None:
        # Qt scrolls by whole units only. With a fractional ratio, the plots are painted again instead.
        if self._whole_ratio and patch.step < self._columns:
            by_px, new_px = patch.step // self._whole_ratio, math.ceil(patch.pixels.shape[1] / self._whole_ratio)
            for rect in self._plot_rects:
                self.scroll(-by_px, 0, rect)
                self.update(rect.adjusted(rect.width() - new_px, 0, 0, 0))
            self.update(self._profile_region)
            self.scrolled(by_px)
        else:
            self.update(self._image_region)

    def _redraw(self) -> None:
        self._drawn_for = None
        self.update()
        if self._shown:
            self.show_frames(*self._shown)

    def _prepare(self, frequencies: NDArray[np.float64]) -> None:
        """Work out all that stays the same from one refresh to the next."""
        context, view = self.context, self.view
        self._frames_per_column = view.span_s * FRAME_RATE / self._columns
        self._strips: dict[str, Strip] = {}
        for plot, image in self.images.items():
            image.invalidate()
            rows = PitchRows(view.low, view.high, image.rows, self.places.ratio)
            self._strips[plot] = Strip(plot, rows, context.theme, context.scale)
            if len(frequencies):
                self._strips[plot].start(frequencies, self._frames_per_column, context.config.display.floor_db)
        self._line_px = max(2, *(strip.line_px for strip in self._strips.values()))
        self.update()

    def _lay_out(self) -> None:
        ratio, ink = self.devicePixelRatioF(), self.context.theme.plot
        places = self.places = Arrangement(self.size(), ratio, self.shares)
        self.images = {plot: ScrollingImage(rect, ratio, ink) for plot, rect in places.plots.items()}
        self._profiles = {plot: ScrollingImage(rect, ratio, ink) for plot, rect in places.profiles.items()}
        self._columns = next(iter(self.images.values())).columns
        self._whole_ratio = int(ratio) if ratio.is_integer() else 0
        self._plot_rects = [rect.toAlignedRect() for rect in places.plots.values()]
        profile_rects = [rect.toAlignedRect() for rect in places.profiles.values()]
        self._profile_region = _region_of(profile_rects)
        self._image_region = _region_of([*self._plot_rects, *profile_rects])
        edge = 0 if self._whole_ratio else 1  # a unit that a picture covers only in part
        covered = [rect.adjusted(edge, edge, -edge, -edge) for rect in (*self._plot_rects, *profile_rects)]
        self._around = QRegion(self.rect()) - _region_of(covered)
        self._drawn_for = None


def _region_of(rects: list[QRect]) -> QRegion:
    region = QRegion()
    for rect in rects:
        region = region.united(rect)
    return region
