"""A base for small displays that paint themselves, and only when what they show has changed."""

from collections.abc import Iterable
from typing import Generic, TypeVar

from PyQt6.QtCore import QPointF, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPaintEvent, QPen, QPixmap, QPolygonF
from PyQt6.QtWidgets import QWidget

from realtime_masp.music.notes import Spelling
from realtime_masp.ui.theme import TEXT_PX, Theme, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe

Shown = TypeVar("Shown")
Ink = QColor | str
Align = Qt.AlignmentFlag
LEFT, CENTRE, RIGHT = Align.AlignLeft | Align.AlignVCenter, Align.AlignCenter, Align.AlignRight | Align.AlignVCenter


class Painted(QWidget, Generic[Shown]):
    """It is opaque, so that Qt need not repaint what lies behind it."""

    surface = "panel"  # the theme's colour that it lies on

    def __init__(self, context: Context, shown: Shown, name: str, tip: str) -> None:
        super().__init__()
        self.context, self.shown = context, shown
        describe(self, name, tip)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        context.theme_changed.connect(self.update)
        context.zoom_changed.connect(self.update)

    @property
    def em(self) -> float:
        """The size of plain text, which grows with the window."""
        return TEXT_PX * self.context.zoom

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
        painter.fillRect(self.rect(), QColor(self.context.theme.named(self.surface)))


class Backed(Painted[Shown]):
    """Keeps a picture of what does not depend on `shown`, such as a scale and its labels."""

    _backdrop_for: object = None  # any setting may move a scale

    def draw_backdrop(self, painter: QPainter, theme: Theme) -> None:
        raise NotImplementedError

    def _fill(self, painter: QPainter) -> None:
        size, ratio, theme = self.size(), self.devicePixelRatioF(), self.context.theme
        if self._backdrop_for != (look := (size, ratio, self.context.config, self.em)):
            self._backdrop_for, self._backdrop = look, QPixmap(size * ratio + QSize(1, 1))
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(QColor(theme.named(self.surface)))
            with QPainter(self._backdrop) as behind:
                behind.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.draw_backdrop(behind, theme)
        painter.drawPixmap(0, 0, self._backdrop)


def write(
    painter: QPainter, rect: QRectF, text: str, ink: Ink, size_px: float, align: Align = CENTRE, *, bold: bool = False
) -> None:
    painter.setFont(font(size_px, bold=bold))
    painter.setPen(QColor(ink))
    painter.drawText(rect, align | Qt.TextFlag.TextDontClip | Qt.TextFlag.TextSingleLine, text)


def write_fitted(
    painter: QPainter, rect: QRectF, text: str, ink: Ink, size_px: float, align: Align = CENTRE, *, bold: bool = False
) -> None:
    """Smaller, if it is too wide for `rect`."""
    share = rect.width() / max(text_width(text, size_px, bold=bold), 1)
    write(painter, rect, text, ink, int(size_px * min(share, 1)), align, bold=bold)


def text_width(text: str, size_px: float, *, bold: bool = False) -> float:
    return QFontMetricsF(font(size_px, bold=bold)).horizontalAdvance(text)


def fill_round(painter: QPainter, rect: QRectF, ink: Ink, radius: float, edge: Ink | None = None) -> None:
    painter.setPen(QPen(QColor(edge)) if edge else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(QColor(ink))
    painter.drawRoundedRect(rect, radius, radius)


def polygon(origin: QPointF, corners: Iterable[tuple[float, float]], size: float = 1) -> QPolygonF:
    return QPolygonF([origin + QPointF(x, y) * size for x, y in corners])


def fill_polygon(painter: QPainter, shape: QPolygonF, ink: Ink) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ink))
    painter.drawPolygon(shape)


def draw_note(painter: QPainter, box: QRectF, note: Spelling, ink: Ink, octave_ink: Ink) -> None:
    """The letter, as large as fits, with its accidental above its octave. Helmholtz's primes follow it instead."""
    is_lowered = note.octave[-1:].isdigit() or "," in note.octave
    upper, lower = (note.accidental, note.octave) if is_lowered else (note.accidental + note.octave, "")
    lower += f" {note.offset}" if note.offset else ""
    upper_share, lower_share = 0.46, 0.22 if note.offset else 0.4

    def width(text: str, share: float) -> float:
        return text_width(text, 100 * share, bold=True) / 100

    # With room for an accidental, so that the letter does not move when one comes.
    whole = width(note.letter, 1) + max(width(upper or "♯", upper_share), width(lower, lower_share))
    has_tail = "g" in note.letter
    size_px = min(box.height() * (0.78 if has_tail else 1.05), 0.98 * box.width() / whole)
    left, baseline = box.center().x() - whole * size_px / 2, box.center().y() + size_px * (0.27 if has_tail else 0.365)
    beside = left + width(note.letter, 1) * size_px
    for text, share, x, y, its_ink in (
        (note.letter, 1, left, baseline, ink),
        (upper, upper_share, beside, baseline - 0.4 * size_px, ink),
        (lower, lower_share, beside, baseline, octave_ink),
    ):
        painter.setPen(QColor(its_ink))
        painter.setFont(font(size_px * share, bold=True))
        painter.drawText(QPointF(x, y), text)
    if note.accidental:  # fonts have no bold sharp or flat, and a hairline is lost from a music stand
        outline = QPainterPath()
        outline.addText(beside, baseline - 0.4 * size_px, font(size_px * upper_share, bold=True), note.accidental)
        painter.strokePath(outline, QPen(QColor(ink), size_px / 50))
