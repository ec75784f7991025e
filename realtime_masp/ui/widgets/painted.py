"""A base for small displays that paint themselves, and only when what they show has changed."""

from typing import Generic, TypeVar

from PyQt6.QtCore import QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPixmap
from PyQt6.QtWidgets import QWidget

from realtime_masp.ui.theme import Theme, font
from realtime_masp.ui.view import Context

Shown = TypeVar("Shown")
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


class Painted(QWidget, Generic[Shown]):
    """Lies on a panel. It is opaque, so that Qt need not repaint the panel behind it."""

    def __init__(self, context: Context, shown: Shown) -> None:
        super().__init__()
        self.context = context
        self.shown = shown
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        context.theme_changed.connect(self.update)
        context.zoom_changed.connect(self.update)

    def show_value(self, shown: Shown) -> None:
        if shown != self.shown:
            self.shown = shown
            self.update()

    def draw(self, painter: QPainter, theme: Theme) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._fill(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter, self.context.theme)

    def _fill(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(self.context.theme.panel))


class Backed(Painted[Shown]):
    """Keeps a picture of what does not depend on `shown`, such as a scale and its labels."""

    _backdrop_for: object = None

    def draw_backdrop(self, painter: QPainter, theme: Theme) -> None:
        raise NotImplementedError

    def _fill(self, painter: QPainter) -> None:
        size, ratio, theme = self.size(), self.devicePixelRatioF(), self.context.theme
        if self._backdrop_for != (look := (size, ratio, theme, self.context.zoom)):
            self._backdrop_for, self._backdrop = look, QPixmap(size * ratio + QSize(1, 1))
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(QColor(theme.panel))
            with QPainter(self._backdrop) as behind:
                behind.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.draw_backdrop(behind, theme)
        painter.drawPixmap(0, 0, self._backdrop)


def write(
    painter: QPainter, rect: QRectF, text: str, ink: str, size_px: float, align: Qt.AlignmentFlag, *, bold: bool = False
) -> None:
    painter.setFont(font(size_px, bold=bold))
    painter.setPen(QColor(ink))
    painter.drawText(rect, align | Qt.TextFlag.TextDontClip, text)


def text_width(text: str, size_px: float, *, bold: bool = False) -> float:
    return QFontMetricsF(font(size_px, bold=bold)).horizontalAdvance(text)


def fill_round(painter: QPainter, rect: QRectF, ink: QColor | str, radius: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ink))
    painter.drawRoundedRect(rect, radius, radius)
