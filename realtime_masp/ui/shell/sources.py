"""Choosing what is heard: a microphone and its channel, a file, or a demo."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMenu, QSizePolicy, QWidget

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.lessons.demos import DEMOS
from realtime_masp.live.sources import FileSource, SignalSource
from realtime_masp.live.status import Status
from realtime_masp.settings.folders import takes_folder
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, literal
from realtime_masp.ui.widgets.dialogs import ask_open_path

_TEXT_PADDING_PX = 38


def open_file(context: Context, path: Path) -> None:
    context.use(FileSource(path))


def ask_for_file(parent: QWidget, more: tuple[str, ...] = ()) -> Path | None:
    """A sound file, or one with any of `more` suffixes."""
    folder = takes_folder() if takes_folder().is_dir() else None
    patterns = " ".join(f"*{suffix}" for suffix in sorted({*SUFFIXES, *more}))
    kinds = f"{'Sound files and melodies' if more else 'Sound files'} ({patterns});;All files (*)"
    return ask_open_path(parent, "Open a file", kinds, folder)


def ask_and_open_file(context: Context, parent: QWidget) -> None:
    if path := ask_for_file(parent):
        open_file(context, path)


def use_demo(context: Context, name: str) -> None:
    demo = DEMOS[name]
    context.use(SignalSource(demo.signal(loop=True), demo.title))


def source_name(status: Status) -> str:
    if status.kind == "microphone" and status.name in ("", "default"):
        return "Default microphone"
    return status.name


class SourceButton(Button):
    """Names the source, and opens the menu of all of them."""

    def __init__(self, context: Context) -> None:
        super().__init__("Source", "Choose a microphone, a file or a demo", self._pop_up, key="Ctrl+I")
        self._context = context
        self._status = Status()
        self._named_for: object = None
        self._devices: list[str] = []
        self.setProperty("role", "source")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(110)
        self.setMaximumWidth(260)
        self.sources = QMenu(self)

    def show_status(self, status: Status) -> None:
        self._status = status
        name = source_name(status)
        if self._named_for != (name, self.width()):
            self._named_for = name, self.width()
            room_px = self.width() - round(_TEXT_PADDING_PX * self._context.zoom)
            self.setText(literal(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, room_px)))
        if self.sources.isVisible() and self._context.session.devices != self._devices:
            self._fill()

    def _pop_up(self) -> None:
        self._context.session.refresh_devices()  # the menu is filled again if that finds a change
        self._fill()
        self.pop_up(self.sources)

    def _fill(self) -> None:
        context, status = self._context, self._status
        self._devices = context.session.devices
        self.sources.clear()
        for device in ("", *(name for name in self._devices if name != "default")):
            in_use = status.kind == "microphone" and (device or None) == context.transport.microphone[0].device
            self._add(device or "Default microphone", partial(context.use_microphone, device), in_use)
        self.sources.addSeparator()
        self._add("Open a file…", partial(ask_and_open_file, context, self), status.kind == "file")
        self.sources.addSeparator()
        for name, demo in DEMOS.items():
            in_use = status.kind == "signal" and status.name == demo.title
            self._add(f"Demo: {demo.title}", partial(use_demo, context, name), in_use)

    def _add(self, text: str, choose: Callable[[], object], in_use: bool) -> None:
        if action := self.sources.addAction(literal(text), choose):
            action.setCheckable(True)
            action.setChecked(in_use)


class ChannelChoice(Choice):
    def __init__(self, context: Context) -> None:
        tip = "Choose the input channel. Auto takes the one that carries the signal"
        super().__init__("Channel", tip, [("Auto", 0)], self._choose, key="Ctrl+K")
        self._context = context
        self._listed_for: object = None
        self.setMinimumContentsLength(4)
        self.setFixedWidth(98)

    def show_status(self, status: Status) -> None:
        chosen = self._context.session.channel or 0
        if self._listed_for != (listed_for := (status.channels, status.channel, chosen)):
            self._listed_for = listed_for
            auto = f"Auto ({status.channel})" if status.channels > 1 and not chosen else "Auto"
            count = max(status.channels, chosen)
            self.set_options([(auto, 0), *((f"Input {number}", number) for number in range(1, count + 1))])
            self.show_value(chosen)
            self.setEnabled(count > 1)

    def _choose(self, channel: int) -> None:
        self._context.session.set_channel(channel or None)
        if self._context.session.status.kind == "microphone":
            self._context.change({"input.channel": channel})
