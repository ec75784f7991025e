"""`realtime-masp` without a command: live pitch in the window or the terminal."""

import gc
import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from realtime_masp.audio.host import HOST
from realtime_masp.audio.midi.output import list_ports
from realtime_masp.audio.midi.ports import find_port
from realtime_masp.cli import options
from realtime_masp.cli.messages import MISTAKE_STATUS, say, suggestion
from realtime_masp.cli.outputs import check_output
from realtime_masp.cli.quiet import libraries_kept_quiet
from realtime_masp.cli.report import Melody, Part, check_part
from realtime_masp.cli.sources import choose_source
from realtime_masp.cli.terminal import Terminal
from realtime_masp.errors import UserError
from realtime_masp.export.csv import STANDARD_OUTPUT, CsvSink
from realtime_masp.export.sink import Sink
from realtime_masp.export.take import check_take_is_new, take_files
from realtime_masp.lessons.demos import DEMOS
from realtime_masp.live.session import Session
from realtime_masp.practice.exercises import EXERCISES, find_exercise
from realtime_masp.practice.opening import check_reference
from realtime_masp.practice.recordings import check_recording
from realtime_masp.settings.folders import PROGRAM

MAX_DURATION_S = 30 * 24 * 3600
# How long a thread that wants the GIL waits for a busy one. Python's 5 ms would delay the audio callback.
SWITCH_INTERVAL_S = 0.001
# At Python's own threshold, a tenth of the start goes on searching Numba's fresh objects for garbage.
COLLECT_AFTER_OBJECTS = 20_000
VIEWS = ("monitor", "tuner", "classroom", "consonance", "practice")


def _view(text: str) -> str:
    if text.lower() not in VIEWS:
        raise typer.BadParameter(f"there is no view named {text[:60]!r}. {suggestion(text, VIEWS)}")
    return text.lower()


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(PROGRAM, version(PROGRAM))
        raise typer.Exit


def live(
    context: typer.Context,
    device: Annotated[str | None, typer.Option(metavar="NAME", help="Input, by its name or a part of it.")] = None,
    channel: options.Channel = None,
    file: Annotated[Path | None, typer.Option("--input", metavar="FILE", help="Play and track a sound file.")] = None,
    demo: Annotated[str | None, typer.Option(metavar="NAME", help=f"Play a lesson: {', '.join(DEMOS)}.")] = None,
    view: Annotated[
        str | None,
        typer.Option(metavar="NAME", parser=_view, help=f"First view: {', '.join(VIEWS)}. By default, the last."),
    ] = None,
    reference: Melody = None,
    part: Part = None,
    exercise: Annotated[str | None, typer.Option(metavar="NAME", help=f"Practise: {', '.join(EXERCISES)}.")] = None,
    terminal: Annotated[
        bool, typer.Option("--terminal", metavar="", help="Show the readout here, with no window.")
    ] = False,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", parser=options.number, help="Stop after this long.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the frames; - for standard output.")] = None,
    record: Annotated[Path | None, typer.Option(metavar="FILE", help="Record a take: a WAV and its CSV.")] = None,
    screenshot: Annotated[Path | None, typer.Option(metavar="PNG", help="Save the window on exit.")] = None,
    osc: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Send frames and notes as OSC over UDP.")] = None,
    midi_out: Annotated[
        str | None, typer.Option(metavar="PORT", help="Play the notes on a MIDI port, or on a new one: virtual.")
    ] = None,
    config: options.ConfigFile = None,
    a4: options.A4 = None,
    temperament: options.Temperament = None,
    tonic: options.Tonic = None,
    transpose: options.Transpose = None,
    names: options.Names = None,
    instrument: options.Instrument = None,
    voices: options.Voices = None,
    version: Annotated[
        bool, typer.Option("--version", metavar="", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> int:
    """A live pitch tracker, tuner and classroom. With no command, it listens to the microphone."""
    if command := context.invoked_subcommand:
        if any(value is not None and value is not False for value in context.params.values()):
            raise UserError(f"Options go after the command: {PROGRAM} {command} [OPTIONS].")
        return 0
    melody = _melody(reference, part, exercise, view, terminal)
    view = "practice" if melody else view
    _check_choices(device, file, demo, terminal, duration, view, screenshot)
    _check_outputs(csv, record, screenshot)
    store = options.settings_from(context, config, saved=True)
    if midi_out:
        find_port(list_ports(), midi_out)

    with libraries_kept_quiet(), ExitStack() as stack:
        stack.callback(HOST.close_all)
        sinks = list[Sink]()
        if osc is not None:
            from realtime_masp.export.osc import OscSink

            sinks.append(OscSink(osc))
        if file is None and demo is None:
            HOST.start()  # lists the devices meanwhile
        has_window, screen_notices = (False, []) if terminal else _choose_screen(screenshot, duration)
        # A demo that nobody watches, and nothing would stop, plays once.
        loop = has_window or duration is not None or sys.stdout.isatty()
        source, channel, notices = choose_source(store, file, demo, channel, loop=loop, to_record=bool(record))
        notices = [*store.notices, *notices]
        # Only now, so that a mistake is the one line printed, and costs no existing CSV.
        csv_sink = CsvSink(csv, voices=store.config.analysis.voice_columns) if csv else None
        sinks += [csv_sink] if csv_sink else []
        for notice in (*screen_notices, *notices):
            say(notice)
        if has_window:
            from realtime_masp.ui.app import run_window  # before the worker starts to compile, which would slow it

        sys.setswitchinterval(SWITCH_INTERVAL_S)
        gc.set_threshold(COLLECT_AFTER_OBJECTS)
        session = stack.enter_context(Session(store.shared, sinks=sinks))
        # These two views put a sound of their own in the source's place, and so must come before the take.
        # A melody for the microphone starts its own.
        is_view_recorded = has_window and (
            view in ("classroom", "consonance") or bool(melody and source.kind == "microphone")
        )
        if record and not is_view_recorded:
            session.start_recording(record)
        session.use(source, channel)
        screen = Terminal(session, session.config, notices, csv_sink)
        if has_window:
            # The view that was left open must not change what a flag plays, records or sends.
            first = view or ("monitor" if file or demo or record or sinks or midi_out else None)
            run_window(
                session,
                store,
                view=first,
                record=record if is_view_recorded else None,
                duration_s=duration,
                screenshot=screenshot,
                notices=notices,
                melody=melody,
            )
        else:
            screen.run(duration)
    screen.tell("export", session.status.export_problem)
    return MISTAKE_STATUS if session.status.export_problem else 0


def _check_choices(
    device: str | None,
    file: Path | None,
    demo: str | None,
    terminal: bool,
    duration_s: float | None,
    view: str | None,
    screenshot: Path | None,
) -> None:
    sources = [flag for flag, value in (("--device", device), ("--input", file), ("--demo", demo)) if value is not None]
    if len(sources) > 1:
        raise UserError(f"{' and '.join(sources)} each choose the source. Give only one.")
    if terminal and (view or screenshot):
        raise UserError(f"{'--view' if view else '--screenshot'} needs the window. Leave out --terminal.")
    if duration_s is not None and not 0 < duration_s <= MAX_DURATION_S:
        raise UserError(f"--duration is {duration_s:g}, but must be above 0 and at most {MAX_DURATION_S} seconds.")


def _melody(
    reference: Path | None, part: str | None, exercise: str | None, view: str | None, terminal: bool
) -> tuple[str | Path, int | None] | None:
    """What the Practice view is to start with: an exercise's name, or a file and its part."""
    check_part(reference, part)
    if reference is None and exercise is None:
        return None
    if reference is not None and exercise is not None:
        raise UserError("--reference and --exercise each choose what to sing. Give only one.")
    if terminal or view not in (None, "practice"):
        other = "--terminal" if terminal else "--view"
        raise UserError(f"{'--reference' if reference else '--exercise'} needs the Practice view. Leave out {other}.")
    if reference is None:
        return find_exercise(exercise or ""), None
    with libraries_kept_quiet():
        score = check_reference(reference, part)
        return reference, score.part if score else check_recording(reference, part)


def _check_outputs(csv: Path | None, record: Path | None, screenshot: Path | None) -> None:
    """Before anything is created, and before an hour's session rather than after it."""
    if screenshot:
        check_output(screenshot, "--screenshot", ".png")
    if csv and csv != STANDARD_OUTPUT:
        check_output(csv, "--csv")
    if record:
        wav, own_csv = take_files(record)
        check_take_is_new(record)
        check_output(wav, "--record", ".wav")
        if csv and csv.resolve() == own_csv.resolve():
            raise UserError(f"{csv}: --record already writes this file. Leave out --csv.")


def _choose_screen(screenshot: Path | None, duration_s: float | None) -> tuple[bool, list[str]]:
    """Whether there is to be a window, and what to tell the user about that."""
    from realtime_masp.ui.preflight import window_problem

    problem = (window_problem() or "").rstrip(".")
    if not problem:
        return True, []
    if screenshot is None:
        return False, [f"{problem}. Using the terminal instead."]
    if duration_s is None:
        raise UserError(f"{problem}. Add --duration to take the screenshot off screen.")
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if remaining := window_problem():
        raise UserError(remaining)
    return True, [f"{problem}. The screenshot is drawn off screen."]
