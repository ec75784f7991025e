"""Takes the guide out of what the microphone hears, before the tracker and the take get it.

From what was played and the measured `Room` comes, for each frequency, the most power that the guide can have in the
microphone just now. What does not exceed that is removed. While a voice is clearly the louder, the bar is lowered, so
that a singer in unison with the guide keeps their partials.
"""

import statistics
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples
from realtime_masp.practice.canceller import Canceller
from realtime_masp.practice.guide import click
from realtime_masp.practice.room import BANDS_HZ, NEEDED_S, SLOW_DB_PER_S, Room, measure_room

HOP_S, HOPS = 0.016, 3  # a window is so many hops long
HEAD_START_S = 0.06  # the guide is taken to leave this much earlier than the system says, lest its echo come first
EARLY_S = 0.04  # and its echo to begin this much earlier than was measured
SLIP_S, SLIP_BLOCKS = 0.025, 50  # the two clocks are set together again when they have been this far apart so long
FAST_DB_PER_S = 70.0
SPILL_DB = -38.0  # at any frequency, from the strongest partial: a small loudspeaker distorts
MARGIN_DB = 13.0  # a room can favour one frequency by this much over its neighbours
SINGING_MARGIN_DB = -3.0
CANCELLED_HZ = 3500
SINGING_DB = -22.0  # a voice is there if what exceeds the margin is this strong, against the guide
SINGING_HOLD_S = 0.1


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
        self._waiting = np.zeros(size - self._hop, np.float32)
        self._overlap = np.zeros(size, np.float32)
        self._done = np.zeros(self._hop, np.float32)
        self._envelopes = np.zeros((2, size // 2 + 1), np.float32)  # of the guide's power: the fast and the slow
        self._decays = 10 ** (-np.array([[FAST_DB_PER_S], [SLOW_DB_PER_S]], np.float32) / 10 * self._hop / rate)
        self._singing_s = 0.0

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
        done = [self._done]
        while len(self._waiting) >= len(self._window):
            done.append(
                self._step(
                    self._waiting[: len(self._window)], self._cursor - len(self._waiting) + len(self._window), self.room
                )
            )
            self._waiting = self._waiting[self._hop :]
        samples = np.concatenate(done)
        self._done = samples[len(block) :]
        return samples[: len(block)]

    def _advance(self, count: int) -> None:
        self._cursor += count
        leaving = self._played.written - round((self._ahead_s() - HEAD_START_S) * self._rate)
        self._slips.append(leaving - self._cursor)
        slip = statistics.median_low(self._slips)
        if abs(slip) > SLIP_S * self._rate:
            self._cursor += slip
            self._slips = deque((each - slip for each in self._slips), SLIP_BLOCKS)

    def _measure(self, block: Samples) -> None:
        block = block[max(len(block) - self._cursor, 0) :]
        place = self._count_in[max(self._cursor - len(block), 0) :][: len(block)]
        place[:] = block[: len(place)]
        if self._cursor >= len(self._count_in):
            if room := measure_room(self._count_in, click(self._rate), self._clicks_s, self._rate):
                size = len(self._window)
                hz = np.fft.rfftfreq(size, 1 / self._rate)
                self._gains = np.array([np.interp(hz, BANDS_HZ, gain) for gain in room[1:]], np.float32)
                self._low = slice(int(np.searchsorted(hz, CANCELLED_HZ)))
                self._canceller = Canceller(self._gains[0, self._low])
                heard = np.concatenate([self._count_in, block[len(place) :]])
                for end in range(size + len(heard) % self._hop, len(heard) + 1, self._hop):
                    self._step(heard[end - size : end], end, room)
                self._waiting = heard[self._hop - size :]
                self._overlap[:] = 0
            self.room, self.is_ready = room, True

    def _step(self, heard: Samples, end: int, room: Room) -> Samples:
        """The next hop of sound, from the window of the microphone that ends at `end`."""
        size, hop, low = len(self._window), self._hop, self._low
        behind = self._played.written - end + round((room.delay_s - EARLY_S) * self._rate)
        behind = min(max(behind, 0), self._played.capacity - size)
        played, spectrum = np.fft.rfft(np.array([self._played.latest(behind + size)[:size, 0], heard]) * self._window)
        power = np.abs(played) ** 2
        self._envelopes = np.maximum(self._envelopes * self._decays, power + power.max() * 10 ** (SPILL_DB / 10))
        guide = (self._envelopes * self._gains).max(axis=0)

        beyond = np.maximum(np.abs(spectrum) ** 2 - guide * 10 ** (MARGIN_DB / 10), 0)
        is_sung = beyond.sum() > guide.sum() * 10 ** (SINGING_DB / 10)
        self._singing_s = SINGING_HOLD_S if is_sung else self._singing_s - hop / self._rate
        spectrum[low], unknown = self._canceller.subtract(spectrum[low], played[low])
        if self._singing_s > 0:
            guide[low] = unknown
            guide *= 10 ** (SINGING_MARGIN_DB / 10)
        else:
            guide *= 10 ** (MARGIN_DB / 10)
        spectrum *= np.maximum(1 - guide / (np.abs(spectrum) ** 2 + 1e-20), 0)
        self._overlap += np.fft.irfft(spectrum) * self._window * (8 / 3 / HOPS)
        done, self._overlap = self._overlap[:hop], np.concatenate([self._overlap[hop:], np.zeros(hop, np.float32)])
        return done
