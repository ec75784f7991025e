"""Finds the channel that carries the signal. Channels are never mixed: two of opposite polarity would cancel."""

import math

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.signal import Samples
from realtime_masp.errors import UserError

LOOK_EVERY_S = 0.1
MEMORY_S = 2.0  # a rest between notes does not hand the choice to a noisier channel
SWITCH_RATIO = 4.0  # 6 dB. The two sides of a stereo recording differ by less, so a note is not cut in two


def finite(samples: Samples) -> Samples:
    """With silence in place of NaN and infinity."""
    return np.where(np.isfinite(samples), samples, np.float32(0))


def channel_power(block: Samples) -> NDArray[np.float64]:
    """Mean power of each channel, without its constant offset. Samples that are not numbers count as silence."""
    rows = np.array(finite(block).T, np.float64, order="C")
    rows -= rows.sum(axis=1, keepdims=True) / rows.shape[1]
    return np.einsum("ij,ij->i", rows, rows) / rows.shape[1]


def check_channel(channel: int | None, channels: int, source: str) -> None:
    """Raises UserError if the source lacks this channel, counted from 1."""
    if channel and channel > channels:
        choices = f"one from 1 to {channels}" if channels > 1 else "channel 1"
        raise UserError(f"{source}: has no channel {channel}. Choose {choices}, or let it be found.")


class ChannelFinder:
    """Follows the strongest channel of a stream."""

    def __init__(self, rate: int, channels: int) -> None:
        self._rate = rate
        self._index = 0
        self._power = np.zeros(channels)
        self._unseen_s = LOOK_EVERY_S

    def choose(self, block: Samples) -> int:
        """The index, from 0, of the channel to take from this block."""
        self._unseen_s += len(block) / self._rate
        if len(self._power) > 1 and len(block) > 1 and self._unseen_s >= LOOK_EVERY_S:
            self._power += (1 - math.exp(-self._unseen_s / MEMORY_S)) * (channel_power(block) - self._power)
            self._unseen_s = 0.0
            strongest = int(self._power.argmax())
            if self._power[strongest] > SWITCH_RATIO * self._power[self._index]:
                self._index = strongest
        return self._index
