"""The real tracker and the tuner's model, joined as the window joins them."""

import numpy as np

from realtime_masp import Config, Tracker
from realtime_masp.music.scale import Scale
from realtime_masp.tuner.model import TunerModel
from tests.tones import RATE, moving_tone, sawtooth, tone

BLOCK = round(0.03 * RATE)


class Bench:
    def __init__(self, *, keeps_work=False, **sections):
        self.config = Config(**sections)
        self._samples = np.zeros(0)
        self.model = TunerModel(
            self.config, Scale.from_config(self.config), self._recent_samples, keeps_work=keeps_work
        )
        self._tracker = Tracker(RATE, self.model.tracker_config())

    def change(self, values):
        self.config = self.config.with_values(values)
        self.model.configure(self.config, Scale.from_config(self.config))

    def play(self, *sounds):
        """The reading at each paint while the sounds play one after another."""
        sound, before = np.concatenate(sounds), self._samples[-2 * RATE :]
        whole, readings = np.concatenate([before, sound]), []
        for start in range(0, len(sound), BLOCK):
            self._samples = whole[: len(before) + start + BLOCK]
            self.model.hear(self._tracker.process(sound[start : start + BLOCK]))
            readings.append(self.model.reading)
        return readings

    def _recent_samples(self, seconds):
        return self._samples[-round(seconds * RATE) :], RATE


def names(readings):
    """The notes shown, in order and without repeats."""
    shown = [reading.target.name for reading in readings if reading]
    return [name for name, before in zip(shown, [None, *shown], strict=False) if name != before]


def times(seconds):
    return np.arange(round(seconds * RATE)) / RATE


def detuned(hz, cents):
    return hz * 2 ** (cents / 1200)


def silence(seconds):
    return np.zeros(round(seconds * RATE))


def held(hz, seconds=1.0):
    return tone(sawtooth(hz), seconds)


def pluck(hz, seconds=1.5, *, stiffness=0.0, db_per_s=15):
    """A decaying string whose first partial is at `hz`."""
    partials = sawtooth(hz / np.sqrt(1 + stiffness), stiffness=stiffness)
    return tone(partials, seconds) * 10 ** (-db_per_s * times(seconds) / 20)


def vibrato(hz, rate_hz, extent_cents, seconds=2.0, harmonics=range(1, 9)):
    return moving_tone(detuned(hz, extent_cents * np.sin(2 * np.pi * rate_hz * times(seconds))), harmonics)
