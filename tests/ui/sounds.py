"""A plain signal for the window to hear."""

import numpy as np


class Tone:
    """Harmonics of `hz` at 1/k of `amplitude`. `hz` and `amplitude` may be changed while it plays."""

    rate = 48000

    def __init__(self, hz, *, harmonics=range(1, 9), amplitude=0.2):
        self.hz, self.amplitude = hz, amplitude
        self._harmonics = np.array(harmonics)
        self._cycles = 0.0

    def read(self, count):
        cycles = self._cycles + np.arange(count + 1) * self.hz / self.rate
        self._cycles = cycles[-1] % 1
        waves = np.sin(2 * np.pi * np.outer(cycles[:-1], self._harmonics))
        return (self.amplitude * waves @ (1 / self._harmonics)).astype(np.float32)


def history_of(*samples):
    """A history that holds the real tracker's frames for these stretches of sound, one after another."""
    from realtime_masp import Tracker
    from realtime_masp.live.history import History

    tracker, history = Tracker(Tone.rate), History()
    history.clear(tracker.frequencies)
    history.append(tracker.process(np.concatenate(samples)).rows, 0.0)
    return history


def held(hz, seconds, **options):
    return Tone(hz, **options).read(round(seconds * Tone.rate))
