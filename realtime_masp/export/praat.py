"""Praat's text files, in their long form, which other programs read too: pitch as a PitchTier, notes as a TextGrid."""

from collections.abc import Iterator, Sequence

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.notes.finder import Note


def pitch_tier(frequency_hz: Sequence[float]) -> Iterator[str]:
    """The lines of a file with a point for each frame that has a pitch."""
    voiced = np.flatnonzero(np.asarray(frequency_hz) > 0)
    yield from _heading("PitchTier", len(frequency_hz) / FRAME_RATE)
    yield f"points: size = {len(voiced)}"
    for number, frame in enumerate(voiced, 1):
        yield f"points [{number}]:"
        yield f"    number = {frame / FRAME_RATE:.2f}"
        yield f"    value = {frequency_hz[int(frame)]:.4f}"


def text_grid(voices: Sequence[Sequence[Note]], duration_s: float) -> Iterator[str]:
    """The lines of a file with a tier for each voice, as the intervals of one tier cannot overlap."""
    yield from _heading("TextGrid", duration_s)
    yield from ("tiers? <exists>", f"size = {len(voices)}", "item []:")
    for number, notes in enumerate(voices, 1):
        intervals = _intervals(notes, duration_s)
        yield f"    item [{number}]:"
        yield '        class = "IntervalTier"'
        yield f"        name = {_quoted('notes' if len(voices) == 1 else f'voice{number}')}"
        yield from _span(0, duration_s, indent=8)
        yield f"        intervals: size = {len(intervals)}"
        for place, (start_s, end_s, text) in enumerate(intervals, 1):
            yield f"        intervals [{place}]:"
            yield from _span(start_s, end_s, indent=12)
            yield f"            text = {_quoted(text)}"


def _intervals(notes: Sequence[Note], duration_s: float) -> list[tuple[float, float, str]]:
    """A tier has no gaps, so each rest is an interval without text."""
    intervals, now_s = [], 0.0
    for note in notes:
        intervals += [(now_s, note.start, ""), (note.start, note.end, note.name)]
        now_s = note.end
    return [interval for interval in (*intervals, (now_s, duration_s, "")) if interval[1] > interval[0]]


def _heading(kind: str, duration_s: float) -> list[str]:
    return ['File type = "ooTextFile"', f'Object class = "{kind}"', "", *_span(0, duration_s, indent=0)]


def _span(start_s: float, end_s: float, *, indent: int) -> list[str]:
    return [f"{'':{indent}}xmin = {start_s:.2f}", f"{'':{indent}}xmax = {end_s:.2f}"]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
