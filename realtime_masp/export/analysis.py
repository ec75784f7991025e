"""One sound file through the tracker, block by block, to its CSV, plot and MIDI file."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from realtime_masp.audio.channels import channel_power, check_channel
from realtime_masp.audio.files import AudioFile, open_audio
from realtime_masp.audio.signal import Samples
from realtime_masp.dsp.frames import Frames
from realtime_masp.errors import UserError
from realtime_masp.export.csv import HEADER, STANDARD_OUTPUT, csv_lines
from realtime_masp.export.notes import NoteFinder
from realtime_masp.export.overview import Overview
from realtime_masp.export.take import belongs_to_take
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from realtime_masp.settings.text import replacing, unwritable

BLOCK_SAMPLES = 2**17  # of all channels together
SEARCH_SHARE = 0.2  # of the progress bar, for the pass that finds the channel


@dataclass(frozen=True)
class Job:
    sound: Path
    csv: Path | None
    plot: Path | None = None
    midi: Path | None = None
    channel: int | None = None  # from 1; None for the strongest over the whole file


def analyze_file(job: Job, config: Config, on_progress: Callable[[float], None] = lambda share: None) -> str | None:
    """Write the job's outputs, each whole or not at all. Returns a warning if the file is damaged.

    `on_progress` is called once the kernels are ready and then for each block, and may raise to stop the work.
    """
    scale = Scale.from_config(config)
    with open_audio(job.sound) as file:
        check_channel(job.channel, file.channels, str(job.sound))
        from realtime_masp.dsp.tracker import Tracker  # only now, so that a bad file is refused at once

        tracker = Tracker(file.rate, config)
        overview, notes = Overview(tracker.frequencies), NoteFinder(scale)
        channel = job.channel or _strongest_channel(job.sound, lambda share: on_progress(SEARCH_SHARE * share))
        before = SEARCH_SHARE if file.channels > 1 and not job.channel else 0.0

        def all_frames() -> Iterator[Frames]:
            for block in _blocks(file, lambda share: on_progress(before + (1 - before) * share)):
                yield tracker.process(block[:, channel - 1])
            yield tracker.flush()

        with _csv_stream(job.csv) as csv:
            count, header = 0, HEADER
            for frames in all_frames():
                if csv:
                    csv.write(header + csv_lines(frames, count, scale))
                if job.plot:
                    overview.add(frames)
                if job.midi:
                    notes.add(frames)
                count, header = count + len(frames), ""
    if job.plot:
        from realtime_masp.export.plot import save_plot

        with _draft(job.plot) as draft:
            save_plot(draft, overview, scale, title=job.sound.name)
    if job.midi:
        from realtime_masp.export.midi import save_midi

        with _draft(job.midi) as draft:
            save_midi(draft, notes.finish())
    return file.warning


def _strongest_channel(path: Path, on_progress: Callable[[float], None]) -> int:
    """Over the whole file, so that a quiet opening cannot mislead and a duet is not spliced."""
    with open_audio(path) as file:
        if file.channels == 1:
            return 1
        energy = sum(channel_power(block) * len(block) for block in _blocks(file, on_progress))
    return int(np.argmax(energy)) + 1


def _blocks(file: AudioFile, on_progress: Callable[[float], None]) -> Iterator[Samples]:
    while len(block := file.read(BLOCK_SAMPLES // file.channels)):
        on_progress(min(file.position / file.rate / file.duration_s, 1.0) if file.duration_s else 0.0)
        yield block


@contextmanager
def _csv_stream(path: Path | None) -> Iterator[TextIO | None]:
    with ExitStack() as stack:
        if path is None or path == STANDARD_OUTPUT:
            stack.enter_context(_write_errors_named("Standard output"))
            yield sys.stdout if path else None
        else:
            yield stack.enter_context(stack.enter_context(_draft(path)).open("w", encoding="utf-8", newline=""))


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    if belongs_to_take(path):
        raise UserError(f"{path}: is part of a take, and is kept. Choose another folder.")
    with _write_errors_named(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft


@contextmanager
def _write_errors_named(name: Path | str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(name, error) from error
