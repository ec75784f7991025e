"""A file that is written for minutes or hours, while the user may be tidying its folder."""

import io
import os
import shutil
from pathlib import Path


def is_in_place(file: io.FileIO, path: Path) -> bool:
    """False once the open file has been removed, moved or replaced."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except (FileNotFoundError, NotADirectoryError):
        return False


def put_back(file: io.FileIO, path: Path) -> io.FileIO:
    """Go on in a new file at `path`. The system keeps what a removed file held for as long as it is open."""
    path.parent.mkdir(parents=True, exist_ok=True)
    copy = io.FileIO(path, "x+")
    try:
        file.seek(0)
        with io.BufferedWriter(io.FileIO(copy.fileno(), "w", closefd=False)) as whole:
            shutil.copyfileobj(file, whole)
    except OSError:
        copy.close()
        path.unlink()
        raise
    file.close()
    return copy
