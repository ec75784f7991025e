"""Turns the last few frames into one reading that holds still long enough to be read."""

import math
from dataclasses import dataclass

import numpy as np

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.live.history import History

WINDOW_FRAMES = 18  # about one cycle of vibrato, so that a sung note is judged at its centre
_MIN_VOICED_FRAMES = 6  # a shorter blip is not worth showing
_SAME_NOTE_OCTAVES = 1.5 / 12  # wider than any vibrato
ABSENT_DB = -30.0  # a fundamental this far under the strongest partial is not heard as a partial


@dataclass(frozen=True)
class Reading:
    hz: float
    confidence: float
    fundamental_absent: bool


def reading_at(history: History, end: int) -> Reading | None:
    """The pitch just before the frame `end`; None if there was none."""
    frames = history.read(end - WINDOW_FRAMES, end)
    # In plain Python, which for so few frames is cheaper than NumPy. This runs for every paint.
    columns = frames.frequency.tolist(), frames.confidence.tolist(), frames.fundamental_db.tolist()
    voiced = sorted((math.log2(hz), *rest) for hz, *rest in zip(*columns, strict=True) if hz > 0)
    if len(voiced) < _MIN_VOICED_FRAMES:
        return None
    # An average over a leap would be a note that nobody sang.
    middle = voiced[len(voiced) // 2][0]
    pitch, confidence, levels_db = zip(
        *(each for each in voiced if abs(each[0] - middle) < _SAME_NOTE_OCTAVES), strict=True
    )
    absent = 2 * sum(level_db < ABSENT_DB for level_db in levels_db) > len(pitch)
    return Reading(2 ** (sum(pitch) / len(pitch)), sum(confidence) / len(pitch), absent)


def harmonicity_at(history: History, end: int) -> float | None:
    """H just before the frame `end`. A chord has one, though it may have no pitch."""
    values = history.read(end - WINDOW_FRAMES, end).harmonicity
    values = values[np.isfinite(values)]
    return float(values.mean()) if len(values) >= _MIN_VOICED_FRAMES else None


def partials_db(history: History, end: int, hz: float) -> tuple[float, ...]:
    """The level at each of the first multiples of `hz`, against the strongest of them."""
    frequencies, spectrum = history.frequencies, history.read(end - _MIN_VOICED_FRAMES, end, spectra=True).spectrum
    if not len(frequencies) or spectrum.shape[1] != len(frequencies):
        return ()
    power = np.interp(hz * np.arange(1, PARTIALS + 1), frequencies, spectrum.mean(axis=0), right=0)
    return tuple((10 * np.log10(power / power.max() + 1e-12)).tolist()) if power.max() > 0 else ()
