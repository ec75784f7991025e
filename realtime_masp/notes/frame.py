"""The tracker's frames one at a time, as plain numbers, which Python reads far quicker than NumPy's."""

from collections.abc import Iterator
from typing import NamedTuple

from realtime_masp.dsp.frames import FRAME_RATE, Frames


class Frame(NamedTuple):
    """Each field is that of `Frames` with the same name."""

    frequency: float
    steady_frequency: float
    doubt_cents: float
    since_stroke_s: float
    inharmonicity: float
    beat_hz: float
    string_frequency: list[float]
    voice_frequency: list[float]
    is_chord: bool


def each_frame(frames: Frames) -> Iterator[Frame]:
    return map(Frame, *(getattr(frames, name).tolist() for name in Frame._fields))


def frames_in(seconds: float) -> int:
    return round(seconds * FRAME_RATE)


def frames_between(start_s: float, end_s: float) -> slice:
    return slice(max(frames_in(start_s), 0), max(frames_in(end_s), 0))
