"""A recording as a reference, or as an accompaniment. Its channels are its parts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from realtime_masp.audio.channels import channel_power, finite
from realtime_masp.audio.files import open_audio
from realtime_masp.audio.tracking import AS_STRONG, OPENING_S
from realtime_masp.errors import UserError
from realtime_masp.notes.finder import Note
from realtime_masp.practice.reference import MAX_MINUTES, Reference, ReferenceNote, Sound
from realtime_masp.practice.scores.score import find_part
from realtime_masp.practice.voice import Progress, hear, to_pitch
from realtime_masp.settings.config import Config

MISTUNED_CENTS = 20
AGREEMENT = 0.6  # of its notes on one tuning, from 0 to 1
BLOCK_S, LOOK_S = 0.5, 0.1  # the start of each block is enough to compare the channels
LOUDER_PERCENTILE = 90
SILENT_DB = 30  # a channel so far below the strongest has no part of its own
ALIKE = 0.75  # cosine of two channels' spectrograms. Two microphones on one sound reach it, and two lines do not
FLOOR_DB = -60.0  # nothing is turned up as though it were softer


class _Survey(NamedTuple):
    levels_db: list[float]  # of each channel's louder stretches
    strongest: int  # from 1: the channel that is tracked if none is chosen
    differ: bool


def check_recording(path: Path, wanted: int | str | None) -> int | None:
    """The channel that is meant. Raises UserError at once if the file or the part cannot be used."""
    with open_audio(path) as sound:
        _check_length(path, sound.duration_s or 0)
    names = _channel_names(sound.channels)
    return None if wanted is None else find_part(path, wanted, names, names)


def read_recording(path: Path, config: Config, channel: int | None, on_progress: Progress) -> tuple[Reference, bool]:
    """And whether it is the line that the file has if no channel is chosen."""
    with open_audio(path) as sound:
        survey = _survey(path, 60 * MAX_MINUTES, on_progress) if sound.channels > 1 else _Survey([], 1, False)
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
        warning=voice.warning or _mistuning(path, voice.notes, config.tuning.a4_hz),
    )
    if not survey.differ:
        return reference, True
    names, part = _channel_names(sound.channels), channel or survey.strongest
    other = max((at for at in range(1, len(names) + 1) if at != part), key=lambda at: survey.levels_db[at - 1])
    notice = f"{path.name}: its sides differ, and the louder is taken for the melody. Choose the part that is yours."
    return replace(
        reference,
        recording=Sound(path, part, level_db),
        accompaniment=Sound(path, other, survey.levels_db[other - 1]),
        parts=names,
        part=part,
        warning=" ".join(filter(None, (None if channel else notice, reference.warning))) or None,
    ), part == survey.strongest


def accompaniment(path: Path) -> Sound:
    """Raises UserError if it cannot be played."""
    return Sound(path, None, max(_survey(path, OPENING_S, lambda _: None).levels_db))


def _channel_names(channels: int) -> tuple[str, ...]:
    return ("Left", "Right") if channels == 2 else tuple(f"Channel {number + 1}" for number in range(channels))


def _survey(path: Path, until_s: float, on_progress: Progress) -> _Survey:
    with open_audio(path) as sound:
        powers, products = [], np.zeros((sound.channels, sound.channels))
        while sound.position < until_s * sound.rate and len(block := sound.read(round(BLOCK_S * sound.rate))):
            on_progress(0.0)
            powers.append(channel_power(block) * len(block) / (BLOCK_S * sound.rate))
            look = finite(block[: round(LOOK_S * sound.rate)]).T
            spectra = np.abs(np.fft.rfft(look * np.hanning(look.shape[1])))[:, 2:]  # without any constant offset
            products += spectra @ spectra.T
    energy, first = np.sum(powers, axis=0), int(np.sum(powers[: round(OPENING_S / BLOCK_S)], axis=0).argmax())
    strongest = first if energy[first] >= AS_STRONG * energy.max() else int(energy.argmax())
    are_unlike = products[strongest] < ALIKE * np.sqrt(products[strongest, strongest] * products.diagonal())
    are_heard = energy > energy.max() * 10 ** (-SILENT_DB / 10)
    louder = np.percentile(powers, LOUDER_PERCENTILE, axis=0)
    levels_db = [10 * math.log10(max(power, 10 ** (FLOOR_DB / 10))) for power in louder]
    return _Survey(levels_db, strongest + 1, bool((are_unlike & are_heard).any()))


def _check_length(path: Path, duration_s: float) -> None:
    if duration_s > 60 * MAX_MINUTES:
        raise UserError(f"{path}: is longer than the limit of {MAX_MINUTES} minutes for a reference. Cut out one song.")


def _mistuning(path: Path, notes: Sequence[Note], a4_hz: float) -> str | None:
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
