"""Keeps one stream's frames on one unbroken grid, through gaps in the sound and changes of settings."""

import math

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import blank_rows
from realtime_masp.music.instruments import chosen_instrument, pitch_range_hz
from realtime_masp.settings.config import Config

RECENT_S = 4
RUN_UP_FRAMES = 50  # a new tracker first hears this much of the past, so that a held note does not flicker

Rows = NDArray[np.float64]


class Analyser:
    """Frame i describes sample i * rate / 100. Each method returns the frames that it completes, as rows."""

    def __init__(self, rate: int, config: Config) -> None:
        self.rate = rate
        self.position = 0  # samples, heard or not
        self.emitted = 0  # frames
        self.recent = RingBuffer(rate, 1, RECENT_S * rate)
        self._config = config
        self._is_used = False  # whether the tracker has heard anything
        self._renew_tracker()
        self._heard_since = 0  # the first frame after the last gap
        self._next: int | None = 0  # index of the tracker's next frame; None if it must start afresh

    @property
    def pending(self) -> Samples:
        """The sound from the instant of the next frame on."""
        return self.recent.latest(max(self.position - self._sample_of(self.emitted), 0))[:, 0]

    @property
    def shortfall(self) -> int:
        """Samples missing from a whole number of frames."""
        return max(self._sample_of(self._frames_begun()) - self.position, 0)

    def configure(self, config: Config) -> None:
        """Settings that the tracker does not see leave it, and so the tuner's held reading, alone."""
        before, self._config = self._config, config
        if _seen_by_tracker(config) != _seen_by_tracker(before):
            self._renew_tracker()
            self._next = None

    def feed(self, samples: Samples) -> Rows:
        self.recent.write(samples)
        self.position += len(samples)
        if self._next is None:
            self._next = max(self.emitted - RUN_UP_FRAMES, self._heard_since)
            samples = self.recent.latest(self.position - self._sample_of(self._next))[:, 0]
            if self._is_used:
                self._renew_tracker()
        # Should the tracker raise, it is not to be trusted again.
        first, self._next, self._is_used = self._next, None, True
        rows = self.tracker.process(samples).rows
        self._next = first + len(rows)
        return self._emit(rows[self.emitted - first :])

    def skip(self, count: int) -> Rows:
        """Let time pass for sound that is lost, or that there is no time to analyse."""
        self.recent.write(np.zeros(min(count, self.recent.capacity), np.float32))
        self.position += count
        self._next = None
        self._heard_since = max(self.position * FRAME_RATE // self.rate, self.emitted)
        return self._emit(self._blank_until(self._heard_since))

    def finish(self) -> Rows:
        """The frames up to the last sample."""
        total = self._frames_begun()
        rows = self._blank_until(total)
        if self._next is not None:
            last = self.tracker.flush().rows[self.emitted - self._next :][: len(rows)]
            rows[: len(last)] = last
        self._next = None
        return self._emit(rows)

    def _renew_tracker(self) -> None:
        from realtime_masp.dsp.tracker import Tracker

        self.tracker = Tracker(self.rate, self._config)
        self._is_used = False

    def _emit(self, rows: Rows) -> Rows:
        self.emitted += len(rows)
        return rows

    def _blank_until(self, stop: int) -> Rows:
        return blank_rows(self.emitted, stop, len(self.tracker.frequencies))

    def _sample_of(self, frame: int) -> int:
        return frame * self.rate // FRAME_RATE

    def _frames_begun(self) -> int:
        return math.ceil(self.position * FRAME_RATE / self.rate)


def _seen_by_tracker(config: Config) -> object:
    return config.analysis, config.tuning.clock_ppm, pitch_range_hz(config), chosen_instrument(config)
