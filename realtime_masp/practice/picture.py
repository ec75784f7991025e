"""The picture of a take with its targets, for `report --plot`. It needs no display and no Qt."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.export.fonts import legible
from realtime_masp.export.plot import DOTS_PER_INCH, STYLE, draw_notes
from realtime_masp.music.scale import Scale
from realtime_masp.practice import wording
from realtime_masp.practice.results import Results
from realtime_masp.practice.review import Review
from realtime_masp.practice.trace import joined, take_trace
from realtime_masp.storage.text import printable

SIZE_INCHES = (16, 8)
MARGIN_SEMITONES = 2.5
MOST_LABELS = 70  # with more notes than this, their cents would run into each other
_INKS = {"no target": "#98a3b3", "in tune": "#4fd8a0", "flat": "#56b8f0", "sharp": "#ffab52"}  # as the trace's kinds
_BAR = "#4a5568"


def save_picture(path: Path, review: Review, scale: Scale) -> None:
    results = review.results
    against = f" against {review.reference_name}" if review.reference_name else ""
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure(SIZE_INCHES, dpi=DOTS_PER_INCH, layout="constrained")
        text, families = legible(printable(f"{review.path.name}{against}: {wording.headline(results)}"))
        figure.suptitle(text, fontfamily=families, fontsize=14)
        axes = figure.subplots()
        axes.set_title("   ·   ".join(wording.facts(results)))
        pitches = [each.target.pitch for each in results.outcomes] or [57, 72]
        draw_notes(axes, scale, *_octaves([min(pitches) - MARGIN_SEMITONES, max(pitches) + MARGIN_SEMITONES]))
        _draw_targets(axes, results)
        _draw_trace(axes, results)
        axes.set(xlabel="Time (s)", xlim=(0, max(results.voice.duration_s, 0.1)))
        keys = [Line2D([], [], color=ink, label=word) for word, ink in _INKS.items()]
        figure.legend(handles=keys, loc="outside lower right", ncols=len(keys), frameon=False)
        figure.savefig(path, format="png", dpi=DOTS_PER_INCH)


def _octaves(pitch: ArrayLike) -> NDArray[np.float64]:
    """The vertical axis is log2 of the frequency."""
    return np.log2(440) + (np.asarray(pitch, np.float64) - 69) / 12


def _draw_targets(axes: Axes, results: Results) -> None:
    """A bar is as high as the band that counts as in tune, and hollow if it was not sung."""
    bars, half = [], results.band_cents / 1200
    for each in results.outcomes:
        y = float(_octaves(each.target.pitch))
        bars.append([(each.start, y - half), (each.end, y - half), (each.end, y + half), (each.start, y + half)])
        if each.cents is not None and len(results.outcomes) <= MOST_LABELS:
            ink, top = _INKS[wording.verdict(each.cents, results.band_cents)], y + max(each.cents, 0) / 1200 + 2 * half
            axes.text((each.start + each.end) / 2, top, f"{round(each.cents):+d}", color=ink, ha="center", clip_on=True)
    faces = ["none" if each.cents is None else _BAR for each in results.outcomes]
    axes.add_collection(PolyCollection(bars, facecolors=faces, edgecolors=_BAR), autolim=False)


def _draw_trace(axes: Axes, results: Results) -> None:
    trace = take_trace(results)
    points = np.column_stack([np.arange(len(trace.pitch)) / FRAME_RATE, _octaves(trace.pitch)])
    at = np.flatnonzero(joined(trace.pitch))
    inks = np.array(list(_INKS.values()))[trace.kinds(results.band_cents)[at]]
    steps = LineCollection(list(np.stack([points[at], points[at + 1]], axis=1)), colors=inks.tolist(), capstyle="round")
    axes.add_collection(steps, autolim=False)
