"""The range of pitch: its name if it is narrowed, and the notes that are heard outside it."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.instruments import instrument_name, instrument_title, pitch_range_hz
from realtime_masp.music.scale import Scale
from realtime_masp.notes.follower import NoteFollower
from realtime_masp.settings.config import Config
from realtime_masp.settings.store import without_instrument

CLEAR_FRAMES = 20  # a pitch that lasts so long is a note, and no stray reading of an attack
SHOWN_FRAMES = 2 * FRAME_RATE  # long enough to read

_WHOLE = Config()
HIGHEST_HZ = _WHOLE.analysis.max_hz


def check_usable(config: Config) -> None:
    """Raises UserError for valid settings that name a missing file, or leave no pitch to report."""
    Scale.from_config(config)
    pitch_range_hz(config)


def with_whole_range(config: Config) -> Config:
    whole = {"analysis.min_hz": _WHOLE.analysis.min_hz, "analysis.max_hz": _WHOLE.analysis.max_hz}
    return without_instrument(config).with_values(whole)


def range_name(config: Config, scale: Scale) -> str:
    """Such as "C3 to C#8 (Violin)". Empty for the whole range."""
    low_hz, high_hz = pitch_range_hz(config)
    if (low_hz, high_hz) == pitch_range_hz(_WHOLE):
        return ""
    notes = scale.targets_between(low_hz, high_hz)
    ends = f"{notes[0].name} to {notes[-1].name}" if notes else f"{low_hz:.0f} to {high_hz:.0f} Hz"
    return f"{ends} ({instrument_title(instrument_name(config))})" if _is_the_instruments(config) else ends


def outside_message(hz: float, config: Config, scale: Scale) -> str:
    """Empty if the range has since been widened to hold this pitch."""
    if hz > HIGHEST_HZ:
        return f"A tone near {hz / 1000:.1f} kHz is above the range. No setting reads above {HIGHEST_HZ / 1000:g} kHz."
    low_hz, high_hz = pitch_range_hz(config)
    name = range_name(config, scale)
    if low_hz <= hz <= high_hz or not name:
        return ""
    is_in_settings = config.analysis.min_hz <= hz <= config.analysis.max_hz
    fix = "Choose another instrument" if is_in_settings else "Widen it in the settings"
    return f"{scale.nearest(hz).name} is {'below' if hz < low_hz else 'above'} the range, {name}. {fix}."


def _is_the_instruments(config: Config) -> bool:
    return pitch_range_hz(config) != (config.analysis.min_hz, config.analysis.max_hz)


class OutOfRangeDetector:
    """Watches for a clear note outside the range. `hz` is that note, until one inside follows or time has passed."""

    def __init__(self) -> None:
        self.hz: float | None = None
        self._follower = NoteFollower()
        self._frames_left = 0

    def hear(self, inside_hz: NDArray[np.float64], outside_hz: NDArray[np.float64]) -> None:
        """Take each frame's pitch, and the pitch that it withheld."""
        for inside, outside in zip(inside_hz.tolist(), outside_hz.tolist(), strict=True):
            note = self._follower.add(outside, level_db=0.0)
            if note and outside > 0 and note.frames >= CLEAR_FRAMES:
                self.hz, self._frames_left = note.centre_hz, SHOWN_FRAMES
            self._frames_left -= SHOWN_FRAMES // CLEAR_FRAMES if inside > 0 else 1
            if self._frames_left <= 0:
                self.hz = None
