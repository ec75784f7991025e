"""Takes the lowest partials out of a live voice or a file, wherever its pitch goes."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.lessons.feedback import FeedbackGuard

HOP_S = 0.016
OVERLAP = 4  # so a window, and the delay, is 64 ms: enough to part the first two partials of a bass voice
EDGE = (0.4, 0.7)  # the filter opens across this part of the gap from the last partial removed to the first kept


class FundamentalFilter:
    """A high-pass filter for `Session.set_filter`, whose edge follows the pitch.

    It finds the edge with a tracker of its own, on the sound before filtering. The session's tracker hears only what
    is left, so the pitch that it shows owes nothing to the filter. The worker thread calls it; the window may set
    `removed` at any time.
    """

    _waiting: NDArray[np.float64]  # less than a hop of input
    _ready: NDArray[np.float64]  # output not yet handed back

    def __init__(self, removed: int = 0, guard: FeedbackGuard | None = None) -> None:
        self.removed = removed  # how many partials, from the first
        self.guard = guard  # for a microphone that is played
        self.pitch_hz: float | None = None  # of the unfiltered sound; kept through rests
        self._rate = 0

    def __call__(self, block: NDArray[np.floating], rate: int) -> NDArray[np.float32]:
        if rate != self._rate:
            self._start(rate)
        waiting = np.concatenate([self._waiting, np.nan_to_num(block, posinf=0, neginf=0)])
        whole = len(waiting) - len(waiting) % self._hop
        ready = np.concatenate([self._ready, *(self._filtered(hop) for hop in waiting[:whole].reshape(-1, self._hop))])
        self._waiting, self._ready = waiting[whole:], ready[len(block) :]
        return ready[: len(block)].astype(np.float32)

    def _start(self, rate: int) -> None:
        from realtime_masp.dsp.tracker import Tracker  # loads Numba, which the window must not wait for

        self._rate, self._tracker = rate, Tracker(rate)
        self._hop = round(HOP_S * rate)
        size = OVERLAP * self._hop
        self._window = np.hanning(size + 1)[:-1]
        self._window /= np.sqrt(np.sum(self._window**2) / self._hop)  # applied twice, the overlaps add up to 1
        self._bins_hz = np.fft.rfftfreq(size, 1 / rate)
        self._input, self._output = np.zeros(size), np.zeros(size)
        self._waiting, self._ready = np.zeros(0), np.zeros(self._hop)

    def _filtered(self, hop: NDArray[np.float64]) -> NDArray[np.float64]:
        """One step of overlap-add. The overlapping windows fade each change of the edge in, so it cannot click."""
        pitches = self._tracker.process(hop).frequency
        if len(voiced := pitches[np.isfinite(pitches)]):
            self.pitch_hz = float(voiced[-1])
        self._input = np.concatenate([self._input[self._hop :], hop])
        spectrum = np.fft.rfft(self._input * self._window)
        if (removed := self.removed) and self.pitch_hz:
            spectrum *= np.sin(np.interp(self._bins_hz / self.pitch_hz - removed, EDGE, (0, np.pi / 2))) ** 2
        self._output = np.concatenate([self._output[self._hop :], np.zeros(self._hop)])
        self._output += np.fft.irfft(spectrum) * self._window
        done = self._output[: self._hop]
        return self.guard(hop, done, HOP_S) if self.guard else done
