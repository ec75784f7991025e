"""The program's entry: its commands, and how errors become an exit status."""

import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from io import TextIOWrapper
from typing import Any, NoReturn

import typer

from realtime_masp.cli.analyze import analyze
from realtime_masp.cli.config import config
from realtime_masp.cli.consonance import consonance
from realtime_masp.cli.devices import devices
from realtime_masp.cli.live import live
from realtime_masp.cli.messages import MISTAKE_STATUS, say
from realtime_masp.cli.report import report
from realtime_masp.errors import UserError
from realtime_masp.live.log import logged, start_log
from realtime_masp.settings.folders import PROGRAM
from realtime_masp.storage.text import reader_has_left, reason

FAULT_STATUS = 1
INTERRUPTED_STATUS = 130
_HELP_FLAGS = ["-h", "--help"]

app = typer.Typer(add_completion=False, context_settings={"help_option_names": _HELP_FLAGS})
app.callback(invoke_without_command=True, subcommand_metavar="[COMMAND]")(live)
app.command()(analyze)
app.command(context_settings={"ignore_unknown_options": True})(consonance)  # lets negative semitones through
app.command()(report)
app.command()(devices)
app.command()(config)


def _command() -> Any:
    group: Any = typer.main.get_command(app)
    for command in (group, *group.commands.values()):
        # Typer would list its own --help as taking a "<bool>".
        command.get_help_option(typer.Context(command, help_option_names=_HELP_FLAGS)).metavar = ""
    return group


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    start_log()
    try:
        status = _command().main(list(arguments), PROGRAM, standalone_mode=False)
        sys.stdout.flush()
    except UserError as error:
        say(error)
        return MISTAKE_STATUS
    except typer.TyperException as error:
        say(_usage_mistake(error, arguments))
        return MISTAKE_STATUS
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED_STATUS
    except SystemExit:  # the reader, `head` say, has had enough; typer turns that into an exit
        return 0
    except OSError as error:
        if reader_has_left(error):
            return 0
        say(f"{error.filename or 'Standard output'}: {reason(error)}. Check the path, and that the disk has room.")
        return MISTAKE_STATUS
    except Exception as error:
        say(f"Unexpected error: {logged('The command', error)}")
        return FAULT_STATUS
    return status if isinstance(status, int) else 0


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwinds like Ctrl-C, so files are closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            # Into a file or a pipe, Windows would write a code page that lacks most of the world's names.
            stream.reconfigure(encoding="utf-8" if sys.platform == "win32" else None, errors="backslashreplace")
    status = run(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # or Python would try again on its way out, and complain
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    if threading.active_count() > 1:
        # All files are closed. A thread may still be inside the compiler or a frozen sound library, where the
        # interpreter's own shutdown could crash or hang.
        os._exit(status)
    sys.exit(status)


def _usage_mistake(error: typer.TyperException, arguments: Sequence[str]) -> str:
    message = (
        " ".join(error.format_message().split()).replace("Input should be", "it must be").replace("Value error, ", "")
    )
    commands = [command.callback.__name__ for command in app.registered_commands if command.callback]
    if message.startswith("No such command") and any("." in word and word in message for word in arguments):
        return f"{message} To play a file, use --input FILE; for its CSV, use analyze FILE."
    command = f" {arguments[0]}" if arguments and arguments[0] in commands else ""
    return f"{message if message[-1] in '.?' else message + '.'} See `{PROGRAM}{command} --help`."
