"""The pitch of a speaking voice: of its last sentence, and since the start."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PAUSE_FRAMES = 70  # end a sentence
FEWEST_FRAMES = 25  # with a pitch; less is a cough or a knock
HIGHEST_HZ = 1000
RANGE_SHARES = (0.05, 0.95)  # the ends are left out, where a creak or a slip of the tracker would lie

Counts = NDArray[np.int_]  # of the frames at each whole Hz


class Usage(NamedTuple):
    low_hz: int
    median_hz: int
    high_hz: int
    share_in_band: float


class Speech:
    """Its memory does not grow."""

    def __init__(self) -> None:
        self._ended, self._last, self._running = np.zeros((3, HIGHEST_HZ + 1), int)
        self._silent_frames = 0

    def add(self, frequency: NDArray[np.float64]) -> None:
        """Takes consecutive frames."""
        for hz in frequency.tolist():
            self._silent_frames = 0 if hz <= HIGHEST_HZ else self._silent_frames + 1
            if not self._silent_frames:
                self._running[round(hz)] += 1
            elif self._silent_frames == PAUSE_FRAMES:
                if self._running.sum() >= FEWEST_FRAMES:
                    self._last = self._running
                    self._ended += self._running
                self._running = np.zeros_like(self._running)

    def sentence(self, band_hz: tuple[int, int]) -> Usage | None:
        """The last one that has ended."""
        return _usage(self._last, band_hz)

    def whole(self, band_hz: tuple[int, int]) -> Usage | None:
        return _usage(self._ended + self._running * (self._running.sum() >= FEWEST_FRAMES), band_hz)


def _usage(counts: Counts, band_hz: tuple[int, int]) -> Usage | None:
    running = counts.cumsum()
    if not running[-1]:
        return None
    low, median, high = np.searchsorted(running, running[-1] * np.array([RANGE_SHARES[0], 0.5, RANGE_SHARES[1]]))
    return Usage(int(low), int(median), int(high), float(counts[band_hz[0] : band_hz[1] + 1].sum() / running[-1]))
