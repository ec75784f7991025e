"""A file or a signal, sent through a ring buffer in real time as if it were a microphone."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from realtime_masp.audio.files import open_audio
from realtime_masp.audio.output import Output, Pacer, why_stopped
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Signal

BLOCK_S = 0.01
RING_S = 2
STRIDE_S = 0.4  # the most that is ever left unread, or written at once: unlike a microphone, a file can wait
LEAD_IN_S = 20  # analysed at full speed after a seek, so that the plots show what led up to it


class Player:
    """Fills `ring` from a thread of its own. It starts paused.

    The first `lead_in` samples lie before `start_s`. They come at once, even while paused, and are not to be heard.
    """

    def __init__(self, sound: Path | Signal, on_write: Callable[[], None], *, start_s: float = 0.0) -> None:
        self.ring: RingBuffer | None = None
        self.output: Output | None = None  # whose clock to follow
        self.lead_in = 0
        self.start_s = start_s
        self.duration_s: float | None = None
        self.ended = False
        self.problem: str | None = None
        self.warning: str | None = None
        self._on_write = on_write
        self._playing = False
        self._closed = False
        self._changed = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(sound,), name="player", daemon=True)
        self._thread.start()

    def set_playing(self, playing: bool) -> None:
        if playing != self._playing:
            self._playing = playing
            self._changed.set()

    def close(self) -> None:
        """Waits a moment for the thread, because the same signal may go straight to another player."""
        self._closed = True
        self._changed.set()
        self._thread.join(5 * BLOCK_S)

    def _run(self, sound: Path | Signal) -> None:
        try:
            if isinstance(sound, Path):
                self._play_file(sound)
            else:
                self._play(sound, channels=1)
        except Exception as error:
            self.problem = why_stopped(error)
        self.ended = True
        self._on_write()

    def _play_file(self, path: Path) -> None:
        with open_audio(path) as file:
            self.duration_s, self.warning = file.duration_s, file.warning
            self.start_s = min(max(self.start_s, 0), file.duration_s or 0)
            self.lead_in = round(min(self.start_s, LEAD_IN_S) * file.rate)
            file.seek(round(self.start_s * file.rate) - self.lead_in)
            self._play(file, file.channels)
            self.duration_s, self.warning = file.duration_s, file.warning

    def _play(self, sound: Signal, channels: int) -> None:
        self.ring = ring = RingBuffer(sound.rate, channels, RING_S * sound.rate, self._on_write)
        self._on_write()
        stride, pacer = round(STRIDE_S * sound.rate), Pacer()
        while not self._closed:
            leading_in = ring.written < self.lead_in
            if ring.unread > stride:
                time.sleep(BLOCK_S / 10 if leading_in else BLOCK_S)
            elif leading_in or self._playing:
                count = min(stride, self.lead_in - ring.written) if leading_in else round(BLOCK_S * sound.rate)
                block = sound.read(count)
                ring.write(np.ascontiguousarray(block, np.float32))
                if len(block) < count:
                    return
                if leading_in:
                    pacer = Pacer()
                else:
                    pacer.wait(count / sound.rate, self.output)
            else:
                self._changed.wait()
                self._changed.clear()
                pacer = Pacer()
