"""What the Tuner's dials share: the scale of cents, the fading of a reading, and the signs of a verdict."""

import math

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.music.notes import signed
from realtime_masp.tuner.reading import Reading
from realtime_masp.ui.widgets.painted import Ink, fill_polygon, polygon, write_fitted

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


def mixed(background: Ink, foreground: Ink, share: float) -> QColor:
    channels = zip(QColor(background).getRgb(), QColor(foreground).getRgb(), strict=True)
    return QColor(*(round(start + share * (end - start)) for start, end in channels))


def draw_tick(painter: QPainter, centre: QPointF, size: float, ink: Ink) -> None:
    """The check mark that means in tune. Drawn, because not every font has one."""
    painter.setPen(QPen(QColor(ink), size / 5, cap=Qt.PenCapStyle.RoundCap, join=Qt.PenJoinStyle.RoundJoin))
    painter.drawPolyline(polygon(centre, ((-0.45, 0.02), (-0.14, 0.33), (0.45, -0.33)), size))


def draw_sign(painter: QPainter, centre: QPointF, size: float, verdict: str, ink: QColor) -> None:
    """A check mark, an arrowhead that points the way to tune, a wave for a beat, or a question mark."""
    if verdict == "in tune":
        draw_tick(painter, centre, size, ink)
    elif verdict == "beating":
        painter.setPen(QPen(ink, size / 8, cap=Qt.PenCapStyle.RoundCap, join=Qt.PenJoinStyle.RoundJoin))
        wave = ((step / 30, -0.25 * math.sin(step * math.pi / 9)) for step in range(-18, 19))
        painter.drawPolyline(polygon(centre, wave, size))
    elif verdict == "unsure":
        write_fitted(painter, QRectF(centre.x() - size, centre.y() - 1, 2 * size, 2), "?", ink, size * 1.1, bold=True)
    else:
        upwards = ((0, -0.42), (0.52, 0.42), (-0.52, 0.42))
        fill_polygon(painter, polygon(centre, upwards, size if verdict == "flat" else -size), ink)
