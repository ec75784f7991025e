"""A recording as a reference, or as an accompaniment. Its channels are its parts."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from realtime_masp.audio.channels import LOUDER_PERCENTILE, MONO, OPENING_S, survey_channels
from realtime_masp.audio.files import Progress, open_audio
from realtime_masp.errors import UserError
from realtime_masp.music.notes import circular_mean
from realtime_masp.notes.finder import Note
from realtime_masp.practice.reference import MAX_MINUTES, Reference, ReferenceNote, Sound
from realtime_masp.practice.scores.score import find_part
from realtime_masp.practice.voice import hear, to_pitch
from realtime_masp.settings.config import Config

MISTUNED_CENTS = 20
AGREEMENT = 0.6  # of its notes on one tuning, from 0 to 1


def check_recording(path: Path, wanted: int | str | None) -> int | None:
    """The channel that is meant. Raises UserError at once if the file or the part cannot be used."""
    with open_audio(path) as sound:
        _check_length(path, sound.duration_s or 0)
    names = _channel_names(sound.channels)
    return None if wanted is None else find_part(path, wanted, names, names)


def read_recording(path: Path, config: Config, channel: int | None, on_progress: Progress) -> tuple[Reference, bool]:
    """And whether it is the line that the file has if no channel is chosen."""
    with open_audio(path) as sound:
        survey = survey_channels(sound, 60 * MAX_MINUTES, on_progress) if sound.channels > 1 else MONO
    voice = hear(path, config, channel=channel or survey.strongest, on_progress=on_progress)
    _check_length(path, voice.duration_s)
    if not voice.notes:
        raise UserError(f"{path}: no notes were found in it. Choose a recording of one voice or instrument.")
    level_db = float(np.percentile([note.level_db for note in voice.notes], LOUDER_PERCENTILE))
    reference = Reference(
        path.stem,
        tuple(ReferenceNote(note.start, note.end, float(to_pitch(note.frequency))) for note in voice.notes),
        contour=voice.pitch,
        path=path,
        recording=Sound(path, None, level_db),
    )
    warnings = [voice.warning, _mistuning(path, voice.notes, config.tuning.a4_hz)]
    if len(survey.parts) == 1:
        return replace(reference, warning=" ".join(filter(None, warnings)) or None), True
    names, part = _channel_names(sound.channels), channel or survey.strongest
    other = max((at for at in range(1, len(names) + 1) if at != part), key=lambda at: survey.levels_db[at - 1])
    notice = f"{path.name}: its sides differ, and the louder is taken for the melody. Choose the part that is yours."
    return replace(
        reference,
        recording=Sound(path, part, level_db),
        accompaniment=Sound(path, other, survey.levels_db[other - 1]),
        parts=names,
        part=part,
        warning=" ".join(filter(None, (None if channel else notice, *warnings))) or None,
    ), part == survey.strongest


def accompaniment(path: Path) -> Sound:
    """Raises UserError if it cannot be played."""
    with open_audio(path) as sound:
        return Sound(path, None, max(survey_channels(sound, OPENING_S).levels_db))


def _channel_names(channels: int) -> tuple[str, ...]:
    return ("Left", "Right") if channels == 2 else tuple(f"Channel {number + 1}" for number in range(channels))


def _check_length(path: Path, duration_s: float) -> None:
    if duration_s > 60 * MAX_MINUTES:
        raise UserError(f"{path}: is longer than the limit of {MAX_MINUTES} minutes for a reference. Cut out one song.")


def _mistuning(path: Path, notes: Sequence[Note], a4_hz: float) -> str | None:
    """Whoever sings in tune with a recording on another A4 would be told that every note is off."""
    cents, agreement = circular_mean([note.cents for note in notes], 100, [note.end - note.start for note in notes])
    if agreement < AGREEMENT or abs(cents) < MISTUNED_CENTS:
        return None
    return (
        f"{path.name} is {abs(cents):.0f} cents {'sharp' if cents > 0 else 'flat'} of the targets. "
        f"To sing in tune with it, set A4 to {a4_hz * 2 ** (cents / 1200):.0f} Hz."
    )
