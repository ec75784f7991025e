"""A whole recording through the tracker, in flat memory. `analyze` is this, as a function and as a command."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.channels import channel_power, check_channel
from realtime_masp.audio.files import AudioFile
from realtime_masp.audio.signal import Samples
from realtime_masp.dsp.frames import Frames
from realtime_masp.settings.config import Config

BLOCK_S = 5.0  # long, because the tracker's thread waits its turn for the GIL after each block
BLOCKS_AHEAD = 3  # so that the tracker never waits for the decoder, or for whoever takes its frames
MAX_BLOCK_SAMPLES = 2**20  # of all channels together
OPENING_S = 60.0  # the channel is chosen by this much, and the rest checks the choice
CHECK_EVERY = 31  # samples: plenty for a mean over minutes
AS_STRONG = 10 ** (-1 / 10)  # a channel within 1 dB of the strongest is not worth a second pass

Item = TypeVar("Item")


class Collector(Protocol):
    """Makes something of a recording's frames."""

    def begin(self, frequencies: NDArray[np.float64], *, is_final: bool) -> None:
        """The frames start from time 0, and any earlier ones are void. Unless `is_final`, this may come again."""
        ...

    def add(self, frames: Frames) -> None: ...


def track(
    open_sound: Callable[[], AudioFile],
    config: Config,
    collector: Collector,
    *,
    channel: int | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
    quietly: bool = False,
) -> str | None:
    """Track `channel`, counted from 1, or else the strongest. Returns a warning if the file is damaged.

    Decoding costs nearly as much as tracking, so a long recording is not read twice unless its opening has misled.
    `on_progress` is called for each block once the kernels are ready, and may raise to stop the work.
    Unless `quietly`, a wait for them is explained on standard error.
    """
    with open_sound() as sound:
        check_channel(channel, sound.channels, str(sound.path))
        index, is_final = (channel - 1, True) if channel else _strongest_at_first(sound)
    energy = np.zeros(sound.channels)

    def samples_of(sound: AudioFile) -> Iterator[Samples]:
        for block in _blocks(sound):
            if not is_final:
                np.add(energy, channel_power(block[::CHECK_EVERY]) * len(block), out=energy)
            yield np.ascontiguousarray(block[:, index])

    # Only now, so that a bad file is refused at once.
    from realtime_masp.dsp.native.compiling import prepare
    from realtime_masp.dsp.tracker import Tracker

    prepare(in_child=True, quietly=quietly)  # the compiler would keep more memory than hours of frames need
    tracker = Tracker(sound.rate, config)
    while True:
        on_progress(0.0)
        collector.begin(tracker.frequencies, is_final=is_final)
        with (
            open_sound() as sound,
            closing(_ahead(samples_of(sound))) as blocks,
            closing(_ahead(map(tracker.process, blocks))) as tracked,
        ):
            for frames in tracked:
                collector.add(frames)
                on_progress(min(sound.position / sound.rate / (sound.duration_s or math.inf), 1.0))
            collector.add(tracker.flush())
        if is_final or energy[index] >= AS_STRONG * energy.max():
            return sound.warning
        index, is_final = int(energy.argmax()), True


def _strongest_at_first(sound: AudioFile) -> tuple[int, bool]:
    """The index of the strongest channel of the opening, and whether that settles it."""
    energy = np.zeros(sound.channels)
    for block in _blocks(sound) if sound.channels > 1 else ():
        energy += channel_power(block) * len(block)
        if sound.position > OPENING_S * sound.rate:
            return int(energy.argmax()), False
    return int(energy.argmax()), True


def _blocks(sound: AudioFile) -> Iterator[Samples]:
    count = min(math.ceil(BLOCK_S * sound.rate), MAX_BLOCK_SAMPLES // sound.channels)
    while len(block := sound.read(count)):
        yield block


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
