"""Vibrato: its rate and its extent."""

import math
from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.notes.frame import frames_in

# The longest span that fits is used, for precision. The short ones catch the start of a note.
SPANS_S = (1.2, 0.8, 0.62, 0.48)
MIN_CYCLES = 2.4  # fewer, and a scoop or a change of note passes for vibrato
MIN_EXTENT_CENTS = 5.0  # the beating of a piano's or a guitar's partials moves the pitch by less
MIN_EXPLAINED = 0.65  # share of the pitch's variance, once its drift is taken out
_RATES_HZ = np.arange(3.0, 10.01, 0.05)
_MAX_JUMP_CENTS = 150.0  # between frames. The widest vibrato moves by half of this
_BRIDGED_S = 0.04
_LOOK_EVERY_S = 0.1


class Vibrato(NamedTuple):
    rate_hz: float
    extent_cents: float  # either side of the centre
    span_s: float  # how much of the newest sound it was measured on


def find_vibrato(cents: NDArray[np.float64]) -> Vibrato | None:
    """The regular swing at the end of an unbroken pitch contour, if there is one."""
    for span_s in SPANS_S:
        count = frames_in(span_s)
        if count > len(cents):
            continue
        drift, swings = _bases(count)
        swing = cents[-count:] - drift @ (drift.T @ cents[-count:])
        power = np.square(swing @ swings).sum(axis=1)
        best = int(power.argmax())
        if not 0 < best < len(_RATES_HZ) - 1 or power[best] < MIN_EXPLAINED * (swing @ swing):
            continue
        rate_hz = float(_RATES_HZ[best])
        extent = _swing(cents[-count:], np.arange(count) / FRAME_RATE, rate_hz, np.ones(count))
        if extent >= MIN_EXTENT_CENTS and rate_hz * span_s >= MIN_CYCLES:
            return Vibrato(rate_hz, extent, span_s)
    return None


class VibratoFinder:
    """Keeps the newest unbroken stretch of pitch, and looks at it ten times a second."""

    def __init__(self) -> None:
        self.vibrato: Vibrato | None = None
        self._cents: deque[float] = deque(maxlen=frames_in(max(SPANS_S)))
        self._slipped = self._frames = 0

    def add(self, hz: float) -> None:
        self._frames += 1
        cents = ratio_to_cents(hz) if hz > 0 else math.nan
        if self._cents and not abs(cents - self._cents[-1]) < _MAX_JUMP_CENTS:
            self._slipped += 1
            if self._slipped <= frames_in(_BRIDGED_S):
                self._cents.append(self._cents[-1])
                return
            self._cents.clear()
            self.vibrato = None
        self._slipped = 0
        if hz > 0:
            self._cents.append(cents)
            if self._frames % frames_in(_LOOK_EVERY_S) == 0:
                self.vibrato = find_vibrato(np.array(self._cents))


def extent_in_samples(samples: NDArray[np.floating], rate: int, centre_hz: float, vibrato: Vibrato) -> float:
    """The extent, measured on the waveform.

    The tracker's windows last a good part of a vibrato cycle on low notes, and so flatten the swing of its contour.
    Here each low partial is cut out of the spectrum whole, side bands and all, and its phase is followed.
    """
    taper = np.minimum(1, np.minimum(np.arange(len(samples)), np.arange(len(samples), 0, -1)) / (0.05 * rate))
    spectrum = np.fft.rfft(samples * taper)
    seconds = len(samples) / rate
    half = int(centre_hz / 2 * seconds)
    band = np.clip(2.5 - 2.5 * np.abs(np.arange(-half, half)) / half, 0, 1)
    swing_hz = centre_hz * (2 ** (vibrato.extent_cents / 1200) - 1)
    time_s = (np.arange(2 * half - 1) + 0.5) * seconds / (2 * half)
    inside = (time_s > 0.06) & (time_s < seconds - 0.06)

    # A higher partial swings further, and would spill out of its band.
    highest = int(np.clip((0.3 * centre_hz - vibrato.rate_hz) / swing_hz, 2, 6))
    turning, power = np.zeros(2 * half - 1), np.full(2 * half - 1, 1e-30)
    for k in range(1, highest + 1):
        middle = round(k * centre_hz * seconds)
        if middle + half <= len(spectrum):
            partial = np.fft.ifft(np.fft.ifftshift(spectrum[middle - half : middle + half] * band))
            step = partial[1:] * partial[:-1].conj()
            hz = (middle + np.angle(step) / (2 * np.pi) * 2 * half) / seconds / k
            turning += k * k * np.abs(step) * hz
            power += k * k * np.abs(step)
    cents = 1200 * np.log2(np.maximum(turning / power, 1.0) / centre_hz)
    return _swing(cents[inside], time_s[inside], vibrato.rate_hz, np.sqrt(power[inside] / power.max()))


def _swing(cents: NDArray[np.float64], time_s: NDArray[np.float64], hz: float, weights: NDArray[np.float64]) -> float:
    """Amplitude of the sinusoid that fits best, beside a straight drift."""
    angle = 2 * np.pi * hz * time_s
    terms = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(angle)), time_s])
    fit = np.linalg.lstsq(terms * weights[:, None], cents * weights)[0]
    return float(np.hypot(fit[0], fit[1]))


@cache
def _bases(count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Orthonormal bases: of a straight drift (count x 2), and of a swing at each rate (rates x count x 2)."""
    time_s = np.arange(count) / FRAME_RATE
    drift = np.linalg.qr(np.column_stack([np.ones(count), time_s]))[0]
    angle = 2 * np.pi * _RATES_HZ[:, None] * time_s
    swings = np.stack([np.cos(angle), np.sin(angle)], axis=2)
    return drift, np.linalg.qr(swings - drift @ (drift.T @ swings))[0]
