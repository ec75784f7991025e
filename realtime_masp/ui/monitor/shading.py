"""From frames to shades between 0 (background) and 1 (strongest), on the grid of the screen's pixels.

A shade depends on its own frame alone, so a column looks the same whenever it is drawn.
"""

import math

import numpy as np
from numpy.typing import NDArray

Shades = NDArray[np.float32]

TOP_DB = -12.0  # a loud partial
LOWEST_H = 0.02
_TINY = 1e-30
_NEIGHBOURS = np.array([[0], [1]])
_LIFT = 0.8  # under 1, so that a quiet source is plain to see
_SKIRT_DB = 60.0
_MASP_RANGE_DB = 36.0  # under a frame's highest peak
_PITCHED_SHADE = 0.75  # short of the end of the colour map, so that the trace stands out from its ridge
_UNPITCHED_SHADE = 0.3  # noise has peaks too, and should not look like a note
_MASP_FADE_DB = 30.0  # above the floor, over which the MASP image fades in with the level


class Resampler:
    """Reads an array's first axis at fractional positions, rising or falling, that lie `step` apart.

    Where a pixel covers several entries it takes their maximum, so that no narrow ridge or short note is skipped.
    """

    def __init__(self, positions: NDArray[np.floating], step: float) -> None:
        self._pools = step >= 1.5
        if self._pools:
            reach = (step - 1) / 2
            taps = np.rint(positions + np.linspace(-reach, reach, math.ceil(step))[:, None]).astype(np.intp)
        else:
            below = np.floor(positions)
            taps = below.astype(np.intp) + _NEIGHBOURS
            self._weights = (positions - below).astype(np.float32)[:, None]
        self.start, self.stop = int(min(taps[0, 0], taps[0, -1])), int(max(taps[-1, 0], taps[-1, -1])) + 1
        self._taps = taps - self.start

    def __call__(self, values: Shades) -> Shades:
        """`values` holds the entries from `start` up to `stop`."""
        result = values.take(self._taps[0], axis=0)
        if self._pools:
            for taps in self._taps[1:]:
                np.maximum(result, values.take(taps, axis=0), out=result)
        else:
            result += (values.take(self._taps[1], axis=0) - result) * self._weights
        return result


def spectrum_shades(power: Shades, floor_db: float) -> Shades:
    """On a fixed scale of decibels, so that silence stays dark."""
    level_db = _decibels(power)
    loudness = np.exp(_LIFT * np.log(_share((level_db - floor_db) / (TOP_DB - floor_db)) + _TINY))
    # A loud partial's skirts would be as bright as a quiet partial, and make its ridge look wide.
    return loudness * _against_highest(level_db, _SKIRT_DB)


def masp_shades(masp: Shades, power: Shades, confidence: Shades, floor_db: float) -> Shades:
    """Each frame against its own highest peak, dimmed if the sound is faint or has no clear pitch."""
    presence = _share((_decibels(_highest(power)) - floor_db) / _MASP_FADE_DB)
    strength = presence * (_UNPITCHED_SHADE + (_PITCHED_SHADE - _UNPITCHED_SHADE) * confidence)
    return _against_highest(_decibels(masp), _MASP_RANGE_DB) * strength


def harmonicity_shades(harmonicity: Shades) -> Shades:
    """On a logarithmic scale, as H is a ratio and most sounds lie under 0.3. NaN stays NaN."""
    return _share(1 - np.log(harmonicity + _TINY) / math.log(LOWEST_H))


# NumPy's `log10`, `**`, `clip` and `max` cost several times as much as what stands for them here.
def _decibels(power: Shades) -> Shades:
    return np.log(power + _TINY) * (10 / math.log(10))


def _share(values: Shades) -> Shades:
    return np.minimum(np.maximum(values, 0), 1)


def _highest(values: Shades) -> Shades:
    return np.maximum.reduce(values, axis=1, keepdims=True)


def _against_highest(level_db: Shades, range_db: float) -> Shades:
    return np.maximum((level_db - _highest(level_db)) / range_db + 1, 0)
