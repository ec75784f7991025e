"""What a session has been asked to do.

The caller swaps one immutable value, and the worker makes it true. A burst of requests, from a dragged slider say,
so costs one change, and nothing queues up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from realtime_masp.audio.signal import Samples
from realtime_masp.export.take import Take
from realtime_masp.live.sources import Source
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config

Filter = Callable[[Samples, int], NDArray[Any]]


@dataclass(frozen=True)
class DesiredState:
    config: Config
    scale: Scale
    source: Source | None = None
    channel: int | None = None  # from 1; None to have it found
    playing: bool = True
    paused: bool = False  # a microphone is still heard then, but plays no notes
    audible: bool = True
    watched: bool = True
    filter: Filter | None = None
    monitor: bool = False
    take: Take | None = None
    closing: bool = False
