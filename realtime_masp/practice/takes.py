"""The takes in the takes folder: listing, renaming, deleting and adding them."""

import math
import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from realtime_masp.audio.channels import survey_channels
from realtime_masp.audio.files import open_audio
from realtime_masp.audio.wav import WavWriter
from realtime_masp.errors import UserError
from realtime_masp.export.take import RECORD_SUFFIX, belongs_to_take
from realtime_masp.practice.records import SPEAKING, Record, Takes, load_record, record_path, save_record
from realtime_masp.practice.voice import hear
from realtime_masp.settings.config import Config
from realtime_masp.settings.folders import takes_folder
from realtime_masp.storage.text import free_name, printable, reason, rename_all, unwritable

_FORBIDDEN = re.compile(r'[\\/:*?"<>|]|^\.|\.$')  # in a file's name, on one system or another
_GIVEN_BY_US = re.compile(r"take-[\d-]+")


def takes_of(*identities: str, singer: str = "") -> Takes:
    """One singer's that were sung against one reference, newest first."""
    found = []
    for take, record in _records():
        if record.identity in identities and record.singer == singer:
            with suppress(UserError):
                if record.shift_in(take, lambda: hear(take, Config()).pitch) is not None:  # noqa: B023
                    found.append((take, record))
    return sorted(found, key=lambda each: -each[1].made.timestamp())


def progress_of(takes: Takes) -> list[float]:
    """The share in tune of each result for the whole song, oldest first."""
    scores = [record.score for _, record in reversed(takes) if not record.options.is_loop]
    return [score.share_in_tune for score in scores if score and score.share_in_tune is not None]


def title_of(take: Path, record: Record) -> str:
    """The name that the user gave it, or else when it was made."""
    return when(record) if _GIVEN_BY_US.fullmatch(take.stem) else printable(take.stem)


def when(record: Record) -> str:
    return record.made.strftime("%d %b %H:%M").lstrip("0")


def take_row(record: Record, band_cents: float) -> tuple[str, str, str, str]:
    """When a take was made, its share in tune, how many of its notes were sung, and how it was set."""
    score, options, aims = record.score, record.options, record.aims
    how = [
        "unfinished" * (not record.is_whole),
        "too soft" * (record.is_too_soft and record.is_whole and not score),
        f"key {options.key:+d}" * bool(options.key),
        f"{100 * options.speed:.0f} % speed" * (options.speed != 1),
        "" if options.phrase is None else f"phrase {options.phrase + 1}",
        f"loop from bar {aims[0].bar}" if options.bars and aims else "",
        {"along": "", "repeat": "repeated", "alone": "no guide"}[options.mode],
        "own line off" * (options.mode == "along" and options.balance == 1),
        "drone" * options.drone,
    ]
    if score is None:
        return when(record), "", "", ", ".join(filter(None, how))
    share = "" if score.share_in_tune is None else f"{100 * score.share_in_tune:.0f} %"
    if record.identity == SPEAKING:
        return when(record), share, f"{score.median_hz:.0f} Hz" if score.median_hz else "", ""
    how.append(f"within {score.band_cents:g} cents" * (score.band_cents != band_cents))
    return when(record), share, f"{score.sung} of {len(aims) or score.sung}", ", ".join(filter(None, how))


def is_listed(take: Path) -> bool:
    """Whether it lies where the lists look."""
    return take.suffix == ".wav" and take.parent.resolve() == takes_folder().resolve()


def copy_to_takes(recording: Path) -> Path:
    """As a WAV of the channel that is measured. The recording stays as it is."""
    path = free_name(takes_folder() / f"{recording.stem}.wav", ".csv", RECORD_SUFFIX)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open_audio(recording) as sound, ExitStack() as undo:
            channel = survey_channels(sound, math.inf).strongest
            sound.seek(0)
            wav = WavWriter(path)
            undo.callback(path.unlink)
            undo.callback(wav.close)
            wav.rate = sound.rate
            while len(block := np.nan_to_num(sound.read(sound.rate))):
                wav.write(block[:, channel - 1])
            wav.sync()
            wav.close()
            undo.pop_all()
    except OSError as error:
        raise unwritable(path, error) from error
    return path


def rename_take(take: Path, name: str) -> Path:
    """All its files or none. Raises UserError."""
    name = name.strip().removesuffix(take.suffix)
    if not name or _FORBIDDEN.search(name) or printable(name) != name:
        raise UserError('A take needs a name without \\ / : * ? " < > |, and with no point at either end.')
    moves = [(file, file.with_name(name + file.name.removeprefix(take.stem))) for file in _files_of(take)]
    try:
        for file, renamed in moves:
            if renamed.exists() and not renamed.samefile(file):
                raise UserError(f"{renamed.name} already exists, and is kept. Choose another name.")
        rename_all(moves)
    except OSError as error:
        raise UserError(f"{take.name} cannot be renamed: {reason(error)}. Is it open elsewhere?") from error
    return take.with_name(name + take.suffix)


def delete_take(take: Path) -> None:
    """The sound goes first, so a take that cannot be deleted keeps its record."""
    try:
        for file in _files_of(take):
            file.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"{take.name} cannot be deleted: {reason(error)}. Is it open elsewhere?") from error


def rename_singer_in_takes(old: str, new: str) -> None:
    for take, record in _records():
        if record.singer == old:
            save_record(take, record.model_copy(update={"singer": new}))


def _files_of(take: Path) -> list[Path]:
    table, record = take.with_suffix(".csv"), record_path(take)
    return [take, *[table] * belongs_to_take(table), *[record] * record.exists()]


def _records() -> Iterator[tuple[Path, Record]]:
    for path in sorted(takes_folder().glob(f"*{RECORD_SUFFIX}")):
        take = path.with_name(path.name.removesuffix(RECORD_SUFFIX) + ".wav")
        with suppress(UserError):  # which is told when the take is opened
            if take.is_file() and (record := load_record(take)):
                yield take, record
