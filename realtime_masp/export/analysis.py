"""One sound file's results: its pitch, its notes and its plot."""

import shutil
import sys
import tempfile
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.files import open_audio
from realtime_masp.audio.tracking import track
from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.errors import UserError
from realtime_masp.export import note_lists, praat
from realtime_masp.export.csv import STANDARD_OUTPUT, csv_header, csv_lines
from realtime_masp.export.overview import Overview
from realtime_masp.export.take import belongs_to_take
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import Note, NoteFinder, in_order
from realtime_masp.settings.config import Config
from realtime_masp.storage.text import reader_has_left, saving, unwritable

# Less pitch than this outside the range is a stray reading or two, which a narrow range is there to remove.
CLEAR_FRAMES, CLEAR_SHARE = 20, 0.05


@dataclass(frozen=True)
class Job:
    sound: Path
    csv: Path | None = None
    plot: Path | None = None
    midi: Path | None = None
    notes: Path | None = None  # in the format that its suffix names
    pitch_tier: Path | None = None
    channel: int | None = None  # from 1; None for the strongest over the whole file


def analyze_file(job: Job, config: Config, on_progress: Callable[[float], None] = lambda share: None) -> str | None:
    """Write the job's results. None replaces an earlier one until all are whole. Returns any warning.

    `on_progress` is called once the kernels are ready and then for each block, and may raise to stop the work.
    """
    with ExitStack() as drafts:
        results = _Results(job, config, drafts)
        warning = track(
            partial(open_audio, job.sound), config, results, channel=job.channel, on_progress=on_progress, quietly=True
        )
        results.finish()
    return " ".join(filter(None, (warning, results.range_warning))) or None


class _Results:
    """A collector that keeps no frames. Its files take their places when `drafts` is left without an error."""

    def __init__(self, job: Job, config: Config, drafts: ExitStack) -> None:
        self._job, self._scale, self._drafts = job, Scale.from_config(config), drafts
        self._analysis = config.analysis
        self._csv: IO[str] | None = None
        self._lines: IO[str] | None = None  # the CSV itself, or a file in which its lines wait

    def begin(self, frequencies: NDArray[np.float64], *, is_final: bool) -> None:
        self._count = self._voiced = self._withheld = 0  # frames
        self._overview = Overview(frequencies, self._analysis.voice_columns)
        self._finder = NoteFinder(self._scale, self._analysis.voices)
        self._pitch_hz = array("d")
        self._notes: list[Note] = []
        if self._lines:
            self._lines.seek(0)
            self._lines.truncate()
        elif path := self._job.csv:
            self._lines = self._csv = self._drafts.enter_context(_csv_stream(path))
            if not is_final and (path == STANDARD_OUTPUT or not self._csv.seekable()):  # these take nothing back
                waiting = tempfile.TemporaryFile("w+", encoding="utf-8", newline="")  # noqa: SIM115
                self._lines = self._drafts.enter_context(waiting)
        self._header = csv_header(self._analysis.voice_columns)

    def add(self, frames: Frames) -> None:
        if self._lines:
            self._lines.write(self._header + csv_lines(frames, self._count, self._scale))
        if self._job.plot:
            self._overview.add(frames)
        if self._job.pitch_tier:
            self._pitch_hz.extend(frames.frequency)
        if self._job.midi or self._job.notes:
            self._notes += self._finder.add(frames)
        self._count, self._header = self._count + len(frames), ""
        self._voiced += int(np.count_nonzero(frames.frequency > 0))
        self._withheld += int(np.count_nonzero(frames.outside_frequency > 0))

    @property
    def range_warning(self) -> str | None:
        if self._withheld < max(CLEAR_FRAMES, CLEAR_SHARE * self._voiced):
            return None
        return (
            f"{self._job.sound}: {self._withheld / FRAME_RATE:.1f} s of pitch is outside the range, and is left out. "
            "To keep it, widen --min-hz and --max-hz, or choose another --instrument. Above 4500 Hz nothing is read."
        )

    def finish(self) -> None:
        job = self._job
        if self._csv and self._lines:
            if self._lines is not self._csv:
                self._lines.seek(0)
                shutil.copyfileobj(self._lines, self._csv)
            self._csv.flush()
        if job.plot:
            from realtime_masp.export.plot import save_plot

            save_plot(self._drafts.enter_context(_draft(job.plot)), self._overview, self._scale, title=job.sound.name)
        if job.pitch_tier:
            self._save_lines(job.pitch_tier, praat.pitch_tier(self._pitch_hz))
        self._save_notes(in_order(self._notes + self._finder.finish()))

    def _save_notes(self, notes: list[Note]) -> None:
        job = self._job
        voices = [[note for note in notes if note.voice == voice + 1] for voice in range(self._analysis.voices)]
        if job.midi:
            from realtime_masp.export.midi import save_midi

            save_midi(self._drafts.enter_context(_draft(job.midi)), voices)
        if job.notes:
            formats = {".textgrid": praat.text_grid(voices, self._count / FRAME_RATE), ".txt": note_lists.labels(notes)}
            self._save_lines(job.notes, formats.get(job.notes.suffix.lower(), note_lists.table(notes)))

    def _save_lines(self, path: Path, lines: Iterable[str]) -> None:
        with self._drafts.enter_context(_draft(path)).open("w", encoding="utf-8", newline="") as file:
            file.writelines(f"{line}\n" for line in lines)


@contextmanager
def _csv_stream(path: Path) -> Iterator[IO[str]]:
    if path != STANDARD_OUTPUT:
        with _draft(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        return
    try:
        yield sys.stdout
    except OSError as error:
        if reader_has_left(error):
            raise BrokenPipeError from error
        raise unwritable("Standard output", error) from error


def _draft(path: Path) -> AbstractContextManager[Path]:
    if belongs_to_take(path):
        raise UserError(f"{path}: is part of a take, and is kept. Choose another folder.")
    return saving(path)
