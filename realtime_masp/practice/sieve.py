"""Lets through what is not the guide, one window of sound at a time.

What was played and the measured `Room` give, for each frequency, the most power that the guide can have in the
microphone just now. Unless the partials of a tone exceed that, there is silence. Once they have for a moment, the guide
is only subtracted, so that a singer in unison with it keeps their partials.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.practice.canceller import Canceller, Powers, Spectrum
from realtime_masp.practice.room import BANDS_HZ, SLOW_DB_PER_S, Room


def _ratio(db: float) -> float:
    return 10 ** (db / 10)


FAST_DB_PER_S = 70.0  # the decay of the early echo
LOUDEST_DB_PER_S = 3.0  # how quickly the guide's loudest moment is forgotten
MARGIN = _ratio(19)  # a room can favour one frequency by this much over its neighbours
SINGING_MARGIN = _ratio(9)  # for a voice that is already there
PEAK, _NEIGHBOURS = _ratio(5), np.ones(15, np.float32)  # a partial, against the bins around it
SMOOTHING = 0.3
SPILL = _ratio(-30)  # at any frequency, from the loudest partial: a small loudspeaker distorts
NOISE_QUANTILE, NOISE_MARGIN = 0.2, _ratio(18)  # of the count-in's power, and from there to the peaks of a noise
MOST_NOISE = _ratio(-12)  # against the loudest partial; more is someone who sang through the count-in
LEAST_VOICE = _ratio(-28)  # of what exceeds all that, against the guide at its loudest
NOTHING = 1e-16  # a power that decayed any further would be a subnormal number, which is slow
VOICE_HZ = (70, 5000)
SURE_S = 0.06  # longer than a knock, or a gap in the playing
HOLD_S = 0.15
CANCELLED_HZ = 3500
DOUBT = _ratio(-6)  # how much of the echo that may be left is taken from a voice


class Sieve:
    """`count_in` has the spectra of the microphone before anything was to be sung."""

    def __init__(self, room: Room, hz: NDArray[np.floating], step_s: float, count_in: Spectrum) -> None:
        self._step_s = step_s
        self._gains = np.array([np.interp(hz, BANDS_HZ, gain) for gain in (room.gain, room.late_gain)], np.float32)
        self._decays = np.array([[_ratio(-FAST_DB_PER_S * step_s)], [_ratio(-SLOW_DB_PER_S * step_s)]], np.float32)
        self._envelopes = np.zeros_like(self._gains)  # of the played power
        self._noise = (np.quantile(np.abs(count_in) ** 2, NOISE_QUANTILE, axis=0) * NOISE_MARGIN).astype(np.float32)
        self._voice = slice(*np.searchsorted(hz, VOICE_HZ).tolist())
        self._low = slice(int(np.searchsorted(hz, CANCELLED_HZ)))
        self.forget_echo()
        self._recent = np.zeros_like(self._noise[self._voice])  # the mean power of the last few windows
        self._neighbours = np.convolve(np.ones_like(self._recent), _NEIGHBOURS, "same")
        self._loudest_partial = self._loudest_echo = 0.0
        self._heard_s = self._held_s = 0.0

    def forget_echo(self) -> None:
        """What was learnt of it is void once the delay has changed."""
        self._canceller = Canceller(self._gains[0, self._low])

    def voice_in(self, heard: Spectrum, played: Spectrum, near: Powers | None = None) -> Spectrum | None:
        """None for silence. `near` is the power that may have been played, if that is not certain."""
        guide, floor = self._bounds(np.abs(played) ** 2 if near is None else near)
        left = heard.copy()
        left[self._low], unknown = self._canceller.subtract(heard[self._low], played[self._low])
        power = np.abs(left) ** 2
        # Subtracting makes it worse where the room has changed.
        above = self._partials(np.minimum(power, np.abs(heard) ** 2)[self._voice]) - floor[self._voice]

        def exceeds(margin: float) -> bool:
            return bool(np.maximum(above - guide[self._voice] * margin, 0).sum() > self._loudest_echo * LEAST_VOICE)

        self._heard_s = self._heard_s + self._step_s if exceeds(MARGIN) else 0.0
        is_sung = self._heard_s > SURE_S or (self._held_s > 0 and exceeds(SINGING_MARGIN))
        self._held_s = HOLD_S if is_sung else self._held_s - self._step_s
        if self._held_s > 0:
            guide[self._low] = unknown
        elif not self._heard_s:
            return None
        return left * np.maximum(1 - guide * (DOUBT if self._held_s > 0 else MARGIN) / (power + NOTHING), 0)

    def _partials(self, power: Powers) -> Powers:
        """The power at the peaks of a tone, and 0 elsewhere. A breath or a rustle has none."""
        self._recent += SMOOTHING * (power + NOTHING - self._recent)
        level = np.log(self._recent)
        around = np.convolve(level, _NEIGHBOURS, "same") / self._neighbours
        return power * (level - around > np.log(PEAK))

    def _bounds(self, played: Powers) -> tuple[Powers, Powers]:
        """The usual power of the guide's echo, and the most that noise and distortion add."""
        self._envelopes = np.maximum(self._envelopes * self._decays, played + NOTHING)
        guide, decay = (self._envelopes * self._gains).max(axis=0), _ratio(-LOUDEST_DB_PER_S * self._step_s)
        self._loudest_partial = max(self._loudest_partial * decay, float(played.max()))
        self._loudest_echo = max(self._loudest_echo * decay, float(guide.sum()))
        loudest = self._gains[0] * self._loudest_partial
        return guide, np.clip(self._noise, loudest * SPILL, loudest * MOST_NOISE)
