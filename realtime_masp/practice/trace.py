"""A pitch track beside its targets, frame by frame, as the plots draw it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.scale import Scale
from realtime_masp.notes.centre import centre_line
from realtime_masp.notes.frame import frames_between
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.results import Results
from realtime_masp.practice.voice import Pitches, folded, to_hz, to_pitch

LAGS = np.array([0, *range(-10, 32, 2)])  # frames by which a singer may be behind a target: timing is not pitch


class Trace(NamedTuple):
    pitch: Pitches  # moved into the target's octave
    target: Pitches  # NaN where there is none
    cents: Pitches  # from the target to the centre of any vibrato

    def cut(self, frames: slice) -> "Trace":
        return Trace(self.pitch[frames], self.target[frames], self.cents[frames])


class Targets:
    """The pitch that is due in each frame: that of the notes, or of a `line` that slides between them."""

    def __init__(self, targets: Sequence[TargetNote], frames: int, line: Pitches | None = None) -> None:
        self._due = np.full(frames + 2, np.nan)  # the first and the last stand for all time outside
        if line is not None:
            self._due[1:-1] = line
        for target in targets:
            self._due[1:-1][frames_between(target.start, target.end)] = target.pitch
        self._starts = np.array([target.start * FRAME_RATE for target in targets])
        self._pitches = np.array([target.pitch for target in targets])

    def trace(self, pitch: Pitches, first: int) -> Trace:
        """Of the frames from `first` on."""
        frames, centre = first + np.arange(len(pitch)), centre_line(pitch)
        near = self._due.take(frames + 1 - LAGS[:, None], mode="clip")
        target = near[np.fmin(np.abs(folded(centre - near)), np.inf).argmin(axis=0), frames - first]
        octave = np.where(np.isnan(target), np.interp(frames, self._starts, self._pitches), target)
        return _beside(pitch, centre, target, octave)


def nearest_trace(pitch: Pitches, scale: Scale) -> Trace:
    """Against the nearest notes of the scale."""
    centre, target = centre_line(pitch), np.full(len(pitch), np.nan)
    voiced = np.isfinite(centre)
    target[voiced] = to_pitch([scale.nearest(hz).hz for hz in to_hz(centre[voiced]).tolist()])
    return Trace(pitch, target, 100 * (centre - target))


def band_trace(pitch: Pitches, low: float, high: float) -> Trace:
    """In tune within the band, and with no tolerance outside it."""
    target = np.clip(pitch, low, high)
    return Trace(pitch, target, 100 * np.sign(pitch - target))


def take_trace(results: Results) -> Trace:
    """Of a whole take, against the targets where they were sung. A steady note has one verdict throughout."""
    pitch, sung = results.voice.pitch, results.sung
    target = np.full(len(pitch), np.nan)
    if not sung:
        return Trace(pitch, target, target)
    near = np.interp(
        np.arange(len(pitch)) / FRAME_RATE,
        [time_s for outcome in sung for time_s in (outcome.start, outcome.end)],
        np.repeat([outcome.target.pitch for outcome in sung], 2),
    )
    centre = centre_line(pitch)
    trace = _beside(pitch, centre, target, near if results.has_reference else pitch)
    for note, start_s, end_s, cents, measured, *_ in sung:
        if cents is not None and measured:
            frames = frames_between(start_s, end_s)
            gaps = np.where(np.isnan(pitch[frames]), np.nan, 0)
            octaves = note.pitch + cents / 100 - measured.centre  # the same for all of it, however wide a slide
            trace.pitch[frames] = gaps + results.voice.unbroken(frames.start, frames.stop) + octaves
            trace.target[frames] = note.pitch
            trace.cents[frames] = gaps + cents if measured.is_steady else 100 * folded(centre[frames] - note.pitch)
    return trace


def _beside(pitch: Pitches, centre: Pitches, target: Pitches, octave: Pitches) -> Trace:
    return Trace(pitch + 12 * np.rint((octave - centre) / 12), target, 100 * folded(centre - target))
