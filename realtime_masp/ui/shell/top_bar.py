"""The bar across the top: the File menu, the tabs, the source, the level, pause and record."""

from collections.abc import Callable, Iterable
from functools import partial

from PyQt6.QtWidgets import QFrame, QMenu

from realtime_masp.live.status import Status
from realtime_masp.ui.shell.level_meter import LevelMeter
from realtime_masp.ui.shell.recorder import RecordButton
from realtime_masp.ui.shell.sources import ChannelChoice, SourceButton
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Toggle, give_key
from realtime_masp.ui.widgets.keys import bind_key, key_name
from realtime_masp.ui.widgets.layout import STRETCH, row


class TopBar(QFrame):
    def __init__(self, context: Context, views: Iterable[str], show_view: Callable[[str], object]) -> None:
        super().__init__()
        self._context = context
        self.setProperty("role", "top")
        self.file_menu = QMenu(self)
        self._file: Button = Button(
            "File", "Open the File menu", lambda: self._file.pop_up(self.file_menu), key="Alt+F"
        ).flat()
        self.tabs: dict[str, Button] = {}
        for number, name in enumerate(views, 1):
            tip = f"Show the {name.capitalize()} view"
            tab = self.tabs[name] = Button(name.capitalize(), tip, partial(show_view, name), key=f"Ctrl+{number}")
            tab.setProperty("role", "tab")
            tab.setCheckable(True)
        self.source, self.channel = SourceButton(context), ChannelChoice(context)
        self.meter, self.record = LevelMeter(context), RecordButton(context)
        give_key(self.record, "Ctrl+R", self)  # also while a view hides the button
        self.pause = Toggle("Pause", "Pause or resume", self._toggle_pause, key="Space")
        self.pause.setFixedWidth(74)

        sound = (self.source, 100), 6, self.channel, 12, self.meter, 12, self.pause, 6, self.record
        self.setLayout(row(self._file, *self.tabs.values(), 8, STRETCH, *sound, margins=(6, 0, 10, 1), spacing=0))

    def add_command(self, text: str, key: str, description: str, action: Callable[[], object]) -> None:
        """Put a command in the File menu, and on a key."""
        self.file_menu.addAction(f"{text}\t{key_name(key)}", action)
        bind_key(self, key, description, action).setAutoRepeat(False)

    def show_view(self, name: str) -> None:
        for each, tab in self.tabs.items():
            tab.setChecked(each == name)

    def show_status(self, status: Status) -> None:
        for part in (self.source, self.channel, self.meter, self.record):
            part.show_status(status)
        stopped = self._context.paused or status.state == "ended"
        self.pause.show_value(stopped)
        self.pause.setText("Pause" if not stopped else "Resume" if status.kind == "microphone" else "Play")

    def _toggle_pause(self, _: bool) -> None:
        context = self._context
        if context.session.status.state == "ended" and not context.paused:
            context.session.set_playing(True)
        else:
            context.set_paused(not context.paused)
