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
    level_db: float
    inharmonicity: float


def each_frame(heard: Heard) -> Iterator[Frame]:
    level_db = np.nan_to_num(heard.level_db, nan=-140.0)  # lost audio leaves blank frames
    columns = (heard.frequency, heard.steady_frequency, level_db, heard.inharmonicity)
    return map(Frame, *(column.tolist() for column in columns))
