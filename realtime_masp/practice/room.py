"""How the guide comes back through the microphone, measured on the clicks of the count-in.

Only powers are kept, not phases. They stay true while the singer moves, and while two sound cards' clocks drift apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.signal import Samples

MAX_DELAY_S = 0.5  # beyond what the system owns up to; a Bluetooth loudspeaker takes about 0.25
EARLY_S, LATE_S = (-0.02, 0.28), (0.28, 0.48)  # the two stretches of a click's echo
NEEDED_S = MAX_DELAY_S + LATE_S[1]  # of sound after a click
SLOW_DB_PER_S = 12.0  # the decay of a large church: the late echo is taken to last that long
CLEAR_PEAK = 3.5  # times the floor of the correlation; noise alone reaches about 2
SMOOTHING_S, TAPER_S = 0.004, 0.02
BANDS_HZ = 125 * 2 ** (np.arange(11) * 0.6)  # the middles; each is an octave wide

Powers = NDArray[np.float64]


class Room(NamedTuple):
    delay_s: float
    gain: Powers  # of the power in each band, from the guide to the microphone
    late_gain: Powers  # the part of it that rings on


def measure_room(heard: Samples, click: Samples, clicks_s: Sequence[float], rate: int) -> Room | None:
    """`heard` is on the guide's time, but for the delay. None if no click came back, as with headphones."""
    starts = [round(click_s * rate) for click_s in clicks_s]
    delay = _delay([heard[start:][: round(MAX_DELAY_S * rate) + len(click)] for start in starts], click, rate)
    if delay is None:
        return None

    def gain(span_s: tuple[float, float]) -> Powers:
        first, stop = (delay + round(edge_s * rate) for edge_s in span_s)
        return np.median([_band_gains(heard[start + first : start + stop], click, rate) for start in starts], axis=0)

    decay = SLOW_DB_PER_S / 10 * np.log(10)
    early, late = gain(EARLY_S), gain(LATE_S) / (np.exp(-decay * LATE_S[0]) - np.exp(-decay * LATE_S[1]))
    return Room(delay / rate, early + np.minimum(late, early), np.minimum(late, 2 * early))


def _delay(echoes: list[Samples], click: Samples, rate: int) -> int | None:
    """By cross-correlation with every frequency weighted alike, so that a hummed note does not mislead it."""
    size = 1 << len(echoes[0]).bit_length()
    hz = np.fft.rfftfreq(size, 1 / rate)
    cross = np.fft.rfft(echoes * _taper(len(echoes[0]), rate), size) * np.fft.rfft(click, size).conj()
    match = np.fft.irfft(cross / (np.abs(cross) + 1e-20) * ((hz > 200) & (hz < 5000)))[:, : round(MAX_DELAY_S * rate)]
    step = round(SMOOTHING_S * rate)
    power = np.square(match[:, : match.shape[1] // step * step]).reshape(len(echoes), -1, step).sum(axis=(0, 2))
    floor = np.quantile(power, 0.1)
    if power.max() <= CLEAR_PEAK * floor:
        return None
    return step * int(np.argmax(power > max(CLEAR_PEAK * floor, power.max() / 10)))


def _taper(count: int, rate: int) -> NDArray[np.float64]:
    """A note that is cut off at an edge would pass for a click."""
    return (
        np.sin(np.pi / 2 * np.minimum(np.minimum(np.arange(count), np.arange(count, 0, -1)) / (TAPER_S * rate), 1)) ** 2
    )


def _band_gains(echo: Samples, click: Samples, rate: int) -> Powers:
    """The median within a band passes over the partials of any note that is sounding."""
    hz = np.fft.rfftfreq(len(echo), 1 / rate)
    back, sent = np.abs(np.fft.rfft(echo * _taper(len(echo), rate))) ** 2, np.abs(np.fft.rfft(click, len(echo))) ** 2
    bands = [np.abs(np.log2((hz + 1) / min(middle, rate / 3))) < 0.5 for middle in BANDS_HZ]
    return np.array([np.median(back[band]) / np.median(sent[band]) for band in bands])
