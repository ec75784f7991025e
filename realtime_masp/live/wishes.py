"""What a session has been asked to do.

The caller swaps one immutable value, and the worker makes it true. A burst of requests, from a dragged slider say,
so costs one change, and nothing queues up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from numpy.typing import NDArray

from realtime_masp.audio.signal import Samples, Signal
from realtime_masp.export.take import Take
from realtime_masp.live.status import Kind
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config

Filter = Callable[[Samples, int], NDArray[Any]]


# Sources compare by identity: to ask for the same file again is to start it again.
@dataclass(frozen=True, eq=False)
class MicrophoneSource:
    kind: ClassVar[Kind] = "microphone"
    device: str | None = None

    @property
    def name(self) -> str:
        return self.device or ""


@dataclass(frozen=True, eq=False)
class FileSource:
    kind: ClassVar[Kind] = "file"
    path: Path
    start_s: float = 0.0
    duration_s: float | None = None  # if already known

    @property
    def name(self) -> str:
        return self.path.name


@dataclass(frozen=True, eq=False)
class SignalSource:
    kind: ClassVar[Kind] = "signal"
    signal: Signal
    name: str


Source = MicrophoneSource | FileSource | SignalSource


@dataclass(frozen=True)
class Wishes:
    config: Config
    scale: Scale
    source: Source | None = None
    channel: int | None = None  # from 1; None to have it found
    playing: bool = True
    audible: bool = True
    watched: bool = True
    filter: Filter | None = None
    monitor: bool = False
    take: Take | None = None
    closing: bool = False
