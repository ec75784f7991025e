"""The parts of the Monitor's readout. Each scales with the room that it is given."""

from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.music.notes import Spelling, signed
from realtime_masp.notes.verdict import Verdict, verdict_on
from realtime_masp.settings.analysis import MAX_VOICES
from realtime_masp.ui.theme import VERDICT_SHAPES, Theme, colour
from realtime_masp.ui.widgets.painted import (
    LEFT,
    RIGHT,
    Backed,
    Painted,
    draw_note,
    fill_polygon,
    fill_round,
    polygon,
    write,
    write_fitted,
)

IN_TUNE_CENTS = 10  # what a listener accepts from a voice; the Tuner has a finer band of its own
VOICE_INKS: tuple[str | int, ...] = ("trace", 3, 5, "text", 2, 1)  # no blue, which is MASP's
_GAUGE_CENTS = 50
_PARTIAL_RANGE_DB = 40


class Note(NamedTuple):
    spelling: Spelling
    stale: bool  # the sound has stopped


class NoteDisplay(Painted[Note | None]):
    def draw(self, painter: QPainter, theme: Theme) -> None:
        box = QRectF(self.rect())
        if self.shown:
            inks = (theme.faint, theme.faint) if self.shown.stale else (theme.text, theme.muted)
            draw_note(painter, box.adjusted(box.width() / 8, 0, -box.width() / 20, 0), self.shown.spelling, *inks)
        else:
            size = min(box.height(), box.width() * 0.66)
            dash = QRectF(-0.18 * size, -0.025 * size, 0.36 * size, 0.05 * size).translated(box.center())
            fill_round(painter, dash, theme.border, dash.height() / 2)


class Figures(NamedTuple):
    hz: float
    cents: float
    stale: bool


def verdict(cents: float) -> Verdict:
    return verdict_on(cents, IN_TUNE_CENTS, decimals=1)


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
            write(painter, line, f"{VERDICT_SHAPES[word]} {word}", theme.ink_of(word), size * 0.8, bold=True)
        else:
            write(painter, line, "no pitch", theme.faint, size * 0.8)


class Gauge(Backed[float | None]):
    """A needle on a scale of cents."""

    def _x(self, cents: float) -> float:
        return self.width() / 2 + cents * (self.width() - self.height() / 2) / (2 * _GAUGE_CENTS)

    def draw_backdrop(self, painter: QPainter, theme: Theme) -> None:
        height = self.height()
        band = QRectF(QPointF(self._x(-IN_TUNE_CENTS), height * 0.3), QPointF(self._x(IN_TUNE_CENTS), height * 0.9))
        painter.fillRect(band, colour(theme.good, 0.16))
        for cents in range(-_GAUGE_CENTS, _GAUGE_CENTS + 1, 5):
            reach = height * (0.3 if cents == 0 else 0.2 if cents % 25 == 0 else 0.1)
            tick = QRectF(round(self._x(cents)), height * 0.6 - reach, 1, 2 * reach)
            painter.fillRect(tick.toRect(), QColor(theme.muted if cents % 25 == 0 else theme.faint))

    def draw(self, painter: QPainter, theme: Theme) -> None:
        if self.shown is not None:
            x, height = self._x(max(-_GAUGE_CENTS, min(self.shown, _GAUGE_CENTS))) + 0.5, self.height()
            ink, half = QColor(theme.ink_of(verdict(self.shown))), height * 0.17
            fill_polygon(painter, polygon(QPointF(x, 0), ((-1, 0), (1, 0), (0, 1.6)), half), ink)
            painter.fillRect(QRectF(x - height * 0.04, half, height * 0.08, height - half), ink)


class Harmonics(NamedTuple):
    levels_db: tuple[float, ...] = ()
    fundamental_absent: bool = False


class PartialsDisplay(Backed[Harmonics]):
    """The level of each partial, and the words "fundamental absent" when the first is missing."""

    def _places(self) -> tuple[float, QRectF, list[QRectF]]:
        """The size of the type, the heading, and each partial's slot."""
        width, height = self.width(), self.height()
        size, pitch = max(10 * self.context.zoom, min(width * 0.04, height * 0.1)), width / (PARTIALS - 0.25)
        slots = [QRectF(index * pitch, size * 3.4, pitch * 0.75, height - size * 5) for index in range(PARTIALS)]
        return size, QRectF(0, 0, width, size * 2.6), slots

    def draw_backdrop(self, painter: QPainter, theme: Theme) -> None:
        size, heading, slots = self._places()
        write(painter, heading, "PARTIALS", theme.muted, size, LEFT, bold=True)
        for number, slot in enumerate(slots, 1):
            painter.fillRect(slot.toRect(), QColor(theme.window))
            below = QRectF(slot.left(), slot.bottom(), slot.width(), size * 1.8)
            write(painter, below, str(number), theme.muted, size)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        (size, heading, slots), ink = self._places(), QColor(theme.accent)
        for slot, level_db in zip(slots, self.shown.levels_db, strict=False):
            drop = slot.height() * min(1, -level_db / _PARTIAL_RANGE_DB)
            painter.fillRect(slot.adjusted(0, drop, 0, 0).toRect(), ink)
        if self.shown.fundamental_absent:
            for rect in (heading, slots[0]):
                painter.fillRect(rect.toAlignedRect(), QColor(theme.panel))
            fill_round(painter, heading, colour(theme.accent, 0.16), size * 0.6)
            write(painter, heading, "fundamental absent", theme.accent, size * 1.35, bold=True)
            painter.setPen(QPen(ink, 1, Qt.PenStyle.DashLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(slots[0].adjusted(0.5, 0.5, -0.5, -0.5))


class Voice(NamedTuple):
    column: int
    name: str
    hz: float
    is_sure: bool  # that it is there at all
    cents: float | None = None  # of a note that is held
    doubt_cents: float = 0.0


class VoicesDisplay(Painted[tuple[Voice, ...]]):
    """A row for each voice, the highest first, with the colour of its line. The Tuner judges a chord; this does not."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        width, height = self.width(), self.height() / MAX_VOICES
        size = min(width * 0.16, height * 0.6)
        if not self.shown:
            write(painter, QRectF(self.rect()), "no voices", theme.faint, size * 0.5)
        for index, voice in enumerate(self.shown):
            row = QRectF(0, index * height, width, height)
            ink = theme.text if voice.cents is not None else theme.muted if voice.is_sure else theme.faint
            mark = QRectF(0, row.center().y() - size * 0.4, size * 0.16, size * 0.8)
            fill_round(painter, mark, theme.named(VOICE_INKS[voice.column]), size * 0.08)
            name, figures = row.adjusted(size * 0.45, 0, -0.42 * width, 0), row.adjusted(0.6 * width, 0, 0, 0)
            write_fitted(painter, name, voice.name + "?" * (not voice.is_sure), ink, size, LEFT, bold=True)
            if voice.cents is not None:
                doubt = f" ±{voice.doubt_cents:.0f}" if voice.doubt_cents else ""
                cents = f"{signed(voice.cents)}{doubt} ct"
                write_fitted(painter, figures.translated(0, -size * 0.25), cents, ink, size * 0.52, RIGHT)
                write(
                    painter, figures.translated(0, size * 0.33), f"{voice.hz:.1f} Hz", theme.muted, size * 0.38, RIGHT
                )


class Shares(NamedTuple):
    harmonicity: float | None = None
    confidence: float | None = None
    is_of_chord: bool = False


class SharesDisplay(Painted[Shares]):
    """H and the confidence, each a number over a bar from 0 to 1."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        width, height = self.width(), self.height() / 2
        size = max(10 * self.context.zoom, min(width * 0.04, height * 0.3))
        captions = "H OF THE CHORD" if self.shown.is_of_chord else "HARMONICITY H", "CONFIDENCE"
        rows = zip(captions, self.shown[:2], (theme.good, theme.accent), strict=True)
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
