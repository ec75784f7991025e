"""A take drawn over its targets, for `report --plot` and for the page to send."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.export.drawing import DARK, Palette, draw_notes, draw_pitch, drawing
from realtime_masp.export.fonts import legible
from realtime_masp.music.scale import Scale
from realtime_masp.notes.verdict import sides_of, verdict_on
from realtime_masp.practice import wording
from realtime_masp.practice.outcomes import Outcome
from realtime_masp.practice.results import Results
from realtime_masp.practice.review import Review
from realtime_masp.practice.trace import take_trace
from realtime_masp.practice.voice import to_hz
from realtime_masp.storage.text import printable

SIZE_INCHES = (16, 8)
MARGIN_SEMITONES, MARGIN_S = 2, 0.6
MOST_LABELS = 70  # with more notes than this, their cents and words would run into each other
LONGEST_SYLLABLE, LETTERS_PER_INCH = 12, 14
MARKS = "An arrow runs from where a note was due to where it began, and dots to where it should have ended."
_WORDS = {0: "in tune", -1: "flat", 1: "sharp"}  # by the side of the band


def save_picture(path: Path, review: Review, scale: Scale) -> None:
    results = review.results
    with drawing(path, SIZE_INCHES, DARK, f"{review.path.name}{review.against}: {wording.headline(results)}") as figure:
        picture, axes = Picture(results, scale, DARK), figure.subplots()
        picture.draw(axes, *picture.span_s)
        axes.set(title="   ·   ".join(wording.facts(results)), xlabel=f"Time (s). {MARKS * results.has_reference}")
        figure.legend(loc="outside lower right", ncols=len(_WORDS), frameon=False)


class Picture:
    """Draws any stretch of a take."""

    def __init__(self, results: Results, scale: Scale, palette: Palette) -> None:
        self._results, self._palette, self._trace = results, palette, take_trace(results)
        self._scale = scale.in_key(results.key)
        shown = [each for each in results.outcomes if each.is_reached]
        from_s, to_s = (shown[0].start, shown[-1].due_end or shown[-1].end) if shown else (0, results.voice.duration_s)
        self.span_s = max(from_s - MARGIN_S, 0), to_s + MARGIN_S

    def draw(self, axes: Axes, from_s: float, to_s: float) -> None:
        results = self._results
        low, high = results.pitch_limits or (57, 72)
        margin = max(MARGIN_SEMITONES, (high - low) / 4)
        draw_notes(axes, self._scale, *_octaves([low - margin, high + margin]))
        axes.set_xlim(from_s, to_s)
        shown = {at: each for at, each in enumerate(results.outcomes) if from_s < each.end and each.start < to_s}
        self._draw_targets(axes, list(shown.values()))
        self._draw_trace(axes, slice(round(from_s * FRAME_RATE), round(to_s * FRAME_RATE) + 1))
        for number, at in enumerate(results.places, 1):
            if at in shown:
                ring = {"boxstyle": "circle", "fc": "none", "ec": self._palette.ink}
                _write_above(axes, shown[at], str(number), 27, weight="bold", bbox=ring)
        if len(shown) <= MOST_LABELS:
            self._label(axes, list(shown.values()))

    def _draw_targets(self, axes: Axes, outcomes: list[Outcome]) -> None:
        """A bar is as high as the band that counts as in tune, and hollow if it was not sung."""
        bars, lacking, half, palette = [], [], self._results.band_cents / 1200, self._palette
        for each in outcomes:
            y = float(_octaves(each.target.pitch))
            bars.append([(each.start, y - half), (each.end, y - half), (each.end, y + half), (each.start, y + half)])
            lacking += [[(each.end, y), (each.due_end, y)]] if each.due_end else []
            if wording.is_off_time(each):
                arrow = {"arrowstyle": "-|>", "color": palette.ink, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
                ends = (each.start, y - 2.5 * half), (each.start - (each.late_s or 0), y - 2.5 * half)
                axes.annotate("", *ends, arrowprops=arrow | {"clip_box": axes.bbox, "clip_on": True}).set_in_layout(
                    False
                )
        faces = ["none" if each.cents is None else palette.faint for each in outcomes]
        axes.add_collection(PolyCollection(bars, facecolors=faces, edgecolors=palette.faint), autolim=False)
        axes.add_collection(LineCollection(lacking, colors=palette.ink, linestyles=":"), autolim=False)

    def _draw_trace(self, axes: Axes, frames: slice) -> None:
        trace = self._trace.cut(frames)
        times_s, octaves = (frames.start + np.arange(len(trace.pitch))) / FRAME_RATE, _octaves(trace.pitch)
        draw_pitch(axes, times_s, octaves, "#8892a2", width=0.8)
        sides = sides_of(trace.cents, self._results.band_cents)
        for side, word in _WORDS.items():
            ink, width = self._palette.verdicts[word], 1.5 if side else 2.4
            draw_pitch(axes, times_s, np.where(sides == side, octaves, np.nan), ink, width=width, label=word)

    def _label(self, axes: Axes, outcomes: list[Outcome]) -> None:
        """Cents stand above the notes, and the words along the foot, in two lines if they are crowded."""
        letter_s, free_s = np.ptp(axes.get_xlim()) / (LETTERS_PER_INCH * axes.bbox.width / axes.figure.dpi), 0.0
        for each in outcomes:
            if each.cents is not None:
                ink = self._palette.verdicts[verdict_on(each.cents, self._results.band_cents)]
                _write_above(axes, each, wording.cents_text(each.cents) + "?" * each.is_in_doubt, 12, color=ink, size=9)
            if each.target.lyric:
                text, families = legible(printable(each.target.syllable[:LONGEST_SYLLABLE]))
                lift, free_s = (16, 0.0) if each.start < free_s else (4, each.start + letter_s * len(text))
                place: dict[str, Any] = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
                axes.annotate(text, (each.start, 0), (0, lift), **place, fontfamily=families, size=9, clip_on=True)


def _write_above(axes: Axes, outcome: Outcome, text: str, points: float, **style: Any) -> None:
    at = (outcome.start + outcome.end) / 2, float(_octaves(outcome.target.pitch + max(outcome.cents or 0, 0) / 100))
    axes.annotate(text, at, (0, points), textcoords="offset points", ha="center", va="center", clip_on=True, **style)


def _octaves(pitch: ArrayLike) -> NDArray[np.float64]:
    return np.log2(to_hz(pitch))
