"""What a session can listen to."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from realtime_masp.audio.signal import Signal
from realtime_masp.live.status import Kind


# Sources compare by identity: to ask for the same file again is to start it again.
@dataclass(frozen=True, eq=False)
class MicrophoneSource:
    kind: ClassVar[Kind] = "microphone"
    device: str | None = None

    @property
    def name(self) -> str:
        return self.device or ""


@dataclass(frozen=True, eq=False)
class FileSource:
    kind: ClassVar[Kind] = "file"
    path: Path
    start_s: float = 0.0
    duration_s: float | None = None  # if already known

    @property
    def name(self) -> str:
        return self.path.name


@dataclass(frozen=True, eq=False)
class SignalSource:
    kind: ClassVar[Kind] = "signal"
    signal: Signal
    name: str


Source = MicrophoneSource | FileSource | SignalSource
