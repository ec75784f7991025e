"""Keeps machine code on disk: one file for each build of the kernels and each kind of processor.

A file's name says all that its content depends on, and it is written whole or not at all. So installations of
different versions share the folder without a lock. Numba's own cache would not do: it lives beside the sources,
where Windows may make it retry for ever, and it cannot take code that was compiled on another processor.
"""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from realtime_masp.settings.folders import PROGRAM
from realtime_masp.storage.text import replacing

SUFFIX = ".kernels"
MAX_FILES = 50
MAX_UNUSED_S = 180 * 24 * 3600
_CHECKSUM_BYTES = 32


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path(), PROGRAM, "kernels")


def read(path: Path) -> bytes | None:
    """None if the file is absent or damaged: to run damaged code would crash."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


def mark_used(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)


def write(path: Path, code: bytes) -> None:
    """Raises OSError. Makes room by dropping the files that have gone unused the longest."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(hashlib.sha256(code).digest() + code)
    _drop_unused(path.parent)


def is_writable(folder: Path) -> bool:
    """By trying once. On Windows `os.access` says yes to any folder, and `tempfile` believes it."""
    probe = folder / f"{os.getpid()}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _drop_unused(folder: Path) -> None:
    used_at_s = {}
    for path in folder.iterdir():
        if path.suffix in (SUFFIX, ".part"):  # a draft stays behind if its writer is killed
            with suppress(OSError):
                used_at_s[path] = path.stat().st_mtime
    for rank, path in enumerate(sorted(used_at_s, key=used_at_s.__getitem__, reverse=True)):
        if rank >= MAX_FILES or time.time() - used_at_s[path] > MAX_UNUSED_S:
            with suppress(OSError):
                path.unlink()
