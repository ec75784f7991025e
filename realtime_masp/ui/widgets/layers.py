"""What a pitch plot is made of: images, grids, target bars and traces.

A layer is anything that can be called with a `Sheet`. It is asked for one stretch of time after another, so what it
draws at a time must not depend on where the stretch begins. Pitches are MIDI numbers, with 440 Hz at 69.
"""

import bisect
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.live.history import History
from realtime_masp.music.notes import A4, hz_to_note, note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.ui.theme import Theme, colour, colour_map
from realtime_masp.ui.widgets.ticks import Ticks

Values = NDArray[np.floating]
LEAP_SEMITONES = 2.4  # between neighbouring frames this is a new note, and no line joins them
_POOLING_STEP = 1.5  # a pixel that covers more frames or bins shows their maximum, so that no narrow ridge is skipped
_PIECE_S = 2  # of spectra at once. A minute of them would take 60 MB, and not stay in the cache
_TRANSLUCENT = QImage.Format.Format_ARGB32_Premultiplied
_OUTLINE_PX = 1.1  # at 1 or less, Qt starts its dashes wherever the stretch begins
_GRID_GAP_EM = 0.45  # lines closer than this would be a wash
_GRID_OPACITIES = (0, 0.05, 0.09, 0.16, 0.26)


def pitch_of(hz: Values) -> Values:
    return A4 + 12 * np.log2(hz / note_to_hz(A4))


class Sheet(NamedTuple):
    """A stretch of a plot, to be painted in logical pixels. The painter is clipped to `rect`."""

    painter: QPainter
    rect: QRectF  # as high as the plot
    from_s: float
    px_per_s: float
    low: float  # this and what follows is the same for every stretch
    high: float
    ratio: float  # device pixels to a logical one
    em: int  # the size of the plot's type
    zoom: float
    theme: Theme
    scale: Scale

    @property
    def until_s(self) -> float:
        return self.from_s + self.rect.width() / self.px_per_s

    def x(self, time_s: Any) -> Any:
        """Of a number or an array, like `y`."""
        return self.rect.left() + (time_s - self.from_s) * self.px_per_s

    def y(self, value: Any) -> Any:
        return (self.high - value) * (self.rect.height() / (self.high - self.low))

    def frames(self, margin_px: float = 0) -> tuple[int, int]:
        """The first frame that reaches into the stretch, and the one after the last."""
        margin_s = margin_px / self.px_per_s
        return math.floor((self.from_s - margin_s) * FRAME_RATE), math.ceil((self.until_s + margin_s) * FRAME_RATE) + 1

    def rule(self, value: float, ink: QColor) -> None:
        """A hairline across."""
        top = math.floor(self.y(value) * self.ratio) / self.ratio
        self.painter.fillRect(QRectF(self.rect.left(), top, self.rect.width(), 1 / self.ratio), ink)


Layer = Callable[[Sheet], None]


@dataclass
class Image:
    """A spectrum of a history's frames in colour. `shades` gives frames x bins, from 0 for the background to 1."""

    history: Callable[[], History]
    shades: Callable[[Frames], Values]
    colours: Literal["spectrum", "masp"]

    def __call__(self, sheet: Sheet) -> None:
        size, per_s = (sheet.rect.size() * sheet.ratio).toSize(), sheet.px_per_s * sheet.ratio
        for first, stop in pairwise([*range(0, size.width(), math.ceil(_PIECE_S * per_s)), size.width()]):
            seconds = sheet.from_s + first / per_s, sheet.from_s + stop / per_s
            levels = self.levels(seconds, stop - first, (sheet.low, sheet.high), size.height())
            rect = QRectF(sheet.x(seconds[0]), 0, (stop - first) / sheet.ratio, sheet.rect.height())
            draw_levels(sheet.painter, rect, levels, sheet.theme, self.colours)

    def levels(self, seconds: Sequence[float], columns: int, pitches: Sequence[float], rows: int) -> NDArray[np.uint8]:
        """Rows x columns, from the top left, between two times and two pitches."""
        history, (start, stop) = self.history(), (time_s * FRAME_RATE for time_s in seconds)
        first = math.floor(start)
        frequencies, frames = history.frequencies, history.read(first, math.floor(stop) + 2, spectra=True)
        if not len(frequencies) == frames.spectrum.shape[1] > 0:  # the tracker's bins may just have changed
            return np.zeros((rows, columns), np.uint8)
        lowest, second = hz_to_note(frequencies[0]), hz_to_note(frequencies[1])
        low, high = ((pitch - lowest) / (second - lowest) for pitch in pitches)
        shades = _resampled(self.shades(frames), _taps(start - first, stop - first, columns, len(frames)))
        shades = _resampled(shades.T, _row_taps(low, high, rows, len(frequencies)))
        return (255 * shades[::-1]).astype(np.uint8, order="C")


def draw_levels(painter: QPainter, rect: QRectF, levels: NDArray[np.uint8], theme: Theme, colours: str) -> None:
    """Fill a rectangle with rows of levels, in one of the theme's colour maps."""
    pixels = _packed(theme, colours).take(levels).tobytes()
    painter.drawImage(rect, QImage(pixels, levels.shape[1], len(levels), QImage.Format.Format_RGB32))


@cache
def _packed(theme: Theme, colours: str) -> NDArray[np.uint32]:
    return np.array([QColor(*rgb).rgb() for rgb in colour_map(theme, colours).tolist()], np.uint32)


class _Taps(NamedTuple):
    """For each new row, the old row before it and the way to the next; or, with no ways, the first that it pools."""

    before: NDArray[np.intp]
    ways: Values | None


def _taps(start: float, stop: float, count: int, held: int) -> _Taps:
    """For `count` rows that share the stretch between two fractional row numbers."""
    step = (stop - start) / count
    if step >= _POOLING_STEP:
        return _Taps(np.ceil(start + step * np.arange(count + 1) - 1e-6).clip(0, held - 1).astype(np.intp), None)
    ways, before = np.modf(np.minimum(np.maximum(start + step * np.arange(0.5, count), 0), held - 1.001))
    return _Taps(before.astype(np.intp), ways.astype(np.float32)[:, None])


_row_taps = lru_cache(maxsize=8)(_taps)


def _resampled(rows: Values, taps: _Taps) -> Values:
    if taps.ways is None:
        return np.maximum.reduceat(rows, taps.before)[:-1]
    earlier = rows.take(taps.before, axis=0)
    return earlier + (rows[1:].take(taps.before, axis=0) - earlier) * taps.ways


class _Grid:
    """Lines that are the same at all times. One column of them is painted, and stretched over each sheet."""

    _drawn_for: object = None

    def __call__(self, sheet: Sheet) -> None:
        height = sheet.rect.height()
        if (drawn_for := (height, sheet[4:])) != self._drawn_for:
            self._drawn_for, self._column = drawn_for, QImage(1, round(height * sheet.ratio), _TRANSLUCENT)
            self._column.setDevicePixelRatio(sheet.ratio)
            self._column.fill(0)
            with QPainter(self._column) as painter:
                self._draw(sheet._replace(painter=painter, rect=QRectF(0, 0, 1, height)))
        sheet.painter.drawImage(sheet.rect, self._column)

    def _draw(self, sheet: Sheet) -> None:
        raise NotImplementedError


@dataclass
class NoteGrid(_Grid):
    """A line at each note of the scale that has room, strongest on C."""

    octaves_only: bool = False

    def _draw(self, sheet: Sheet) -> None:
        notes = sheet.scale.targets_between(note_to_hz(sheet.low), note_to_hz(sheet.high))
        gaps = sheet.rect.height() / max(len(notes), 1) / (_GRID_GAP_EM * sheet.em)
        for note in notes:
            if self.octaves_only or note.is_c:
                strength = note.is_c * (2 if self.octaves_only else 4)
            else:  # lines far apart are what the eye measures a trace by, and are stronger
                strength = (gaps >= (0.5 if note.is_natural else 1.5)) * (1 + note.is_natural + (gaps >= 2))
            sheet.rule(hz_to_note(note.hz), colour(sheet.theme.text, _GRID_OPACITIES[strength]))


@dataclass
class TickGrid(_Grid):
    """A line at each tick of an axis."""

    ticks: Ticks

    def _draw(self, sheet: Sheet) -> None:
        for value, _ in self.ticks(sheet.low, sheet.high, sheet.rect.height() / sheet.em):
            sheet.rule(value, colour(sheet.theme.text, _GRID_OPACITIES[3]))


@dataclass
class Band:
    """The values that count as right."""

    low: float
    high: float

    def __call__(self, sheet: Sheet) -> None:
        top, bottom = sheet.y(self.high), sheet.y(self.low)
        band = QRectF(sheet.rect.left(), top, sheet.rect.width(), bottom - top)
        sheet.painter.fillRect(band, colour(sheet.theme.good, 0.18))


class Bar(NamedTuple):
    start_s: float
    end_s: float
    pitch: float
    kind: Literal["target", "example", "missed"] = "target"


class Bars:
    """Notes to be sung, each as high as the band that counts as in tune."""

    def __init__(self, bars: Iterable[Bar], band_cents: float) -> None:
        self.bars, self.band_cents = sorted(bars), band_cents
        self._longest_s = max((bar.end_s - bar.start_s for bar in self.bars), default=0)

    def rect(self, sheet: Sheet, bar: Bar) -> QRectF:
        half_px = max(sheet.y(bar.pitch) - sheet.y(bar.pitch + self.band_cents / 100), 2)
        width = max((bar.end_s - bar.start_s) * sheet.px_per_s - 1, 1)
        return QRectF(sheet.x(bar.start_s), sheet.y(bar.pitch) - half_px, width, 2 * half_px)

    def __call__(self, sheet: Sheet) -> None:
        painter, theme = sheet.painter, sheet.theme
        from_s, until_s = (frame / FRAME_RATE for frame in sheet.frames(margin_px=2))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        first, stop = (bisect.bisect(self.bars, (time_s,)) for time_s in (from_s - self._longest_s, until_s))
        for bar in self.bars[first:stop]:
            if bar.end_s > from_s:
                style = Qt.PenStyle.SolidLine if bar.kind == "target" else Qt.PenStyle.DashLine
                ink = colour(theme.danger if bar.kind == "missed" else theme.muted, 0.8)
                painter.setPen(QPen(ink, _OUTLINE_PX * max(sheet.zoom, 1), style))
                painter.setBrush(colour(theme.muted, 0.3 * (bar.kind == "target")))
                painter.drawRoundedRect(self.rect(sheet, bar), 3, 3)


class Pen(NamedTuple):
    ink: str | int  # the name of one of the theme's colours, or a place in its series
    width_px: float = 2.4  # in a window of the usual size
    fill: float = 0.0  # the opacity of the area under the line


class Trace:
    """Lines through a value for each frame, broken at NaN and at a leap.

    `read(first, stop)` gives the values of those frames. With a column for each voice, each has its own pen. A single
    line may come with a second array, which says for each frame which of the pens goes on from it.
    """

    def __init__(
        self,
        read: Callable[[int, int], Values | tuple[Values, NDArray[np.integer]]],
        pens: Sequence[Pen] = (Pen("trace"),),
        *,
        leap: float = LEAP_SEMITONES,
    ) -> None:
        self.read, self.pens, self._leap = read, pens, leap
        self._widest_px = max(pen.width_px for pen in pens)

    def __call__(self, sheet: Sheet) -> None:
        stride = max(1, int(FRAME_RATE / sheet.px_per_s / sheet.ratio))  # a point to a column is enough
        first, stop = sheet.frames(margin_px=self._widest_px * sheet.zoom)
        first -= first % stride
        found = self.read(first, stop + stride)
        values, kinds = found if isinstance(found, tuple) else (found, None)
        # In plain Python, which for the few new frames of a scrolling plot is cheaper than NumPy.
        left, step = sheet.x(0), sheet.px_per_s / FRAME_RATE
        xs = [left + step * frame for frame in range(first, stop + stride, stride)]
        leap_px = self._leap * math.sqrt(stride) * (sheet.y(0) - sheet.y(1))
        lines: list[list[QLineF]] = [[] for _ in self.pens]
        for voice, ys in enumerate(np.atleast_2d(sheet.y(values[::stride]).T).tolist()):
            numbers = [voice] * len(xs) if kinds is None else kinds[::stride].tolist()
            for number, ((x, y), (next_x, next_y)) in zip(numbers, pairwise(zip(xs, ys, strict=True)), strict=False):
                if abs(next_y - y) < leap_px and 0 <= number < len(lines):
                    lines[number].append(QLineF(x, y, next_x, next_y))
        for pen, its_lines in zip(self.pens, lines, strict=True):
            if its_lines:
                _stroke(sheet, its_lines, pen)


def _stroke(sheet: Sheet, lines: list[QLineF], pen: Pen) -> None:
    """Separate lines are many times cheaper than one wide, jagged path."""
    painter, ink, floor = sheet.painter, sheet.theme.named(pen.ink), sheet.rect.height()
    if pen.fill:
        corners = [QPointF(lines[0].x1(), floor), lines[0].p1()]
        for line in lines:
            if line.p1() != corners[-1]:  # after a break
                corners += QPointF(corners[-1].x(), floor), QPointF(line.x1(), floor), line.p1()
            corners.append(line.p2())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(ink, pen.fill))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawPolygon(QPolygonF([*corners, QPointF(corners[-1].x(), floor)]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(ink), pen.width_px * sheet.zoom, cap=Qt.PenCapStyle.SquareCap))
    painter.drawLines(*lines)


def track(values: Values) -> Callable[[int, int], Values]:
    """Reads a `Trace` from an array that starts at frame 0."""

    def read(first: int, stop: int) -> Values:
        found, held = np.full((stop - first, *values.shape[1:]), np.nan), values[max(first, 0) : max(stop, 0)]
        found[max(-first, 0) :][: len(held)] = held
        return found

    return read
