"""The parts of the Monitor's readout. Each scales with the room that it is given."""

from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.music.notes import Spelling
from realtime_masp.ui.theme import Theme, colour, font
from realtime_masp.ui.widgets.painted import CENTRE, LEFT, RIGHT, Painted, fill_round, text_width, write
from realtime_masp.ui.wording import signed

IN_TUNE_CENTS = 10  # what a listener accepts from a voice; the Tuner has a finer band of its own
_GAUGE_CENTS = 50
_PARTIAL_RANGE_DB = 40


class Note(NamedTuple):
    spelling: Spelling
    stale: bool  # the sound has stopped


class NoteDisplay(Painted[Note | None]):
    """The letter, as large as fits. Sign and octave stand beside it, so that it never moves."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        size = min(self.height() * 1.05, self.width() * 0.66)
        if self.shown is None:
            bar = QRectF(0, 0, size * 0.36, size * 0.05)
            bar.moveCenter(QRectF(self.rect()).center())
            fill_round(painter, bar, theme.border, bar.height() / 2)
            return
        letter, sign, octave, offset = self.shown.spelling
        beside = max(text_width(text, size * 0.4, bold=True) for text in (sign, octave + offset, "0"))
        size *= min(1, 0.98 * self.width() / (text_width(letter, size, bold=True) + beside))
        beside = max(text_width(text, size * 0.4, bold=True) for text in (sign, octave + offset, "0"))
        width = text_width(letter, size, bold=True)
        left = max(0, min((self.width() - width) / 2 - size * 0.1, self.width() - width - beside))
        baseline = self.height() / 2 + size * 0.365
        painter.setPen(QColor(theme.faint if self.shown.stale else theme.text))
        painter.setFont(font(size, bold=True))
        painter.drawText(QPointF(left, baseline), letter)
        painter.setFont(font(size * 0.4, bold=True))
        painter.drawText(QPointF(left + width, baseline - size * 0.43), sign)
        painter.setPen(QColor(theme.faint if self.shown.stale else theme.muted))
        painter.drawText(QPointF(left + width, baseline), octave + offset)


class Figures(NamedTuple):
    hz: float
    cents: float
    stale: bool


def verdict(cents: float) -> str:
    return "in tune" if abs(cents) <= IN_TUNE_CENTS else "sharp" if cents > 0 else "flat"


def _ink(theme: Theme, cents: float) -> str:
    return theme.good if abs(cents) <= IN_TUNE_CENTS else theme.warning


class FiguresDisplay(Painted[Figures | None]):
    """Hz and cents, each aligned on its decimal point, over the verdict in a word and a shape."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        shown, width, height = self.shown, self.width(), self.height()
        size = min(width * 0.092, height * 0.36)
        ink = theme.text if shown and not shown.stale else theme.faint
        hz, cents = (f"{shown.hz:.1f}", signed(shown.cents, 1)) if shown else ("–", "–")
        for right, number, unit in ((0.39, hz, "Hz"), (0.86, cents, "ct")):
            write(painter, QRectF(0, 0, width * right, height / 2), number, ink, size, RIGHT)
            unit_rect = QRectF(width * right + size * 0.25, size * 0.13, width, height / 2)
            write(painter, unit_rect, unit, theme.muted, size * 0.62, LEFT)
        line = QRectF(0, height / 2, width, height / 2)
        if shown and not shown.stale:
            word = verdict(shown.cents)
            shape = {"in tune": "●", "sharp": "▼", "flat": "▲"}[word]  # the way to go, as in the Tuner
            write(painter, line, f"{shape} {word}", _ink(theme, shown.cents), size * 0.8, CENTRE, bold=True)
        else:
            write(painter, line, "no pitch", theme.faint, size * 0.8, CENTRE)


class Gauge(Painted[float | None]):
    """A needle on a scale of cents."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        height, margin = self.height(), self.height() * 0.25
        per_cent = (self.width() - 2 * margin) / (2 * _GAUGE_CENTS)
        middle = QPointF(self.width() / 2, height * 0.6)
        band = QRectF(0, 0, 2 * IN_TUNE_CENTS * per_cent, height * 0.6)
        band.moveCenter(middle)
        painter.fillRect(band, colour(theme.good, 0.16))
        for cents in range(-_GAUGE_CENTS, _GAUGE_CENTS + 1, 5):
            reach = height * (0.3 if cents == 0 else 0.2 if cents % 25 == 0 else 0.1)
            tick = QRectF(round(middle.x() + cents * per_cent), middle.y() - reach, 1, 2 * reach)
            painter.fillRect(tick.toRect(), QColor(theme.muted if cents % 25 == 0 else theme.faint))
        if self.shown is not None:
            x = middle.x() + 0.5 + max(-_GAUGE_CENTS, min(self.shown, _GAUGE_CENTS)) * per_cent
            ink, half = QColor(_ink(theme, self.shown)), height * 0.17
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(ink)
            painter.drawPolygon(QPolygonF([QPointF(x - half, 0), QPointF(x + half, 0), QPointF(x, half * 1.6)]))
            painter.fillRect(QRectF(x - height * 0.04, half, height * 0.08, height - half), ink)


class Harmonics(NamedTuple):
    levels_db: tuple[float, ...] = ()
    fundamental_absent: bool = False


class PartialsDisplay(Painted[Harmonics]):
    """The level of each partial, and the words "fundamental absent" when the first is missing."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        width, height = self.width(), self.height()
        size = max(10, min(width * 0.04, height * 0.1))
        top, bottom = size * 3.4, height - size * 1.6
        heading = QRectF(0, 0, width, size * 2.6)
        if self.shown.fundamental_absent:
            fill_round(painter, heading, colour(theme.accent, 0.16), size * 0.6)
            write(painter, heading, "fundamental absent", theme.accent, size * 1.35, CENTRE, bold=True)
        else:
            write(painter, heading, "PARTIALS", theme.muted, size, LEFT, bold=True)
        pitch = width / (PARTIALS - 0.25)
        for index in range(PARTIALS):
            slot = QRectF(index * pitch, top, pitch * 0.75, bottom - top)
            write(
                painter,
                QRectF(slot.left(), bottom, slot.width(), size * 1.8),
                str(index + 1),
                theme.muted,
                size,
                CENTRE,
            )
            if index == 0 and self.shown.fundamental_absent:
                painter.setPen(QPen(QColor(theme.accent), 1, Qt.PenStyle.DashLine))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(slot.adjusted(0.5, 0.5, -0.5, -0.5))
                continue
            painter.fillRect(slot.toRect(), QColor(theme.window))
            if self.shown.levels_db:
                slot.setTop(top + slot.height() * min(1, -self.shown.levels_db[index] / _PARTIAL_RANGE_DB))
                painter.fillRect(slot.toRect(), QColor(theme.accent))


class Shares(NamedTuple):
    harmonicity: float | None = None
    confidence: float | None = None


class SharesDisplay(Painted[Shares]):
    """H and the confidence, each a number over a bar from 0 to 1."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        width, height = self.width(), self.height() / 2
        size = max(10, min(width * 0.04, height * 0.3))
        rows = zip(("HARMONICITY H", "CONFIDENCE"), self.shown, (theme.good, theme.accent), strict=True)
        for index, (caption, value, ink) in enumerate(rows):
            line = QRectF(0, index * height, width, height * 0.62)
            write(painter, line, caption, theme.muted, size, LEFT, bold=True)
            number, number_ink = ("–", theme.faint) if value is None else (f"{value:.2f}", theme.text)
            write(painter, line, number, number_ink, size * 1.5, RIGHT)
            bar = QRectF(0, line.bottom(), width, size * 0.5)
            fill_round(painter, bar, theme.border, bar.height() / 2)
            if value:
                bar.setWidth(width * min(value, 1))
                fill_round(painter, bar, ink, bar.height() / 2)
