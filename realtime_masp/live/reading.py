"""Turns the last few frames into one reading that holds still long enough to be read."""

from dataclasses import dataclass

import numpy as np

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.live.history import History
from realtime_masp.notes.centre import FEWEST_NOW_FRAMES, LOOK_BACK_FRAMES, NOW_FRAMES, centre_now

ABSENT_DB = -30.0  # a fundamental this far under the strongest partial is not heard as a partial
ENDED_FRAMES = 4  # a voice that has been silent so long is no part of the next chord


@dataclass(frozen=True)
class Reading:
    hz: float
    confidence: float
    fundamental_absent: bool = False


def reading_at(history: History, end: int) -> Reading | None:
    """The centre of the note just before the frame `end`; None if there was none."""
    frames = history.read(end - LOOK_BACK_FRAMES, end)
    if (hz := centre_now(frames.frequency)) is None:
        return None
    newest = frames.with_rows(frames.rows[-NOW_FRAMES:][frames.frequency[-NOW_FRAMES:] > 0])
    is_absent = 2 * np.count_nonzero(newest.fundamental_db < ABSENT_DB) > len(newest)
    return Reading(hz, float(newest.confidence.sum()) / len(newest), bool(is_absent))


def voices_at(history: History, end: int) -> dict[int, Reading]:
    """The centre of each voice that sounds just before the frame `end`, by its column."""
    frames = history.read(end - LOOK_BACK_FRAMES, end)
    return {
        column: Reading(hz, float(np.nanmean(frames.voice_confidence[-NOW_FRAMES:, column])))
        for column, track in enumerate(frames.voice_frequency.T)
        if np.isfinite(track[-ENDED_FRAMES:]).any() and (hz := centre_now(track))
    }


def harmonicity_at(history: History, end: int, *, of_voices: bool = False) -> float | None:
    """H just before the frame `end`: of the sound, which has one though it may have no pitch, or of its voices."""
    frames = history.read(end - NOW_FRAMES, end)
    values = frames.chord_harmonicity if of_voices else frames.harmonicity
    values = values[np.isfinite(values)]
    return float(values.mean()) if len(values) >= FEWEST_NOW_FRAMES else None


def partials_db(history: History, end: int, hz: float) -> tuple[float, ...]:
    """The level at each of the first multiples of `hz`, against the strongest of them."""
    frequencies, spectrum = history.frequencies, history.read(end - FEWEST_NOW_FRAMES, end, spectra=True).spectrum
    if not len(frequencies) or spectrum.shape[1] != len(frequencies):
        return ()
    power = np.interp(hz * np.arange(1, PARTIALS + 1), frequencies, spectrum.mean(axis=0), right=0)
    return tuple((10 * np.log10(power / power.max() + 1e-12)).tolist()) if power.max() > 0 else ()
