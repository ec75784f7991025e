"""The very large note, with the verdict on one side and the cents on the other."""

from PyQt6.QtCore import QPointF, QRect, QRectF
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPen

from realtime_masp.music.notes import Spelling
from realtime_masp.tuner.reading import Reading
from realtime_masp.tuner.wording import Words
from realtime_masp.ui.theme import font
from realtime_masp.ui.tuner.dial import Dial, brightness, draw_sign, draw_text, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import RIGHT, text_width

_SIDE_SHARE = 0.29  # of the width, for each side


class Plate(Dial):
    """In tune, the whole plate turns to its opposite shade, which shows without colour and from far off."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, "Note", "The target note, and how many cents the sound is from it.")
        self.shown, self.is_lit, self._brightness = Words(), False, 0.0
        self.setMinimumHeight(90)

    def show_reading(self, reading: Reading | None, words: Words) -> None:
        is_lit = reading is not None and reading.is_settled and not (reading.is_held or reading.is_drone)
        before, look = self.shown, (is_lit, brightness(reading))
        if look != (self.is_lit, self._brightness) or words._replace(cents=before.cents, hz=before.hz) != before:
            self.update()
        elif words != before:
            self.update(self._digits_area())
        self.shown, (self.is_lit, self._brightness) = words, look

    def _digits_area(self) -> QRect:
        side = round(self.width() * _SIDE_SHARE)
        return QRect(self.width() - side, 0, side, self.height())

    def draw(self, painter: QPainter) -> None:
        theme, shown = self.theme, self.shown
        width, height = self.width(), self.height()
        side, unit = width * _SIDE_SHARE, min(height, width * 0.36)
        face = QColor(theme.plot)
        if self.is_lit:
            face = QColor(theme.good)
            ink = verdict_ink = small_ink = QColor(theme.plot)
        else:
            ink = mixed(theme.grid if shown.verdict else theme.faint, theme.text, self._brightness)
            verdict_ink = mixed(face, theme.ink_of(shown.verdict), self._brightness)
            small_ink = mixed(face, theme.muted, min(1, 2 * self._brightness) if shown.verdict else 1)
        painter.setPen(QColor(theme.border))
        painter.setBrush(face)
        painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 10, 10)

        def row(left: float, down: float) -> QRectF:
            return QRectF(left + side * 0.07, height / 2 + down * unit - 1, side * 0.86, 2)

        small_px = max(0.9 * self.caption_px(), min(unit * 0.075, side * 0.08))
        if shown.note is None:
            draw_text(painter, QRectF(self.rect()).adjusted(16, 0, -16, 0), shown.remark, unit * 0.16, theme.faint)
            return
        self._draw_note(painter, shown.note, QRectF(side, 0, width - 2 * side, height), ink)
        if shown.verdict:
            draw_sign(painter, row(0, -0.17).center(), unit * 0.32, shown.verdict, verdict_ink)
            draw_text(
                painter, row(0, 0.15), shown.verdict.upper(), min(unit * 0.17, side * 0.165), verdict_ink, bold=True
            )
            self._draw_cents(painter, row(width - side, -0.15), unit * 0.3, ink)
            draw_text(painter, row(width - side, 0.06), shown.unit, small_px, small_ink)
            draw_text(painter, row(width - side, 0.22), shown.hz, small_px * 1.15, ink)
        draw_text(painter, row(0, 0.33 if shown.verdict else 0), shown.remark, small_px * 1.15, small_ink)
        draw_text(painter, row(width - side, 0.34 if shown.verdict else 0), shown.target, small_px, small_ink)

    def _draw_cents(self, painter: QPainter, box: QRectF, most_px: float, ink: QColor) -> None:
        """Set to the right, as wide as the widest number, so that the point stays where it is."""
        widest = "−00.00" if self.shown.cents[-3:-2] == "." else "−00.0"
        width_per_px = text_width(widest, 100, bold=True) / 100
        size_px = int(min(most_px, box.width() / width_per_px))
        box.setRight(box.center().x() + size_px * (width_per_px / 2 - 0.2))
        box.setLeft(box.left() - size_px)
        draw_text(painter, box, self.shown.cents, size_px, ink, RIGHT, bold=True)

    def _draw_note(self, painter: QPainter, note: Spelling, box: QRectF, ink: QColor) -> None:
        """The letter, with its accidental above its octave. Helmholtz's primes and commas follow it instead."""
        is_numbered = note.octave[-1:].isdigit()
        upper, lower = (note.accidental, note.octave) if is_numbered else (note.accidental + note.octave, "")
        if "," in upper:
            upper, lower = note.accidental, note.octave
        lower += f" {note.offset}" if note.offset else ""
        small = 0.22 if note.offset else 0.4

        def width(text: str, size_px: float) -> float:
            return text_width(text, size_px, bold=True)

        whole = width(note.letter, 100) + max(width(upper, 46), width(lower, 100 * small))
        has_tail = "g" in note.letter
        size_px = min(box.height() * (0.78 if has_tail else 1.05), box.width() / whole * 98)
        left = box.center().x() - whole * size_px / 200
        baseline = box.center().y() + size_px * (0.27 if has_tail else 0.365)
        beside = left + width(note.letter, size_px)
        painter.setPen(ink)
        for text, share, x, rise in ((note.letter, 1, left, 0), (upper, 0.46, beside, 0.4), (lower, small, beside, 0)):
            painter.setFont(font(size_px * share, bold=True))
            painter.drawText(QPointF(x, baseline - rise * size_px), text)
        if note.accidental:  # fonts have no bold sharp or flat, and a hairline is lost from a music stand
            outline = QPainterPath()
            outline.addText(beside, baseline - 0.4 * size_px, font(size_px * 0.46, bold=True), note.accidental)
            painter.strokePath(outline, QPen(ink, size_px / 50))
