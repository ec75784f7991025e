"""The large pitch plot. It either follows the singer, or shows a stretch of a take."""

import math

from PyQt6.QtCore import QPointF, QRect, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.ui.practice.scene import Scene
from realtime_masp.ui.practice.strip import Look, Strip, ticks
from realtime_masp.ui.theme import TEXT_PX
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.painted import LEFT, RIGHT, write
from realtime_masp.ui.widgets.saving import offer_png

SPAN_S = 8.0
NOW_AMONG_TARGETS, NOW_ALONE = 0.35, 0.92  # of the width
SETTLING_FRAMES = 50  # a vibrato is known as one only so much later, and its colour may change until then
JUDGED_EVERY_FRAMES = 4  # at every other paint
_SPARE = 1.5  # a strip is so many plots wide
_AXIS_EMS = 6.2


class Plot(QWidget):
    clicked = pyqtSignal(float, arguments=["time_s"])
    wheeled = pyqtSignal(float, float, float, arguments=["time_s", "zoom_steps", "pan_steps"])

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._strip: Strip | None = None
        self._ahead: Strip | None = None
        self._left = 0.0  # of the strip
        self._cursor_x: float | None = None
        self._shown: object = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(360, 180)
        describe(self, "Pitch plot", "Your pitch over the targets. A bar is as high as the band that counts as in tune")
        offer_png(self, context, "practice")

    @property
    def scene(self) -> Scene | None:
        return self._strip.scene if self._strip else None

    @property
    def text_px(self) -> float:
        return round(min(max(self.height() / 42, TEXT_PX), 40))

    def follow(self, scene: Scene, frames: int, now_s: float, ahead: tuple[Scene, float] | None = None) -> None:
        """Scroll to `now_s`, with the trace up to `frames`. `ahead` stands still beside it, from a time of its own."""
        area = self._area
        look, width = self._look(SPAN_S, has_clock=False), area.width()
        if self._is_shown(scene, look, frames, now_s, ahead):
            return
        share = NOW_AMONG_TARGETS if scene.bars or ahead else NOW_ALONE
        from_s, changed = now_s - SPAN_S * share, QRect()
        strip = self._strip
        if not (
            strip and (strip.scene, strip.look) == (scene, look) and strip.from_s <= from_s <= strip.until_s - SPAN_S
        ):
            strip = self._set_strip(Strip(scene, look, from_s, _SPARE * width))
            self._ahead = self._ahead if ahead and self._ahead and self._ahead.look == look else None
        if (ahead and ahead[0]) is not (self._ahead and self._ahead.scene):
            self._ahead = ahead and Strip(ahead[0], look, ahead[1], width)
            self.update()
        if scene.trace and frames >= strip.traced + JUDGED_EVERY_FRAMES:
            first = strip.traced - SETTLING_FRAMES
            trace = scene.trace(first - SETTLING_FRAMES, frames).cut(slice(SETTLING_FRAMES, None))
            changed = strip.add_trace(trace, first)
        self._cursor_x = cursor_x = round(area.left() + share * width)
        before, left = self._left, area.left() - strip.x(from_s)
        if not look.ratio.is_integer():  # Qt scrolls by whole units only
            self._left = self._snapped(left)
            self.update(area)
            return
        # To copy the whole picture to the screen again would cost more than all else that the view does.
        self._left = round(left)
        step = round(self._left - before)
        self.scroll(step, 0, area.adjusted(0, 0, cursor_x - area.right() if ahead else 0, 0))
        cursor = QRect(cursor_x + min(step, 0), 0, abs(step) + 1, area.height())
        self.update((cursor | changed.translated(self._left, 0)) & area)

    def show_span(self, scene: Scene, from_s: float, span_s: float, cursor_s: float | None) -> None:
        look, strip = self._look(span_s, has_clock=True), self._strip
        if self._is_shown(scene, look, from_s, cursor_s):
            return
        if not (strip and (strip.scene, strip.look, strip.from_s) == (scene, look, from_s)):
            strip = self._set_strip(Strip(scene, look, from_s, self._area.width()))
            if scene.trace:
                strip.add_trace(scene.trace(strip.traced, math.ceil(strip.until_s * FRAME_RATE) + 1), strip.traced)
        self._ahead = None
        self._left = self._snapped(self._area.left())
        self._cursor_x = None if cursor_s is None else self._snapped(self._left + strip.x(cursor_s))
        self.update(self._area)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        strip, area, theme = self._strip, self._area, self._context.theme
        with QPainter(self) as painter:
            if strip is None or event is None or not area.contains(event.rect()):
                painter.fillRect(self.rect(), QColor(theme.window))
                self._draw_axis(painter)
            if strip is None:
                return
            painter.setClipRect(area)
            painter.drawPixmap(QPointF(self._left, 0), strip.pixmap)
            if (cursor_x := self._cursor_x) is None:
                return
            if self._ahead:
                painter.drawPixmap(QPointF(cursor_x, 0), self._ahead.pixmap)
            painter.fillRect(QRectF(cursor_x, 0, 1, self.height()), QColor(theme.text))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self._time_at(event.position()))
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            zoom, pan = event.angleDelta().y() / 120, event.angleDelta().x() / 120
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                zoom, pan = 0, zoom + pan
            self.wheeled.emit(self._time_at(event.position()), zoom, -pan)

    @property
    def _area(self) -> QRect:
        return self.rect().adjusted(round(_AXIS_EMS * self.text_px), 0, 0, 0)

    def _look(self, span_s: float, *, has_clock: bool) -> Look:
        context = self._context
        band_cents, px_per_s = context.config.practice.in_tune_cents, self._area.width() / span_s
        ratio = self.devicePixelRatioF()
        return Look(context.theme, context.scale, band_cents, self.height(), ratio, self.text_px, px_per_s, has_clock)

    def _is_shown(self, *shown: object) -> bool:
        before, self._shown = self._shown, shown
        return before == shown

    def _set_strip(self, strip: Strip) -> Strip:
        self._strip = strip
        self.update()  # the axis too
        return strip

    def _snapped(self, x: float) -> float:
        """On a pixel of the screen, where a picture is copied rather than resampled."""
        return round(x * self.devicePixelRatioF()) / self.devicePixelRatioF()

    def _time_at(self, point: QPointF) -> float:
        return self._strip.from_s + (point.x() - self._left) / self._strip.look.px_per_s if self._strip else 0.0

    def _draw_axis(self, painter: QPainter) -> None:
        if strip := self._strip:
            theme, size = strip.look.theme, self.text_px
            for pitch, name, beside in ticks(strip.scene, strip.look):
                row = QRectF(0, strip.y(pitch) - size / 2, (_AXIS_EMS - 0.5) * size, size)
                if 0 <= row.top() <= self.height() - size:
                    write(painter, row, name, theme.text, size, LEFT)
                    write(painter, row, beside, theme.muted, 0.8 * size, RIGHT)
