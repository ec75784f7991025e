"""Keeps the pitch in sight. The axis moves seldom and by a good step, as a sliding grid cannot be read."""

import math
import time
from collections.abc import Sequence

import pyqtgraph as pg

from realtime_masp.ui.widgets.pitch_plot import PITCH

_EDGE_SHARE = 0.08
_RESTING_SHARE = 0.35
_STEADY_FRAMES = 12  # a pitch must last this long before the axis goes after it
_STEADY_SEMITONES = 3.0
_GLIDE_S = 0.07
_ARRIVED_SHARE = 0.004


def shift_for(pitches: Sequence[float], low: float, high: float) -> float:
    """How far to move an axis so that no pitch is near an edge or beyond. 0 if they cannot all be in sight."""
    span, lowest, highest = high - low, min(pitches), max(pitches)
    under, over = lowest - low, high - highest
    if min(under, over) >= _EDGE_SHARE * span or under + over < 2 * _EDGE_SHARE * span:
        return 0.0
    margin = min(_RESTING_SHARE * span, (under + over) / 2)
    return under - margin if under < over else margin - over


class Follower:
    def __init__(self, box: pg.ViewBox) -> None:
        self._box = box
        self._left = 0.0  # semitones that the axis has still to move
        self._glided_s = time.perf_counter()
        self._steady = (0.0, 0)  # a pitch, and the frame since which it has been heard

    def hear(self, pitches: Sequence[float], frame: int) -> None:
        middle = sum(pitches) / len(pitches) if pitches else -math.inf
        if not abs(middle - self._steady[0]) <= _STEADY_SEMITONES:
            self._steady = middle, frame
        elif frame - self._steady[1] >= _STEADY_FRAMES and not self._left:
            self._left = shift_for(pitches, *self._box.viewRange()[PITCH])

    def stop(self) -> None:
        self._left = 0.0

    def glide(self) -> None:
        before_s, self._glided_s = self._glided_s, time.perf_counter()
        if self._left:
            low, high = self._box.viewRange()[PITCH]
            left = self._left * math.exp((before_s - self._glided_s) / _GLIDE_S)
            left *= abs(left) > _ARRIVED_SHARE * (high - low)
            self._box.translateBy(y=self._left - left)
            self._left = left
