"""The one synthesiser: a bank of sine oscillators that can be changed while it plays, and never clicks."""

import math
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
MOST_STEPS = 40  # that are sounded together
GLIDE_RATIO = 2 ** (0.8 / 12)  # a smaller move within a step slides; a semitone or more is a new note
HIGHEST_SHARE_OF_RATE = 0.45  # partials above this are left out, lest they alias
# Amplitudes follow their targets through this window, which turns a jump into an S-shaped ramp of 40 ms.
RAMP = np.array([1, 3, 3, 1]) / 8


def steady(partials: Partials) -> Score:
    """The score of a sound that does not change."""
    held = tuple(partials)
    return lambda _: held


class _Request(NamedTuple):
    """What the controlling thread last asked for. It is swapped whole, so no lock is needed."""

    score: Score
    strike: int  # counts the requests to begin with all partials in phase


class _Bank:
    """The oscillators of one note. Steps are planned one by one, and then sounded together."""

    def __init__(self, hz: NDArray[np.float64]) -> None:
        self.fades_for = len(RAMP)  # steps, once it is no longer the newest
        self._cycles = np.zeros(len(hz))
        self._hz = [hz]  # from the end of the last step that was sounded on
        self._targets = [np.zeros(len(hz))] * len(RAMP)

    def can_glide_to(self, hz: NDArray[np.float64]) -> bool:
        last = self._hz[-1]
        if hz is last or len(hz) != len(last):
            return hz is last
        ratio = (hz / last)[np.any(self._targets[-len(RAMP) :], axis=0)]
        return bool(np.all((ratio < GLIDE_RATIO) & (ratio > 1 / GLIDE_RATIO)))

    def plan(self, hz: NDArray[np.float64], target: NDArray[np.float64]) -> None:
        self._hz.append(hz)
        self._targets.append(target)

    def fade(self) -> None:
        self.fades_for -= 1
        self.plan(self._hz[-1], np.zeros(len(self._cycles)))

    def sound(self, count: int, rate: int) -> NDArray[np.float32]:
        """A row of `count` samples for each planned step, through which frequencies and amplitudes move evenly."""
        hz, targets, step_s = np.array(self._hz), np.array(self._targets), count / rate
        self._hz, self._targets = self._hz[-1:], self._targets[-len(RAMP) :]
        spans = np.array([targets[first : first + len(hz)] for first in range(len(RAMP))])
        levels, sounding = np.einsum("r,rsp->sp", RAMP, spans).astype(np.float32), np.abs(spans).sum(axis=0) > 0
        start_hz, end_hz = np.where(sounding[:-1], hz[:-1], hz[1:]), hz[1:]
        # Silent oscillators run on too, so that a partial comes back in its old phase.
        turns = np.cumsum([self._cycles, *(step_s * (start_hz + end_hz) / 2)], axis=0) % 1
        self._cycles, on, share = turns[-1], sounding.any(axis=0), np.arange(count) / count
        phase, speed, bend = np.array([turns[:-1], step_s * start_hz, step_s * (end_hz - start_hz) / 2])[..., on, None]
        cycles = phase + share * (speed + bend * share if bend.any() else speed)
        cycles -= np.floor(cycles)
        waves = np.sin(cycles.astype(np.float32) * (2 * np.pi))
        before, after = (np.einsum("sp,spn->sn", level[:, on], waves) for level in (levels[:-1], levels[1:]))
        return before + (after - before) * share.astype(np.float32)


class Synth:
    """A `Signal` that plays partials, or a score of them, for `seconds` or for ever.

    One thread reads; another may call `set_partials` and `set_score` at any time. A partial keeps its oscillator as
    long as it keeps its place in the list, so to mute one, give it amplitude 0.
    """

    def __init__(self, sound: Partials | Score = (), *, seconds: float | None = None, rate: int = RATE) -> None:
        self.rate = rate
        self._request = self._playing = _Request(sound if callable(sound) else steady(sound), 0)
        self._step_samples = round(STEP_S * rate)
        self._steps_left = np.inf if seconds is None else round(seconds * rate / self._step_samples)
        self._steps_into_score = 0
        self._banks = [_Bank(np.zeros(0))]  # all but the last are fading
        self._unread = np.zeros(0, np.float32)

    @property
    def position_s(self) -> float:
        """How much of the newest score has been played."""
        return self._steps_into_score * self._step_samples / self.rate if self._playing is self._request else 0.0

    def set_partials(self, partials: Partials, *, afresh: bool = False) -> None:
        """Move to a steady sound; `()` fades to silence. `afresh` puts all partials back in phase."""
        self.set_score(steady(partials), afresh=afresh)

    def set_score(self, score: Score, *, afresh: bool = False) -> None:
        """Move to the start of a score."""
        self._request = _Request(score, self._request.strike + afresh)

    def read(self, count: int) -> NDArray[np.float32]:
        """The next samples. Fewer than `count` means the end."""
        blocks, have = [self._unread], len(self._unread)
        while have < count and self._steps_left > 0:
            steps = min(math.ceil((count - have) / self._step_samples), self._steps_left, MOST_STEPS)
            blocks.append(self._sound(int(steps)))
            have += len(blocks[-1])
        samples = np.concatenate(blocks)
        self._unread = samples[count:]
        return samples[:count]

    def _sound(self, steps: int) -> NDArray[np.float32]:
        firsts = [0] * len(self._banks)
        for step in range(steps):
            self._plan_step()
            firsts += [step] * (len(self._banks) - len(firsts))
        samples = np.zeros((steps, self._step_samples), np.float32)
        for first, bank in zip(firsts, self._banks, strict=True):
            rows = bank.sound(self._step_samples, self.rate)
            samples[first : first + len(rows)] += rows
        self._banks = [bank for bank in self._banks if bank.fades_for]
        return samples.ravel()

    def _plan_step(self) -> None:
        request = self._request
        struck = request.strike != self._playing.strike
        if request is not self._playing:
            self._steps_into_score, self._playing = 0, request
        partials = request.score(self._steps_into_score * self._step_samples / self.rate)
        hz, amplitude = _made_safe(tuple(map(tuple, partials if self._steps_left > len(RAMP) else ())), self.rate)
        if struck or not self._banks[-1].can_glide_to(hz):
            self._banks.append(_Bank(hz))
        self._banks[-1].plan(hz, amplitude)
        for bank in self._banks[:-1]:
            if bank.fades_for:
                bank.fade()
        self._steps_into_score += 1
        self._steps_left -= 1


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
