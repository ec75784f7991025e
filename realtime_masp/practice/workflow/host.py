"""What the workflow needs of the window around it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Protocol

from realtime_masp.live.session import Session
from realtime_masp.live.transport import Transport
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config

Offer = tuple[str, str, Callable[[], object]]  # a button's text, its tooltip, and what it does


class Host(Protocol):
    """What is refused is shown as a notice, and gives False or None."""

    session: Session
    transport: Transport
    config: Config
    scale: Scale

    def change(self, values: Mapping[str, object]) -> bool: ...

    def notify(self, text: str, *, problem: bool = False, offers: list[Offer] | None = None) -> None: ...

    def attempt(self, action: Callable[[], object], *, again: Callable[[], object] | None = None) -> bool: ...

    def start_take(self, path: Path | None = None, *, quiet: bool = False) -> Path | None: ...

    def stop_take(self) -> None: ...
