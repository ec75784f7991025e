"""Which pitches and how much time the plots cover. Pitch is in log2 Hz, so that a unit is an octave."""

import math

from realtime_masp.settings.display import OCTAVE_LIMITS, SPAN_LIMITS_S, Display

LOWEST, HIGHEST = math.log2(25), math.log2(9300)  # inside the tracker's bins
HOME = math.log2(350)  # five octaves around it hold every voice, from B1 up, with its first partials

# Following moves the axis seldom and by a good step, as a grid that is always sliding cannot be read.
_EDGE_SHARE = 0.08
_RESTING_SHARE = 0.35
_GLIDE_S = 0.07
_ARRIVED_SHARE = 0.004


class Viewport:
    def __init__(self, display: Display) -> None:
        self.span_s = display.span_s
        self.octaves = display.octaves
        self.centre = self._goal = self._clamped(HOME)

    @property
    def low(self) -> float:
        return self.centre - self.octaves / 2

    @property
    def high(self) -> float:
        return self.centre + self.octaves / 2

    def zoom_time(self, factor: float) -> None:
        self.span_s = _within(self.span_s * factor, *SPAN_LIMITS_S)

    def zoom_pitch(self, factor: float, about: float | None = None) -> None:
        """Show `factor` times as many octaves, with the pitch `about` keeping its place."""
        about = self.centre if about is None else about
        octaves = _within(self.octaves * factor, *OCTAVE_LIMITS)
        centre = about + (self.centre - about) * octaves / self.octaves
        self.octaves = octaves
        self.move_to(centre)

    def move_to(self, centre: float) -> None:
        self.centre = self._goal = self._clamped(centre)

    def follow(self, pitch: float) -> None:
        """Aim to bring a pitch back into sight if it is near an edge, or beyond."""
        share = (pitch - self._goal) / self.octaves + 0.5
        if not _EDGE_SHARE <= share <= 1 - _EDGE_SHARE:
            resting = _RESTING_SHARE if share < 0.5 else 1 - _RESTING_SHARE
            self._goal = self._clamped(pitch - (resting - 0.5) * self.octaves)

    def glide(self, elapsed_s: float) -> None:
        left = (self._goal - self.centre) * math.exp(-elapsed_s / _GLIDE_S)
        self.centre = self._goal - left if abs(left) > _ARRIVED_SHARE * self.octaves else self._goal

    def _clamped(self, centre: float) -> float:
        return _within(centre, LOWEST + self.octaves / 2, HIGHEST - self.octaves / 2)


def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
