"""The part of the tracker's frames that the tuner reads."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import Frames

FRAMES_PER_S = 100

RecentSamples = Callable[[float], tuple[NDArray[np.float32], int]]  # seconds -> the newest samples, and their rate


def frames_in(seconds: float) -> int:
    return round(seconds * FRAMES_PER_S)


Heard = Frames


class Frame(NamedTuple):
    pitch_hz: float
    steady_hz: float
    doubt_cents: float
    since_stroke_s: float
    inharmonicity: float
    strings_hz: list[float]
    is_chord: bool


def each_frame(heard: Heard) -> Iterator[Frame]:
    note = (heard.frequency, heard.steady_frequency, heard.doubt_cents, heard.since_stroke_s, heard.inharmonicity)
    return map(Frame, *(column.tolist() for column in (*note, heard.string_frequency, heard.is_chord)))
