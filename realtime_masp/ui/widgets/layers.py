"""What a pitch plot is made of: images, grids, target bars and traces.

A layer is anything that can be called with a `Sheet`. It is asked for one stretch of time after another, so what it
draws at a time must not depend on where the stretch begins. Pitches are MIDI numbers, with 440 Hz at 69.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.live.history import History
from realtime_masp.music.notes import A4, hz_to_note, note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.ui.theme import Theme, colour, colour_map
from realtime_masp.ui.widgets.plot import Ticks

Values = NDArray[np.floating]
LEAP_SEMITONES = 2.4  # between neighbouring frames this is a new note, and no line joins them
_POOLING_STEP = 1.5  # a pixel that covers more frames or bins shows their maximum, so that no narrow ridge is skipped
_OUTLINE_PX = 1.1  # at 1 or less, Qt starts its dashes wherever the stretch begins
_GRID_GAP_EM = 0.45  # lines closer than this would be a wash
_GRID_OPACITIES = (0, 0.05, 0.09, 0.16, 0.26)


def pitch_of(hz: Values) -> Values:
    return A4 + 12 * np.log2(hz / note_to_hz(A4))


@dataclass(frozen=True)
class Sheet:
    """A stretch of a plot, to be painted in logical pixels. The painter is clipped to `rect`."""

    painter: QPainter
    rect: QRectF  # as high as the plot
    from_s: float
    px_per_s: float
    low: float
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
    newest: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(0, np.uint8))  # the last column, from the top

    def __call__(self, sheet: Sheet) -> None:
        history, (first, stop) = self.history(), sheet.frames()
        frequencies, frames = history.frequencies, history.read(first, stop, spectra=True)
        if not len(frequencies) == frames.spectrum.shape[1] > 0:  # the tracker's bins may just have changed
            return
        columns, rows = round(sheet.rect.width() * sheet.ratio), round(sheet.rect.height() * sheet.ratio)
        lowest = hz_to_note(frequencies[0])
        bins_per_semitone = 1 / (hz_to_note(frequencies[1]) - lowest)
        across = (sheet.from_s * FRAME_RATE - first, sheet.until_s * FRAME_RATE - first)
        upwards = ((sheet.low - lowest) * bins_per_semitone, (sheet.high - lowest) * bins_per_semitone)
        shades = _resampled(_resampled(self.shades(frames), *across, columns).T, *upwards, rows)
        levels = (255 * shades[::-1]).astype(np.uint8, order="C")
        self.newest = levels[:, -1]
        draw_levels(sheet.painter, sheet.rect, levels, sheet.theme, self.colours)


def draw_levels(painter: QPainter, rect: QRectF, levels: NDArray[np.uint8], theme: Theme, colours: str) -> None:
    """Fill a rectangle with rows of levels, in one of the theme's colour maps."""
    pixels = _packed(theme, colours).take(levels)
    painter.drawImage(rect, pg.functions.ndarray_to_qimage(pixels, QImage.Format.Format_RGB32))


@cache
def _packed(theme: Theme, colours: str) -> NDArray[np.uint32]:
    return np.array([QColor(*rgb).rgb() for rgb in colour_map(theme, colours).tolist()], np.uint32)


def _resampled(rows: Values, start: float, stop: float, count: int) -> Values:
    """`count` rows that share the stretch between two fractional row numbers."""
    step, last = (stop - start) / count, len(rows) - 1
    if step >= _POOLING_STEP:
        edges = np.ceil(start + step * np.arange(count + 1) - 1e-6).clip(0, last).astype(np.intp)
        return np.maximum.reduceat(rows, edges)[:-1]
    places = np.minimum(np.maximum(start + step * np.arange(0.5, count), 0), last - 1e-3)
    before = places.astype(np.intp)
    earlier = rows[before]
    return earlier + (rows[before + 1] - earlier) * (places - before).astype(np.float32)[:, None]


@dataclass
class NoteGrid:
    """A line at each note of the scale that has room, strongest on C."""

    octaves_only: bool = False

    def __call__(self, sheet: Sheet) -> None:
        notes = sheet.scale.targets_between(note_to_hz(sheet.low), note_to_hz(sheet.high))
        gaps = sheet.rect.height() / max(len(notes), 1) / (_GRID_GAP_EM * sheet.em)
        inks = [colour(sheet.theme.text, opacity) for opacity in _GRID_OPACITIES]
        for note in notes:
            if self.octaves_only or note.is_c:
                strength = note.is_c * (2 if self.octaves_only else 4)
            else:  # lines far apart are what the eye measures a trace by, and are stronger
                strength = (gaps >= (0.5 if note.is_natural else 1.5)) * (1 + note.is_natural + (gaps >= 2))
            if strength:
                sheet.rule(hz_to_note(note.hz), inks[strength])


@dataclass
class TickGrid:
    """A line at each tick of an axis."""

    ticks: Ticks

    def __call__(self, sheet: Sheet) -> None:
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


@dataclass
class Bars:
    """Notes to be sung, each as high as the band that counts as in tune."""

    bars: Iterable[Bar]
    band_cents: float

    def rect(self, sheet: Sheet, bar: Bar) -> QRectF:
        half_px = max(sheet.y(bar.pitch) - sheet.y(bar.pitch + self.band_cents / 100), 2)
        width = max((bar.end_s - bar.start_s) * sheet.px_per_s - 1, 1)
        return QRectF(sheet.x(bar.start_s), sheet.y(bar.pitch) - half_px, width, 2 * half_px)

    def __call__(self, sheet: Sheet) -> None:
        painter, theme = sheet.painter, sheet.theme
        from_s, until_s = (frame / FRAME_RATE for frame in sheet.frames(margin_px=2))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for bar in self.bars:
            if bar.end_s > from_s and bar.start_s < until_s:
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
        self._curve = pg.PlotCurveItem(antialias=True)
        self._curve.setSegmentedLineMode("on")  # many times cheaper than one wide, jagged path

    def __call__(self, sheet: Sheet) -> None:
        stride = max(1, int(FRAME_RATE / sheet.px_per_s / sheet.ratio))  # a point to a column is enough
        first, stop = sheet.frames(margin_px=max(pen.width_px for pen in self.pens) * sheet.zoom)
        first -= first % stride
        found = self.read(first, stop + stride)
        values, kinds = found if isinstance(found, tuple) else (found, None)
        values = values[::stride].reshape(-(len(values) // -stride), -1)
        xs, ys = sheet.x(np.arange(first, stop + stride, stride) / FRAME_RATE), sheet.y(values)
        joined = np.zeros(values.shape, bool)
        joined[:-1] = np.abs(values[1:] - values[:-1]) < self._leap * math.sqrt(stride)
        for number, pen in enumerate(self.pens):
            voice = number if kinds is None else 0
            connect = joined[:, voice] if kinds is None else joined[:, 0] & (kinds[::stride] == number)
            if connect.any():
                self._stroke(sheet, xs, ys[:, voice], connect, pen)

    def _stroke(self, sheet: Sheet, xs: Values, ys: Values, connect: NDArray[np.bool_], pen: Pen) -> None:
        ink = sheet.theme.series[pen.ink] if isinstance(pen.ink, int) else getattr(sheet.theme, pen.ink)
        if pen.fill:
            floor = sheet.rect.height()
            area = pg.functions.arrayToQPath(xs, np.fmin(ys, floor), finiteCheck=False)
            area.lineTo(xs[-1], floor)
            area.lineTo(xs[0], floor)
            sheet.painter.fillPath(area, colour(ink, pen.fill))
        line = QPen(QColor(ink), pen.width_px * sheet.zoom, cap=Qt.PenCapStyle.RoundCap)
        self._curve.setData(xs, ys, connect=connect, pen=line, skipFiniteCheck=True)
        self._curve.paint(sheet.painter, None, None)


def track(values: Values) -> Callable[[int, int], Values]:
    """Reads a `Trace` from an array that starts at frame 0."""

    def read(first: int, stop: int) -> Values:
        found, held = np.full((stop - first, *values.shape[1:]), np.nan), values[max(first, 0) : max(stop, 0)]
        found[max(-first, 0) :][: len(held)] = held
        return found

    return read
