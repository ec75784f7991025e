"""The line over the plot: what to sing or what came of it, large enough to read from a music stand."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.music.notes import signed
from realtime_masp.practice.workflow.scene import Headline
from realtime_masp.ui.theme import VERDICT_SHAPES, Theme, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.announcer import Announcer
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.widgets.painted import LEFT, Painted, text_width, write

_TITLE_EMS, _VERDICT_EMS = 2.9, 8.8  # room that is kept, so that nothing moves as the reading changes
_DETAIL_PX = 14


def verdict_text(headline: Headline) -> str:
    return headline.word or (f"{headline.verdict}  {signed(headline.cents or 0)}" if headline.verdict else "")


class HeadlineDisplay(Painted[Headline]):
    surface = "window"

    def __init__(self, context: Context) -> None:
        super().__init__(context, Headline(), "Reading", "The note and how it is sung, or the result of a take")
        self.setMinimumHeight(48)
        self.announcer = Announcer(self, "The reading, or a take's result. Down and Up go through its details")
        bind_key(self, "R", "Go to the result, for a screen reader", self.announcer.setFocus)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        words, room = self.shown, QRectF(self.rect())
        size = min(self.height() * (0.72 if words.is_live else 0.42), self.width() / (17 if words.is_live else 36))
        write(painter, room, words.title, theme.text, size, LEFT, bold=True)
        room.setLeft(max(text_width(words.title, size, bold=True), _TITLE_EMS * size) + 0.6 * size)
        if words.verdict:
            text = f"{VERDICT_SHAPES[words.verdict]} {verdict_text(words)}"
            write(painter, room, text, theme.ink_of(words.verdict), 0.6 * size, LEFT, bold=True)
        room.setLeft(room.left() + _VERDICT_EMS * 0.6 * size * words.is_live)
        painter.setPen(QColor(theme.muted))
        flags = LEFT | Qt.TextFlag.TextWordWrap
        largest_px = round(_DETAIL_PX * self.context.zoom)
        for detail_px in range(largest_px, round(0.65 * largest_px) - 1, -1):  # the largest type that fits
            painter.setFont(font(detail_px))
            if painter.boundingRect(room, flags, words.detail).height() <= room.height():
                break
        painter.drawText(room, flags, words.detail)
