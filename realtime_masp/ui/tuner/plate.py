"""The very large note, with the verdict on one side and the cents on the other."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.tuner.reading import Reading
from realtime_masp.tuner.wording import Words
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.tuner.dial import brightness, draw_sign, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import RIGHT, Painted, draw_note, fill_round, text_width, write_fitted

_SIDE_SHARE = 0.29  # of the width, for each side


class Plate(Painted[Words]):
    """In tune, the whole plate turns to its opposite shade, which shows without colour and from far off."""

    surface = "window"

    def __init__(self, context: Context) -> None:
        super().__init__(context, Words(), "Note", "The target note, and how many cents the sound is from it.")
        self.is_lit, self._brightness = False, 0.0
        self.setMinimumHeight(90)

    def show_reading(self, reading: Reading | None, words: Words) -> None:
        is_lit = reading is not None and reading.is_settled and not (reading.is_held or reading.is_drone)
        before, look = self.shown, (is_lit, brightness(reading))
        if look != (self.is_lit, self._brightness) or words._replace(cents=before.cents, hz=before.hz) != before:
            self.update()
        elif words != before:
            self.update(self.rect().adjusted(round(self.width() * (1 - _SIDE_SHARE)), 0, 0, 0))  # the digits
        self.shown, (self.is_lit, self._brightness) = words, look

    def draw(self, painter: QPainter, theme: Theme) -> None:
        shown, width, height = self.shown, self.width(), self.height()
        side, unit = width * _SIDE_SHARE, min(height, width * 0.36)
        face = QColor(theme.plot)
        if self.is_lit:
            face = QColor(theme.good)
            ink = verdict_ink = small_ink = QColor(theme.plot)
        else:
            ink = mixed(theme.grid if shown.verdict else theme.faint, theme.text, self._brightness)
            verdict_ink = mixed(face, theme.ink_of(shown.verdict), self._brightness)
            small_ink = mixed(face, theme.muted, min(1, 2 * self._brightness) if shown.verdict else 1)
        fill_round(painter, QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), face, 10, theme.border)

        def row(left: float, down: float) -> QRectF:
            return QRectF(left + side * 0.07, height / 2 + down * unit - 1, side * 0.86, 2)

        small_px = max(0.9 * self.em, min(unit * 0.075, side * 0.08))
        if shown.note is None:
            write_fitted(painter, QRectF(self.rect()).adjusted(16, 0, -16, 0), shown.remark, theme.faint, unit * 0.16)
            return
        draw_note(painter, QRectF(side, 0, width - 2 * side, height), shown.note, ink, ink)
        if shown.verdict:
            draw_sign(painter, row(0, -0.17).center(), unit * 0.32, shown.verdict, verdict_ink)
            write_fitted(
                painter, row(0, 0.15), shown.verdict.upper(), verdict_ink, min(unit * 0.17, side * 0.165), bold=True
            )
            self._draw_cents(painter, row(width - side, -0.15), unit * 0.3, ink)
            write_fitted(painter, row(width - side, 0.06), shown.unit, small_ink, small_px)
            write_fitted(painter, row(width - side, 0.22), shown.hz, ink, small_px * 1.15)
        write_fitted(painter, row(0, 0.33 if shown.verdict else 0), shown.remark, small_ink, small_px * 1.15)
        write_fitted(painter, row(width - side, 0.34 if shown.verdict else 0), shown.target, small_ink, small_px)

    def _draw_cents(self, painter: QPainter, box: QRectF, most_px: float, ink: QColor) -> None:
        """Set to the right, as wide as the widest number, so that the point stays where it is."""
        widest = "−00.00" if self.shown.cents[-3:-2] == "." else "−00.0"
        width_per_px = text_width(widest, 100, bold=True) / 100
        size_px = int(min(most_px, box.width() / width_per_px))
        box.setRight(box.center().x() + size_px * (width_per_px / 2 - 0.2))
        box.setLeft(box.left() - size_px)
        write_fitted(painter, box, self.shown.cents, ink, size_px, RIGHT, bold=True)
