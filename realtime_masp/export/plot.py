"""The picture of a whole file: spectrogram, MASP spectrum, pitch and H. It needs no display and no Qt."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from realtime_masp.export.drawing import DARK, draw_notes, draw_pitch, drawing
from realtime_masp.export.overview import Overview
from realtime_masp.music.scale import Scale

SIZE_INCHES = (16, 10)
SPECTRUM_RANGE_DB = 70
MASP_RANGE_DB = 40
QUIETEST_TOP_DB = -70  # so that silence stays dark, and is not stretched to fill the colours
MARGIN_OCTAVES = 0.5
_TRACE = "#5ee6ff"


def save_plot(path: Path, overview: Overview, scale: Scale, *, title: str) -> None:
    with drawing(path, SIZE_INCHES, DARK, title) as figure:
        upper, middle, lower = figure.subplots(3, sharex=True, height_ratios=(4, 5, 1))
        times_s = np.arange(len(overview.pitch_hz), dtype=np.float64) * overview.column_s

        upper.set_title("Constant-Q spectrogram")
        _draw_image(upper, overview, overview.spectrum, SPECTRUM_RANGE_DB)
        draw_notes(upper, scale, *np.log2(overview.frequencies[[0, -1]]))

        middle.set_title(f"MASP spectrum and {'voices' if overview.voices else 'pitch'}")
        _draw_image(middle, overview, overview.masp, MASP_RANGE_DB)
        draw_notes(middle, scale, *_pitch_span(overview))
        for line_hz in overview.lines_hz:
            draw_pitch(middle, times_s, np.log2(line_hz), _TRACE)

        lower.set_title("Harmonicity H of the chord" if overview.voices else "Harmonicity H")
        lower.plot(times_s, overview.harmonicity, color=_TRACE, linewidth=1)
        lower.set(xlabel="Time (s)", xlim=(0, max(len(times_s), 1) * overview.column_s))
        lower.set_ylim(bottom=0)


def _draw_image(axes: Axes, overview: Overview, power: NDArray[np.float32], range_db: float) -> None:
    """The vertical axis is log2 of the frequency."""
    level_db = 10 * np.log10(power.T + np.float32(1e-20))
    top_db = max(float(level_db.max()), QUIETEST_TOP_DB)
    octaves = np.log2(overview.frequencies)
    half_bin, half_column_s = (octaves[1] - octaves[0]) / 2, overview.column_s / 2
    end_s = len(power) * overview.column_s - half_column_s
    extent = (-half_column_s, end_s, octaves[0] - half_bin, octaves[-1] + half_bin)
    axes.imshow(level_db, "magma", origin="lower", aspect="auto", extent=extent, vmin=top_db - range_db, vmax=top_db)


def _pitch_span(overview: Overview) -> tuple[float, float]:
    """Around the notes that were played, leaving out the odd stray frame."""
    low, high = np.log2(overview.frequencies[[0, -1]])
    voiced = overview.lines_hz[overview.lines_hz > 0]
    if len(voiced) == 0:
        return low, high
    lowest, highest = np.log2(np.percentile(voiced, (1, 99)))
    return max(low, lowest - MARGIN_OCTAVES), min(high, highest + MARGIN_OCTAVES)
