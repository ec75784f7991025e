"""The reference tone."""

from realtime_masp.audio.speaker import Speaker
from realtime_masp.audio.synth import UNIT_AMPLITUDE, Partials, Synth
from realtime_masp.settings.config import Config

# Odd and even partials, so that a unison, a fifth and a third all have something to beat against.
_TIMBRES = {"sine": (1.0,), "reed": (1.0, 0.6, 0.5, 0.3, 0.25, 0.15, 0.08, 0.05)}


def drone_partials(hz: float, config: Config) -> Partials:
    """A tone that leaves the sound card at `hz` by a true clock, at the set RMS level."""
    card_hz = hz / (1 + config.tuning.clock_ppm / 1e6)
    shape = _TIMBRES[config.tuner.drone_timbre]
    rms = UNIT_AMPLITUDE * (sum(amplitude**2 for amplitude in shape) / 2) ** 0.5
    gain = 10 ** (config.tuner.drone_db / 20) / rms
    return [(k * card_hz, gain * amplitude) for k, amplitude in enumerate(shape, 1)]


class Drone:
    def __init__(self) -> None:
        self._speaker = Speaker()
        self._synth: Synth | None = None

    @property
    def problem(self) -> str | None:
        return self._speaker.problem if self._synth else None

    def sound(self, hz: float, config: Config) -> None:
        """Start, or move to another pitch, level or timbre."""
        if self._synth is None:
            self._synth = Synth(drone_partials(hz, config))
            self._speaker.play(self._synth)
        else:
            self._synth.set_partials(drone_partials(hz, config))

    def stop(self) -> None:
        if self._synth:
            self._synth = None
            self._speaker.stop()
