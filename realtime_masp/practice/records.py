"""What a take remembers of its reference: NAME.practice.json, beside NAME.wav.

It holds the targets themselves, so the take opens with them when the reference has been moved or changed.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from realtime_masp.audio.files import open_audio
from realtime_masp.errors import UserError
from realtime_masp.practice.plan import Options
from realtime_masp.practice.reference import TargetNote
from realtime_masp.settings.folders import takes_folder
from realtime_masp.storage.text import reason, write_atomically

VERSION = 1
SUFFIX = ".practice.json"
MAX_BYTES = 8_000_000  # several times the most notes with the longest lyrics
SAME_LENGTH_S = 0.05


class _Versioned(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: int = VERSION


class Score(BaseModel):
    """The take as it was measured when it was made."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    seconds: float
    sung: int  # of the targets
    share_in_tune: float | None
    band_cents: float


class Record(_Versioned):
    made: datetime
    name: str  # of the reference
    identity: str
    file: Path | None = None  # None for an exercise
    part: int = 1
    options: Options = Options()
    aims: list[TargetNote]  # in the take's time
    lost_s: float = 0.0  # of the microphone's sound, as the computer fell behind
    score: Score | None = None  # None if the program ended before the take was measured

    @field_validator("aims")
    @classmethod
    def _can_be_sung(cls, aims: list[TargetNote]) -> list[TargetNote]:
        starts_s = [target.start for target in aims]
        if starts_s != sorted(starts_s) or not all(
            0 <= target.start <= target.end < 86400 and -30 < target.pitch < 160 for target in aims
        ):
            raise ValueError("the notes are out of order or out of range")
        return aims

    def fits(self, seconds: float) -> bool:
        """False if another recording has since been given the take's name."""
        return self.score is None or abs(self.score.seconds - seconds) < SAME_LENGTH_S


Takes = list[tuple[Path, Record]]


def record_path(take: Path) -> Path:
    return take.with_suffix(SUFFIX)


def save_record(take: Path, record: Record) -> None:
    write_atomically(record_path(take), record.model_dump_json() + "\n")


def load_record(take: Path) -> Record | None:
    """None if the take has none. Raises UserError if it cannot be used."""
    path = record_path(take)
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES)
        if _Versioned.model_validate_json(data).version > VERSION:
            raise UserError(f"{path}: is from a newer realtime-masp, so the take is shown without its reference.")
        return Record.model_validate_json(data)
    except (OSError, ValidationError) as error:
        cause = f"cannot be read ({reason(error)})" if isinstance(error, OSError) else "is damaged"
        raise UserError(f"{path}: {cause}, so the take is shown without its reference.") from error


def takes_of(*identities: str) -> Takes:
    """Those in the takes folder that were sung against one reference, newest first."""
    found = []
    for path in takes_folder().glob(f"*{SUFFIX}"):
        take = path.with_name(path.name.removesuffix(SUFFIX) + ".wav")
        with suppress(UserError):
            if take.is_file() and (record := load_record(take)) and record.identity in identities:
                with open_audio(take) as sound:
                    found += [(take, record)] if record.fits(sound.duration_s or 0) else []
    return sorted(found, key=lambda each: -each[1].made.timestamp())
