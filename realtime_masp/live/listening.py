"""The library's `listen`: the microphone's frames, for a loop."""

import threading
import warnings
from collections import deque
from collections.abc import Generator

import numpy as np

from realtime_masp.audio.channels import check_channel
from realtime_masp.dsp.frames import FRAME_RATE, TIME, Frames
from realtime_masp.errors import UserError
from realtime_masp.live.analyser import Rows
from realtime_masp.live.session import Session
from realtime_masp.music.instruments import chosen_instrument
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config, checked_channel, checked_config

KEPT_S = 60  # for a loop that has fallen behind
LOOK_EVERY_S = 0.1


def listen(
    *, device: str | None = None, channel: int | None = None, config: Config | None = None
) -> Generator[Frames, None, None]:
    """Follow the microphone: `for frames in listen(): ...`. Leaving the loop closes it.

    Each turn gives the frames since the last one: at least one, and 100 a second in all. While an input is unplugged
    they have no pitch, and listening resumes by itself.

    Args:
        device: Any part of an input's name. By default `config.input.device`, or else the system's default.
        channel: Counted from 1. By default `config.input.channel`, or else the one that carries the signal.
        config: Settings; the defaults if left out.

    Raises:
        ValueError: The input cannot be opened, or has no such channel. The message says what to do.
    """
    config = checked_config(config)
    if not (device is None or isinstance(device, str)):
        raise UserError(f"device is {device!r}, but must be part of a name that `realtime-masp devices` lists")
    return _listen(device or config.input.device, checked_channel(channel) or config.input.channel, config)


def _listen(device: str, channel: int, config: Config) -> Generator[Frames, None, None]:
    from realtime_masp.dsp.native.compiling import prepare

    prepare(in_child=True)  # and says why, which the session would leave to a window
    inbox = _Inbox(len(chosen_instrument(config).strings), config.analysis.voice_columns)
    with Session(config, sinks=[inbox]) as session:
        session.use_microphone(device, channel)
        frames = _next_frames(session, inbox)
        status = session.status
        check_channel(channel, status.channels, f'The input "{status.name}"')
        while True:
            yield frames
            frames = _next_frames(session, inbox)


def _next_frames(session: Session, inbox: "_Inbox") -> Frames:
    while (frames := inbox.take()) is None:
        if (status := session.status).state == "failed":
            raise UserError(status.message)
    return frames


class _Inbox:
    """A sink that the worker fills and the loop empties."""

    problem: str | None = None
    is_urgent = True

    def __init__(self, strings: int, voices: int) -> None:
        self._strings, self._voices = strings, voices
        self._waiting: deque[Rows] = deque(maxlen=KEPT_S * FRAME_RATE)
        self._written = self._taken = 0  # frames
        self._filled = threading.Condition()

    def write(self, frames: Frames, scale: Scale) -> None:
        with self._filled:
            self._waiting.extend(frames.rows)
            self._written += len(frames)
            self._filled.notify()

    def take(self) -> Frames | None:
        """All that waits, or None if nothing comes for a moment."""
        with self._filled:
            if not self._filled.wait_for(lambda: self._waiting, LOOK_EVERY_S):
                return None
            rows, stop = np.array(self._waiting), self._written
            self._waiting.clear()
        dropped, self._taken = stop - self._taken - len(rows), stop
        if dropped:
            message = f"the loop fell more than {KEPT_S} s behind, and {dropped} frames are left out"
            warnings.warn(message, stacklevel=4)
        # A device that is opened again starts a new stream, whose own time starts from 0.
        rows[:, TIME] = np.arange(stop - len(rows), stop) / FRAME_RATE
        return Frames(rows, self._strings, self._voices)

    def close(self, timeout_s: float = 0.0) -> None:
        """There is nothing to finish."""
