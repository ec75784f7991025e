"""The part of the tracker's frames that the tuner reads."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

FRAMES_PER_S = 100

RecentSamples = Callable[[float], tuple[NDArray[np.float32], int]]  # seconds -> the newest samples, and their rate


def frames_in(seconds: float) -> int:
    return round(seconds * FRAMES_PER_S)


class Heard(Protocol):
    """Consecutive frames, from the tracker or from the session's history."""

    @property
    def frequency(self) -> NDArray[np.floating]: ...
    @property
    def steady_frequency(self) -> NDArray[np.floating]: ...
    @property
    def doubt_cents(self) -> NDArray[np.floating]: ...
    @property
    def since_stroke_s(self) -> NDArray[np.floating]: ...
    @property
    def string_frequency(self) -> NDArray[np.floating]: ...
    @property
    def is_chord(self) -> NDArray[np.bool_]: ...
    @property
    def level_db(self) -> NDArray[np.floating]: ...
    @property
    def inharmonicity(self) -> NDArray[np.floating]: ...
    @property
    def partial_phase(self) -> NDArray[np.floating]: ...
    @property
    def partial_amplitude(self) -> NDArray[np.floating]: ...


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
