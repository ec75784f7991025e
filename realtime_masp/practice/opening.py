"""A file as a reference. Its content decides whether it is MIDI or a recording."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from realtime_masp.audio.files import open_audio
from realtime_masp.errors import UserError
from realtime_masp.notes.finder import Note
from realtime_masp.practice.exercises import exercise, find_exercise
from realtime_masp.practice.midi_events import is_midi
from realtime_masp.practice.midi_reference import MAX_MIDI_BYTES, read_midi
from realtime_masp.practice.records import Record
from realtime_masp.practice.reference import MAX_MINUTES, Reference, ReferenceNote, Sound
from realtime_masp.practice.voice import Progress, hear, to_pitch
from realtime_masp.settings.config import Config
from realtime_masp.storage.text import reason

MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi")
MISTUNED_CENTS = 20
AGREEMENT = 0.6  # of its notes on one tuning, from 0 to 1

Melody = tuple[str | Path, Reference]  # with its file, or its name as an exercise


def check_reference(path: Path, part: int | None = None) -> Reference | None:
    """Raises UserError at once if the file cannot be used. A MIDI file is read whole; a recording gives None."""
    try:
        if path.exists() and not path.is_file():
            raise UserError(f"{path}: is not a file. Give a MIDI file or a recording.")
        with path.open("rb") as file:
            data = file.read(MAX_MIDI_BYTES + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {reason(error)}. Check the path.") from error
    if is_midi(data):
        reference = read_midi(path, data, part)
        return replace(reference, identities=_identities(path, reference.part))
    try:
        with open_audio(path) as sound:
            _check_length(path, sound.duration_s or 0)
    except UserError:
        if path.suffix.lower() in MIDI_SUFFIXES:
            return read_midi(path, data, part)  # which says that it is not MIDI
        raise
    if part not in (None, 1):
        raise UserError(f"{path}: is a recording, and has no parts. Leave out --part.")
    return None


def open_reference(
    path: Path, config: Config, part: int | None = None, on_progress: Progress = lambda _: None, *, verse: int = 1
) -> Reference:
    """Takes a few seconds for a long recording."""
    if reference := check_reference(path, part):
        return reference
    voice = hear(path, config, on_progress=on_progress)
    _check_length(path, voice.duration_s)
    if not voice.notes:
        raise UserError(f"{path}: no notes were found in it. Choose a recording of one voice or instrument.")
    return Reference(
        path.stem,
        tuple(ReferenceNote(note.start, note.end, float(to_pitch(note.frequency))) for note in voice.notes),
        contour=voice.pitch,
        path=path,
        recording=Sound(path, None, float(np.percentile([note.level_db for note in voice.notes], 90))),
        identities=_identities(path, 1),
        warning=voice.warning or _mistuning(path, voice.notes, config.tuning.a4_hz),
    )


def reopened(record: Record, config: Config, on_progress: Progress) -> Melody | None:
    """The reference of a take. None if it is gone, or is now another."""
    try:
        what = record.file or find_exercise(record.name)
        if isinstance(what, Path):
            reference = open_reference(what, config, record.part, on_progress)
        else:
            reference = exercise(what, config.practice)
    except UserError:
        return None
    return (what, reference) if reference.is_known_as(record.identity) else None


def _identities(path: Path, part: int) -> tuple[str, ...]:
    """A hash of the whole file, then of its first 4 MiB, which is all that release 1.0 took."""
    with path.open("rb") as file:
        digests = [hashlib.sha256(file.read(2**22))]
        file.seek(0)
        digests.insert(0, hashlib.file_digest(file, "sha256"))
    return tuple(f"{digest.hexdigest()[:16]}:{part}" for digest in digests)


def _check_length(path: Path, duration_s: float) -> None:
    if duration_s > 60 * MAX_MINUTES:
        raise UserError(f"{path}: is longer than the limit of {MAX_MINUTES} minutes for a reference. Cut out one song.")


def _mistuning(path: Path, notes: list[Note], a4_hz: float) -> str | None:
    """Whoever sings in tune with a recording on another A4 would be told that every note is off."""
    turns = np.exp(2j * np.pi * np.array([note.cents for note in notes]) / 100)
    mean = np.average(turns, weights=[note.end - note.start for note in notes])
    cents = float(np.angle(mean)) / (2 * np.pi) * 100
    if abs(mean) < AGREEMENT or abs(cents) < MISTUNED_CENTS:
        return None
    return (
        f"{path.name} is {abs(cents):.0f} cents {'sharp' if cents > 0 else 'flat'} of the targets. "
        f"To sing in tune with it, set A4 to {a4_hz * 2 ** (cents / 1200):.0f} Hz."
    )
