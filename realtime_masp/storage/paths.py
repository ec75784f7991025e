"""Paths whose bytes are not UTF-8, as on an old disk or in an old archive. Only a URI can hold one as text."""

import os
from pathlib import Path
from urllib.parse import unquote_to_bytes

URI_SCHEME = "file://"


def storable(name: str) -> str:
    """The name itself if it is text, and otherwise the URI of that path."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return Path(name).absolute().as_uri()
    return name


def path_of(name: str) -> Path:
    """The path that a name or a POSIX file URI stands for."""
    return Path(os.fsdecode(unquote_to_bytes(name.removeprefix(URI_SCHEME))) if name.startswith(URI_SCHEME) else name)
