"""A whole recording through the tracker, in flat memory. `analyze` is this, as a function and as a command."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.channels import OPENING_S, channel_power, check_channel, confirmed, finite, survey_channels
from realtime_masp.audio.files import AudioFile, Progress
from realtime_masp.audio.signal import Samples
from realtime_masp.dsp import frames as column
from realtime_masp.dsp.frames import Frames
from realtime_masp.settings.config import Config

BLOCK_S = 5.0  # long, because the tracker's thread waits its turn for the GIL after each block
BLOCKS_AHEAD = 3  # so that the tracker never waits for the decoder, or for whoever takes its frames
CHECK_EVERY = 31  # samples: plenty for a mean over minutes
_OF_THE_FRONT = [column.FREQUENCY, column.CONFIDENCE, column.HARMONICITY, column.STEADY, column.BEAT, column.OUTSIDE]

Item = TypeVar("Item")
Result = TypeVar("Result")


class Tracked(NamedTuple):
    """One pass through a recording."""

    frames: Iterator[Frames]
    frequencies: NDArray[np.float64]
    is_final: bool  # otherwise `frames` may raise at their end, and another pass follow


class _WrongChannelError(Exception):
    """The opening has misled."""


class _PartsTracker:
    """Takes a column for each part. The voices are those of their sum, and the one pitch in front is the first's."""

    def __init__(self, rate: int, config: Config, parts: int) -> None:
        from realtime_masp.dsp.tracker import Tracker

        self._all = Tracker(rate, config)
        self._first = Tracker(rate, with_one_voice(config)) if parts > 1 else None
        self.frequencies = self._all.frequencies

    def process(self, block: Samples) -> Frames:
        if self._first is None:
            return self._all.process(block[:, 0])
        return _with_front(self._all.process(finite(block).sum(axis=1)), self._first.process(block[:, 0]))

    def flush(self) -> Frames:
        return _with_front(self._all.flush(), self._first.flush()) if self._first else self._all.flush()


def _with_front(frames: Frames, front: Frames) -> Frames:
    frames.rows[:, _OF_THE_FRONT] = front.rows[:, _OF_THE_FRONT]
    return frames


def with_one_voice(config: Config) -> Config:
    return config.with_values({"analysis.voices": 1})


def track(
    open_sound: Callable[[], AudioFile],
    config: Config,
    collect: Callable[[Tracked], Result],
    *,
    channel: int | None = None,
    on_progress: Progress = lambda _: None,
    quietly: bool = False,
) -> tuple[Result, str | None]:
    """Track `channel`, counted from 1, or else the strongest. Returns what `collect` makes of it, and any warning.

    Voices are then heard in all the channels that have a part of their own.
    Decoding costs nearly as much as tracking, so a long recording is not read twice unless its opening has misled.
    `on_progress` is called for each block once the kernels are ready, and may raise to stop the work.
    Unless `quietly`, a wait for them is explained on standard error.
    """
    with open_sound() as sound:
        check_channel(channel, sound.channels, str(sound.path))
        parts, is_final = [channel or 1], True
        if not channel and sound.channels > 1:
            until_s = math.inf if config.analysis.voice_columns else OPENING_S  # a part may enter at any time
            parts = survey_channels(sound, until_s).parts[: None if config.analysis.voice_columns else 1]
            is_final = sound.position < until_s * sound.rate
    indices, energy = [part - 1 for part in parts], np.zeros(sound.channels)

    def samples_of(sound: AudioFile) -> Iterator[Samples]:
        while len(block := sound.read(sound.block_of(BLOCK_S))):
            if not is_final:
                np.add(energy, channel_power(block[::CHECK_EVERY]) * len(block), out=energy)
            yield block[:, indices]

    def frames_of(sound: AudioFile) -> Generator[Frames, None, None]:
        with closing(_ahead(samples_of(sound))) as blocks, closing(_ahead(map(tracker.process, blocks))) as tracked:
            for frames in tracked:
                yield frames
                on_progress(min(sound.position / sound.rate / (sound.duration_s or math.inf), 1.0))
        yield tracker.flush()
        if confirmed(indices[0], energy) != indices[0]:
            raise _WrongChannelError

    # Only now, so that a bad file is refused at once.
    from realtime_masp.dsp.native.compiling import prepare

    prepare(in_child=True, quietly=quietly)  # the compiler would keep more memory than hours of frames need
    tracker = _PartsTracker(sound.rate, config, len(parts))
    while True:
        on_progress(0.0)
        with suppress(_WrongChannelError), open_sound() as sound, closing(frames_of(sound)) as frames:
            return collect(Tracked(frames, tracker.frequencies, is_final)), sound.warning
        indices, is_final = [int(energy.argmax())], True


def _ahead(items: Iterator[Item]) -> Generator[Item, None, None]:
    """The same items, made on another thread while earlier ones are in use."""
    thread = ThreadPoolExecutor(1, thread_name_prefix="tracking")
    try:
        coming = deque(thread.submit(next, items, None) for _ in range(BLOCKS_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, items, None))
            yield item
    finally:
        thread.shutdown(cancel_futures=True)
