"""The line over the plot: what to sing or what came of it, large enough to read from a music stand."""

from typing import NamedTuple

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.ui.practice.strip import ink_of
from realtime_masp.ui.theme import Theme, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.painted import LEFT, Painted, text_width, write

_SHAPES = {"in tune": "●", "flat": "▲", "sharp": "▼"}  # the way to go, as in the Monitor
_TITLE_EMS, _VERDICT_EMS = 2.9, 8.8  # room that is kept, so that nothing moves as the reading changes


class Words(NamedTuple):
    title: str = ""
    detail: str = ""
    verdict: str | None = None  # "in tune", "flat" or "sharp"; empty to keep its room, and None for no room
    verdict_text: str = ""


class Headline(Painted[Words]):
    def __init__(self, context: Context) -> None:
        super().__init__(context, Words())
        describe(self, "Reading", "The note and how it is sung, or the result of a take")
        self.setMinimumHeight(56)

    def show_value(self, shown: Words) -> None:
        if shown != self.shown:
            self.setAccessibleDescription(". ".join(filter(None, (shown.title, shown.verdict_text, shown.detail))))
        super().show_value(shown)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        words, room = self.shown, QRectF(self.rect())
        painter.fillRect(room, QColor(theme.window))
        size = min(self.height() * (0.42 if words.verdict is None else 0.72), self.width() / 17)
        write(painter, room, words.title, theme.text, size, LEFT, bold=True)
        room.setLeft(max(text_width(words.title, size, bold=True), _TITLE_EMS * size) + 0.6 * size)
        if words.verdict is not None:
            if words.verdict:
                text = f"{_SHAPES[words.verdict]} {words.verdict_text}"
                write(painter, room, text, ink_of(words.verdict, theme), 0.6 * size, LEFT, bold=True)
            room.setLeft(room.left() + _VERDICT_EMS * 0.6 * size)
        painter.setPen(QColor(theme.muted))
        flags = LEFT | Qt.TextFlag.TextWordWrap
        for detail_px in range(max(round(self.height() / 4.2), 10), 9, -1):  # the largest type that fits
            painter.setFont(font(detail_px))
            if painter.boundingRect(room, flags, words.detail).height() <= room.height():
                break
        painter.drawText(room, flags, words.detail)
