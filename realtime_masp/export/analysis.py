"""One sound file's results: its CSV, plot and MIDI file."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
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
from realtime_masp.export.csv import HEADER, STANDARD_OUTPUT, csv_lines
from realtime_masp.export.overview import Overview
from realtime_masp.export.take import belongs_to_take
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import Note, NoteFinder
from realtime_masp.settings.config import Config
from realtime_masp.storage.text import reader_has_left, replacing, unwritable

# Less pitch than this outside the range is a stray reading or two, which a narrow range is there to remove.
CLEAR_FRAMES, CLEAR_SHARE = 20, 0.05


@dataclass(frozen=True)
class Job:
    sound: Path
    csv: Path | None
    plot: Path | None = None
    midi: Path | None = None
    channel: int | None = None  # from 1; None for the strongest over the whole file


def analyze_file(job: Job, config: Config, on_progress: Callable[[float], None] = lambda share: None) -> str | None:
    """Write the job's results. None replaces an earlier one until all are whole. Returns any warning.

    `on_progress` is called once the kernels are ready and then for each block, and may raise to stop the work.
    """
    with ExitStack() as drafts:
        results = _Results(job, Scale.from_config(config), drafts)
        warning = track(
            partial(open_audio, job.sound), config, results, channel=job.channel, on_progress=on_progress, quietly=True
        )
        results.finish()
    return " ".join(filter(None, (warning, results.range_warning))) or None


class _Results:
    """A collector that keeps no frames. Its files take their places when `drafts` is left without an error."""

    def __init__(self, job: Job, scale: Scale, drafts: ExitStack) -> None:
        self._job, self._scale, self._drafts = job, scale, drafts
        self._csv: IO[str] | None = None
        self._lines: IO[str] | None = None  # the CSV itself, or a file in which its lines wait

    def begin(self, frequencies: NDArray[np.float64], *, is_final: bool) -> None:
        self._count = self._voiced = self._withheld = 0  # frames
        self._overview, self._finder = Overview(frequencies), NoteFinder(self._scale)
        self._notes: list[Note] = []
        if self._lines:
            self._lines.seek(0)
            self._lines.truncate()
        elif path := self._job.csv:
            self._lines = self._csv = self._drafts.enter_context(_csv_stream(path))
            if not is_final and (path == STANDARD_OUTPUT or not self._csv.seekable()):  # these take nothing back
                waiting = tempfile.TemporaryFile("w+", encoding="utf-8", newline="")  # noqa: SIM115
                self._lines = self._drafts.enter_context(waiting)
        self._header = HEADER

    def add(self, frames: Frames) -> None:
        if self._lines:
            self._lines.write(self._header + csv_lines(frames, self._count, self._scale))
        if self._job.plot:
            self._overview.add(frames)
        if self._job.midi:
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
            "To keep it, widen --min-hz and --max-hz, or choose another --instrument."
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
        if job.midi:
            from realtime_masp.export.midi import save_midi

            save_midi(self._drafts.enter_context(_draft(job.midi)), self._notes + self._finder.finish())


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


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    if belongs_to_take(path):
        raise UserError(f"{path}: is part of a take, and is kept. Choose another folder.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(path, error) from error
