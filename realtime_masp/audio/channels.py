"""Finds the channels that carry a signal. Those with the same sound are never mixed: they might cancel."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.files import AudioFile, Progress
from realtime_masp.audio.signal import Samples
from realtime_masp.errors import UserError

LOOK_EVERY_S = 0.1
MEMORY_S = 2.0  # a rest between notes does not hand the choice to a noisier channel
SWITCH_RATIO = 4.0  # 6 dB. The two sides of a stereo recording differ by less, so a note is not cut in two
OPENING_S = 60.0  # a recording's channel is chosen by this much, and the rest checks the choice
AS_STRONG = 10 ** (-1 / 10)  # a channel within 1 dB of the strongest is not worth a second pass
SURVEY_BLOCK_S, SPECTRUM_S = 0.5, 0.1  # the start of each block is enough to compare the channels
LOUDER_PERCENTILE = 90
SILENT_DB = 30  # a channel so far below the strongest has no part of its own
ALIKE = 0.75  # cosine of two channels' spectrograms. Two microphones on one sound reach it, and two lines do not
FLOOR_DB = -60.0  # nothing is turned up as though it were softer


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


class Survey(NamedTuple):
    """Of a recording's channels, which count from 1."""

    levels_db: list[float]  # of each one's louder stretches
    parts: list[int]  # the strongest, then each that carries another sound than those before it

    @property
    def strongest(self) -> int:
        return self.parts[0]


MONO = Survey([], [1])


def survey_channels(sound: AudioFile, until_s: float, on_progress: Progress = lambda _: None) -> Survey:
    powers, products = [], np.zeros((sound.channels, sound.channels))
    count = sound.block_of(SURVEY_BLOCK_S)
    while sound.position < until_s * sound.rate and len(block := sound.read(count)):
        on_progress(0.0)
        powers.append(channel_power(block) * len(block) / count)
        start = finite(block[: round(SPECTRUM_S * sound.rate)]).T
        spectra = np.abs(np.fft.rfft(start * np.hanning(start.shape[1])))[:, 2:]  # without any constant offset
        products += spectra @ spectra.T
    energy, first = np.sum(powers, axis=0), np.sum(powers[: round(OPENING_S * sound.rate / count)], axis=0).argmax()
    are_unlike = products < ALIKE * np.sqrt(np.outer(products.diagonal(), products.diagonal()))
    parts = [confirmed(int(first), energy)]
    for index in np.flatnonzero(energy > energy.max() * 10 ** (-SILENT_DB / 10)).tolist():
        parts += [index] * bool(are_unlike[index, parts].all())
    louder = np.percentile(powers, LOUDER_PERCENTILE, axis=0)
    levels_db = [10 * math.log10(max(power, 10 ** (FLOOR_DB / 10))) for power in louder]
    return Survey(levels_db, [index + 1 for index in parts])


def confirmed(index: int, energy: NDArray[np.float64]) -> int:
    """The channel that the opening chose, unless another has turned out clearly stronger."""
    return index if energy[index] >= AS_STRONG * energy.max() else int(energy.argmax())
