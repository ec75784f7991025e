"""Live pitch and harmonicity from the Mean Averaging Smoothed Product spectrum.

Only the names in `__all__` are public. They load on first use, so that importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from realtime_masp.dsp.spectrum.consonance import chord_harmonicity
    from realtime_masp.dsp.tracker import Tracker
    from realtime_masp.live.listening import listen
    from realtime_masp.live.song import analyze
    from realtime_masp.settings.config import Config

__all__ = ["Config", "Tracker", "analyze", "chord_harmonicity", "listen"]

_HOMES = {
    "Config": "settings.config",
    "Tracker": "dsp.tracker",
    "analyze": "live.song",
    "chord_harmonicity": "dsp.spectrum.consonance",
    "listen": "live.listening",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
