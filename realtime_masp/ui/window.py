"""The main window: it holds the views, and polls the session for them."""

import time
from functools import partial
from importlib import import_module
from pathlib import Path

# Loaded before the worker starts. It shares colorama with Numba, and two threads that import one package at the same
# moment can fail.
import pyqtgraph  # noqa: F401
from PyQt6.QtCore import QMimeData, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QCloseEvent, QCursor, QDragEnterEvent, QDropEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.lessons.demos import DEFAULT_DEMO
from realtime_masp.live.status import Status
from realtime_masp.live.transport import TakeInProgressError
from realtime_masp.ui.shell.key_list import KeyList
from realtime_masp.ui.shell.notices import Notices
from realtime_masp.ui.shell.settings_panel import SETTINGS_WIDTH_PX, SettingsPanel
from realtime_masp.ui.shell.sources import ask_for_file, open_file, use_demo
from realtime_masp.ui.shell.stage import Stage
from realtime_masp.ui.shell.status_line import StatusLine
from realtime_masp.ui.shell.top_bar import TopBar
from realtime_masp.ui.shell.transport import TransportBar
from realtime_masp.ui.style import application, apply_theme
from realtime_masp.ui.view import Context, Offer, View
from realtime_masp.ui.widgets.controls import Button, Toggle
from realtime_masp.ui.widgets.dialogs import local_path
from realtime_masp.ui.widgets.keys import bind_key, keys_under
from realtime_masp.ui.widgets.layout import column, row
from realtime_masp.ui.widgets.saving import PNG_NAME, save_png
from realtime_masp.ui.zoom import LEAST_SIZE, zoom_contents, zoom_for

VIEWS = ("monitor", "tuner", "classroom", "consonance", "practice")  # ui.NAME.view.NameView, loaded when shown

# A frame waits half of this on average, and nearly all of it at worst, before it is drawn.
REFRESH_MS = 32  # just over 30 paints a second; painting is most of the cost
_POLL_EVERY = 3  # refreshes. The bars around the view need no more, unless the user has changed something
_HIDDEN_REFRESH_MS = 250  # only to notice signals, and the end of --duration
_SLOW_TO_PREPARE_S = 0.4  # opening a device takes less, and should not flash a card
_LAST_TAKE_PATIENCE_S = 1.0  # for a take that has just been stopped to be completed


class Window(QWidget):
    polled = pyqtSignal(Status, arguments=["status"])

    def __init__(self, context: Context, view: str = "monitor") -> None:
        super().__init__()
        self.context = context
        apply_theme(application(), context.theme, context.zoom)
        self.setWindowTitle("realtime-masp")
        self.setMinimumSize(LEAST_SIZE)
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # a click on a plot takes the keys back from a box
        self._views: dict[str, View] = {}
        self._view_name = ""
        self._ticks, self._is_seen = 0, False
        self._asked: object = None  # of the session, by the last poll
        self._export_problem: str | None = None
        self._prepared_s = time.monotonic() - _SLOW_TO_PREPARE_S
        self.settings_panel: SettingsPanel | None = None

        self.top_bar, self.stage = TopBar(context, VIEWS, self.show_view), Stage()
        self.notices = Notices(self._ways_to_sound)
        self.transport_bar, self.status_line = TransportBar(context), StatusLine(context)
        self._body = row((self.stage, 1))  # the view, and the settings beside it
        bars = self.notices, self.transport_bar, self.status_line
        self.setLayout(column(self.top_bar, (self._body, 1), *bars, spacing=0))
        self._add_commands()

        context.notified.connect(self.notices.add)
        context.withdrawn.connect(self.notices.withdraw)
        context.theme_changed.connect(self._restyle)
        context.take_finished.connect(self._offer_take)
        self._restyle()
        self._enter(view)
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start(REFRESH_MS)

    @property
    def view(self) -> View:
        return self._views[self._view_name]

    def show_view(self, name: str) -> bool:
        """False, with a notice, if that would change the sound under a take."""
        try:
            return self.context.attempt(partial(self._change_view, name))
        finally:
            self.top_bar.show_view(self._view_name)

    def _change_view(self, name: str) -> None:
        transport = self.context.transport
        if name != self._view_name:
            if self._made(name).plays_sound or transport.is_lent:
                transport.check_no_take()
            self.view.left()
            transport.give_back()
            if self._made(name).needs_sound:
                transport.leave_ended_file()
            transport.set_paused(False)
            self._enter(name)

    def _made(self, name: str) -> View:
        if name not in self._views:
            module = import_module(f"realtime_masp.ui.{name}.view")
            self._views[name] = getattr(module, f"{name.capitalize()}View")(self.context)
            self.stage.add_view(self._views[name])
            self._zoom_parts()
        return self._views[name]

    def _enter(self, name: str) -> None:
        view = self._made(name)
        self._view_name = self.context.window_state["view"] = name
        self.stage.show_view(view)
        self.top_bar.show_view(name)
        self.top_bar.record.setVisible(not view.starts_takes)
        self.setFocus()  # no control starts with the keys, which are the view's
        self.context.listen_with(view.tracker_config)
        view.entered()

    def open_file(self, path: Path) -> None:
        if not self.view.open_file(path):
            open_file(self.context, path)

    def poll(self) -> None:
        """Bring everything on screen up to date. The window does nothing else, and never waits for the session."""
        status, handle = self.context.transport.poll(), self.windowHandle()
        self.context.retry_saving()
        self.polled.emit(status)
        seen = self._is_seen = handle is not None and handle.isExposed() and not self.isMinimized()
        interval_ms = REFRESH_MS if seen or not self.isVisible() else _HIDDEN_REFRESH_MS
        if self._timer.interval() != interval_ms:
            self._timer.setInterval(interval_ms)
            self.context.session.set_watched(interval_ms == REFRESH_MS)
        if seen:
            self.draw(status)

    def draw(self, status: Status) -> None:
        for part in (self.top_bar, self.transport_bar):
            part.show_status(status)
        if status.state != "preparing":
            self._prepared_s = time.monotonic()
        self.notices.show_status(status, slow_to_prepare=time.monotonic() - self._prepared_s > _SLOW_TO_PREPARE_S)
        self.status_line.show_status(status, has_notice=self.notices.shows_state)
        if status.export_problem != self._export_problem:
            self.notices.withdraw(self._export_problem or "")
            self._export_problem = status.export_problem
            if status.export_problem:
                self.notices.add(status.export_problem, problem=True)
        if self._sound.isHidden() != (status.kind == "microphone"):
            self._sound.setHidden(status.kind == "microphone")
        self._sound.show_value(status.audible)
        self._refresh_view()

    def _tick(self) -> None:
        self._ticks += 1
        unread = -(self._ticks + 1) % self.view.reads_every
        self.context.session.look_again_in((self._timer.remainingTime() + unread * REFRESH_MS) / 1000)
        asked = self.context.session.changes, self.context.paused
        if self._is_seen and self._ticks % _POLL_EVERY and asked == self._asked:
            self._refresh_view()
        else:
            self._asked = asked
            self.poll()

    def _refresh_view(self) -> None:
        if not (self.context.paused and self.context.session.status.kind == "microphone"):
            self.view.refresh()

    def show_settings(self, shown: bool) -> None:
        if shown and self.settings_panel is None:
            self.settings_panel = SettingsPanel(self.context, partial(self.show_settings, False))
            self._body.addWidget(self.settings_panel)
            self._zoom_parts()
        if self.settings_panel:
            self.setFocus()
            self.settings_panel.setVisible(shown)
        self._settings.show_value(shown)
        self.context.beside_px = SETTINGS_WIDTH_PX * shown
        self._fit_zoom()

    def show_keys(self) -> None:
        groups = {
            "Everywhere": keys_under(self, without=[self.stage]),
            self._view_name.capitalize(): keys_under(self.view, without=self.view.other_tabs()),
        }
        KeyList(self, groups).open()

    def save_plot(self) -> None:
        """Save the plot under the pointer, or else the whole view."""
        widget = self.childAt(self.mapFromGlobal(QCursor.pos()))
        while widget is not None and not widget.property(PNG_NAME):
            widget = widget.parentWidget()
        save_png(widget or self.view, self.context, widget.property(PNG_NAME) if widget else self._view_name)

    def _add_commands(self) -> None:
        context, bar = self.context, self.top_bar
        bar.add_command("Open…", "Ctrl+O", "Open a sound file", self._ask_and_open_file)
        bar.add_command(
            "Open last take", "Ctrl+L", "Play the last take", partial(context.attempt, self._play_last_take)
        )
        bar.add_command("Use the microphone", "Ctrl+E", "Go back to the microphone", context.use_microphone)
        bar.file_menu.addSeparator()
        bar.add_command("Record as…", "Ctrl+Shift+R", "Record under a name of your own", bar.record.record_as)
        bar.add_command(
            "Record what is playing",
            "Ctrl+Shift+P",
            "Record the file, demo or lesson in place of the microphone",
            partial(context.start_take, present_sound=True),
        )
        bar.add_command(
            "Save as PNG…", "Ctrl+S", "Save the plot under the pointer, or the view, as a PNG", self.save_plot
        )
        bar.file_menu.addSeparator()
        bar.add_command("Quit", "Ctrl+Q", "Quit", self.close)
        self._sound = Toggle("Sound", "Hear the file or demo, or silence it", context.session.set_audible, key="Ctrl+U")
        self._settings = Toggle("Settings", "Show or hide the settings", self.show_settings, key="Ctrl+,")
        self._theme = Button("Light", "Change between dark and light", self._swap_theme, key="Ctrl+D")
        full_screen = Button("Full screen", "Enter or leave full screen", self._swap_full_screen, key="F11")
        keys = Button("Keys", "List the keys", self.show_keys, key="F1")
        for button in (self._sound, self._settings, self._theme, full_screen, keys):
            self.status_line.row.addWidget(button.flat())
        bind_key(self, "Esc", "Close a notice or the settings, or leave full screen", self._escape)

    def _escape(self) -> None:
        if self.focusWidget() not in (None, self) and not self._settings.isChecked():
            self.setFocus()
        elif self.notices.cards:
            self.notices.dismiss(self.notices.cards[-1])
        elif self._settings.isChecked():
            self.show_settings(False)
        elif self.isFullScreen():
            self._swap_full_screen()

    def _swap_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _swap_theme(self) -> None:
        self.context.change({"display.theme": "light" if self.context.theme.is_dark else "dark"})

    def _restyle(self) -> None:
        apply_theme(application(), self.context.theme, self.context.zoom)
        self._theme.setText("Light" if self.context.theme.is_dark else "Dark")

    def _zoom_parts(self) -> None:
        zoom_contents(self, self.context.zoom)
        self._restyle()
        self.context.zoom_changed.emit()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit_zoom()

    def _fit_zoom(self) -> None:
        if (zoom := zoom_for(self.size(), self.context.beside_px)) != self.context.zoom:
            self.context.zoom = zoom
            self._zoom_parts()

    def _ways_to_sound(self, status: Status) -> list[Offer]:
        demo = ("Play a demo", "Hear the missing fundamental instead", partial(use_demo, self.context, DEFAULT_DEMO))
        microphone = ("Use the microphone", "Go back to the microphone", self.context.use_microphone)
        return [demo] if status.kind == "microphone" else [microphone]

    def _offer_take(self, path: Path, is_to_be_announced: bool) -> None:
        self.notices.withdraw(str(TakeInProgressError()))
        if is_to_be_announced:
            play = ("Play it", "Play the take (Ctrl+L)", partial(self._play_take, path))
            self.notices.add(f"Saved {path}", offers=[play])

    def _play_take(self, path: Path) -> None:
        if not self.view.play_take(path):
            open_file(self.context, path)

    def _ask_and_open_file(self) -> None:
        if path := ask_for_file(self, self.view.opens):
            self.open_file(path)

    def _play_last_take(self) -> None:
        transport = self.context.transport
        transport.check_no_take()
        if take := self.context.session.take:
            take.close(_LAST_TAKE_PATIENCE_S)
            transport.poll()
        if path := self.top_bar.record.last_take:
            self._play_take(path)
        else:
            self.context.notify("Nothing has been recorded yet. File > Open plays any sound file.")

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (path := _dropped_file(event.mimeData())):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the file manager delete it
            event.accept()
            self.open_file(path)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.context.stop_take()
            self.view.left()


def _dropped_file(data: QMimeData | None) -> Path | None:
    return next(filter(None, map(local_path, data.urls() if data else ())), None)
