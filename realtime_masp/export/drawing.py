"""Pitch over time in a picture file. It needs no display and no Qt. A vertical axis is log2 of the frequency."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from realtime_masp.export.fonts import legible
from realtime_masp.music.scale import Scale, Target
from realtime_masp.storage.text import printable

DOTS_PER_INCH = 100
LEAP_OCTAVES = 2.5 / 12  # a trace is not drawn across a larger step
MAX_LABELS = 22
_drawing = threading.Lock()  # Matplotlib's style and fonts are shared by all threads


class Palette(NamedTuple):
    background: str
    plot: str
    ink: str
    faint: str  # for frames and targets
    verdicts: dict[str, str]


DARK = Palette("#0f1117", "black", "#d8dce6", "#4a5568", {"in tune": "#4fd8a0", "flat": "#56b8f0", "sharp": "#ffab52"})
PAPER = Palette("white", "white", "#1c2230", "#c9cfda", {"in tune": "#087a50", "flat": "#0a68b0", "sharp": "#a85400"})


@contextmanager
def drawing(
    file: Path | BinaryIO, inches: tuple[float, float], palette: Palette, title: str = "", *, zoom: float = 1
) -> Iterator[Figure]:
    """What is drawn on the figure within the block is saved as a PNG."""
    style = {
        **dict.fromkeys(("figure.facecolor", "savefig.facecolor"), palette.background),
        **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color", "grid.color"), palette.ink),
        "axes.facecolor": palette.plot,
        "axes.edgecolor": palette.faint,
        "axes.titlelocation": "left",
        "axes.titlesize": 11,
        "image.interpolation_stage": "data",  # scaling colours instead would take four times the memory
        "text.parse_math": False,  # a file's name may hold dollar signs
        "text.usetex": False,
    }
    with _drawing, matplotlib.rc_context(style):  # type: ignore[arg-type]
        figure = Figure(inches, dpi=zoom * DOTS_PER_INCH, layout="constrained")
        if title:
            text, families = legible(printable(title))
            figure.suptitle(text, fontfamily=families, fontsize=14)
        yield figure
        figure.savefig(file, format="png", dpi=zoom * DOTS_PER_INCH)
        figure.clear()  # its cycles would keep the images of a whole folder alive until a full collection


def _closest_octaves(targets: list[Target]) -> float:
    return float(np.diff(np.log2([target.hz for target in targets])).min(initial=np.inf))


def draw_notes(axes: Axes, scale: Scale, low: float, high: float) -> None:
    targets = scale.targets_between(2**low, 2**high)
    naturals = [target for target in targets if target.is_natural]
    choices = (targets, naturals, naturals[::2], [target for target in targets if target.is_c])
    roomy = (some for some in choices if some and _closest_octaves(some) * MAX_LABELS >= high - low)
    labelled = next(roomy, targets[:: len(targets) // 10 + 1])
    axes.set_yticks(np.log2([t.hz for t in labelled]), [f"{t.label}  {t.hz:.0f} Hz" for t in labelled])
    axes.grid(axis="y", alpha=0.15, linewidth=0.6)
    axes.set_ylim(low, high)


def draw_pitch(
    axes: Axes,
    times_s: NDArray[np.float64],
    octaves: NDArray[np.floating],
    ink: str,
    *,
    width: float = 1.5,
    label: str = "",
) -> None:
    leaps = np.flatnonzero(np.abs(np.diff(octaves)) > LEAP_OCTAVES) + 1
    x, y = np.insert(times_s, leaps, np.nan), np.insert(octaves, leaps, np.nan)
    outline = [withStroke(linewidth=width + 1.7, foreground=axes.get_facecolor())] * bool(axes.images)
    axes.plot(x, y, color=ink, linewidth=width, path_effects=outline, label=label)
    axes.plot(x, y, ".", color=ink, markersize=1.5)  # a line of one point would not show
