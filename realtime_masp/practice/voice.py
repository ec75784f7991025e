"""The pitch and the notes of a whole recording."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.audio.files import Progress, open_audio
from realtime_masp.audio.tracking import Tracked, track, with_one_voice
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import Note, NoteFinder
from realtime_masp.settings.config import Config

SLIP_SEMITONES = 1.5  # from a whole number of octaves

Pitches = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Voice:
    pitch: Pitches  # of each frame
    notes: list[Note]
    level_db: Pitches  # of each frame
    warning: str | None = None  # that the file is damaged

    @property
    def duration_s(self) -> float:
        return len(self.pitch) / FRAME_RATE

    @cached_property
    def usual_db(self) -> float:
        """The level that its notes have for half of their time."""
        levels_db, lengths = np.array([(note.level_db, note.end - note.start) for note in self.notes] or [(0, 1)]).T
        return float(np.quantile(levels_db, 0.5, weights=lengths, method="inverted_cdf"))

    def unbroken(self, start: int, stop: int) -> Pitches:
        """The pitch in the frames of a note, across its gaps and the tracker's slips into another octave."""
        voiced = np.flatnonzero(np.isfinite(pitch := self.pitch[start:stop]))
        middle = np.sort(pitch[voiced])[len(voiced) // 2]
        off = pitch[voiced] - middle
        is_slip = np.abs(folded(off)) < SLIP_SEMITONES
        return middle + np.interp(np.arange(len(pitch)), voiced, np.where(is_slip, folded(off), off))


def to_pitch(hz: ArrayLike) -> Pitches:
    return 69 + 12 * np.log2(np.asarray(hz, np.float64) / 440)


def to_hz(pitch: ArrayLike) -> NDArray[np.float64]:
    return 440 * 2 ** ((np.asarray(pitch, np.float64) - 69) / 12)


def folded(semitones: ArrayLike) -> Pitches:
    """An interval without its whole octaves, from -6 to 6. The singer's octave is free."""
    interval = np.asarray(semitones, np.float64)
    return interval - 12 * np.floor(interval / 12 + 0.5)  # several times quicker than %


def hear(path: Path, config: Config, *, channel: int | None = None, on_progress: Progress = lambda _: None) -> Voice:
    def collect(tracked: Tracked) -> Voice:
        finder, notes, measures = NoteFinder(Scale.from_config(config)), [], []
        for frames in tracked.frames:
            notes += finder.add(frames)
            measures.append(np.array([frames.frequency, frames.level_db]))
        hz, level_db = np.hstack(measures)
        return Voice(to_pitch(hz), notes + finder.finish(), level_db)

    open_sound = partial(open_audio, path)
    voice, warning = track(open_sound, with_one_voice(config), collect, channel=channel, on_progress=on_progress)
    return replace(voice, warning=warning)
