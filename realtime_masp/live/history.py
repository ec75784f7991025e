"""The last two minutes of frames. The worker writes; any thread reads."""

import copy
import math
import threading
import time

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import AMPLITUDES, COLUMNS, CONFIDENCE, FRAME_RATE, LEVEL, TIME, Frames
from realtime_masp.live.status import SILENCE_DB
from realtime_masp.settings.analysis import MAX_VOICES

HISTORY_S = 120
_MOST_COASTING_S = 0.1


def blank_rows(start: int, stop: int, bins: int) -> NDArray[np.float64]:
    """Rows for the frames from `start` to `stop`, in which nothing was heard."""
    rows = np.zeros((max(stop - start, 0), COLUMNS + bins))
    rows[:, :AMPLITUDES] = np.nan
    rows[:, TIME] = np.arange(start, stop) / FRAME_RATE
    rows[:, CONFIDENCE] = 0
    rows[:, LEVEL] = SILENCE_DB
    return rows


class History:
    """A ring of frames. Frame i describes session time i / 100.

    `count` is the number of frames ever written. `frequencies` is empty until the first tracker is made.
    `generation` changes when the history is cleared, for new bins or a seek; `count` goes on.
    """

    def __init__(self, seconds: float = HISTORY_S) -> None:
        self.capacity = round(seconds * FRAME_RATE)
        self.count = 0
        self.generation = 0
        self.frequencies: NDArray[np.float64] = np.empty(0)
        self._rows = np.empty((self.capacity, COLUMNS))
        self._arrivals_s = np.full(self.capacity, np.nan)
        self._cleared_at = 0
        self._lock = threading.Lock()

    @property
    def first(self) -> int:
        """Index of the oldest frame that is still held."""
        return max(self._cleared_at, self.count - self.capacity)

    @property
    def now_s(self) -> float:
        """The time of the next frame, moved on by the clock, so that it is smooth though frames come in lumps."""
        with self._lock:
            since_s = time.perf_counter() - float(self._arrivals_s[(self.count - 1) % self.capacity])
            return self.count / FRAME_RATE + (since_s if since_s < _MOST_COASTING_S else _MOST_COASTING_S)

    def read(self, start: int, stop: int, *, spectra: bool = False) -> Frames:
        """A copy of exactly the frames from `start` up to `stop`. Those not held, or not yet heard, are blank."""
        with self._lock:
            width = self._rows.shape[1] if spectra else COLUMNS
            low, high = max(start, self.first), min(stop, self.count)
            rows = self._rows[np.arange(low, high) % self.capacity, :width]
        if len(rows) < stop - start:
            held, rows = rows, blank_rows(start, stop, width - COLUMNS)
            rows[low - start :][: len(held)] = held
        return Frames(rows, voices=MAX_VOICES)

    def arrival_s(self, index: int) -> float:
        """`time.perf_counter` of the callback that completed a frame; NaN if the frame is not held."""
        with self._lock:
            return float(self._arrivals_s[index % self.capacity]) if self.first <= index < self.count else math.nan

    def copy(self) -> "History":
        """An independent snapshot, which a paused picture can be scrolled through at leisure."""
        with self._lock:
            snapshot = copy.copy(self)
            snapshot._rows, snapshot._arrivals_s = self._rows.copy(), self._arrivals_s.copy()
        snapshot._lock = threading.Lock()
        return snapshot

    def append(self, rows: NDArray[np.float64], arrival_s: float) -> None:
        """Add frames, in the layout of `dsp.frames`."""
        with self._lock:
            slots = np.arange(self.count, self.count + len(rows))[-self.capacity :] % self.capacity
            self._rows[slots], self._arrivals_s[slots] = rows[-self.capacity :], arrival_s
            self.count += len(rows)

    def clear(self, frequencies: NDArray[np.float64] | None = None) -> None:
        """Forget all frames, and take new bins if they are given."""
        with self._lock:
            if frequencies is not None:
                self.frequencies = frequencies
                # Filled, so that memory is claimed now and does not creep for two minutes.
                self._rows = np.full((self.capacity, COLUMNS + len(frequencies)), 0.0)
            self._cleared_at = self.count
            self.generation += 1
