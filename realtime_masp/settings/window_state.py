"""How the window was left. These are not settings: no flag or config file sets them, and losing them costs little."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Literal

from realtime_masp.errors import UserError
from realtime_masp.settings.config_file import VERSION_KEY
from realtime_masp.settings.folders import config_folder
from realtime_masp.storage.text import read_text, write_atomically

VERSION = 1

Key = Literal["view", "geometry", "last_take"]


def window_state_path() -> Path:
    return config_folder() / "window.json"


class WindowState:
    """A few strings, each saved as it changes. Without a `path` they last until the program ends.

    A damaged file counts as empty. One of a newer format is neither used nor changed.
    """

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._values = self._read()

    def __getitem__(self, key: Key) -> str:
        """Empty if nothing is remembered."""
        return self._values.get(key, "")

    def __setitem__(self, key: Key, value: str) -> None:
        if value != self[key]:
            self._values[key] = value
            saved = self._read() | {key: value}  # read afresh: another window may have saved since
            if self._path:
                with suppress(UserError):  # a full disk is told when a setting or a take cannot be saved
                    write_atomically(self._path, json.dumps({VERSION_KEY: VERSION, **saved}, indent=2) + "\n")

    def _read(self) -> dict[str, str]:
        try:
            saved = json.loads(read_text(self._path)) if self._path else None
        except (UserError, ValueError, RecursionError):
            return {}
        if not isinstance(saved, dict) or not isinstance(version := saved.get(VERSION_KEY), int):
            return {}
        if version > VERSION:
            self._path = None
            return {}
        return {key: value for key, value in saved.items() if isinstance(value, str)}
