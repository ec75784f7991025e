"""The partial mixer's state, and the sound that it stands for."""

from dataclasses import dataclass, replace
from math import copysign, log10
from typing import Annotated, Self

from pydantic import Field

from realtime_masp.lessons.timbres import WAVEFORMS

CHANNELS = 16
QUIETEST_DB = -48  # a triangle wave's 15th partial just fits
FUNDAMENTAL_RANGE_HZ = (55.0, 560.0)  # the 16th partial stays in the tracker's spectrum
MOST_SHIFT_HZ = 300
MOST_DETUNE_CENTS = 100


@dataclass(frozen=True)
class Channel:
    """One partial."""

    on: bool
    level_db: Annotated[int, Field(ge=QUIETEST_DB, le=0)]
    detune_cents: Annotated[int, Field(ge=-MOST_DETUNE_CENTS, le=MOST_DETUNE_CENTS)] = 0
    sign: Annotated[float, Field(ge=-1, le=1)] = 1.0


def _channels(waveform: str) -> tuple[Channel, ...]:
    """A partial that the waveform lacks is off, and waits at a sawtooth's level to be switched on."""
    amplitudes = {k: WAVEFORMS[waveform](k) for k in range(1, CHANNELS + 1)}
    return tuple(
        Channel(amplitude != 0, round(20 * log10(abs(amplitude) or 1 / k)), sign=copysign(1, amplitude or 1))
        for k, amplitude in amplitudes.items()
    )


@dataclass(frozen=True)
class Mix:
    """Every control of the mixer. The limits are checked when a saved one is read."""

    fundamental_hz: Annotated[float, Field(ge=FUNDAMENTAL_RANGE_HZ[0], le=FUNDAMENTAL_RANGE_HZ[1])] = 220.0
    shift_hz: Annotated[float, Field(ge=-MOST_SHIFT_HZ, le=MOST_SHIFT_HZ)] = 0.0
    channels: Annotated[tuple[Channel, ...], Field(min_length=CHANNELS, max_length=CHANNELS)] = _channels("sawtooth")

    def with_waveform(self, waveform: str) -> Self:
        """The same note as a plain waveform, with nothing detuned or shifted."""
        return replace(self, shift_hz=0.0, channels=_channels(waveform))

    def with_channel(self, number: int, channel: Channel) -> Self:
        """Partials count from 1."""
        return replace(self, channels=(*self.channels[: number - 1], channel, *self.channels[number:]))

    def toggled(self, number: int) -> Self:
        channel = self.channels[number - 1]
        return self.with_channel(number, replace(channel, on=not channel.on))

    @property
    def partials(self) -> list[tuple[float, float]]:
        return [
            (
                k * self.fundamental_hz * 2 ** (channel.detune_cents / 1200) + self.shift_hz,
                channel.on * channel.sign * 10 ** (channel.level_db / 20),
            )
            for k, channel in enumerate(self.channels, 1)
        ]

    @property
    def is_harmonic(self) -> bool:
        return self.shift_hz == 0 and not any(channel.detune_cents for channel in self.channels)
