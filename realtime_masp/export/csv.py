"""The pitch CSV. Its first three columns are CREPE's and PESTO's, and no pitch is 0 Hz, as in mir_eval."""

import io
import math
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.export.sink import DiskSink
from realtime_masp.music.scale import Scale
from realtime_masp.storage.growing import is_in_place, put_back
from realtime_masp.storage.text import free_name, reader_has_left, unwritable

COLUMNS = ("time", "frequency", "confidence", "note", "cents", "harmonicity", "level_db")
VOICE_COLUMNS = ("frequency", "note", "cents")
STANDARD_OUTPUT = Path("-")


def column_names(voices: int) -> list[str]:
    """`voices` is that of `Frames`: 0 if one pitch is followed."""
    more = [f"{name}_{voice + 1}" for voice in range(voices) for name in VOICE_COLUMNS]
    return [*COLUMNS, *more, "chord_harmonicity"] if voices else [*COLUMNS]


def csv_header(voices: int) -> str:
    return ",".join(column_names(voices)) + "\n"


def csv_lines(frames: Frames, first: int, scale: Scale) -> str:
    """One line for each frame. `first` is the index of the first of them in the file."""
    columns = (frames.frequency, frames.confidence, frames.harmonicity, frames.level_db)
    lines = []
    for index, (hz, confidence, h, level_db) in enumerate(zip(*(c.tolist() for c in columns), strict=True), first):
        frequency, note = _pitch_cells(hz, scale)
        lines.append(f"{index / FRAME_RATE:.2f},{frequency},{confidence:.3f},{note},{_h_cell(h)},{level_db:z.1f}")
    if frames.voices:
        chords = zip(lines, frames.voice_frequency.tolist(), frames.chord_harmonicity.tolist(), strict=True)
        lines = [
            ",".join([line, *(cells for hz in voices for cells in _pitch_cells(hz, scale)), _h_cell(h)])
            for line, voices, h in chords
        ]
    return "\n".join([*lines, ""])


def cell(name: str) -> str:
    """Of a note's name, which may hold a comma, as Helmholtz's C, does."""
    return f'"{name}"' if "," in name else name


def _pitch_cells(hz: float, scale: Scale) -> tuple[str, str]:
    """The frequency, and the note with its cents."""
    if not hz > 0:
        return "0", ","
    target = scale.nearest(hz)
    return f"{hz:.4f}", f"{cell(target.name)},{scale.cents(hz, target):z.2f}"


def _h_cell(h: float) -> str:
    return "" if math.isnan(h) else f"{h:.4f}"


class CsvFile:
    """A CSV that grows by whole lines, so that it can be read at any moment and after any failure.

    It keeps the columns of the `voices` that it began with.
    """

    def __init__(self, path: Path, *, overwrite: bool, voices: int = 0) -> None:
        self.file = (
            io.FileIO(sys.stdout.fileno(), "w", closefd=False)
            if path == STANDARD_OUTPUT
            else io.FileIO(path, "x+" if not overwrite else "w" if path.exists() else "w+")  # a pipe is not read back
        )
        self.frames = 0
        self._size = 0
        self._voices = voices
        self._pending = csv_header(voices)

    def write(self, batch: list[tuple[Frames, Scale]]) -> None:
        text, self._pending = self._pending, ""
        for frames, scale in batch:
            text += csv_lines(Frames(frames.rows, voices=self._voices), self.frames, scale)
            self.frames += len(frames)
        data, done = text.encode(), 0
        try:
            while done < len(data):
                done += self.file.write(data[done:])
        except OSError:
            if self.file.closefd:
                with suppress(OSError):
                    self.file.truncate(self._size + data.rfind(b"\n", 0, done) + 1)
            raise
        self._size += done

    def close(self) -> None:
        self.file.close()


class CsvSink(DiskSink):
    """The CSV of a whole live session. It can be read as it grows, so an older file of that name waits as NAME-old."""

    def __init__(self, path: Path, *, voices: int = 0) -> None:
        self._old: Path | None = None
        try:
            if path != STANDARD_OUTPUT and path.is_file():
                path.open("ab").close()  # one that is write-protected is refused, not moved
                self._old = path.resolve().rename(free_name(path.resolve().with_stem(f"{path.stem}-old")))
            self._csv = CsvFile(path, overwrite=True, voices=voices)
        except OSError as error:
            raise unwritable(path, error) from error
        super().__init__(path)

    def _store(self, items: list[Any]) -> None:
        try:
            if self._csv.file.readable() and not is_in_place(self._csv.file, self.path):
                self.path = free_name(self.path)
                self._csv.file = put_back(self._csv.file, self.path)
            self._csv.write(items)
        except OSError as error:
            if not reader_has_left(error):
                raise
            self._closing.set()

    def _finish(self) -> None:
        self._csv.close()
        if self._old and not self._csv.frames:
            self._old.replace(self.path.resolve())

    def _conclude(self) -> None:
        if self._old:
            self._old.unlink(missing_ok=True)
