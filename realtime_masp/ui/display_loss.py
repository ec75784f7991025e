"""Ends the program in good order where Qt would abort it, or leave without a word, as when the display server dies."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from PyQt6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler

LOST_STATUS = 1
# Qt's last words before it calls exit(). It offers no other hook.
_LAST_WORDS = re.compile(r"(X11|Wayland) connection (broke|experienced a fatal error)")


@contextmanager
def closing_if_qt_gives_up(close: Callable[[], object]) -> Iterator[None]:
    """`close` completes the user's files, and must not need Qt."""

    def hear(kind: QtMsgType, _: QMessageLogContext, message: str | None) -> None:
        with suppress(OSError):
            os.write(2, f"{message}\n".encode(errors="replace"))  # to the libraries' log, as without this handler
        if kind == QtMsgType.QtFatalMsg or _LAST_WORDS.search(message or ""):
            try:
                close()
                cause = (message or "").partition("\n")[0].rstrip(".")
                print(f"The window cannot go on, so all files were closed. Qt says: {cause}", file=sys.stderr)
            finally:
                os._exit(LOST_STATUS)

    before = qInstallMessageHandler(hear)
    try:
        yield
    finally:
        qInstallMessageHandler(before)
