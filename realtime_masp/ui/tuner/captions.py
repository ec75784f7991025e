"""The line above the note: the tuning in force, and the note's stiffness or vibrato."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter

from realtime_masp.ui.tuner.dial import Dial, draw_text
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import LEFT, RIGHT


class Captions(Dial):
    def __init__(self, context: Context) -> None:
        tip = "The tuning in force. On the right, the vibrato's rate and extent, or the string's inharmonicity B."
        super().__init__(context, "Tuning in force", tip)
        self.tuning = self.about_note = ""
        self.setMinimumHeight(20)

    def show_texts(self, tuning: str, about_note: str) -> None:
        if (tuning, about_note) != (self.tuning, self.about_note):
            self.tuning, self.about_note = tuning, about_note
            self.update()

    def draw(self, painter: QPainter) -> None:
        box, size_px = QRectF(self.rect()).adjusted(2, 0, -2, 0), self.caption_px() * 1.2
        left, right = box.adjusted(0, 0, -box.width() * 0.38, 0), box.adjusted(box.width() * 0.64, 0, 0, 0)
        draw_text(painter, left, self.tuning, size_px, self.theme.muted, LEFT)
        draw_text(painter, right, self.about_note, size_px * 1.15, self.theme.text, RIGHT)
