"""The needle, on a scale of cents."""

from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRect, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.music.instruments import in_tune_cents
from realtime_masp.tuner.reading import Reading
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.tuner.dial import brightness, deflection, mark_name, mixed, scale_marks
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import Backed, polygon, write_fitted

_EASING = 0.5  # of the way to the reading, per paint: enough to make it glide, too little to feel as lag
_MINOR_MARKS: tuple[float, ...] = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30, 35, 40, 45)


class Pointer(NamedTuple):
    place: float = 0.0  # from -1 to 1
    verdict: str = ""
    brightness: float = 0.0


class Needle(Backed[Pointer]):
    surface = "window"

    def __init__(self, context: Context) -> None:
        tip = "Cents from the target: flat to the left, sharp to the right. The shaded band is in tune."
        super().__init__(context, Pointer(), "Needle", tip)
        self.setMinimumHeight(56)

    def show_reading(self, reading: Reading | None) -> None:
        before, band_cents = self.shown, in_tune_cents(self.context.config)
        place, verdict, _ = before
        if reading:
            wanted = deflection(reading.cents, band_cents)
            if abs(wanted - place) * self.width() > 0.5:
                place += (wanted - place) * (_EASING if before.brightness else 1)
            # It glides only within the stretch of the scale that the word and the sign name.
            edge, side = deflection(band_cents, band_cents), -1 if wanted < 0 else 1
            inner, outer = {"in tune": (0, edge), "flat": (edge, 1), "sharp": (edge, 1)}.get(reading.verdict, (0, 1))
            place, verdict = side * min(max(side * place, inner), outer), reading.verdict
        self.shown, reach = Pointer(place, verdict, brightness(reading)), round(self._head_px()) + 3
        for each in (before, self.shown) if before != self.shown else ():
            self.update(QRect(round(self._x(each.place)) - reach, 0, 2 * reach, self.height()))

    def _head_px(self) -> float:
        return min(self.height() * 0.17, self.em * 1.8)

    def _x(self, place: float) -> float:
        return self.width() / 2 + place * (self.width() / 2 - 2.2 * self.em)

    def _track(self) -> tuple[float, float]:
        return self.height() * 0.16, self.height() - 1.9 * self.em

    def draw_backdrop(self, painter: QPainter, theme: Theme) -> None:
        band, text_px = in_tune_cents(self.context.config), self.em * 1.15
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
            write_fitted(painter, box, mark_name(cents), theme.muted, text_px)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        place, verdict, bright = self.shown
        if not bright:
            return
        head = self._head_px()
        right = [(head, 0), (head * 0.24, head * 1.3), (head * 0.24, self._track()[1])]
        painter.setPen(QPen(QColor(theme.window), 2))
        painter.setBrush(mixed(theme.window, theme.ink_of(verdict), bright))
        painter.drawPolygon(polygon(QPointF(self._x(place), 0), right + [(-x, y) for x, y in reversed(right)]))
