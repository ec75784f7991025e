"""From frames to columns of pixels: a spectrum in colour, under a line that follows one of the frames' values.

A column depends only on the frames about it, so it looks the same whenever it is drawn.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import COLUMNS, CONFIDENCE
from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, largest, load, smaller, splat, store
from realtime_masp.dsp.native.vector_math import exp2, log2
from realtime_masp.dsp.spectrum.grid import MAX_BINS

Pixels = NDArray[np.uint32]  # 0xffRRGGBB
Rows = NDArray[np.float64]
Draw = Callable[[NDArray[np.void], Pixels, Floats, Rows, Floats, int, int, Pixels, Pixels], None]

NO_IMAGE, SPECTRUM, MASP = range(3)
NO_LINE = -1
GRID, COVER = range(2)  # for each row of pixels: its table of colours, and how much of it the line covers
SHADES = 256
POOLING_STEP = 1.5  # a pixel that covers more frames or bins shows their maximum, so that no narrow ridge is skipped
TINY = 1e-30

# The spectrum is on a fixed scale of decibels, so that silence stays dark.
TOP_DB = -12.0  # a loud partial
LIFT = 0.8  # under 1, so that a quiet source is plain to see
SKIRT_DB = 60.0  # a loud partial's skirts would be as bright as a quiet partial, and make its ridge look wide
# The MASP spectrum is drawn against its own highest peak.
MASP_RANGE_DB = 36.0
PITCHED_SHADE = 0.75  # short of the end of the colour map, so that the trace stands out from its ridge
UNPITCHED_SHADE = 0.3  # noise has peaks too, and should not look like a note
MASP_FADE_DB = 30.0  # above the floor, over which it fades in with the level
FIRST_BAR_SHADE = 70

PLOT = layout(
    frames_per_column="f8",
    image="i8",
    floor_db="f8",
    top_bin="f8",  # at the middle of the first row
    bins_per_row="f8",
    line="i8",  # the column of the frames that it follows, on a logarithmic scale
    least="f8",  # lower values are drawn as this one
    y_of_one="f8",
    rows_per_octave="f8",
    leap_rows="f8",  # no line joins points that lie further apart
    width_px="f8",
    tint="f8",  # the opacity of the area under the line
    ink="i8",
    levels=("f4", MAX_BINS + LANES),
)


@inner
def _mixed(under: int, over: int, share: float) -> int:
    part = int(share * 256)
    red_blue = ((under & 0xFF00FF) * (256 - part) + (over & 0xFF00FF) * part) >> 8
    green = ((under & 0xFF00) * (256 - part) + (over & 0xFF00) * part) >> 8
    return 0xFF000000 | red_blue & 0xFF00FF | green & 0xFF00


@inner
def _taps(place: float, step: float, start: int, count: int) -> tuple[int, int, float]:
    """The first and last entry under a pixel, of `count` from `start`; and the way between them, or -1 to pool."""
    first = math.floor(place)
    last, way = first + 1, place - first
    if step >= POOLING_STEP:
        first, last, way = math.floor(place + 1 - step / 2), math.floor(place + step / 2), -1.0
    return min(max(first - start, 0), count - 1), min(max(last - start, 0), count - 1), way


@kernel
def _decibels(plot: State, spectra: Floats, start: int, bins: int, first: int, last: int, way: float) -> float:
    """Of one of the spectra, into `levels`. Returns the highest."""
    tops = splat(-np.inf)
    for i in range(0, bins, LANES):
        at = min(i, bins - LANES)
        power = load(spectra[first], start + at)
        for frame in range(first + 1, last + 1):
            later = load(spectra[frame], start + at)
            power = larger(power, later) if way < 0 else power + (later - power) * way
        level = log2(larger(power, TINY)) * (10 * math.log10(2.0))
        store(plot.levels, at, level)
        tops = larger(tops, level)
    return largest(tops)


@inner
def _shade(plot: State, frames: Rows, spectra: Floats, bins: int, first: int, last: int, way: float) -> None:
    """Leave each bin's shade in `levels`, from 0 for the background to 1."""
    top_db, range_db, strength = _decibels(plot, spectra, 2 * COLUMNS, bins, first, last, way), SKIRT_DB, 0.0
    if plot.image == MASP:
        for frame in range(first, last + 1):
            strength = max(strength, UNPITCHED_SHADE + (PITCHED_SHADE - UNPITCHED_SHADE) * frames[frame, CONFIDENCE])
        strength *= min(max((top_db - plot.floor_db) / MASP_FADE_DB, 0.0), 1.0)
        top_db, range_db = _decibels(plot, spectra, 2 * COLUMNS + bins, bins, first, last, way), MASP_RANGE_DB
    for i in range(0, bins, LANES):
        level = load(plot.levels, i)
        loudness = exp2(log2(larger((level - plot.floor_db) / (TOP_DB - plot.floor_db), TINY)) * LIFT)
        shade = splat(strength) if plot.image == MASP else smaller(loudness, 1.0)
        store(plot.levels, i, shade * larger((level - top_db) / range_db + 1.0, 0.0))


@inner
def _shade_of_row(plot: State, bins: int, row: int) -> int:
    first, last, way = _taps(plot.top_bin - row * plot.bins_per_row, plot.bins_per_row, 0, bins)
    shade = plot.levels[first] + (plot.levels[last] - plot.levels[first]) * max(way, 0.0)
    for i in range(first, (last + 1) * (way < 0)):
        shade = max(shade, plot.levels[i])
    return min(max(int(shade * (SHADES - 1)), 0), SHADES - 1)


@inner
def _y(plot: State, value: float) -> float:
    return plot.y_of_one - plot.rows_per_octave * np.log2(plot.least if value < plot.least else value)


@inner
def _cover(plot: State, frames: Rows, first_frame: int, column: int, cover: Floats) -> None:
    """A pixel is covered as far as it lies within the line's width. A point to a column is enough."""
    per_column, reach = plot.frames_per_column, plot.width_px / 2 + 0.5
    stride = max(1, int(per_column))
    for point in range(
        math.floor((column - reach) * per_column / stride), math.ceil((column + reach) * per_column / stride)
    ):
        i = point * stride - first_frame
        if 0 <= i < len(frames) - stride:
            x, y = point * stride / per_column - column, _y(plot, frames[i, plot.line])
            across, down = stride / per_column, _y(plot, frames[i + stride, plot.line]) - y
            if abs(down) < plot.leap_rows:
                tinted = plot.tint > 0 and x <= 0 < x + across
                bottom = len(cover) if tinted else min(int(y + max(down, 0.0) + reach) + 1, len(cover))
                for row in range(max(int(y + min(down, 0.0) - reach), 0), bottom):
                    below = row + 0.5 - y
                    along = min(max((below * down - x * across) / (across * across + down * down), 0.0), 1.0)
                    right, up = x + along * across, below - along * down
                    area = plot.tint * (tinted and below * across > -x * down)
                    cover[row] = min(max(reach - np.sqrt(right * right + up * up), area, cover[row]), 1.0)


@inner
def _draw_bar(bar: Pixels, colours: Pixels, shade: int) -> None:
    length, step = shade * (len(bar) - 2) / (SHADES - 1), ((SHADES - 1 - FIRST_BAR_SHADE) << 16) // len(bar)
    for x in range(len(bar)):
        bar[x] = colours[FIRST_BAR_SHADE + (x * step >> 16) if x <= int(length) else 0]
    bar[int(length)] = _mixed(colours[0], bar[int(length)], length - int(length))


def draw(
    state: NDArray[np.void],
    colours: Pixels,
    rows: Floats,
    frames: Rows,
    spectra: Floats,
    first_frame: int,
    first_column: int,
    pixels: Pixels,
    profile: Pixels,
) -> None:
    """An entry point. Fills `pixels`, whose column c shows the time of frame c * frames_per_column.

    `colours` holds tables of SHADES. `spectra` is `frames` seen as float32. `profile` gets the last column as a curve
    on its side, a bar for each of its rows.
    """
    plot, bins, shade = state[0], frames.shape[1] - COLUMNS, 0
    for x in range(pixels.shape[1]):
        if plot.image != NO_IMAGE:
            place = (first_column + x) * plot.frames_per_column
            first, last, way = _taps(place, plot.frames_per_column, first_frame, len(frames))
            _shade(plot, frames, spectra, bins, first, last, way)
        if plot.line != NO_LINE:
            _cover(plot, frames, first_frame, first_column + x, rows[COVER])
        for row in range(len(pixels)):
            if plot.image != NO_IMAGE:
                shade = _shade_of_row(plot, bins, row)
            pixels[row, x] = _mixed(colours[int(rows[GRID, row]), shade], plot.ink, rows[COVER, row])
            rows[COVER, row] = 0
            if x == pixels.shape[1] - 1 and row < len(profile):
                _draw_bar(profile[row], colours[0], shade)
