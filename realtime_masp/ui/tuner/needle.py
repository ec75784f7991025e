"""The needle, on a scale of cents."""

from PyQt6.QtCore import QPointF, QRect, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from realtime_masp.tuner.reading import Reading
from realtime_masp.ui.tuner.dial import Dial, brightness, deflection, draw_text, mark_name, mixed, scale_marks
from realtime_masp.ui.view import Context

_EASING = 0.5  # of the way to the reading, per paint: enough to make it glide, too little to feel as lag
_MINOR_MARKS: tuple[float, ...] = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30, 35, 40, 45)


class Needle(Dial):
    def __init__(self, context: Context) -> None:
        tip = "Cents from the target: flat to the left, sharp to the right. The shaded band is in tune."
        super().__init__(context, "Needle", tip)
        self.place = 0.0  # from -1 to 1
        self._brightness = 0.0
        self.verdict = ""
        self.setMinimumHeight(56)

    def show_reading(self, reading: Reading | None) -> None:
        before = (self.place, self._brightness, self.verdict)
        if reading:
            wanted = deflection(reading.cents, self.band_cents)
            if abs(wanted - self.place) * self.width() > 0.5:
                self.place += (wanted - self.place) * (_EASING if self._brightness else 1)
            # It glides only within the stretch of the scale that the word and the sign name.
            edge = deflection(self.band_cents, self.band_cents)
            inner, outer = {"in tune": (0, edge), "flat": (edge, 1), "sharp": (edge, 1)}.get(reading.verdict, (0, 1))
            side = -1 if wanted < 0 else 1
            self.place, self.verdict = side * min(max(side * self.place, inner), outer), reading.verdict
        self._brightness = brightness(reading)
        if before != (self.place, self._brightness, self.verdict):
            for place in (before[0], self.place):
                reach = round(self._head_px()) + 3
                self.update(QRect(round(self._x(place)) - reach, 0, 2 * reach, self.height()))

    def _head_px(self) -> float:
        return min(self.height() * 0.17, self.caption_px() * 1.8)

    def _x(self, place: float) -> float:
        return self.width() / 2 + place * (self.width() / 2 - 2.2 * self.caption_px())

    def _track(self) -> tuple[float, float]:
        return self.height() * 0.16, self.height() - 1.9 * self.caption_px()

    def draw_background(self, painter: QPainter) -> None:
        theme, band, text_px = self.theme, self.band_cents, self.caption_px() * 1.15
        top, bottom = self._track()
        left, right = (self._x(deflection(cents, band)) for cents in (-band, band))
        painter.fillRect(QRectF(left, top, right - left, bottom - top), mixed(theme.window, theme.good, 0.28))

        def mark(cents: float, share: float, ink: str, width: float) -> float:
            x, inset = round(self._x(deflection(cents, band))), (bottom - top) * (1 - share) / 2
            painter.setPen(QPen(QColor(ink), width, cap=Qt.PenCapStyle.FlatCap))
            painter.drawLine(QPointF(x, top + inset), QPointF(x, bottom - inset))
            return x

        for cents in _MINOR_MARKS:
            for sign in (-1, 1):
                mark(sign * cents, 0.3, theme.faint, text_px / 9)
        marks = scale_marks(band, least_gap=6 * text_px / self.width())
        for cents in (0.0, *marks, *(-cents for cents in marks)):
            x = mark(cents, 0.62 if cents else 1, theme.muted, text_px / 7)
            box = QRectF(x - 2 * text_px, bottom, 4 * text_px, self.height() - bottom)
            draw_text(painter, box, mark_name(cents), text_px, theme.muted)

    def draw(self, painter: QPainter) -> None:
        if not self._brightness:
            return
        theme, x, head = self.theme, self._x(self.place), self._head_px()
        ink = mixed(theme.window, theme.ink_of(self.verdict), self._brightness)
        stem, bottom = head * 0.24, self._track()[1]
        right = [(head, 0), (stem, head * 1.3), (stem, bottom)]
        outline = right + [(-across, down) for across, down in reversed(right)]
        painter.setPen(QPen(QColor(theme.window), 2))
        painter.setBrush(ink)
        painter.drawPolygon(QPolygonF([QPointF(x + across, down) for across, down in outline]))
