"""The library's `analyze`: a file or an array in, the pitch of all of it out."""

import os
import warnings
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.audio.arrays import open_samples
from realtime_masp.audio.files import open_audio
from realtime_masp.audio.tracking import Tracked, track
from realtime_masp.dsp.frames import FRAME_RATE, VOICE_LEVELS, Frames
from realtime_masp.errors import UserError
from realtime_masp.export.csv import column_names
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import Note, find_notes
from realtime_masp.settings.config import Config, checked_channel, checked_config


class Song(Frames):
    """The frames of a whole sound, and its notes. `frequencies` are the Hz of the columns of the two spectra."""

    def __init__(self, frames: Frames, frequencies: NDArray[np.float64], scale: Scale) -> None:
        super().__init__(frames.rows, frames.strings, frames.voices)
        self.frequencies = frequencies
        self._scale = scale

    def __repr__(self) -> str:
        return f"<Song: {len(self)} frames, {len(self) / FRAME_RATE:.2f} s>"

    @cached_property
    def notes(self) -> list[Note]:
        """Of all voices, in order. Each has `start`, `end`, `frequency`, `midi`, `cents`, `name` and `voice`."""
        return find_notes(self, self._scale, self.voices)

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The columns of the command's CSV, for `pandas.DataFrame`. With no pitch, numbers are NaN and `note` None."""
        values = [self.time, self.frequency, self.confidence, *self._named(self.frequency)]
        values += [self.harmonicity, self.level_db]
        for hz in self.voice_frequency.T:
            values += [hz, *self._named(hz)]
        values += [self.chord_harmonicity] if self.voices else []
        return dict(zip(column_names(self.voices), values, strict=True))

    def to_mir_eval(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Times and frequencies as `mir_eval.melody.evaluate` takes them, with 0 Hz for no pitch."""
        return self.time.copy(), np.nan_to_num(self.frequency)

    def _named(self, hz: NDArray[np.float64]) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """Each frame's nearest note, and its cents from that."""
        voiced = np.flatnonzero(hz > 0)
        targets = [self._scale.nearest(each) for each in hz[voiced]]
        names, cents = np.full(len(hz), None), np.full(len(hz), np.nan)
        names[voiced] = [target.name for target in targets]
        cents[voiced] = 1200 * np.log2(hz[voiced] / [target.hz for target in targets])
        return names, cents


def analyze(
    sound: str | os.PathLike[str] | ArrayLike,
    rate: float | None = None,
    *,
    config: Config | None = None,
    channel: int | None = None,
    spectra: bool = False,
) -> Song:
    """Track the pitch of a sound file, or of samples, at 100 frames a second.

    Args:
        sound: The path of a WAV, AIFF, FLAC, Ogg, Opus, MP3 or M4A file. Or samples: floats where 1 is full scale, or
            integers; mono, samples x channels or channels x samples.
        rate: Samples per second, from 8000 to 192000. A file states its own.
        config: Settings; the defaults if left out.
        channel: Counted from 1. By default, the strongest; voices are then heard in all that differ.
        spectra: Whether to keep `spectrum` and `masp`, which take 1.2 GB an hour. Otherwise they have no columns.

    Raises:
        ValueError: The sound cannot be read, or a value is out of range. The message says which. A damaged file
            gives what it holds, with a warning.
    """
    config, channel = checked_config(config), checked_channel(channel)
    if not isinstance(sound, str | os.PathLike):
        open_sound = partial(open_samples, sound, rate)
    elif rate is None:
        open_sound = partial(open_audio, Path(sound))
    else:
        raise UserError(f"{sound}: a file states its own rate; leave the rate out, and give the rest by keyword")
    song, warning = track(open_sound, config, partial(_song, Scale.from_config(config), spectra), channel=channel)
    if warning:
        warnings.warn(warning, stacklevel=2)
    return song


def _song(scale: Scale, spectra: bool, tracked: Tracked) -> Song:
    data = bytearray()  # one buffer that grows: joining pieces at the end would need twice the memory
    for frames in tracked.frames:
        if not spectra:  # the notes of voices need each one's confidence and level too
            columns = VOICE_LEVELS + frames.voices
            frames = frames.with_rows(frames.rows[:, :columns]) if frames.voices else frames.without_spectra()
        data += frames.rows.tobytes()
    return Song(frames.with_rows(np.frombuffer(data).reshape(-1, frames.rows.shape[1])), tracked.frequencies, scale)
