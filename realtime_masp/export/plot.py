"""The picture of a whole file: spectrogram, MASP spectrum, pitch and H. It needs no display and no Qt."""

import threading
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from realtime_masp.export.fonts import legible
from realtime_masp.export.overview import Overview
from realtime_masp.music.scale import Scale
from realtime_masp.storage.text import printable

SIZE_INCHES, DOTS_PER_INCH = (16, 10), 100
SPECTRUM_RANGE_DB = 70
MASP_RANGE_DB = 40
QUIETEST_TOP_DB = -70  # so that silence stays dark, and is not stretched to fill the colours
LEAP_OCTAVES = 1.5 / 12  # the trace is not drawn across a larger step
MARGIN_OCTAVES = 0.5
MAX_LABELS = 22
_BACKGROUND, _INK, _GRID, _TRACE = "#0f1117", "#d8dce6", "#ffffff", "#5ee6ff"
STYLE = {
    "figure.facecolor": _BACKGROUND,
    "savefig.facecolor": _BACKGROUND,
    "axes.facecolor": "black",
    "axes.edgecolor": "#3a4050",
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _INK),
    "image.interpolation_stage": "data",  # scaling colours instead would take four times the memory
    "text.parse_math": False,  # a file's name may hold dollar signs
    "text.usetex": False,
}
_drawing = threading.Lock()  # Matplotlib's style and fonts are shared by all threads


def save_plot(path: Path, overview: Overview, scale: Scale, *, title: str) -> None:
    with _drawing, matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure(SIZE_INCHES, dpi=DOTS_PER_INCH, layout="constrained")
        text, families = legible(printable(title))
        figure.suptitle(text, fontfamily=families, fontsize=14)
        upper, middle, lower = figure.subplots(3, sharex=True, height_ratios=(4, 5, 1))
        times_s = np.arange(len(overview.pitch_hz), dtype=np.float64) * overview.column_s

        upper.set_title("Constant-Q spectrogram")
        _draw_image(upper, overview, overview.spectrum, SPECTRUM_RANGE_DB)
        draw_notes(upper, scale, *np.log2(overview.frequencies[[0, -1]]))

        middle.set_title(f"MASP spectrum and {'voices' if overview.voices else 'pitch'}")
        _draw_image(middle, overview, overview.masp, MASP_RANGE_DB)
        draw_notes(middle, scale, *_pitch_span(overview))
        for line_hz in overview.lines_hz:
            _draw_pitch(middle, times_s, np.log2(line_hz))

        lower.set_title("Harmonicity H of the chord" if overview.voices else "Harmonicity H")
        lower.plot(times_s, overview.harmonicity, color=_TRACE, linewidth=1)
        lower.set(xlabel="Time (s)", xlim=(0, max(len(times_s), 1) * overview.column_s))
        lower.set_ylim(bottom=0)
        figure.savefig(path, format="png", dpi=DOTS_PER_INCH)
        figure.clear()  # its cycles would keep the images of a whole folder alive until a full collection


def _draw_image(axes: Axes, overview: Overview, power: NDArray[np.float32], range_db: float) -> None:
    """The vertical axis is log2 of the frequency."""
    level_db = 10 * np.log10(power.T + np.float32(1e-20))
    top_db = max(float(level_db.max()), QUIETEST_TOP_DB)
    octaves = np.log2(overview.frequencies)
    half_bin, half_column_s = (octaves[1] - octaves[0]) / 2, overview.column_s / 2
    end_s = len(power) * overview.column_s - half_column_s
    extent = (-half_column_s, end_s, octaves[0] - half_bin, octaves[-1] + half_bin)
    axes.imshow(level_db, "magma", origin="lower", aspect="auto", extent=extent, vmin=top_db - range_db, vmax=top_db)


def draw_notes(axes: Axes, scale: Scale, low: float, high: float) -> None:
    targets = scale.targets_between(2**low, 2**high)
    naturals = [target for target in targets if target.is_natural]
    choices = (targets, naturals, [target for target in targets if target.is_c])
    labelled = next((some for some in choices if 0 < len(some) <= MAX_LABELS), targets[:: len(targets) // 10 + 1])
    axes.set_yticks(np.log2([t.hz for t in labelled]), [f"{t.label}  {t.hz:.0f} Hz" for t in labelled])
    axes.grid(axis="y", color=_GRID, alpha=0.15, linewidth=0.6)
    axes.set_ylim(low, high)


def _draw_pitch(axes: Axes, times_s: NDArray[np.float64], octaves: NDArray[np.float32]) -> None:
    leaps = np.flatnonzero(np.abs(np.diff(octaves)) > LEAP_OCTAVES) + 1
    x, y = np.insert(times_s, leaps, np.nan), np.insert(octaves, leaps, np.nan)
    outline = [withStroke(linewidth=3.2, foreground="black")]
    axes.plot(x, y, color=_TRACE, linewidth=1.5, path_effects=outline)
    axes.plot(x, y, ".", color=_TRACE, markersize=1.5)  # a line of one point would not show


def _pitch_span(overview: Overview) -> tuple[float, float]:
    """Around the notes that were played, leaving out the odd stray frame."""
    low, high = np.log2(overview.frequencies[[0, -1]])
    voiced = overview.lines_hz[overview.lines_hz > 0]
    if len(voiced) == 0:
        return low, high
    lowest, highest = np.log2(np.percentile(voiced, (1, 99)))
    return max(low, lowest - MARGIN_OCTAVES), min(high, highest + MARGIN_OCTAVES)
