"""How the window was left. These are not settings: no flag or config file sets them, and losing them costs little."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from realtime_masp.settings.config_file import VERSION_KEY
from realtime_masp.settings.folders import config_folder
from realtime_masp.storage.store import Store
from realtime_masp.storage.versioned import JsonFormat

Key = Literal["view", "geometry", "last_take", "take_before"]


class _Strings(BaseModel):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, str]


def window_state_path() -> Path:
    return config_folder() / "window.json"


class WindowState:
    """A few strings, each saved as it changes. Without a `path` they last until the program ends."""

    def __init__(self, path: Path | None = None) -> None:
        self.store = Store(JsonFormat(_Strings, "a window's state", VERSION_KEY), path)

    def __getitem__(self, key: Key) -> str:
        """Empty if nothing is remembered."""
        return getattr(self.store.value, key, "")

    def __setitem__(self, key: Key, value: str) -> None:
        self.store.save(self.store.value.model_copy(update={key: value}))
