"""Lets a screen reader follow a painted display.

PyQt has no binding for Qt's announcements. But a screen reader speaks each new name of the widget that has the focus.
"""

import re

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QLabel, QWidget

from realtime_masp.ui.widgets.controls import single_shot

WORD_MS, BREATH_MS = 300, 300  # at 200 words a minute, which is slow for a screen reader
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


def spoken(text: str) -> str:
    """With words for the signs that a screen reader would skip or misname."""
    for sign, word in (("♯", " sharp "), ("♭", " flat "), ("−", " minus "), ("±", " plus or minus "), ("·", ",")):
        text = text.replace(sign, word)
    return re.sub(r" ([,.:])(?!\d)", r"\1", " ".join(text.split()))


class Announcer(QLabel):
    """Lies unseen over `display`, and is reached with Tab. It has room to finish each line before the next."""

    def __init__(self, display: QWidget, tip: str) -> None:
        super().__init__(display)
        self._lines: tuple[str, ...] = ("",)
        self._place = 0
        self._speaking = single_shot(self, self._announce)
        self.setAccessibleDescription(tip)
        self.setToolTip(display.toolTip())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(display.rect())
        display.installEventFilter(self)

    def say(self, line: str, *details: str) -> None:
        """Call as often as you like: what is outdated before its turn is skipped. Down and Up go through `details`."""
        if (lines := (line, *details)) != self._lines:
            self._lines, self._place = lines, 0
            if not (self.hasFocus() and self._speaking.isActive()):
                self._announce()

    def _announce(self) -> None:
        if (text := spoken(self._lines[self._place])) != self.accessibleName():
            self.setAccessibleName(text)
            self._speaking.start(BREATH_MS + WORD_MS * len(text.split()))

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _STEPS and len(self._lines) > 1:
            if event.type() == QEvent.Type.KeyPress:
                self._place = min(max(self._place + _STEPS[Qt.Key(event.key())], 0), len(self._lines) - 1)
                self._announce()
            event.accept()  # also before the view's own use of these keys
            return True
        return super().event(event)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() in (QEvent.Type.Resize, QEvent.Type.Show) and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
            self.raise_()
        return False

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self.hasFocus():
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(self.palette().highlight(), 2))
                painter.drawRoundedRect(self.rect().adjusted(1, 1, -1, -1), 10, 10)
