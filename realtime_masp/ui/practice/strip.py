"""A stretch of a scene, drawn once. Scrolling only copies it, and adds the newest of the trace."""

import math
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QLineF, QRect, QRectF, QSize, QSizeF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPixmap

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.notes import hz_to_note, note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.practice.trace import FLAT, IN_TUNE, LEAP_SEMITONES, SHARP, UNJUDGED, Trace
from realtime_masp.practice.voice import Pitches
from realtime_masp.practice.wording import verdict
from realtime_masp.ui.practice.scene import Bar, Scene
from realtime_masp.ui.theme import Theme, colour
from realtime_masp.ui.widgets.note_axis import spaced_notes
from realtime_masp.ui.widgets.painted import CENTRE, LEFT, fill_round, text_width, write
from realtime_masp.ui.wording import clock, signed

_HZ_TICKS = (50, 60, 70, 80, 100, 120, 140, 160, 180, 200, 225, 250, 300, 350, 400, 500, 600)
_TIME_STEPS_S = (0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400)
_LEAD_S = 3.0  # words are laid out from so far before the strip, so that two strips agree


def ink_of(word: str, theme: Theme) -> str:
    return {"in tune": theme.good, "flat": theme.accent, "sharp": theme.warning}.get(word, theme.text)


class Look(NamedTuple):
    """All that a strip depends on, but for its scene and its start."""

    theme: Theme
    scale: Scale
    band_cents: float
    height: float
    ratio: float
    text_px: float
    px_per_s: float
    has_clock: bool


def ticks(scene: Scene, look: Look) -> list[tuple[float, str, str]]:
    """The pitch of each line of the grid, its name, and what stands beside that."""
    low, high = scene.limits
    if scene.is_in_hz:
        return [(pitch, f"{hz}", "Hz") for hz in _HZ_TICKS if low < (pitch := hz_to_note(hz)) < high]
    octaves = [math.log2(note_to_hz(pitch)) for pitch in scene.limits]
    notes = spaced_notes(look.scale, octaves[0], octaves[1], look.height, 1.5 * look.text_px)
    return [(hz_to_note(note.hz), note.label, f"{note.hz:.0f}") for note in notes]


class Strip:
    def __init__(self, scene: Scene, look: Look, from_s: float, width: float) -> None:
        self.scene, self.look, self.from_s = scene, look, from_s
        self.until_s = from_s + width / look.px_per_s
        self.traced = math.floor(from_s * FRAME_RATE)  # the trace is drawn up to this frame
        self._lane_px = 2.2 * look.text_px * scene.has_lyrics
        self._floor_px = look.height - self._lane_px - 1.6 * look.text_px * look.has_clock
        self._width = width
        self.pixmap = QPixmap((QSizeF(width, look.height) * look.ratio).toSize() + QSize(1, 1))
        self.pixmap.setDevicePixelRatio(look.ratio)
        self.pixmap.fill(QColor(look.theme.plot))
        bars = [bar for bar in scene.bars if bar.end > from_s - _LEAD_S and bar.start < self.until_s + _LEAD_S]
        with QPainter(self.pixmap) as painter:
            self._draw_grid(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_track(painter, scene.line, look.theme.faint, 2)
            for bar in bars:
                self._draw_bar(painter, bar)
            self._draw_track(painter, scene.other, look.theme.series[3], 2)
            self._draw_labels(painter, bars)
            self._draw_lyrics(painter, bars)
        self._bare = QPixmap(self.pixmap)  # without the trace
        self._marks: np.ndarray = np.empty(0)  # the pitch and colour of the frames that were drawn last

    def x(self, time_s: float) -> float:
        return (time_s - self.from_s) * self.look.px_per_s

    def y(self, pitch: float) -> float:
        low, high = self.scene.limits
        return (high - pitch) / (high - low) * self._floor_px

    def add_trace(self, trace: Trace, first: int) -> QRect:
        """Of the frames from `first` on, which may go back before `traced`. Draws and returns what has changed."""
        kinds = trace.kinds(self.look.band_cents)
        marks, drawn = np.fmax(trace.pitch, 0) + 1000.0 * kinds, np.zeros(len(kinds))
        again = self._marks[max(len(self._marks) - (self.traced - first), 0) :]
        drawn[self.traced - first - len(again) : self.traced - first] = again
        self._marks, self.traced = marks, first + len(marks)
        if not len(changed := np.flatnonzero(marks != drawn)):
            return QRect()
        at, pen_px = int(changed[0]), self.look.text_px / 4
        start = max(at - 2 - math.ceil(2 * pen_px / self.look.px_per_s * FRAME_RATE), 0)
        left = math.floor(self.x((first + at - 1) / FRAME_RATE) - pen_px)
        rect = QRect(left, 0, math.ceil(self.x(self.traced / FRAME_RATE) + pen_px) - left, int(self._floor_px))
        with QPainter(self.pixmap) as painter:
            painter.setClipRect(rect)
            painter.drawPixmap(0, 0, self._bare)
            self._draw_trace(painter, trace.pitch[start:], kinds[start:], first + start)
        return rect

    def _draw_trace(self, painter: QPainter, pitch: Pitches, kinds: np.ndarray, first: int) -> None:
        """In tune is thick as well as green."""
        theme = self.look.theme
        pens = {
            UNJUDGED: (theme.muted, 2),
            FLAT: (theme.accent, 2.5),
            SHARP: (theme.warning, 2.5),
            IN_TUNE: (theme.good, 4),
        }
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        lines = self._steps(pitch, first)
        for kind, (ink, width) in pens.items():
            self._draw_lines(painter, [line for at, line in lines.items() if kinds[at] == kind], ink, width)

    def _steps(self, pitch: Pitches, first: int) -> dict[int, QLineF]:
        """Each line, by the index from which it is drawn. There are at most two to a pixel."""
        stride = math.ceil(FRAME_RATE / self.look.px_per_s / 2)
        points = zip(count(-first % stride, stride), pitch[-first % stride :: stride].tolist())
        return {
            at: QLineF(self.x((first + at) / FRAME_RATE), self.y(now), self.x((first + to) / FRAME_RATE), self.y(then))
            for (at, now), (to, then) in pairwise(points)
            if abs(then - now) < LEAP_SEMITONES
        }

    def _draw_lines(self, painter: QPainter, lines: list[QLineF], ink: str, width: float) -> None:
        if lines:
            thinning = 1 if self.look.px_per_s > 80 else 0.65
            pen = QPen(QColor(ink), width * thinning * self.look.text_px / 13)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            painter.drawLines(*lines)

    def _draw_track(self, painter: QPainter, track: Pitches | None, ink: str, width: float) -> None:
        if track is not None:
            first = max(self.traced, 0)
            stop = max(math.ceil(self.until_s * FRAME_RATE) + 1, 0)
            self._draw_lines(painter, [*self._steps(track[first:stop], first).values()], ink, width)

    def _draw_grid(self, painter: QPainter) -> None:
        look, theme = self.look, self.look.theme
        if self.scene.band:
            bottom, top = map(self.y, self.scene.band)
            painter.fillRect(QRectF(0, top, self._width, bottom - top), colour(theme.good, 0.16))
        for pitch, *_ in ticks(self.scene, look):
            painter.fillRect(QRectF(0, round(self.y(pitch)), self._width, 1), QColor(theme.grid))
        painter.fillRect(QRectF(0, self._floor_px, self._width, look.height), QColor(theme.panel))
        for number, click_s in enumerate(self.scene.clicks_s):
            x, left = self.x(click_s), len(self.scene.clicks_s) - number
            painter.fillRect(QRectF(x, 0, 1, self._floor_px), QColor(theme.border))
            write(painter, QRectF(x + 6, 0, 1, 3 * look.text_px), str(left), theme.muted, 1.6 * look.text_px, LEFT)
        if look.has_clock:
            step_s = next((step for step in _TIME_STEPS_S if step * look.px_per_s > 6 * look.text_px), 86400)
            for step in range(max(math.ceil(self.from_s / step_s), 0), math.ceil(self.until_s / step_s)):
                row = QRectF(round(self.x(step * step_s)), look.height - 1.6 * look.text_px, 1, 1.6 * look.text_px)
                painter.fillRect(row, QColor(theme.border))
                text = clock(step * step_s, decimals=int(step_s < 1))
                if row.left() + 4 + text_width(text, size := 0.85 * look.text_px) <= self._width:
                    write(painter, row.translated(4, 0), text, theme.muted, size, LEFT)

    def _rect(self, bar: Bar) -> QRectF:
        """As high as the band that counts as in tune."""
        half_px = max(self.y(bar.pitch) - self.y(bar.pitch + self.look.band_cents / 100), 2)
        width = max(self.x(bar.end) - self.x(bar.start) - 1, 1)
        return QRectF(self.x(bar.start), self.y(bar.pitch) - half_px, width, 2 * half_px)

    def _draw_bar(self, painter: QPainter, bar: Bar) -> None:
        theme = self.look.theme
        painter.setBrush(colour(theme.muted, 0.3 * (bar.kind == "target")))
        style = Qt.PenStyle.SolidLine if bar.kind == "target" else Qt.PenStyle.DashLine
        painter.setPen(QPen(colour(theme.danger if bar.kind == "missed" else theme.muted, 0.8), 1, style))
        painter.drawRoundedRect(self._rect(bar), 3, 3)

    def _draw_labels(self, painter: QPainter, bars: list[Bar]) -> None:
        """Over a bar, its name or how it was sung. Where they crowd, those that were furthest off have the room."""
        theme, size = self.look.theme, self.look.text_px
        taken: list[QRectF] = []
        for bar in sorted(bars, key=lambda bar: -abs(bar.cents or 0)):
            rect, sung = self._rect(bar), bar.pitch + (bar.cents or 0) / 100
            if bar.place:
                below = max(rect.bottom(), self.y(sung - 0.2)) + 0.5 * size
                badge = QRectF(rect.center().x() - 0.8 * size, below, 1.6 * size, 1.6 * size)
                fill_round(painter, badge, theme.text, 0.8 * size)
                write(painter, badge, str(bar.place), theme.plot, size, CENTRE, bold=True)
            if rect.width() < 0.6 * size:
                continue
            text, ink = self.look.scale.nearest(note_to_hz(bar.pitch)).label, theme.muted
            if bar.cents is not None:
                word = verdict(bar.cents, self.look.band_cents)
                text, ink = signed(bar.cents), ink_of(word, theme)
            top = min(rect.top(), self.y(sung + 0.2)) - 1.5 * size
            room = QRectF(rect.left(), top, text_width(text, size) + 4, 1.3 * size)
            if not any(map(room.intersects, taken)):
                taken.append(room)
                write(painter, room, text, ink, size, LEFT)

    def _draw_lyrics(self, painter: QPainter, bars: list[Bar]) -> None:
        """A syllable gives way to the one before, as long as it stays near its note."""
        look, free_x = self.look, -math.inf
        size = look.text_px * (1 if look.has_clock else 1.25)
        for bar in bars if look.px_per_s > 2 * size else ():
            x = max(self.x(bar.start), free_x)
            if bar.lyric and x - self.x(bar.start) < look.px_per_s:
                ink = look.theme.muted if bar.kind == "example" else look.theme.text
                write(painter, QRectF(x, self._floor_px, 1, self._lane_px), bar.lyric, ink, size, LEFT)
                free_x = x + text_width(bar.lyric, size) + 0.3 * size
