"""The line above the note: the tuning in force, and the note's stiffness or vibrato."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter

from realtime_masp.ui.theme import Theme
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import LEFT, RIGHT, Painted, write_fitted


class Captions(Painted[tuple[str, str]]):
    surface = "window"

    def __init__(self, context: Context) -> None:
        tip = "The tuning in force. On the right, the vibrato's rate and extent, or the string's inharmonicity B."
        super().__init__(context, ("", ""), "Tuning in force", tip)
        self.setMinimumHeight(20)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        box, size_px = QRectF(self.rect()).adjusted(2, 0, -2, 0), self.em * 1.2
        left, right = box.adjusted(0, 0, -box.width() * 0.38, 0), box.adjusted(box.width() * 0.64, 0, 0, 0)
        write_fitted(painter, left, self.shown[0], theme.muted, size_px, LEFT)
        write_fitted(painter, right, self.shown[1], theme.text, size_px * 1.15, RIGHT)
