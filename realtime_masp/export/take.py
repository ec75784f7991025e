"""A take: NAME.wav with the sound that was tracked, and NAME.csv with its pitch, on one time axis."""

import itertools
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.audio.signal import Samples
from realtime_masp.audio.wav import TAKE_VERSION, WavWriter, take_version
from realtime_masp.dsp.frames import Frames
from realtime_masp.errors import UserError
from realtime_masp.export.csv import CsvFile
from realtime_masp.export.sink import DiskSink
from realtime_masp.settings.folders import takes_folder
from realtime_masp.settings.text import unwritable

SYNC_EVERY_S = 5.0  # the most that a power cut loses


def new_take_path() -> Path:
    """A free name in the takes folder, from the date and time."""
    stem = time.strftime("take-%Y-%m-%d-%H%M%S")
    paths = (takes_folder() / f"{stem}{f'-{n}' if n > 1 else ''}.wav" for n in itertools.count(1))
    return next(path for path in paths if not any(file.exists() for file in take_files(path)))


def take_files(path: Path) -> tuple[Path, Path]:
    """The WAV and the CSV of the take with this name."""
    suffix = path.suffix.lower()
    if not path.name or path.is_dir():
        raise UserError(f"{path}: is a folder. Give the take a name, such as {path / 'take.wav'}.")
    if suffix != ".wav" and suffix in (*SUFFIXES, ".csv"):
        raise UserError(f"{path}: a take is a WAV file with a CSV beside it. Name it {path.with_suffix('.wav').name}.")
    wav = path if suffix == ".wav" else path.with_name(f"{path.name}.wav")
    return wav, wav.with_suffix(".csv")


def check_take_is_new(path: Path) -> None:
    """Raises UserError if a take of this name would replace a file."""
    for file in take_files(path):
        if file.exists():
            raise _taken(file)


def _taken(file: Path | str) -> UserError:
    return UserError(f"{file}: already exists, and is kept. Choose another name.")


def belongs_to_take(path: Path) -> bool:
    """Whether this is an existing take's WAV or CSV."""
    wavs = [path.with_suffix(".wav"), path.with_suffix(".WAV")] if path.suffix.lower() == ".csv" else [path]
    return path.is_file() and any(take_version(wav) for wav in wavs)


class Take(DiskSink):
    """Creates both files at once. Raises UserError if it cannot, or if either exists and `overwrite` is not set."""

    def __init__(self, path: Path, *, overwrite: bool = False) -> None:
        try:
            wav_path, self._csv_path = take_files(path)
            self._create(wav_path, overwrite)
        except FileExistsError as error:
            raise _taken(error.filename) from error
        except OSError as error:
            raise unwritable(path, error) from error
        self._resampler: Any = None
        self._incoming_rate = 0
        self._synced_at_s = time.monotonic()
        super().__init__(wav_path)

    def write_sound(self, samples: Samples, rate: int) -> None:
        """Add mono sound. The take keeps the rate that it began with."""
        self._put((samples, rate))

    def _create(self, wav_path: Path, overwrite: bool) -> None:
        if overwrite:
            if (take_version(wav_path) or 0) > TAKE_VERSION:
                raise UserError(f"{wav_path}: is a take from a newer realtime-masp, and is kept. Choose another name.")
            wav_path.unlink(missing_ok=True)
            self._csv_path.unlink(missing_ok=True)
        if wav_path.parent == takes_folder():
            wav_path.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as undo:
            self._wav = WavWriter(wav_path)
            undo.callback(wav_path.unlink)
            undo.callback(self._wav.close)
            self._csv = CsvFile(self._csv_path, overwrite=False)
            undo.pop_all()

    def _store(self, items: list[Any]) -> None:
        sound = [self._at_take_rate(*item) for item in items if not isinstance(item[0], Frames)]
        if sound:
            self._wav.write(np.concatenate(sound))
        self._csv.write([item for item in items if isinstance(item[0], Frames)])
        if time.monotonic() - self._synced_at_s > SYNC_EVERY_S:
            self._wav.sync()
            self._synced_at_s = time.monotonic()

    def _at_take_rate(self, samples: Samples, rate: int) -> Samples:
        """Another device or file can take over in mid-take."""
        if not self._incoming_rate:
            self._wav.rate = self._incoming_rate = rate
        if rate == self._incoming_rate:
            return self._resampler.resample_chunk(samples) if self._resampler else samples
        import soxr

        rest = self._resampler_rest()
        self._incoming_rate = rate
        self._resampler = None if rate == self._wav.rate else soxr.ResampleStream(rate, self._wav.rate, 1)
        return np.concatenate([rest, self._at_take_rate(samples, rate)])

    def _resampler_rest(self) -> Samples:
        nothing = np.empty(0, np.float32)
        return self._resampler.resample_chunk(nothing, last=True) if self._resampler else nothing

    def _finish(self) -> None:
        try:
            if self._wav.length:
                self._wav.write(self._resampler_rest())
                self._wav.sync()
        finally:
            self._wav.close()
            self._csv.close()
            if not self._wav.length:  # an empty take would only block its name
                self.path.unlink(missing_ok=True)
                self._csv_path.unlink(missing_ok=True)
