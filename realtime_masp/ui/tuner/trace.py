"""The last few seconds of cents."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.tuner.frame import frames_in
from realtime_masp.tuner.model import HISTORY_S
from realtime_masp.ui.tuner.dial import LEFT, RIGHT, Dial, deflection, draw_text, mixed, scale_marks, signed
from realtime_masp.ui.view import Context

_FRAMES_PER_POINT = 6  # also how often it is repainted


class Trace(Dial):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Cents history", f"Cents from the target over the last {HISTORY_S:g} seconds.")
        self._points: list[float] = []
        self._step = -1

    def show_history(self, cents: Iterable[float], frame_count: int) -> None:
        """`cents` ends at `frame_count`. Frames are grouped alike each time, so the curve scrolls without shimmer."""
        step, phase = divmod(frame_count, _FRAMES_PER_POINT)
        if step != self._step:
            self._step = step
            whole = np.fromiter(cents, float)[: -phase or None]
            # A mean with a NaN in it is NaN, so even the shortest break between two notes shows.
            points = whole[len(whole) % _FRAMES_PER_POINT :].reshape(-1, _FRAMES_PER_POINT).mean(axis=1).tolist()
            if not all(map(math.isnan, points + self._points)):
                self.update(self._area().toAlignedRect())
            self._points = points

    def _area(self) -> QRectF:
        text_px = self.caption_px()
        return QRectF(self.rect()).adjusted(round(2.9 * text_px), round(1.8 * text_px), 0, -2)

    def draw_background(self, painter: QPainter) -> None:
        theme, band, text_px, area = self.theme, self.band_cents, self.caption_px(), self._area()
        middle, reach = area.center().y(), area.height() / 2 - text_px / 2
        heading = QRectF(area.left(), 0, area.width(), 1.5 * text_px)
        draw_text(painter, heading, f"Cents, last {HISTORY_S:g} s", text_px, theme.muted, LEFT, bold=True)
        painter.fillRect(area, QColor(theme.plot))
        half = reach * deflection(band, band)
        painter.fillRect(
            QRectF(area.left(), middle - half, area.width(), 2 * half), mixed(theme.plot, theme.good, 0.22)
        )
        marks = scale_marks(band, least_gap=1.3 * text_px / reach)
        for cents in (0, *marks, *(-cents for cents in marks)):
            y = round(middle - reach * deflection(cents, band))
            painter.fillRect(QRectF(area.left(), y, area.width(), 1), QColor(theme.grid if cents else theme.faint))
            draw_text(painter, QRectF(0, y - 1, area.left() - 5, 2), signed(cents, None), text_px, theme.muted, RIGHT)

    def draw(self, painter: QPainter) -> None:
        band, text_px, area = self.band_cents, self.caption_px(), self._area()
        middle, reach = area.center().y(), area.height() / 2 - text_px / 2
        spacing = (area.width() - 4) * _FRAMES_PER_POINT / frames_in(HISTORY_S)
        newest_first = [
            None if math.isnan(cents) else (area.right() - 3 - age * spacing, middle - reach * deflection(cents, band))
            for age, cents in enumerate(reversed(self._points))
        ]
        # Separate lines are many times cheaper than one wide antialiased path.
        painter.setPen(QPen(QColor(self.theme.text), max(2, text_px / 6), cap=Qt.PenCapStyle.SquareCap))
        painter.setClipRect(area)
        if lines := [QLineF(*start, *end) for start, end in pairwise(newest_first) if start and end]:
            painter.drawLines(*lines)
