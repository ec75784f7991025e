"""Uncompressed files (WAV, RF64, AIFF, AU, CAF), through libsndfile."""

import os
import re
from pathlib import Path

import numpy as np
import soundfile

from realtime_masp.audio.files import AudioFile
from realtime_masp.audio.signal import Samples

# How libsndfile's log says that a header promises more sound than there is.
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND|Data Size|Riff size|riff)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_UNKNOWN_SIZE = range(2**31 - 2**16, 2**31 + 1), range(2**32 - 2**16, 2**32)  # what writers to a pipe put there
_PADDING_BYTES = 8


class PcmFile(AudioFile):
    def __init__(self, path: Path, file: soundfile.SoundFile) -> None:
        super().__init__(path, file.samplerate, file.channels, file.frames)
        self.damage = "is cut off" if _is_cut_off(file.extra_info) else None
        self._file = file

    def _decode(self, count: int) -> Samples:
        try:
            return self._file.read(count, dtype="float32", always_2d=True)
        except soundfile.SoundFileError:
            self.damage = "cannot be read to its end"
            return np.empty((0, self.channels), np.float32)

    def _go_to(self, position: int) -> None:
        self._file.seek(min(position, self._file.frames))

    def close(self) -> None:
        self._file.close()


def open_pcm(path: Path) -> PcmFile | None:
    """None if FFmpeg is the better one to try."""
    name = path.absolute()
    try:
        file = soundfile.SoundFile(str(name) if os.name == "nt" else os.fsencode(name))
    except (soundfile.SoundFileError, TypeError):  # TypeError: it takes a name that ends in .raw at its word
        return None
    # libsndfile garbles MP3 that is read in blocks. No frames can mean a recorder that died before it wrote the size.
    if file.subtype.startswith("MPEG") or file.frames == 0 or not file.seekable():
        file.close()
        return None
    return PcmFile(path, file)


def _is_cut_off(log: str) -> bool:
    sizes = [(int(stated), int(found)) for stated, found in _SHORT_CHUNK.findall(log)]
    return any(
        stated > found + _PADDING_BYTES and not any(stated in sizes for sizes in _UNKNOWN_SIZE)
        for stated, found in sizes
    )
