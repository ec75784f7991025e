"""The one synthesiser: a bank of sine oscillators that can be changed while it plays, and never clicks."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Partials = Sequence[tuple[float, float]]  # hertz, and amplitude with 1 for a whole sine tone; negative inverts it
Score = Callable[[float], Partials]  # what sounds so many seconds after the start

RATE = 48000
UNIT_AMPLITUDE = 0.11  # a whole sawtooth just fits under MAX_RMS, so losing a partial does not raise the others
MAX_RMS = 0.1  # -20 dBFS: a denser sound is turned down to this
MAX_PEAK = 0.7  # holds even with every partial in phase
STEP_S = 0.01  # the score is read this often
GLIDE_RATIO = 2 ** (0.8 / 12)  # a smaller move within a step slides; a semitone or more is a new note
HIGHEST_SHARE_OF_RATE = 0.45  # partials above this are left out, lest they alias
# Amplitudes follow their targets through this window, which turns a jump into an S-shaped ramp of 40 ms.
RAMP = np.array([1, 3, 3, 1]) / 8


def steady(partials: Partials) -> Score:
    """The score of a sound that does not change."""
    held = tuple(partials)
    return lambda _: held


class _Order(NamedTuple):
    """What the controlling thread last asked for. It is swapped whole, so no lock is needed."""

    score: Score
    strike: int  # counts the requests to begin with all partials in phase


class _Bank:
    """The oscillators of one note."""

    def __init__(self, hz: NDArray[np.float64]) -> None:
        self.hz = hz
        self.cycles = np.zeros(len(hz))
        self.targets = np.zeros((len(RAMP), len(hz)))

    @property
    def sounding(self) -> NDArray[np.bool_]:
        return np.asarray(self.targets.any(axis=0))

    def can_glide_to(self, hz: NDArray[np.float64]) -> bool:
        if len(hz) != len(self.hz):
            return False
        ratio = hz[self.sounding] / self.hz[self.sounding]
        return bool(np.all((ratio < GLIDE_RATIO) & (ratio > 1 / GLIDE_RATIO)))

    def step(self, hz: NDArray[np.float64], target: NDArray[np.float64], count: int, rate: int) -> NDArray[np.float64]:
        """The next `count` samples, through which the frequencies and amplitudes move in straight lines."""
        start_hz = np.where(self.sounding, self.hz, hz)
        before = RAMP @ self.targets
        self.targets = np.concatenate([self.targets[1:], target[None]])
        after = RAMP @ self.targets
        on = (before != 0) | (after != 0)
        share, step_s = np.arange(count) / count, count / rate
        cycles = self.cycles[on, None] + step_s * share * (start_hz[on, None] + (hz - start_hz)[on, None] * share / 2)
        waves = np.sin((2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32))
        # Silent oscillators run on too, so that a partial comes back in its old phase.
        self.cycles = (self.cycles + step_s * (start_hz + hz) / 2) % 1
        self.hz = hz
        return np.einsum("pn,pn->n", before[on, None] + (after - before)[on, None] * share, waves)


class Synth:
    """A `Signal` that plays partials, or a score of them, for `seconds` or for ever.

    One thread reads; another may call `set_partials` and `set_score` at any time. A partial keeps its oscillator as
    long as it keeps its place in the list, so to mute one, give it amplitude 0.
    """

    def __init__(self, sound: Partials | Score = (), *, seconds: float | None = None, rate: int = RATE) -> None:
        self.rate = rate
        self._order = self._playing = _Order(sound if callable(sound) else steady(sound), 0)
        self._step_samples = round(STEP_S * rate)
        self._steps_left = np.inf if seconds is None else round(seconds * rate / self._step_samples)
        self._steps_into_score = 0
        self._bank = _Bank(np.zeros(0))
        self._fading: list[_Bank] = []
        self._unread = np.zeros(0)

    @property
    def position_s(self) -> float:
        """How much of the newest score has been played."""
        return self._steps_into_score * self._step_samples / self.rate if self._playing is self._order else 0.0

    def set_partials(self, partials: Partials, *, afresh: bool = False) -> None:
        """Move to a steady sound; `()` fades to silence. `afresh` puts all partials back in phase."""
        self.set_score(steady(partials), afresh=afresh)

    def set_score(self, score: Score, *, afresh: bool = False) -> None:
        """Move to the start of a score."""
        self._order = _Order(score, self._order.strike + afresh)

    def read(self, count: int) -> NDArray[np.float32]:
        """The next samples. Fewer than `count` means the end."""
        blocks, have = [self._unread], len(self._unread)
        while have < count and self._steps_left > 0:
            blocks.append(self._step())
            have += self._step_samples
        samples = np.concatenate(blocks)
        self._unread = samples[count:]
        return samples[:count].astype(np.float32)

    def _step(self) -> NDArray[np.float64]:
        order = self._order
        struck = order.strike != self._playing.strike
        if order is not self._playing:
            self._steps_into_score, self._playing = 0, order
        partials = order.score(self._steps_into_score * self._step_samples / self.rate)
        hz, amplitude = _made_safe(tuple(map(tuple, partials if self._steps_left > len(RAMP) else ())), self.rate)
        if struck or not self._bank.can_glide_to(hz):
            self._fading.append(self._bank)
            self._bank = _Bank(hz)
        samples = self._bank.step(hz, amplitude, self._step_samples, self.rate)
        self._fading = [bank for bank in self._fading if bank.sounding.any()]
        for bank in self._fading:
            samples += bank.step(bank.hz, np.zeros(len(bank.hz)), self._step_samples, self.rate)
        self._steps_into_score += 1
        self._steps_left -= 1
        return samples


@lru_cache(maxsize=4)  # most steps of a score are like the last
def _made_safe(partials: Partials, rate: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Frequencies and true amplitudes: nothing that aliases, and nothing too loud."""
    hz, amplitude = np.array(partials, dtype=np.float64).reshape(-1, 2).T
    playable = (hz > 0) & (hz < HIGHEST_SHARE_OF_RATE * rate) & np.isfinite(amplitude)
    hz, amplitude = np.where(playable, hz, 1.0), np.where(playable, amplitude, 0.0) * UNIT_AMPLITUDE
    # Partials of two tones may coincide, and then their amplitudes add, not their powers.
    together = np.bincount(np.unique(np.round(hz), return_inverse=True)[1], np.abs(amplitude))
    excess = max(1.0, np.sqrt(np.sum(together**2) / 2) / MAX_RMS, together.sum() / MAX_PEAK)
    return hz, amplitude / excess
