"""How bright each bin of a frame is drawn, from 0 for the background to 1."""

import numpy as np

from realtime_masp.dsp.frames import Frames
from realtime_masp.ui.widgets.layers import Values

TOP_DB = -12.0  # a loud partial
LIFT = 0.8  # under 1, so that a quiet source is plain to see
SKIRT_DB = 60.0  # a loud partial's skirts would be as bright as a quiet partial, and make its ridge look wide
MASP_RANGE_DB = 36.0
PITCHED_SHADE = 0.75  # short of the end of the colour map, so that the trace stands out from its ridge
UNPITCHED_SHADE = 0.3  # noise has peaks too, and should not look like a note
MASP_FADE_DB = 30.0  # above the floor, over which it fades in with the level


def spectrum_shades(frames: Frames, floor_db: float) -> Values:
    """On a fixed scale of decibels, so that silence stays dark."""
    level_db = _decibels(frames.spectrum)
    return _ramp(level_db, floor_db, TOP_DB - floor_db) ** LIFT * _under_the_highest(level_db, SKIRT_DB)


def masp_shades(frames: Frames, floor_db: float) -> Values:
    """Against the frame's own highest peak, and dimmed where the sound is faint or has no clear pitch."""
    presence = _ramp(_decibels(frames.spectrum.max(axis=1)), floor_db, MASP_FADE_DB)
    clarity = UNPITCHED_SHADE + (PITCHED_SHADE - UNPITCHED_SHADE) * frames.confidence.astype(np.float32)
    return _under_the_highest(_decibels(frames.masp), MASP_RANGE_DB) * (presence * clarity)[:, None]


def _decibels(power: Values) -> Values:
    return 10 * np.log10(power + 1e-30)


def _under_the_highest(level_db: Values, range_db: float) -> Values:
    return np.maximum((level_db - level_db.max(axis=1, keepdims=True)) / range_db + 1, 0)


def _ramp(level_db: Values, floor_db: float, range_db: float) -> Values:
    return np.minimum(np.maximum((level_db - floor_db) / range_db, 0), 1)
