"""Keeps the chatter of C libraries out of the terminal."""

import faulthandler
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, suppress

from realtime_masp.settings.folders import log_folder

_STANDARD_ERROR = 2


@contextmanager
def libraries_kept_quiet() -> Iterator[None]:
    """Send what PortAudio, ALSA and Qt print to a log, which holds the latest run. Python's own output is unmoved.

    On losing a device they print lines of their own source code, which would bury the message that says what to do.
    """
    with ExitStack() as stack:
        if sys.stderr is not None and sys.stderr is sys.__stderr__:
            with suppress(OSError):
                _divert(stack)
        yield


def _divert(stack: ExitStack) -> None:
    log = stack.enter_context((log_folder() / "libraries.log").open("wb"))
    terminal = stack.enter_context(
        os.fdopen(os.dup(_STANDARD_ERROR), "w", buffering=1, encoding=sys.stderr.encoding, errors="backslashreplace")
    )
    os.dup2(log.fileno(), _STANDARD_ERROR)
    stack.callback(os.dup2, terminal.fileno(), _STANDARD_ERROR)
    stack.enter_context(redirect_stderr(terminal))
    faulthandler.enable(terminal)  # a crash in a library must not be silent
    stack.callback(faulthandler.disable)
