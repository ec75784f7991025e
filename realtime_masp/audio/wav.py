"""The WAV file of a take: mono, 24 bits, and valid at every moment while it grows.

libsndfile writes the sizes into the header only on closing, which a killed program never gets to.
"""

import os
import re
import struct
from pathlib import Path

import numpy as np

from realtime_masp.audio.signal import Samples
from realtime_masp.storage.text import UnreadableError, read_bytes

TAKE_VERSION = 1  # of the pair of files: the WAV's comment carries it

_SAMPLE_BYTES = 3
_FULL_SCALE = 2**23
_MAX_RIFF_BYTES = 2**32 - 1  # beyond this, 8 hours at 48 kHz, the file becomes RF64
_COMMENT = b"realtime-masp take, format %d\0" % TAKE_VERSION
_HEADER_REACH_BYTES = 256


class WavWriter:
    """Creates the file, and fails with FileExistsError rather than replace one."""

    def __init__(self, path: Path) -> None:
        self.rate = 48000  # may be set until the first write
        self.length = 0
        self.file = path.open("x+b", buffering=0)
        self._start = len(self._header())

    def write(self, samples: Samples) -> None:
        """Add samples, then make the header agree. On OSError the file still holds all that was written before."""
        scaled = np.clip(np.rint(samples * np.float64(_FULL_SCALE)), -_FULL_SCALE, _FULL_SCALE - 1)
        data = scaled.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :_SAMPLE_BYTES].tobytes()
        size = self.length * _SAMPLE_BYTES
        self._put(self._start + size, data + bytes((size + len(data)) % 2))
        self.length += len(samples)
        self._put(0, self._header())

    @property
    def is_whole(self) -> bool:
        """False if another program has cut the file short."""
        return not self.length or os.fstat(self.file.fileno()).st_size >= self._start + self.length * _SAMPLE_BYTES

    def sync(self) -> None:
        """Have the disk itself hold what was written, against a power cut."""
        os.fsync(self.file.fileno())

    def close(self) -> None:
        self.file.close()

    def _put(self, offset: int, data: bytes) -> None:
        self.file.seek(offset)
        rest = memoryview(data)
        while rest:
            rest = rest[self.file.write(rest) :]

    def _header(self) -> bytes:
        size = self.length * _SAMPLE_BYTES
        layout = _chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, self.rate, self.rate * _SAMPLE_BYTES, _SAMPLE_BYTES, 24))
        described = layout + _chunk(b"LIST", b"INFO" + _chunk(b"ICMT", _COMMENT))
        room = _chunk(b"JUNK", bytes(28))  # kept for RF64's sizes
        total = len(b"WAVE" + room + described) + 8 + size + size % 2
        if total < _MAX_RIFF_BYTES:
            return (
                struct.pack("<4sI4s", b"RIFF", total, b"WAVE") + room + described + struct.pack("<4sI", b"data", size)
            )
        sizes = _chunk(b"ds64", struct.pack("<QQQI", total, size, self.length, 0))
        return b"RF64\xff\xff\xff\xffWAVE" + sizes + described + b"data\xff\xff\xff\xff"


def take_version(path: Path) -> int | None:
    """The format of the take that this WAV belongs to; None for any other file, or none."""
    try:
        opening = read_bytes(path, _HEADER_REACH_BYTES) if path.is_file() else b""
    except (OSError, UnreadableError):
        return None
    found = re.search(rb"realtime-masp take, format (\d+)", opening)
    return int(found[1]) if found else None


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)
