"""The pitch of a speaking voice: of each sentence, and of them all."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.practice.voice import Pitches, to_hz

PAUSE_FRAMES = 70  # end a sentence
FEWEST_FRAMES = 25  # with a pitch; less is a cough or a knock
HIGHEST_HZ = 1000
RANGE_SHARES = (0.05, 0.95)  # the ends are left out, where a creak or a slip of the tracker would lie
_HEADER = (
    "sentence,start,end,voiced_s,mean_hz,median_hz,sd_semitones,low_hz,high_hz,band_low_hz,band_high_hz,share_in_band"
)

Band = tuple[int, int]  # in Hz, both edges included
Counts = NDArray[np.int_]  # of the frames at each whole Hz


class Figures(NamedTuple):
    voiced_s: float
    mean_hz: float
    median_hz: int
    sd_semitones: float
    low_hz: int
    high_hz: int
    share_in_band: float


class Sentence(NamedTuple):
    start_s: float
    end_s: float
    hz: NDArray[np.int16]  # of each frame that has a pitch


class Speech:
    """Takes a recording whole, or the live frames as they come, with the same result."""

    def __init__(self) -> None:
        self._ended: list[Sentence] = []
        self._counts = _counts(np.empty(0, np.int16))  # of those
        self._running: list[int] = []
        self._frames = self._first = self._last = 0

    @property
    def sentences(self) -> list[Sentence]:
        """With the one that is still being spoken."""
        return [*self._ended, *self._unfinished()]

    def add(self, frequency: NDArray[np.float64]) -> None:
        """Takes consecutive frames."""
        for frame, hz in enumerate(frequency.tolist(), self._frames):
            if hz <= HIGHEST_HZ:
                self._first, self._last = self._first if self._running else frame, frame
                self._running.append(round(hz))
            elif frame - self._last == PAUSE_FRAMES:
                for sentence in self._unfinished():
                    self._ended.append(sentence)
                    self._counts += _counts(sentence.hz)
                self._running = []
        self._frames += len(frequency)

    def last_sentence(self, band: Band) -> Figures | None:
        """The last one that has ended."""
        return figures_of(self._ended[-1], band) if self._ended else None

    def whole(self, band: Band) -> Figures | None:
        counts = self._counts + sum(_counts(sentence.hz) for sentence in self._unfinished())
        return _figures(counts, band) if counts.any() else None

    def as_csv(self, band: Band) -> str:
        """A row for each sentence, and one for them all."""
        sentences, lines = self.sentences, [_HEADER]
        rows = [(str(number), *each[:2], figures_of(each, band)) for number, each in enumerate(sentences, 1)]
        if whole := self.whole(band):
            rows.append(("all", sentences[0].start_s, sentences[-1].end_s, whole))
        for name, start_s, end_s, it in rows:
            lines.append(
                f"{name},{start_s:.2f},{end_s:.2f},{it.voiced_s:.2f},{it.mean_hz:.1f},{it.median_hz},"
                f"{it.sd_semitones:.2f},{it.low_hz},{it.high_hz},{band[0]},{band[1]},{it.share_in_band:.3f}"
            )
        return "\n".join(lines) + "\n"

    def _unfinished(self) -> list[Sentence]:
        if len(self._running) < FEWEST_FRAMES:
            return []
        return [Sentence(self._first / FRAME_RATE, (self._last + 1) / FRAME_RATE, np.array(self._running, np.int16))]


def speech_in(pitch: Pitches) -> Speech:
    speech = Speech()
    speech.add(to_hz(pitch))
    return speech


def figures_of(sentence: Sentence, band: Band) -> Figures:
    return _figures(_counts(sentence.hz), band)


def _counts(hz: NDArray[np.int16]) -> Counts:
    return np.bincount(hz, minlength=HIGHEST_HZ + 1)


def _figures(counts: Counts, band: Band) -> Figures:
    running, hz = counts.cumsum(), np.flatnonzero(counts)
    low, median, high = np.searchsorted(running, running[-1] * np.array([RANGE_SHARES[0], 0.5, RANGE_SHARES[1]]))
    shares, semitones = counts[hz] / running[-1], 12 * np.log2(hz)
    deviation = np.sqrt(shares @ (semitones - shares @ semitones) ** 2)
    in_band = shares[(band[0] <= hz) & (hz <= band[1])].sum()
    voiced_s = int(running[-1]) / FRAME_RATE
    return Figures(voiced_s, float(shares @ hz), int(median), float(deviation), int(low), int(high), float(in_band))
