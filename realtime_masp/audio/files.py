"""Sound files, read block by block. The content decides the format, never the name."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Self

import numpy as np

from realtime_masp.audio.signal import MAX_RATE, MIN_RATE, Samples
from realtime_masp.audio.wav import TAKE_VERSION, take_version
from realtime_masp.errors import UserError
from realtime_masp.settings.input import MAX_CHANNELS
from realtime_masp.storage.text import read_bytes, reading

# What a folder is searched for, and what a file dialog offers.
SUFFIXES = (
    *(".wav", ".wave", ".bwf", ".rf64", ".w64", ".aif", ".aiff", ".aifc", ".au", ".caf", ".flac"),
    *(".ogg", ".oga", ".opus", ".mp3", ".m4a", ".mp4", ".aac", ".3gp", ".amr", ".webm", ".wma"),
    *(".qta", ".mov", ".m4v", ".m4b", ".m4r", ".3g2", ".3ga", ".3gpp", ".awb", ".mkv", ".mka", ".weba", ".wmv", ".wv"),
)
CUT_OFF_S = 0.1  # a lossy codec's stated length can be out by a few of its packets
READ_AHEAD = 32768  # samples of all channels together
MAX_BLOCK_SAMPLES = 2**20  # likewise
_PCM_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b".snd", b"caff")

Progress = Callable[[float], None]  # is told the share that is done, and may raise to stop the work


class AudioFile(ABC):
    """An open file. `warning` is set if it is damaged, which may show only once it is read to its end."""

    damage: str | None = None
    length_is_exact = True

    def __init__(self, path: Path, rate: int, channels: int, length: int | None) -> None:
        self.path, self.rate, self.channels = path, rate, channels
        self.length = length  # in frames: as the file states it, until its end has been read
        self.position = 0
        self._held = np.empty((0, channels), np.float32)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def duration_s(self) -> float | None:
        return None if self.length is None else self.length / self.rate

    @property
    def warning(self) -> str | None:
        return self.damage and f"{self.path}: {self.damage}; the {self.duration_s or 0:.2f} s that it holds are used."

    def block_of(self, seconds: float) -> int:
        """How many frames to read at a time."""
        return min(math.ceil(seconds * self.rate), MAX_BLOCK_SAMPLES // self.channels)

    def read(self, count: int) -> Samples:
        """The next `count` frames x channels. Fewer than that means the end."""
        parts, have = [self._held], len(self._held)
        while have < count:
            parts.append(self._decode(max(count - have, READ_AHEAD // self.channels)))
            if len(parts[-1]) == 0:
                self._note_end(self.position + have)
                break
            have += len(parts[-1])
        samples = np.concatenate(parts) if len(parts) > 1 else self._held
        self._held = samples[count:]
        self.position += min(count, have)
        return samples[:count]

    def seek(self, position: int) -> None:
        """Go to a frame."""
        if position != self.position:
            self._go_to(position)
            self.position, self._held = position, self._held[:0]

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _decode(self, count: int) -> Samples:
        """About `count` frames x channels, or none at the end."""

    @abstractmethod
    def _go_to(self, position: int) -> None: ...

    def _note_end(self, length: int) -> None:
        if length == 0:
            raise UserError(f"{self.path}: holds no sound. Was the recording saved?")
        if self.length and self.length_is_exact and length < self.length - CUT_OFF_S * self.rate:
            self.damage = "is cut off"
        self.length = length


def open_audio(path: Path) -> AudioFile:
    """Raises UserError, with the file and the cause, for anything but sound within the limits."""
    sound = _open(path)
    if not MIN_RATE <= sound.rate <= MAX_RATE:
        problem = f"its rate is {sound.rate} Hz, but must be from {MIN_RATE} to {MAX_RATE}. Resample it."
    elif sound.channels > MAX_CHANNELS:
        problem = f"has {sound.channels} channels, but the limit is {MAX_CHANNELS}. Export the one that you need."
    elif (take_version(path) or 0) > TAKE_VERSION:
        problem = "is a take from a newer realtime-masp. Update the program."
    else:
        return sound
    sound.close()
    raise UserError(f"{path}: {problem}")


def _open(path: Path) -> AudioFile:
    with reading(path):
        if path.exists() and not path.is_file():
            raise UserError(f"{path}: is {'a folder' if path.is_dir() else 'a pipe or a device'}. Give a sound file.")
    if not (mark := read_bytes(path, 4)):
        raise UserError(f"{path}: is empty. Was the recording saved?")
    if mark in _PCM_MARKS:
        from realtime_masp.audio.pcm_decoder import open_pcm

        if sound := open_pcm(path):
            return sound
    from realtime_masp.audio.ffmpeg_decoder import FfmpegFile

    return FfmpegFile(path)
