"""The instrument's open strings, each a button that locks it."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget

from realtime_masp.music.scale import Target
from realtime_masp.ui.tuner.dial import draw_tick, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, describe
from realtime_masp.ui.widgets.layout import row
from realtime_masp.ui.widgets.painted import LEFT, write_fitted


class StringButton(Button):
    """In tune: tinted, with a check mark. Being tuned: a thick outline. Locked: says so."""

    def __init__(self, context: Context, target: Target, number: int, on_click: Callable[[], object]) -> None:
        tip = f"Lock the tuner to the {target.label} string ({target.hz:.2f} Hz), or release it."
        super().__init__(target.label, tip, on_click)
        describe(self, f"{target.label} string", tip, str(number) if number <= 9 else None)
        self.context, self.target, self._number = context, target, number
        self.is_in_tune = self.is_current = self.is_locked = False
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_state(self, *, in_tune: bool, current: bool, locked: bool) -> None:
        if (in_tune, current, locked) != (self.is_in_tune, self.is_current, self.is_locked):
            self.is_in_tune, self.is_current, self.is_locked = in_tune, current, locked
            self.setAccessibleName(f"{self.target.label} string{', in tune' * in_tune}")
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, height = self.context.theme, self.height()
        outlined = self.is_current or self.is_locked
        edge = max(3, height / 16) if outlined else 1
        box = QRectF(self.rect()).adjusted(edge / 2, edge / 2, -edge / 2, -edge / 2)
        ink = theme.text if outlined or self.is_in_tune else theme.muted
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.text if outlined or self.hasFocus() else theme.border), edge))
            painter.setBrush(mixed(theme.panel, theme.good, 0.25 if self.is_in_tune else 0))
            painter.drawRoundedRect(box, 8, 8)
            box.adjust(4, 0, -4, 0)
            if box.width() > 1.3 * height:
                corner = QRectF(height * 0.16, height * 0.1, height, height * 0.3)
                write_fitted(painter, corner, str(self._number), theme.muted, height * 0.22, LEFT)
            if self.is_in_tune:
                size = min(height * 0.36, box.width() * 0.22)
                draw_tick(painter, QPointF(box.right() - size * 0.85, box.center().y()), size, theme.good)
                box.adjust(0, 0, -size * 1.2, 0)
            if self.is_locked:
                below = box.adjusted(0, height * 0.6, 0, -height * 0.08)
                write_fitted(painter, below, "locked", ink, height * 0.22)
                box.adjust(0, 0, 0, -height * 0.26)
            write_fitted(painter, box, self.target.label, ink, height * 0.44, bold=True)


class Strings(QWidget):
    def __init__(self, context: Context, on_choose: Callable[[Target], object]) -> None:
        super().__init__()
        self._context, self._on_choose = context, on_choose
        self.buttons: list[StringButton] = []
        self._row = row()
        self.setLayout(self._row)
        self.setMinimumHeight(42)

    def show_strings(self, strings: list[Target]) -> None:
        self.setVisible(bool(strings))
        if strings == [button.target for button in self.buttons]:
            return
        for button in self.buttons:
            self._row.removeWidget(button)
            button.hide()
            button.deleteLater()
        self.buttons = [
            StringButton(self._context, string, number, partial(self._on_choose, string))
            for number, string in zip(range(len(strings), 0, -1), strings, strict=True)  # as players number them
        ]
        for button in self.buttons:
            self._row.addWidget(button)

    def show_state(self, in_tune: set[int], current: Target | None, lock: Target | None) -> None:
        for button in self.buttons:
            string = button.target
            button.show_state(in_tune=string.index in in_tune, current=string == current, locked=string == lock)
