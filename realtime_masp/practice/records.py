"""What a take remembers of how it was sung: NAME.practice.json, beside NAME.wav.

It holds the targets themselves, so the take opens with them when the reference has been moved or changed.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from realtime_masp.audio.files import open_audio
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.export.take import RECORD_SUFFIX
from realtime_masp.practice.plan import Options
from realtime_masp.practice.reference import Reference, TargetNote
from realtime_masp.practice.voice import Pitches
from realtime_masp.storage.text import UnreadableError
from realtime_masp.storage.versioned import JsonFormat, NewerFormatError

FREE, SPEAKING = "free", "speaking"  # the identities of takes that have no targets
SAME_LENGTH_S = 0.05
SMALL_TRIM_S = 1.5  # is believed of a take that has no fingerprint
LONGEST_TRIM_S = 60
MUTED_S = (0.1, 2.0)  # an attempt's take has digital silence here, for the count-in
PRINT_STRIDE, PRINT_POINTS, FEWEST_POINTS = 10, 300, 8
SAME_CENTS, SAME_SHARE = 20, 0.75


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Score(_Stored):
    """The take as it was measured when it was filed."""

    seconds: float
    sung: int  # of the targets
    share_in_tune: float | None  # for speech, in the band
    band_cents: float
    median_hz: float | None = None


class Fingerprint(_Stored):
    """Some of a take's pitch, by which it is known again after it has been trimmed, made louder or compressed."""

    seconds: float
    frames: list[int] = Field(max_length=PRINT_POINTS)
    cents: list[int] = Field(max_length=PRINT_POINTS)  # of each of those, above MIDI note 0

    @classmethod
    def of(cls, pitch: Pitches) -> Self:
        """From the middle of the singing, which a trim leaves."""
        frames = np.flatnonzero(np.isfinite(pitch))[::PRINT_STRIDE]
        frames = frames[max(len(frames) // 8, (len(frames) - PRINT_POINTS) // 2) :][: len(frames) * 3 // 4][
            :PRINT_POINTS
        ]
        cents = np.rint(100 * pitch[frames]).astype(int)
        return cls(seconds=len(pitch) / FRAME_RATE, frames=frames.tolist(), cents=cents.tolist())

    @property
    def is_telling(self) -> bool:
        return len(self.frames) == len(self.cents) >= FEWEST_POINTS

    def shift_s(self, pitch: Pitches) -> float | None:
        """How much later its sound comes in this take; None if that does not have it."""
        shifts = np.arange(-LONGEST_TRIM_S * FRAME_RATE, LONGEST_TRIM_S * FRAME_RATE)
        found = np.pad(pitch, 1, constant_values=np.nan).take(np.add.outer(shifts + 1, self.frames), mode="clip")
        apart = np.fmin(np.abs(100 * found - self.cents), SAME_CENTS)
        best = int(apart.sum(axis=1).argmin())
        return float(shifts[best]) / FRAME_RATE if np.mean(apart[best] < SAME_CENTS) >= SAME_SHARE else None


class Record(_Stored):
    made: datetime
    name: str  # of the reference
    identity: str
    file: Path | None = None  # None for an exercise
    part: int = 1
    verse: int = 1
    options: Options = Options()
    singer: str = ""
    aims: list[TargetNote] = []  # in the take's time
    lost_s: float = 0.0  # of the microphone's sound, as the computer fell behind
    is_whole: bool = True  # False for a fragment
    is_too_soft: bool = False  # for the filter that took out the loudspeakers
    fingerprint: Fingerprint | None = None  # None until the take has been measured
    score: Score | None = None  # None until then too, and for a take that is no result

    @classmethod
    def of(cls, reference: Reference, options: Options, singer: str, aims: Sequence[TargetNote]) -> Self:
        return cls(
            made=datetime.now().astimezone(),
            name=reference.name,
            identity=reference.identity,
            file=reference.path and reference.path.absolute(),
            part=reference.part,
            verse=reference.verse,
            options=options,
            singer=singer,
            aims=list(aims),
        )

    @classmethod
    def without_targets(cls, identity: str, singer: str) -> Self:
        return cls(made=datetime.now().astimezone(), name="", identity=identity, singer=singer)

    @field_validator("aims")
    @classmethod
    def _can_be_sung(cls, aims: list[TargetNote]) -> list[TargetNote]:
        starts_s = [target.start for target in aims]
        if starts_s != sorted(starts_s) or not all(
            0 <= target.start <= target.end < 86400 and -30 < target.pitch < 160 for target in aims
        ):
            raise ValueError("the notes are out of order or out of range")
        return aims

    def shift_in(self, take: Path, pitch: Callable[[], Pitches]) -> float | None:
        """How much later the targets come in the take as it is now. None if that is another recording.

        `pitch` gives the take's, and is called only if its length has changed.
        """
        with open_audio(take) as sound:
            if not (measured := self.fingerprint or self.score):  # the program was killed
                return (
                    None if sound.read(round(MUTED_S[1] * sound.rate))[round(MUTED_S[0] * sound.rate) :].any() else 0.0
                )
            shorter_s = measured.seconds - (sound.duration_s or 0)
        if abs(shorter_s) < SAME_LENGTH_S:
            return 0.0
        if self.fingerprint and self.fingerprint.is_telling:
            return self.fingerprint.shift_s(pitch())
        return 0.0 if 0 < shorter_s < SMALL_TRIM_S else None


# Version 2 only adds keys, and two fields to each target. Its size is several times that of the most notes.
FORMAT = JsonFormat(Record, "a take's record", "version", 2, {1: dict}, max_bytes=8_000_000, indent=None)

Takes = list[tuple[Path, Record]]


def record_path(take: Path) -> Path:
    return take.with_suffix(RECORD_SUFFIX)


def save_record(take: Path, record: Record) -> None:
    FORMAT.write(record_path(take), record)


def load_record(take: Path) -> Record | None:
    """None if the take has none. Raises UserError if it cannot be used."""
    path = record_path(take)
    if not path.is_file():
        return None
    try:
        return FORMAT.read(path)
    except UserError as error:
        cause = "is from a newer realtime-masp" if isinstance(error, NewerFormatError) else "is damaged"
        cause = "cannot be read" if isinstance(error, UnreadableError) else cause
        raise UserError(f"{path}: {cause}, so the take is shown without its reference.") from error
