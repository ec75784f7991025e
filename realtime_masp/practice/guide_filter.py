"""Takes the guide out of what the microphone hears, before the tracker and the take get it.

The `GuideFilter` keeps the two sounds in step, and cuts them into windows. The `EchoSuppressor` judges each pair.
"""

import statistics
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.click import click
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples
from realtime_masp.practice.guide import KEPT_S
from realtime_masp.practice.room import BANDS_HZ, NEEDED_S, SLOW_DB_PER_S, Room, measure_room

HOP_S, HOPS = 0.016, 3  # a window is so many hops long
HEAD_START_S = 0.06  # the guide is taken to leave this much earlier than the system says, lest its echo come first
EARLY_S = 0.04  # and its echo to begin this much earlier than was measured
MOST_DOUBT_S = 1.5
SLIP_S, SLIP_BLOCKS = 0.025, 25  # the two clocks are set together again when they have been this far apart so long
CLEAR_SHARE = 2 / 3  # of the microphone's power: a voice with less, under 3 dB above the guide, begins to lose notes
VOICE_SHARE = 0.03  # a window of which less is left has no voice
LEAST_VOICE_S = 0.5


Spectra = NDArray[np.complex64]
Powers = NDArray[np.float32]


class EchoSuppressor:
    """Sets `dsp.echo` up for a measured room. Numba is loaded only then, and so by the worker's thread.

    `count_in` has the spectra of the microphone before anything was to be sung, a row for each window.
    """

    def __init__(self, room: Room, hz: NDArray[np.floating], step_s: float, count_in: Spectra) -> None:
        from realtime_masp.dsp.echo import canceller, suppressor
        from realtime_masp.dsp.native.compiling import prepare

        gains = np.array([np.interp(hz, BANDS_HZ, gain) for gain in (room.gain, room.late_gain)], np.float32)
        self._state, self._suppress = np.zeros(1, suppressor.SUPPRESSOR), prepare().suppress
        suppressor.design(self._state[0], hz, step_s, gains, SLOW_DB_PER_S, count_in)
        self._unlearnt = canceller.new_lines(gains[0, hz < canceller.HIGHEST_HZ])
        self.reset()

    def reset(self) -> None:
        """What was learnt of it is void once the delay has changed."""
        self._lines = self._unlearnt.copy()

    def suppress(self, heard: Spectra, played: Spectra, near: Powers | None = None) -> None:
        """Changes `heard`. `near` is the power that may have been played, if that is not certain."""
        self._suppress(self._state, self._lines, heard, played, np.abs(played) ** 2 if near is None else near)


class GuideFilter:
    """A session's filter, for the worker's thread. It gives silence until the count-in has measured the room.

    Args:
        played: the guide's samples, at the microphone's rate.
        ahead_s: how much of them has yet to leave the loudspeaker.
        clicks_s: when the guide clicks. The last is left for the measuring to finish in.
    """

    def __init__(self, played: RingBuffer, ahead_s: Callable[[], float], clicks_s: Sequence[float]) -> None:
        self.room: Room | None = None
        self.is_ready = False
        self._played, self._ahead_s, self._clicks_s = played, ahead_s, clicks_s[:-1]
        self._rate = rate = played.rate
        self._cursor = 0  # the sample of the guide that left as the newest of the microphone's came
        self._slips: deque[int] = deque(maxlen=SLIP_BLOCKS)
        self._count_in = np.zeros(round((self._clicks_s[-1] + NEEDED_S) * rate), np.float32)
        self._hop = 2 ** round(np.log2(HOP_S * rate / 3)) * 3
        size = HOPS * self._hop
        self._window = np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32) ** 2
        self._synthesis_window = self._window * (8 / 3 / HOPS)
        self._waiting = np.zeros(size - self._hop, np.float32)
        self._ready = np.zeros(size, np.float32)  # but for its last hops, to which the next windows add
        self._doubt = 0  # samples: the furthest that the two clocks have been apart since the first click
        self._powers = np.zeros((round(KEPT_S * rate / self._hop), size // 2 + 1), np.float32)  # a ring, of the guide
        self._powers_until = 0  # in hops
        self._voiced = np.zeros(3)  # of the windows with a voice: their number, and their power before and after

    @property
    def is_voice_masked(self) -> bool | None:
        """Whether the singer is too soft beside the guide. None while too little of a voice has come through."""
        windows, before, after = self._voiced.tolist()
        return after < CLEAR_SHARE * before if windows * self._hop >= LEAST_VOICE_S * self._rate else None

    @property
    def time_s(self) -> float:
        """What the singer was hearing, in the guide's time, when they made the newest sound that was handed on."""
        return self._cursor / self._rate - self.lag_s - (self.room.delay_s if self.room else HEAD_START_S)

    @property
    def lag_s(self) -> float:
        """How much later the sound comes out than it goes in."""
        return len(self._window) / self._rate if self.room else 0.0

    def __call__(self, block: Samples, rate: int) -> Samples:
        if rate != self._rate:
            return np.zeros_like(block)
        self._advance(len(block))
        if not self.is_ready:
            self._measure(block)
            return np.zeros_like(block)
        if self.room is None:
            return block
        self._waiting = np.concatenate([self._waiting, block])
        if len(self._waiting) >= len(self._window):
            self._filter_waiting(self.room)
        block, self._ready = self._ready[: len(block)], self._ready[len(block) :]
        return block

    def _advance(self, count: int) -> None:
        self._cursor += count
        leaving = self._played.written - round((self._ahead_s() - HEAD_START_S) * self._rate)
        self._slips.append(leaving - self._cursor)
        if self._cursor > self._clicks_s[0] * self._rate:
            self._doubt = min(max(self._doubt, abs(self._slips[-1])), round(MOST_DOUBT_S * self._rate))
        slip = statistics.median_low(self._slips)
        if abs(slip) > SLIP_S * self._rate:
            self._cursor += slip
            self._slips = deque((each - slip for each in self._slips), SLIP_BLOCKS)
            if self.room:
                self._suppressor.reset()

    def _measure(self, block: Samples) -> None:
        block = block[max(len(block) - self._cursor, 0) :]
        place = self._count_in[max(self._cursor - len(block), 0) :][: len(block)]
        place[:] = block[: len(place)]
        if self._cursor >= len(self._count_in):
            if room := measure_room(self._count_in, click(self._rate), self._clicks_s, self._rate):
                size, heard = len(self._window), np.concatenate([self._count_in, block[len(place) :]])
                spectra = self._spectra(heard[len(heard) % self._hop :], len(heard), room)
                self._suppressor = EchoSuppressor(
                    room, np.fft.rfftfreq(size, 1 / self._rate), self._hop / self._rate, spectra[0]
                )
                self._suppressor.suppress(spectra[0], spectra[1])
                self._waiting = heard[self._hop - size :]
            self.room, self.is_ready = room, True

    def _spectra(self, heard: Samples, end: int, room: Room) -> Spectra:
        """Of each window of the microphone up to `end`, and of the guide's window whose echo begins in it."""
        size, length = len(self._window), len(heard)
        behind = self._played.written - end + round((room.delay_s - EARLY_S) * self._rate)
        played = self._played.latest(length, ago=max(min(behind, self._played.capacity - length), 0))[:, 0]
        windows = np.empty((2, (length - size) // self._hop + 1, size), np.float32)
        for number, at in enumerate(range(0, length - size + 1, self._hop)):
            windows[0, number], windows[1, number] = heard[at : at + size], played[at : at + size]
        windows *= self._window
        return np.asarray(np.fft.rfft(windows), np.complex64)

    def _near(self, end: int, room: Room) -> Powers:
        """After a stall or a gap the delay is in doubt. This is the most power of any window that may be heard."""
        size, hop, ring, written = len(self._window), self._hop, self._powers, self._played.written
        newest = written // hop
        for at in range(max(self._powers_until, newest - len(ring) // 2) + 1, newest + 1):
            window = self._played.latest(size, ago=self._played.written - at * hop)[:, 0]
            ring[at % len(ring)] = np.abs(np.fft.rfft(window * self._window)) ** 2
        self._powers_until = newest
        source = min((end - round(room.delay_s * self._rate)) // hop, newest)
        reach = self._doubt // hop + 1
        return ring[np.arange(source - reach, min(source + reach, newest) + 1) % len(ring)].max(axis=0)

    def _filter_waiting(self, room: Room) -> None:
        """All its whole windows at once."""
        size, hop, start = len(self._window), self._hop, self._cursor - len(self._waiting)
        ends = range(start + size, self._cursor + 1, hop)
        heard, played = self._spectra(self._waiting[: ends[-1] - start], ends[-1], room)
        before = _power(heard)
        is_in_doubt = self._doubt >= EARLY_S * self._rate
        self._suppressor.suppress(
            heard, played, np.array([self._near(end, room) for end in ends]) if is_in_doubt else None
        )
        for whole, left in zip(before, _power(heard), strict=True):
            if left > VOICE_SHARE * whole:
                self._voiced += 1, whole, left
        first = len(self._ready) + hop - size
        self._ready = np.concatenate([self._ready, np.zeros(len(ends) * hop, np.float32)])
        for number, voice in enumerate(np.fft.irfft(heard) * self._synthesis_window):
            self._ready[first + number * hop :][:size] += voice
        self._waiting = self._waiting[len(ends) * hop :]


def _power(spectra: Spectra) -> list[float]:
    """Of each window, without the lowest lines, where a microphone's rumble lies."""
    return [float(np.vdot(row, row).real) for row in spectra[:, 3:]]
