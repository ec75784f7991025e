"""A bounded queue of samples between one writer and one reader, neither of which ever waits."""

import time
from collections.abc import Callable

import numpy as np

from realtime_masp.audio.signal import Samples

_SAMPLE_BYTES = 4


class RingBuffer:
    """Holds the newest `capacity` frames of float32. The writer overwrites; the reader is told what it missed.

    Positions count frames from the first one ever written. Each is changed by one thread only, so there is no lock.
    """

    def __init__(self, rate: int, channels: int, capacity: int, on_write: Callable[[], None] = lambda: None) -> None:
        self.rate = rate
        self.channels = channels
        self.capacity = capacity
        self.written = 0
        self.position = 0  # the reader's
        self.written_at_s = time.perf_counter()
        self._claimed = 0  # runs ahead of `written` during a copy
        self._on_write = on_write
        self._frame_bytes = channels * _SAMPLE_BYTES
        # Bytes rather than an array: NumPy would give up the GIL to copy, and the callback might wait to get it back.
        self._bytes = memoryview(bytearray(capacity * self._frame_bytes))

    @property
    def unread(self) -> int:
        """Frames written since the reader's position, including any that are already overwritten."""
        return self.written - self.position

    def write(self, block: Samples | memoryview) -> None:
        """Copy in interleaved float32 frames, which must be contiguous."""
        if len(block) == 0:
            return
        data = (block.data if isinstance(block, np.ndarray) else block).cast("B")
        self._claimed = self.written + len(data) // self._frame_bytes
        size = len(self._bytes)
        data = data[-size:]
        start = (self._claimed * self._frame_bytes - len(data)) % size
        first = min(len(data), size - start)
        self._bytes[start : start + first] = data[:first]
        if first < len(data):
            self._bytes[: len(data) - first] = data[first:]
        self.written_at_s = time.perf_counter()
        self.written = self._claimed
        self._on_write()

    def read(self, limit: int | None = None) -> tuple[int, Samples]:
        """How many frames were lost, and the frames x channels that follow them: all there are, or at most `limit`."""
        stop = self.written
        start = max(self.position, stop - self.capacity)
        if limit is not None:
            stop = min(stop, start + limit)
        block = self._copy(start, stop)
        # The writer may have come round while this was being copied.
        intact = min(max(start, self._claimed - self.capacity), stop)
        lost, self.position = intact - self.position, stop
        return lost, block[intact - start :]

    def latest(self, count: int, *, ago: int = 0) -> Samples:
        """The newest `count` frames, or those that were `ago` frames earlier, after silence if there are not so many.

        For any thread, well within capacity.
        """
        stop = self.written - ago
        block = self._copy(stop - min(count, self.capacity - ago), stop)
        return block if len(block) == count else np.pad(block, ((count - len(block), 0), (0, 0)))

    def _copy(self, start: int, stop: int) -> Samples:
        offset, length = start % self.capacity * self._frame_bytes, (stop - start) * self._frame_bytes
        data = bytearray(self._bytes[offset : offset + length])
        if len(data) < length:
            data += self._bytes[: length - len(data)]
        return np.frombuffer(data, np.float32).reshape(-1, self.channels)
