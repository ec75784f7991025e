"""What a session says about itself."""

from pathlib import Path
from typing import Literal, NamedTuple

Kind = Literal["microphone", "file", "signal"]
State = Literal[
    "preparing", "running", "muted", "too quiet", "clipping", "out of range", "reconnecting", "ended", "failed"
]

SILENCE_DB = -140.0


class Status(NamedTuple):
    """A snapshot. Channels count from 1; `rate`, `channels` and `channel` are 0 until the source is open."""

    kind: Kind = "microphone"
    name: str = ""
    rate: int = 0
    channels: int = 0
    channel: int = 0
    state: State = "preparing"
    message: str = ""  # plain words with what to do; empty when all is well
    is_fault: bool = False  # the failure is an unforeseen error, after which the session goes on
    is_over: bool = False  # a file or signal has no more to give, whatever the state says
    dropped: int = 0  # samples that were lost or skipped, over the whole session
    delay_ms: float = 0.0  # from a sound to its frame in the history
    peak_db: float = SILENCE_DB
    recording: Path | None = None  # the take, until its files are complete
    recorded_s: float = 0.0  # of sound in that take's file
    path: Path | None = None  # of a file
    position_s: float | None = None  # of a file
    duration_s: float | None = None  # of a file
    playing: bool = True
    audible: bool = True  # the choice made with set_audible
    output_problem: str | None = None  # why sound that should be heard is not
    export_problem: str | None = None  # why the take, the CSV or OSC stopped

    @property
    def has_no_input(self) -> bool:
        """The source did not open, or is lost."""
        return self.state == "reconnecting" or (self.state == "failed" and not self.is_fault)
