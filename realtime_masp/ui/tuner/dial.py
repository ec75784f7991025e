"""What the tuner's painted parts share."""

import math

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPixmap, QPolygonF
from PyQt6.QtWidgets import QWidget

from realtime_masp.music.instruments import in_tune_cents
from realtime_masp.music.notes import signed
from realtime_masp.tuner.reading import Reading
from realtime_masp.ui.theme import TEXT_PX, Theme, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.painted import CENTRE, text_width

FULL_SCALE_CENTS = 50.0
HELD_STRENGTH = 0.7  # a held reading must not pass for a live one
_FADE_STEPS = 12  # each is a repaint


def deflection(cents: float, band_cents: float) -> float:
    """From -1 to 1. The scale is widest at its centre, and more so the narrower the in-tune band is."""
    knee = min(max(2 * band_cents, 0.5), 20)
    return max(-1.0, min(1.0, math.asinh(cents / knee) / math.asinh(FULL_SCALE_CENTS / knee)))


def scale_marks(band_cents: float, *, least_gap: float) -> list[float]:
    """Round numbers of cents, from full scale inwards, whose deflections are at least `least_gap` apart."""
    marks = [FULL_SCALE_CENTS]
    for cents in (20, 10, 5, 2, 1, 0.5, 0.2, 0.1):
        place = deflection(cents, band_cents)
        if min(place, deflection(marks[-1], band_cents) - place) >= least_gap:
            marks.append(cents)
    return marks


def mark_name(cents: float) -> str:
    return signed(cents, 0 if cents == round(cents) else 1)


def faded(strength: float) -> float:
    return round(strength * _FADE_STEPS) / _FADE_STEPS


def brightness(reading: Reading | None) -> float:
    if reading is None:
        return 0.0
    return faded(reading.strength) * (HELD_STRENGTH if reading.is_held else 1)


def mixed(background: str | QColor, foreground: str | QColor, share: float) -> QColor:
    back, front = QColor(background), QColor(foreground)
    channels = ((back.red(), front.red()), (back.green(), front.green()), (back.blue(), front.blue()))
    return QColor(*(round(start + share * (end - start)) for start, end in channels))


def draw_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    size_px: float,
    ink: str | QColor,
    align: Qt.AlignmentFlag = CENTRE,
    *,
    bold: bool = False,
) -> None:
    """One line of plain text, set smaller if it is too wide for its box."""
    width = text_width(text, size_px, bold=bold)
    painter.setFont(font(int(size_px * min(1, box.width() / max(width, 1))), bold=bold))
    painter.setPen(QColor(ink))
    painter.drawText(box, align | Qt.TextFlag.TextDontClip | Qt.TextFlag.TextSingleLine, text)


def draw_tick(painter: QPainter, centre: QPointF, size: float, ink: str | QColor) -> None:
    """The check mark that means in tune. Drawn, because not every font has one."""
    pen = QPen(QColor(ink), size / 5, cap=Qt.PenCapStyle.RoundCap, join=Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    corners = ((-0.45, 0.02), (-0.14, 0.33), (0.45, -0.33))
    painter.drawPolyline(QPolygonF([centre + QPointF(x, y) * size for x, y in corners]))


def draw_sign(painter: QPainter, centre: QPointF, size: float, verdict: str, ink: QColor) -> None:
    """A check mark, an arrowhead that points the way to tune, a wave for a beat, or a question mark."""
    if verdict == "in tune":
        draw_tick(painter, centre, size, ink)
    elif verdict == "beating":
        painter.setPen(QPen(ink, size / 8, cap=Qt.PenCapStyle.RoundCap, join=Qt.PenJoinStyle.RoundJoin))
        wave = (QPointF(step / 30, -0.25 * math.sin(step * math.pi / 9)) for step in range(-18, 19))
        painter.drawPolyline(QPolygonF([centre + point * size for point in wave]))
    elif verdict == "unsure":
        draw_text(painter, QRectF(centre.x() - size, centre.y() - 1, 2 * size, 2), "?", size * 1.1, ink, bold=True)
    else:
        _draw_arrowhead(painter, centre, size, verdict, ink)


def _draw_arrowhead(painter: QPainter, centre: QPointF, size: float, verdict: str, ink: QColor) -> None:
    up = 1 if verdict == "flat" else -1
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink)
    corners = ((0, -0.42), (0.52, 0.42), (-0.52, 0.42))
    painter.drawPolygon(QPolygonF([centre + QPointF(x, up * y) * size for x, y in corners]))


class Dial(QWidget):
    """A widget whose unmoving background is drawn once, and then only copied."""

    def __init__(self, context: Context, name: str, tip: str) -> None:
        super().__init__()
        self.context = context
        describe(self, name, tip)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._background = QPixmap()
        self._background_is_for: object = None

    @property
    def theme(self) -> Theme:
        return self.context.theme

    @property
    def band_cents(self) -> float:
        return in_tune_cents(self.context.config)

    def caption_px(self) -> float:
        """Small print grows with the window."""
        return TEXT_PX * self.context.zoom

    def draw_background(self, painter: QPainter) -> None:
        """May depend on the size, the theme and the in-tune band."""

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent | None) -> None:
        ratio = self.devicePixelRatioF()
        wanted = (self.size(), ratio, self.theme, self.band_cents, self.caption_px())
        if wanted != self._background_is_for:
            self._background_is_for = wanted
            self._background = QPixmap(math.ceil(self.width() * ratio), math.ceil(self.height() * ratio))
            self._background.setDevicePixelRatio(ratio)
            self._background.fill(QColor(self.theme.window))
            with QPainter(self._background) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.draw_background(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._background)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter)
