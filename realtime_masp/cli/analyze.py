"""`realtime-masp analyze`: the pitch of sound files, and their notes."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from realtime_masp.cli import options
from realtime_masp.cli.jobs import plan_jobs
from realtime_masp.cli.messages import MISTAKE_STATUS, PREPARING_PATIENCE_S, say
from realtime_masp.errors import UserError
from realtime_masp.export.analysis import Job, analyze_file
from realtime_masp.export.csv import STANDARD_OUTPUT
from realtime_masp.live.log import logged
from realtime_masp.live.report import PREPARING
from realtime_masp.settings.config import Config
from realtime_masp.storage.text import printable

MAX_JOBS = 256
MAX_DEFAULT_JOBS = 8  # beyond this the threads mostly wait for each other to write their CSV

ShowProgress = Callable[[Job, float], None]


def analyze(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE", hidden=True)],
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE_OR_FOLDER",
            help="The CSV; a name in .PitchTier, .TextGrid, .mid or .png gives that instead. By default, one file's "
            "CSV goes to standard output, and several go beside their files.",
        ),
    ] = None,
    channel: options.Channel = None,
    plot: Annotated[
        str | None, typer.Option(metavar="PNG", help="Draw spectrogram, MASP and pitch. A folder, for several files.")
    ] = None,
    midi: Annotated[str | None, typer.Option(metavar="FILE", help="The notes as MIDI. A folder, for several.")] = None,
    notes: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="List the notes: .TextGrid for Praat, .txt for Audacity, or a .csv table."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N", parser=options.count_up_to(MAX_JOBS), help="Files at a time. By default, one a core."
        ),
    ] = None,
    config: options.ConfigFile = None,
    a4: options.A4 = None,
    temperament: options.Temperament = None,
    tonic: options.Tonic = None,
    transpose: options.Transpose = None,
    names: options.Names = None,
    instrument: options.Instrument = None,
    voices: options.Voices = None,
    min_hz: options.MinHz = None,
    max_hz: options.MaxHz = None,
) -> int:
    """Track the pitch of sound files, and write it as CSV.

    Each FILE is a sound file, a folder to search, or a pattern such as *.wav.
    In the name of a result, {name} stands for each file's.
    Settings that were changed in the window are not used.
    """
    settings = options.settings_from(context, config, saved=False).config
    planned, mistakes = plan_jobs(files, output, channel, plot=plot, midi=midi, notes=notes)
    for mistake in mistakes:
        say(mistake)
    failures = _run(planned, settings, jobs or min(os.cpu_count() or 1, MAX_DEFAULT_JOBS))
    if failures and len(planned) > 1:
        say(f"{failures} of {len(planned)} files could not be analysed.")
    return MISTAKE_STATUS if failures or mistakes else 0


def _run(jobs: list[Job], config: Config, threads: int) -> int:
    """Returns how many failed. Threads suffice, because decoders and kernels release the GIL."""
    begun, stopping = threading.Event(), threading.Event()
    pool, failures = ThreadPoolExecutor(threads), 0
    with _progress_bar(jobs) as show:

        def work(job: Job) -> str | None:
            def on_progress(share: float) -> None:
                begun.set()
                if stopping.is_set():
                    raise KeyboardInterrupt
                show(job, share)

            return analyze_file(job, config, on_progress)

        try:
            futures = {pool.submit(work, job): job for job in jobs}
            is_slow = not wait(futures, PREPARING_PATIENCE_S, FIRST_COMPLETED).done and not begun.is_set()
            if is_slow and sys.stderr.isatty():
                say(PREPARING)
            for future in as_completed(futures):
                job = futures[future]
                failures += not _report(job, future.result, name_result=len(jobs) > 1)
                show(job, 1.0)
        finally:
            stopping.set()
            # Those at work remove their drafts. Those that wait for the compiler have none, and are left.
            pool.shutdown(wait=begun.is_set(), cancel_futures=True)
    return failures


def _report(job: Job, outcome: Callable[[], str | None], *, name_result: bool) -> bool:
    try:
        warning = outcome()
    except UserError as error:
        say(error)
        return False
    except BrokenPipeError:
        raise
    except Exception as error:
        say(f"{job.sound}: unexpected error: {logged(f'Analysing {job.sound}', error)}")
        return False
    if warning:
        say(f"Warning: {warning}")
    if name_result:
        print(printable(str(job.csv or job.pitch_tier or job.notes or job.midi or job.plot)), flush=True)
    return True


@contextmanager
def _progress_bar(jobs: list[Job]) -> Iterator[ShowProgress]:
    """Only on a terminal, and not on one that the CSV is pouring into."""
    if not jobs or not sys.stderr.isatty() or (jobs[0].csv == STANDARD_OUTPUT and sys.stdout.isatty()):
        yield lambda job, share: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True, soft_wrap=True, markup=False, emoji=False, highlight=False)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("Preparing", total=len(jobs))
        done = dict.fromkeys(jobs, 0.0)

        def show(job: Job, share: float) -> None:
            step, done[job] = share - done[job], share
            bar.update(task, advance=step, description=printable(job.sound.name)[:30].ljust(30))

        yield show
