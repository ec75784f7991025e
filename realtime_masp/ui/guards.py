"""Keeps the window alive through an exception, and ends it in good order on a signal or when the display dies."""

import logging
import os
import re
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import TracebackType

from PyQt6.QtCore import QMessageLogContext, QObject, Qt, QtMsgType, pyqtSignal, qInstallMessageHandler

from realtime_masp.errors import UserError
from realtime_masp.live.log import log_path
from realtime_masp.ui.view import Context

_log = logging.getLogger(__name__)
# Qt's last words before it calls exit(). It offers no other hook.
_LAST_WORDS = re.compile(r"(X11|Wayland) connection (broke|experienced a fatal error)")


class _Reporter(QObject):
    caught = pyqtSignal(str, arguments=["text"])

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._seen: set[object] = set()
        # Queued: the exception may come from another thread, or from the middle of a paint.
        self.caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, UserError):
            self.caught.emit(str(error))
            return
        # A fault in drawing recurs thirty times a second, and is told once.
        place = kind, tuple((frame.f_code, line) for frame, line in traceback.walk_tb(trace))
        if place not in self._seen:
            self._seen.add(place)
            _log.error("Unexpected error in the window", exc_info=error)
            self.caught.emit(
                f"Something went wrong, but the program goes on. {kind.__name__}: {error}\n"
                f"The details are in {log_path()}"
            )

    def _show(self, text: str) -> None:
        self._context.notify(text, problem=True)


@contextmanager
def exceptions_shown(context: Context) -> Iterator[None]:
    """Under Python's own hook, PyQt aborts the process for an exception in a slot."""
    reporter, hooks = _Reporter(context), (sys.excepthook, threading.excepthook)
    sys.excepthook = reporter.report
    threading.excepthook = lambda args: reporter.report(args.exc_type, args.exc_value, args.exc_traceback)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = hooks


@contextmanager
def stop_signals(on_signal: Callable[[], None]) -> Iterator[None]:
    """Python runs the handler when Qt next calls into it, which the window's timer sees to."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    wanted = [number for number in numbers if signal.getsignal(number) is not signal.SIG_IGN or number == signal.SIGINT]
    before = {number: signal.signal(number, lambda *_: on_signal()) for number in wanted}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def closing_if_qt_gives_up(close: Callable[[], object]) -> Iterator[None]:
    """Where Qt would abort, or leave without a word. `close` completes the user's files, and must not need Qt."""

    def hear(kind: QtMsgType, _: QMessageLogContext, message: str | None) -> None:
        with suppress(OSError):
            os.write(2, f"{message}\n".encode(errors="replace"))  # to the libraries' log, as without this handler
        if kind == QtMsgType.QtFatalMsg or _LAST_WORDS.search(message or ""):
            try:
                close()
                cause = (message or "").partition("\n")[0].rstrip(".")
                print(f"The window cannot go on, so all files were closed. Qt says: {cause}", file=sys.stderr)
            finally:
                os._exit(1)

    before = qInstallMessageHandler(hear)
    try:
        yield
    finally:
        qInstallMessageHandler(before)
