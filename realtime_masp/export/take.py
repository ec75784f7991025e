"""A take: NAME.wav with the sound that was tracked, and NAME.csv with its pitch, on one time axis."""

import os
import time
from contextlib import ExitStack, suppress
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
from realtime_masp.storage.growing import is_in_place, put_back
from realtime_masp.storage.text import free_name, reason, rename_all, unwritable

SYNC_EVERY_S = 5.0  # the most that a power cut loses
RECORD_SUFFIX = ".practice.json"  # of what Practice keeps beside a take
LEAST_TO_REPLACE_S = 0.5  # a shorter take is a slip of the hand, and not worth an older one


def new_take_path() -> Path:
    """A free name in the takes folder, from the date and time."""
    return free_name(takes_folder() / time.strftime("take-%Y-%m-%d-%H%M%S.wav"), ".csv")


def newest_take() -> Path | None:
    """The take in the takes folder that was written last."""
    try:
        paths = sorted(takes_folder().glob("*.wav"), key=lambda path: path.lstat().st_mtime, reverse=True)
    except OSError:
        return None
    return next((path for path in paths if take_version(path)), None)


def _beside(wav: Path, word: str) -> Path:
    return free_name(wav.with_stem(f"{wav.stem}-{word}"), ".csv")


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
    """Creates both files at once. Raises UserError if it cannot, or if either exists and `overwrite` is not set.

    A take that is to replace another is recorded beside it, as NAME-new. It takes the name only once it is whole, so
    `path` changes then. A file that is removed while it grows is written again, under a free name if need be.
    """

    def __init__(self, path: Path, *, overwrite: bool = False, voices: int = 0) -> None:
        self._replaces: Path | None = None
        try:
            wav_path = take_files(path)[0]
            if overwrite and any(file.exists() for file in take_files(wav_path)):
                if (take_version(wav_path) or 0) > TAKE_VERSION:
                    raise UserError(
                        f"{wav_path}: is a take from a newer realtime-masp, and is kept. Choose another name."
                    )
                self._replaces, wav_path = wav_path, _beside(wav_path, "new")
            self._create(wav_path, voices)
        except FileExistsError as error:
            raise _taken(error.filename) from error
        except OSError as error:
            raise unwritable(path, error) from error
        self._resampler: Any = None
        self._incoming_rate = 0
        self._has_sound = False  # other than digital silence
        self._is_lost = False
        self._synced_at_s = time.monotonic()
        super().__init__(wav_path)

    @property
    def seconds(self) -> float:
        """Of the sound that is in the file."""
        return 0.0 if self._is_lost else self._wav.length / self._wav.rate

    def write_sound(self, samples: Samples, rate: int) -> None:
        """Add mono sound. The take keeps the rate that it began with."""
        self._put((samples, rate))

    def _create(self, wav_path: Path, voices: int) -> None:
        if wav_path.parent == takes_folder():
            with suppress(FileExistsError):  # a file or a broken link is in its place, which the next error names
                wav_path.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as undo:
            self._wav = WavWriter(wav_path)
            undo.callback(wav_path.unlink)
            undo.callback(self._wav.close)
            self._csv = CsvFile(wav_path.with_suffix(".csv"), overwrite=False, voices=voices)
            undo.pop_all()

    def _store(self, items: list[Any]) -> None:
        self._keep_in_place()
        sound = [self._at_take_rate(*item) for item in items if not isinstance(item[0], Frames)]
        if sound:
            samples = np.concatenate(sound)
            self._wav.write(samples)
            self._has_sound = self._has_sound or bool(samples.any())
        self._csv.write([item for item in items if isinstance(item[0], Frames)])
        if time.monotonic() - self._synced_at_s > SYNC_EVERY_S:
            self._wav.sync()
            self._synced_at_s = time.monotonic()

    def _keep_in_place(self) -> None:
        writers: list[WavWriter | CsvFile] = [self._wav, self._csv]
        gone = [
            path for each, path in zip(writers, take_files(self.path), strict=True) if not is_in_place(each.file, path)
        ]
        if any(map(os.path.lexists, gone)):  # the name is another file's now
            self.path = free_name(self.path, ".csv")
        try:
            for each, path in zip(writers, take_files(self.path), strict=True):
                if not is_in_place(each.file, path):
                    each.file = put_back(each.file, path)
            if not self._wav.is_whole:
                raise OSError("it is shorter than what was written")
        except OSError as error:
            if not (self._wav.is_whole and is_in_place(self._wav.file, self.path)):
                self._is_lost = True
                self.problem = f"The take is lost: {self.path} was removed or emptied ({reason(error)})."
            raise

    def _at_take_rate(self, samples: Samples, rate: int) -> Samples:
        """A device that was unplugged can come back at another rate."""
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
            if self.seconds:
                self._wav.write(self._resampler_rest())
                self._keep_in_place()
                self._wav.sync()
        finally:
            self._wav.close()
            self._csv.close()
            if not (self._wav.length or self._is_lost):  # an empty take would only block its name
                for file in take_files(self.path):
                    file.unlink(missing_ok=True)

    def _conclude(self) -> None:
        old = self._replaces
        if old is None or not self._wav.length:
            return
        if self.seconds < LEAST_TO_REPLACE_S or not self._has_sound:
            cause = "the new take is " + ("so short" if self._has_sound else "silent")
        else:
            try:
                _put_in_place(self.path, old)
            except OSError as error:
                cause = (
                    f"{Path(error.filename or old).name} cannot be replaced ({reason(error)}; is it open elsewhere?)"
                )
            else:
                self.path = old
                return
        self.problem = f"{old} is kept, as {cause}. The new take is saved as {self.path.name}."


def _put_in_place(new: Path, old: Path) -> None:
    """Both files or neither. They are only renamed until all is done, so a crash in between loses none."""
    aside = take_files(_beside(old, "old"))
    moves = [*zip(take_files(old), aside, strict=True), *zip(take_files(new), take_files(old), strict=True)]
    rename_all([(source, target) for source, target in moves if source.exists()])
    for file in (*aside, old.with_suffix(RECORD_SUFFIX)):  # which describes the old sound
        with suppress(OSError):
            file.unlink()
