"""Fills the Monitor's scrolling images: says what each shows, on which scale and in which colours."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtGui import QColor

from realtime_masp.dsp import frames as column
from realtime_masp.music.scale import Scale
from realtime_masp.ui.monitor.arrangement import HARMONICITY, MASP
from realtime_masp.ui.theme import Theme, colour_map
from realtime_masp.ui.widgets.scrolling_image import Patch, Pixels, pack

_TRACE_PX, _H_PX = 2.4, 1.4
_TALL_PX = 300  # in a taller plot the lines are somewhat wider
LOWEST_H = 0.02  # its axis is logarithmic, as H is a ratio and most sounds lie under 0.3
_LEAP_OCTAVES = 0.2  # between neighbouring frames this is a new note, and no line joins them
_GRID_GAP_PX = 5  # lines closer than this would be a wash
_AREA_OPACITY = 0.16
_ROOMY_PX = 10  # lines this far apart are what the eye measures the trace by, and are drawn stronger
_LINE_OPACITIES = (0, 0.05, 0.09, 0.16, 0.26)
NO_PROFILE = np.empty((0, 0), np.uint32)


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


class Strip:
    """Draws one plot, by `dsp.picture`. Until `start`, which needs the compiled kernels, it has only its grid."""

    def __init__(self, plot: str, rows: PitchRows, theme: Theme, scale: Scale) -> None:
        self._plot, self._rows, self._theme, self._bins = plot, rows, theme, 0
        # One table for each strength of grid line, so that the grid costs nothing to draw.
        colours = colour_map(theme, "masp" if plot == MASP else "spectrum").astype(float)
        text = np.array(QColor(theme.text).getRgb()[:3])
        self._colours = pack(np.array([colours + (text - colours) * share for share in _LINE_OPACITIES]))
        grid = (
            np.zeros(rows.count, np.intp) if plot == HARMONICITY else note_grid(rows, scale, octaves_only=plot != MASP)
        )
        self.line_px = (_TRACE_PX if plot == MASP else _H_PX) * max(
            rows.ratio, math.sqrt(rows.ratio * rows.count / _TALL_PX)
        )
        self._blank = self._colours[grid, :1]
        self._by_row = np.array([grid, 0 * grid], np.float32)

    def start(self, frequencies: NDArray[np.float64], frames_per_column: float, floor_db: float) -> None:
        from realtime_masp.dsp import picture
        from realtime_masp.dsp.native.compiling import prepare

        rows, (lowest, second) = self._rows, np.log2(frequencies[:2])
        rows_per_octave = rows.count / (rows.high - rows.low)
        fields = {
            "frames_per_column": frames_per_column,
            "image": picture.SPECTRUM,
            "floor_db": floor_db,
            "top_bin": (rows.high - 0.5 / rows_per_octave - lowest) / (second - lowest),
            "bins_per_row": 1 / rows_per_octave / (second - lowest),
            "line": picture.NO_LINE,
            "width_px": self.line_px,
        }
        if self._plot == MASP:
            fields |= {
                "image": picture.MASP,
                "line": column.FREQUENCY,
                "y_of_one": rows.high * rows_per_octave,
                "rows_per_octave": rows_per_octave,
                "leap_rows": _LEAP_OCTAVES * math.sqrt(max(1, int(frames_per_column))) * rows_per_octave,
                "ink": QColor(self._theme.trace).rgb(),
            }
        elif self._plot == HARMONICITY:
            fields |= {
                "image": picture.NO_IMAGE,
                "line": column.HARMONICITY,
                "least": LOWEST_H,
                "y_of_one": rows.ratio,
                "rows_per_octave": (rows.count - 2 * rows.ratio) / -math.log2(LOWEST_H),
                "leap_rows": math.inf,
                "tint": _AREA_OPACITY,
                "ink": QColor(self._theme.good).rgb(),
            }
        self._state = np.zeros(1, picture.PLOT)
        for name, value in fields.items():
            self._state[name] = value
        self._draw, self._bins = prepare().draw, len(frequencies)

    def draw(self, patch: Patch, frames: NDArray[np.float64], first: int, profile: Pixels) -> None:
        """`frames` are the rows of the history from `first` on, with their spectra."""
        if frames.shape[1] - column.COLUMNS == self._bins > 0:  # the tracker's bins may just have changed
            arrays = self._state, self._colours, self._by_row, frames, frames.view(np.float32)
            self._draw(*arrays, first, patch.first, patch.pixels, profile)
        else:
            patch.pixels[:] = self._blank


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
