"""One sound file's results: its pitch, its notes and its plot."""

import os
import shutil
import sys
import tempfile
from array import array
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from realtime_masp.audio.files import Progress, open_audio
from realtime_masp.audio.tracking import Tracked, track
from realtime_masp.dsp.frames import FRAME_RATE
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


def analyze_file(job: Job, config: Config, on_progress: Progress = lambda _: None) -> str | None:
    """Write the job's results. None replaces an earlier one until all are whole. Returns any warning.

    `on_progress` is called once the kernels are ready and then for each block, and may raise to stop the work.
    """
    open_sound, write = partial(open_audio, job.sound), partial(_write_results, job, config)
    outside, damage = track(open_sound, config, write, channel=job.channel, on_progress=on_progress, quietly=True)
    return " ".join(filter(None, (damage, outside))) or None


def _write_results(job: Job, config: Config, tracked: Tracked) -> str | None:
    """Keeps no frames. Returns a warning of pitch outside the range."""
    scale, analysis = Scale.from_config(config), config.analysis
    overview, finder = Overview(tracked.frequencies, analysis.voice_columns), NoteFinder(scale, analysis.voices)
    header, pitch_hz, notes = csv_header(analysis.voice_columns), array("d"), []
    count = voiced = withheld = 0  # frames
    with ExitStack() as drafts:
        csv = drafts.enter_context(_csv_stream(job.csv, is_final=tracked.is_final)) if job.csv else None
        for frames in tracked.frames:
            if csv:
                csv.write(header + csv_lines(frames, count, scale))
                csv.flush()  # so that a full disk shows before any result has taken its place
            if job.plot:
                overview.add(frames)
            if job.pitch_tier:
                pitch_hz.extend(frames.frequency)
            if job.midi or job.notes:
                notes += finder.add(frames)
            count, header = count + len(frames), ""
            voiced += int(np.count_nonzero(frames.frequency > 0))
            withheld += int(np.count_nonzero(frames.outside_frequency > 0))
        if job.plot:
            from realtime_masp.export.plot import save_plot

            save_plot(drafts.enter_context(_draft(job.plot)), overview, scale, title=job.sound.name)
        if job.pitch_tier:
            _save_lines(drafts.enter_context(_draft(job.pitch_tier)), praat.pitch_tier(pitch_hz))
        _save_notes(job, drafts, in_order(notes + finder.finish()), analysis.voices, count / FRAME_RATE)
    if withheld < max(CLEAR_FRAMES, CLEAR_SHARE * voiced):
        return None
    return (
        f"{job.sound}: {withheld / FRAME_RATE:.1f} s of pitch is outside the range, and is left out. "
        "To keep it, widen --min-hz and --max-hz, or choose another --instrument. Above 4500 Hz nothing is read."
    )


def _save_notes(job: Job, drafts: ExitStack, notes: list[Note], voices: int, duration_s: float) -> None:
    by_voice = [[note for note in notes if note.voice == voice + 1] for voice in range(voices)]
    if job.midi:
        from realtime_masp.export.midi import save_midi

        save_midi(drafts.enter_context(_draft(job.midi)), by_voice)
    if job.notes:
        formats = {".textgrid": praat.text_grid(by_voice, duration_s), ".txt": note_lists.labels(notes)}
        lines = formats.get(job.notes.suffix.lower(), note_lists.table(notes))
        _save_lines(drafts.enter_context(_draft(job.notes)), lines)


def _save_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"{line}\n" for line in lines)


@contextmanager
def _csv_stream(path: Path, *, is_final: bool) -> Iterator[IO[str]]:
    is_pipe = path == STANDARD_OUTPUT or (os.path.lexists(path) and not os.path.isfile(path))  # noqa: PTH113
    try:
        if is_pipe and not is_final:  # it takes nothing back, so the lines wait
            with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as waiting:
                yield waiting
                waiting.seek(0)
                with _csv_stream(path, is_final=True) as pipe:
                    shutil.copyfileobj(waiting, pipe)
        elif path == STANDARD_OUTPUT:
            yield sys.stdout
        else:
            with _draft(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
                yield file
    except OSError as error:
        if reader_has_left(error):
            raise BrokenPipeError from error
        raise unwritable("Standard output" if path == STANDARD_OUTPUT else path, error) from error


def _draft(path: Path) -> AbstractContextManager[Path]:
    if belongs_to_take(path):
        raise UserError(f"{path}: is part of a take, and is kept. Choose another folder.")
    return saving(path)
