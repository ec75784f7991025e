"""What the Tuner plays: the drone, the metronome, and the cue that says flat, sharp or in tune.

The last two are noise that lies above the partials which a reading rests on. So they have no pitch, and bend none.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from realtime_masp.audio.click import click
from realtime_masp.audio.signal import Samples
from realtime_masp.audio.speaker import Speaker
from realtime_masp.audio.synth import RATE, UNIT_AMPLITUDE, Partials, Synth
from realtime_masp.notes.verdict import Verdict
from realtime_masp.settings.config import Config

# Odd and even partials, so that a unison, a fifth and a third all have something to beat against.
_TIMBRES = {"sine": (1.0,), "reed": (1.0, 0.6, 0.5, 0.3, 0.25, 0.15, 0.08, 0.05)}
TICK_S, TICK_PEAK, TICK_HZ = 0.025, 0.3, (3500.0, 12000.0)
SWEEP_S, SWEEP_PEAK, SWEEP_HZ = 0.16, 0.08, (3500.0, 5000.0, 7000.0, 10000.0)
# Like beats, the cue slows down as the note comes near.
_CUE_CENTS, _CUE_PERIODS_S = (2.0, 30.0), (0.9, 0.35)


def drone_partials(hz: float, config: Config) -> Partials:
    """A tone that leaves the sound card at `hz` by a true clock, at the set RMS level."""
    card_hz = hz / (1 + config.tuning.clock_ppm / 1e6)
    shape = _TIMBRES[config.tuner.drone_timbre]
    rms = UNIT_AMPLITUDE * (sum(amplitude**2 for amplitude in shape) / 2) ** 0.5
    gain = 10 ** (config.tuner.drone_db / 20) / rms
    return [(k * card_hz, gain * amplitude) for k, amplitude in enumerate(shape, 1)]


def _band(sound: Samples, low_hz: float, high_hz: float) -> Samples:
    hz = np.fft.rfftfreq(len(sound), 1 / RATE)
    passed = np.clip(np.minimum(hz - low_hz, high_hz - hz) / 300, 0, 1)
    return np.fft.irfft(np.fft.rfft(sound) * passed, len(sound)).astype(np.float32)


@cache
def tick() -> Samples:
    """The start of Practice's click, without its low end."""
    count = round(TICK_S * RATE)
    sound = _band(np.pad(click(RATE)[:count] * np.linspace(1, 0, count, dtype=np.float32) ** 2, count // 4), *TICK_HZ)
    return sound * np.float32(TICK_PEAK / np.abs(sound).max())


@cache
def cue(verdict: Verdict) -> Samples:
    """A hiss that moves the way to tune, or two ticks."""
    if verdict == "in tune":
        return np.concatenate([tick(), np.zeros(3 * len(tick()) // 2, np.float32), tick()]) / 2
    count, bands = round(SWEEP_S * RATE), len(SWEEP_HZ) - 1
    noise, along = np.random.default_rng(0).standard_normal(count, np.float32), np.linspace(0, bands + 1, count)
    shares = [np.sin(np.pi / 2 * np.clip(along - band, 0, 2)) ** 2 for band in range(bands)]
    sound = np.sum([_band(noise, *SWEEP_HZ[band : band + 2]) * share for band, share in enumerate(shares)], axis=0)
    rising = (sound * SWEEP_PEAK / np.abs(sound).max()).astype(np.float32)
    return rising if verdict == "flat" else rising[::-1]


class Pulse(NamedTuple):
    sound: Samples
    period_s: float


class Repeater:
    """Plays its `pulse` again and again. Another thread may swap that; a sound that has begun is finished."""

    def __init__(self) -> None:
        self.pulse: Pulse | None = None
        self._due = 0.0  # in samples, with the fraction, so that a tempo does not drift
        self._rest = np.zeros(0, np.float32)

    def read(self, count: int) -> Samples:
        pulse = self.pulse
        samples = np.zeros(count + max(len(self._rest), len(pulse.sound) if pulse else 0), np.float32)
        samples[: len(self._rest)] = self._rest
        while pulse and self._due < count:
            samples[math.floor(self._due) :][: len(pulse.sound)] += pulse.sound
            self._due += pulse.period_s * RATE
        self._due, self._rest = max(self._due - count, 0.0), samples[count:]
        return samples[:count]


class Mix:
    """A `Signal` of all three."""

    rate = RATE

    def __init__(self) -> None:
        self.drone, self.metronome, self.cue = Synth(), Repeater(), Repeater()

    def read(self, count: int) -> Samples:
        return self.drone.read(count) + self.metronome.read(count) + self.cue.read(count)

    def set_cue(self, verdict: Verdict | None, cents: float = 0.0) -> None:
        period_s = float(np.interp(abs(cents), _CUE_CENTS, _CUE_PERIODS_S))
        self.cue.pulse = Pulse(cue(verdict), period_s) if verdict else None


class Sounds:
    """Holds the loudspeaker only while there is something to play."""

    def __init__(self) -> None:
        self._speaker = Speaker()
        self.mix: Mix | None = None

    @property
    def problem(self) -> str | None:
        return self._speaker.problem if self.mix else None

    def play(self, config: Config, *, drone_hz: float | None, metronome: bool, cued: bool) -> None:
        """Start, change or stop."""
        if not (drone_hz or metronome or cued):
            if self.mix:
                self._speaker.stop()
            self.mix = None
            return
        mix = self.mix or Mix()
        mix.drone.set_partials(drone_partials(drone_hz, config) if drone_hz else ())
        mix.metronome.pulse = Pulse(tick(), 60 / config.tuner.tempo_bpm) if metronome else None
        if self.mix is None:
            self.mix = mix
            self._speaker.play(mix)
