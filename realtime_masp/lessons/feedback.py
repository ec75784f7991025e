"""The guard between a microphone and the loudspeakers that play it."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.synth import MAX_PEAK, MAX_RMS

SUSPICION_S = 0.3  # at the limit for this long, the sound may be a howl
PROBE_S = 0.6  # longer than the way round through the filter, the speakers and the room
PROBE_GAIN = 0.05
FALL = 0.5  # a microphone that drops under this share of its level was hearing the speakers
TRUST_S = 2.0  # after a probe that finds a singer, before the next
RAMP_S = 0.003  # quick enough to catch a burst, and slow enough not to click
RELEASE_S = 0.3  # of the limiter's gain
LEVEL_S = 0.05  # the microphone's level is averaged over this


class FeedbackGuard:
    """Limits what is played, and falls silent if the microphone hears it.

    Feedback of any pitch or colour grows until it meets the limiter, but so does loud singing. To tell them apart,
    the guard dips the output for a moment: a howl dies with it, and a singer does not.
    """

    def __init__(self) -> None:
        self.tripped = False
        self._gain = 0.0  # fades in
        self._limiter = 1.0
        self._microphone_rms = self._rms_before_probe = 0.0
        self._limited_s = self._probe_left_s = 0.0

    def __call__(
        self, heard: NDArray[np.floating], played: NDArray[np.floating], seconds: float
    ) -> NDArray[np.float64]:
        """`played` as it is safe to play. Both blocks are short, and `seconds` long."""
        self._microphone_rms += (_rms(heard) - self._microphone_rms) * min(1.0, seconds / LEVEL_S)
        allowed = 1 / max(1.0, _rms(played) / MAX_RMS, float(np.abs(played).max()) / MAX_PEAK)
        self._limiter = min(allowed, self._limiter + seconds / RELEASE_S)
        if self._probe_left_s > 0:
            self._probe(seconds)
        elif self._limiter < 1 or self._limited_s < 0:
            self._limited_s += seconds
            if self._limited_s >= SUSPICION_S:
                self._probe_left_s, self._rms_before_probe = PROBE_S, self._microphone_rms
        else:
            self._limited_s = max(0.0, self._limited_s - seconds / 10)  # slowly, as feedback may come in bursts
        gain = 0.0 if self.tripped else self._limiter * (PROBE_GAIN if self._probe_left_s > 0 else 1)
        ramp, self._gain = np.interp(np.linspace(0, seconds, len(played)), (0, RAMP_S), (self._gain, gain)), gain
        return np.clip(played * ramp, -MAX_PEAK, MAX_PEAK)

    def _probe(self, seconds: float) -> None:
        self._probe_left_s -= seconds
        if self._probe_left_s <= 0:
            self.tripped |= self._microphone_rms < FALL * self._rms_before_probe
            self._limited_s = -TRUST_S


def _rms(samples: NDArray[np.floating]) -> float:
    return float(np.sqrt(np.mean(np.square(samples))))
