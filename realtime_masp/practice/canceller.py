"""Subtracts the guide's echo from the microphone's spectrum, with a Kalman filter for each frequency."""

import numpy as np
from numpy.typing import NDArray

TAPS = 40  # windows of the guide that each frequency's echo is made of
PRIOR_TAPS = 8.0  # before anything is learnt, the echo is expected to die away in about so many
LEARNING = 0.4  # windows overlap, so each brings less news than it seems to
WANDER = 1e-4  # of the echo's power, by which the room may change in a step
SMOOTHING = 0.3

Spectrum = NDArray[np.complexfloating]
Powers = NDArray[np.float32]


class Canceller:
    """It learns slowly wherever the microphone has more than the echo could be, and so does not learn the singer.

    `gain` is the power that comes back at each frequency, as a share of what was played.
    """

    def __init__(self, gain: Powers) -> None:
        shape = np.exp(-np.arange(TAPS, dtype=np.float32) / PRIOR_TAPS)[:, None]
        self._prior = gain * shape / shape.sum()
        self._played = np.zeros(self._prior.shape, np.complex64)  # newest first
        self._powers = np.zeros_like(self._prior)
        self._rest = np.zeros_like(gain)
        self._weights, self._doubt = np.zeros_like(self._played), self._prior.copy()

    def subtract(self, heard: Spectrum, played: Spectrum) -> tuple[Spectrum, Powers]:
        """What is left, and the power of the echo that may still be in it."""
        self._played[1:], self._powers[1:] = self._played[:-1], self._powers[:-1]
        self._played[0], self._powers[0] = played, np.abs(played) ** 2
        left = heard - (self._weights * self._played).sum(axis=0)
        doubts = self._doubt * self._powers
        unknown, power = doubts.sum(axis=0), np.abs(left) ** 2
        self._rest += SMOOTHING * (power - self._rest)
        trust = 1 / (unknown + np.maximum(self._rest, power) + np.float32(1e-12))
        self._weights += self._doubt * self._played.conj() * (left * trust)
        self._doubt += WANDER * self._prior - self._doubt * doubts * (LEARNING * trust)
        return left, unknown
