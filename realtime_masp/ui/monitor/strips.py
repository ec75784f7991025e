"""Fills the Monitor's scrolling images: the two spectra, the pitch trace and H."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.music.scale import Scale
from realtime_masp.ui.monitor.shading import Resampler, Shades
from realtime_masp.ui.theme import Theme, colour_map
from realtime_masp.ui.widgets.scrolling_image import Patch, Pixels, image_on, pack

TRACE_PX = 2.0
_LEAP_OCTAVES = 0.2  # between neighbouring frames this is a new note, and no line joins them
_GRID_GAP_PX = 5  # lines closer than this would be a wash
_AREA_OPACITY = 0.16
_ROOMY_PX = 10  # lines this far apart are what the eye measures the trace by, and are drawn stronger
_LINE_OPACITIES = (0, 0.05, 0.09, 0.16, 0.26)


@dataclass(frozen=True)
class PitchRows:
    """The rows of an image that runs from the log2 frequency `high` at its top edge down to `low`."""

    low: float
    high: float
    count: int
    ratio: float  # rows to a logical pixel

    def y(self, pitch: NDArray[np.float64]) -> NDArray[np.float64]:
        """Distance from the top edge, in rows."""
        return (self.high - pitch) * (self.count / (self.high - self.low))


class SpectrumStrip:
    """Colours columns of shades, under a grid of notes."""

    def __init__(
        self, rows: PitchRows, frequencies: NDArray[np.float64], theme: Theme, kind: str, grid: NDArray[np.intp]
    ) -> None:
        bins = np.log2(frequencies)
        row_octaves = (rows.high - rows.low) / rows.count
        positions = np.interp(rows.high - (np.arange(rows.count) + 0.5) * row_octaves, bins, np.arange(len(bins)))
        self._to_rows = Resampler(positions, row_octaves / (bins[1] - bins[0]))
        self._bins = np.arange(self._to_rows.start, self._to_rows.stop).clip(0, len(bins) - 1)
        # One colour table for each strength of grid line, so that the grid costs nothing to draw.
        colours = colour_map(theme, kind).astype(float)
        self._table = pack(np.concatenate([_mix(colours, _rgb(theme.text), share) for share in _LINE_OPACITIES]))
        self._offsets = (grid * 256).astype(np.uint16)[:, None]
        self._theme, self._colours, self._bars = theme, colours, np.empty((0, 0), np.uint32)

    def draw(self, pixels: Pixels, profile: Pixels, shades: Shades) -> None:
        """`shades` is columns x bins. `profile` gets the last column as a curve on its side, a bar for each row."""
        steps = self._to_rows(shades.T.take(self._bins, axis=0) * np.float32(255)).astype(np.uint16)
        pixels[:] = self._table.take(steps + self._offsets)
        if self._bars.shape[1] != (width := profile.shape[1]):
            covered = (np.linspace(0, width - 2, 256)[:, None] - np.arange(width)).clip(0, 1)[..., None]
            along = self._colours[np.linspace(70, 255, width).astype(int)]
            self._bars = pack(_mix(_rgb(self._theme.plot), along, covered))
        profile[:] = self._bars.take(steps[:, -1], axis=0)


def note_grid(rows: PitchRows, scale: Scale, *, octaves_only: bool) -> NDArray[np.intp]:
    """For each row, the strength of its line: an index into _LINE_OPACITIES."""
    notes = scale.targets_between(2**rows.low, 2**rows.high)
    grid = np.zeros(rows.count, np.intp)
    note_px = rows.count / rows.ratio / max(len(notes), 1)
    for note, y in zip(notes, rows.y(np.log2([note.hz for note in notes])), strict=True):
        if octaves_only:
            strength = 2 * note.is_c
        elif note.is_c:
            strength = 4
        else:
            fits = note_px >= _GRID_GAP_PX * (0.5 if note.is_natural else 1.5)
            strength = fits * (1 + note.is_natural + (note_px >= _ROOMY_PX))
        row = min(int(y), rows.count - 1)
        grid[row] = max(grid[row], strength)
    return grid


class Trace:
    """The line of the pitch."""

    def __init__(self, rows: PitchRows, theme: Theme) -> None:
        self._rows = rows
        # Separate lines with square ends take Qt's fast path, and come out the same however they are batched.
        self._pen = QPen(QColor(theme.trace), TRACE_PX * rows.ratio, cap=Qt.PenCapStyle.SquareCap)

    def draw(self, patch: Patch, hz: NDArray[np.float64], first_frame: int, frames_per_column: float) -> None:
        """`hz` reaches a little beyond both sides of the patch, so that patches join unseen."""
        rows, stride = self._rows, max(1, int(frames_per_column))  # a point to a column is enough
        skipped = -first_frame % stride
        ys = rows.y(np.log2(hz[skipped::stride])).tolist()
        left, step = (first_frame + skipped) / frames_per_column - patch.first + 0.5, stride / frames_per_column
        leap = _LEAP_OCTAVES * math.sqrt(stride) * rows.count / (rows.high - rows.low)
        lines = [
            QLineF(left + index * step, y, left + (index + 1) * step, next_y)
            for index, (y, next_y) in enumerate(pairwise(ys))
            if abs(next_y - y) < leap and -rows.count < y < 2 * rows.count
        ]
        if lines:
            image = image_on(patch.pixels)
            with QPainter(image) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(self._pen)
                painter.drawLines(lines)


class HarmonicityStrip:
    """Draws a shade, from 0 at the bottom edge to 1 at the top, as a line over a tinted area."""

    def __init__(self, rows: int, ratio: float, theme: Theme) -> None:
        self._rows, self._ratio = (np.arange(rows, dtype=np.float32) + 0.5)[:, None], ratio
        self._table = pack(_mix(_rgb(theme.plot), _rgb(theme.good), np.linspace(0, 1, 256)[:, None]))

    def draw(self, pixels: Pixels, shades: Shades) -> None:
        """`shades` starts one column early, so that the line joins on. NaN draws nothing."""
        heights = len(self._rows) - self._ratio - shades * (len(self._rows) - 2 * self._ratio)
        y = heights[1:]
        distance = np.maximum(np.fmin(y, heights[:-1]) - self._rows, self._rows - np.fmax(y, heights[:-1]))
        ink = np.fmax(np.minimum(0.6 * self._ratio + 0.5 - distance, 1), _AREA_OPACITY * (self._rows > y))
        pixels[:] = self._table.take((ink * 255).astype(np.uint8))


def _rgb(name: str) -> NDArray[np.float64]:
    return np.array(QColor(name).getRgb()[:3], dtype=float)


def _mix(
    under: NDArray[np.float64], over: NDArray[np.float64], share: float | NDArray[np.float64]
) -> NDArray[np.float64]:
    return under + (over - under) * share
