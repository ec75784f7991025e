"""Runs the window from its first paint to the closing of the session."""

import gc
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PyQt6.QtWidgets import QApplication

from realtime_masp.live.session import Session
from realtime_masp.live.status import Status
from realtime_masp.settings.store import SettingsStore
from realtime_masp.settings.window_state import WindowState, window_state_path
from realtime_masp.ui.guards import closing_if_qt_gives_up, exceptions_shown, stop_signals
from realtime_masp.ui.shell.placement import Placement
from realtime_masp.ui.style import application
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.saving import png_of, write_png
from realtime_masp.ui.window import VIEWS, Window

if TYPE_CHECKING:
    from realtime_masp.ui.practice.view import PracticeView


class _Lifetime:
    """Ends the event loop on a signal, or `duration_s` after the session is ready."""

    def __init__(self, duration_s: float | None) -> None:
        self._duration_s = duration_s
        self._ready_s: float | None = None
        self._signalled = False

    def stop(self) -> None:
        self._signalled = True  # acted on at the next poll, as the loop may not have started

    def check(self, status: Status) -> None:
        if self._ready_s is None and status.state != "preparing":
            self._ready_s = time.monotonic()
            gc.freeze()  # a full collection over all that Numba and Qt have loaded would stall several paints
        over = self._duration_s is not None and self._ready_s and time.monotonic() - self._ready_s >= self._duration_s
        if over or self._signalled:
            QApplication.exit()  # unlike quit(), this also ends an open dialog


def open_window(context: Context, view: str | None = None) -> Window:
    """Show the window as it was left, or with this view."""
    remembered = context.window_state["view"]
    window = Window(context, view or (remembered if remembered in VIEWS else VIEWS[0]))
    Placement(window, context.window_state)
    window.show()
    return window


def close_session(context: Context) -> None:
    """Complete all files, and note a take that quitting has ended."""
    context.session.close()
    context.transport.poll()
    context.retry_saving(now=True)


def run_window(
    session: Session,
    store: SettingsStore,
    *,
    view: str | None = None,
    record: Path | None = None,
    duration_s: float | None = None,
    screenshot: Path | None = None,
    notices: Iterable[str] = (),
    melody: tuple[str | Path, int | None] | None = None,
) -> int:
    """Show the window until it is closed, then close the session. Returns the exit status.

    `record` names a take of the sound that the view starts with. `melody` is for the Practice view, which with
    `record` starts it at once. Raises UserError if the screenshot cannot be saved.
    """
    lifetime = _Lifetime(duration_s)
    with stop_signals(lifetime.stop):
        try:
            app = application()
            context = Context(session, store, WindowState(window_state_path()))
            with exceptions_shown(context), closing_if_qt_gives_up(session.close):
                window = open_window(context, view)
                if melody:
                    cast("PracticeView", window.view).workflow.choose(*melody, record=record)
                elif record:
                    context.transport.record(record, present_sound=True)
                window.polled.connect(lifetime.check)
                for notice in dict.fromkeys(notices):
                    context.notify(notice, problem=notice in store.notices)
                app.exec()
                png = png_of(window) if screenshot else b""
                window.close()
                close_session(context)
        finally:
            session.close()
    if screenshot:
        write_png(png, screenshot)
    return 0
