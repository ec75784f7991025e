"""A piano's 88 keys, showing which are in tune and which were measured."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPen

from realtime_masp.music.notes import is_natural, spell
from realtime_masp.music.scale import Target
from realtime_masp.music.stretch import KEYS
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.tuner.dial import draw_tick, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import Painted, fill_round

_WHITE = [note for note in KEYS.tolist() if is_natural(note)]
_BLACK = [note for note in KEYS.tolist() if not is_natural(note)]


class Keys(NamedTuple):
    """By MIDI number."""

    tuned: Collection[int] = ()
    measured: Collection[int] = ()
    current: int | None = None


class Keyboard(Painted[Keys]):
    surface = "window"

    def __init__(self, context: Context, on_choose: Callable[[Target], object]) -> None:
        tip = "A ticked key was in tune when last heard; one with a dot was measured. Click a key to lock it."
        super().__init__(context, Keys(), "Keyboard", tip)
        self._on_choose = on_choose
        self.setMinimumHeight(42)

    def key_box(self, note: int) -> QRectF:
        width, height = (self.width() - 2) / len(_WHITE), self.height() - 2
        if is_natural(note):
            return QRectF(1 + _WHITE.index(note) * width, 1, width, height)
        return QRectF(1 + (_WHITE.index(note + 1) - 0.36) * width, 1, 0.72 * width, 0.6 * height)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            for note in (note for note in _BLACK + _WHITE if self.key_box(note).contains(event.position())):
                self._on_choose(self.context.tuner_scale.find(str(spell(note))))
                return

    def draw(self, painter: QPainter, theme: Theme) -> None:
        tuned, measured, current = self.shown
        light, dark = (theme.muted, theme.plot) if theme.is_dark else (theme.plot, theme.muted)
        for note in _WHITE + _BLACK:
            box, face, ink = self.key_box(note), *((light, dark) if is_natural(note) else (dark, light))
            fill_round(painter, box, mixed(face, theme.good, note in tuned), 0, dark)
            size = min(box.width() * 0.8, box.height() * 0.3)
            foot = QPointF(box.center().x(), box.bottom() - 0.7 * size)
            if note in tuned:
                draw_tick(painter, foot, size, theme.plot)
                foot, ink = foot - QPointF(0, size), theme.plot
            if note in measured:
                fill_round(
                    painter, QRectF(-0.3 * size, -0.3 * size, 0.6 * size, 0.6 * size).translated(foot), ink, size
                )
        if current is not None and KEYS[0] <= current <= KEYS[-1]:
            painter.setPen(QPen(QColor(theme.accent), 3))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(self.key_box(current))
