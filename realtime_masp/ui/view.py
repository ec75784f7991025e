"""What a view is, and what the window gives it."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QWidget

from realtime_masp.errors import UserError
from realtime_masp.export.take import Take, new_take_path
from realtime_masp.live.ranges import check_usable
from realtime_masp.live.session import Session
from realtime_masp.live.sources import MicrophoneSource, SignalSource, Source
from realtime_masp.live.transport import TakeInProgressError, Transport
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from realtime_masp.settings.store import SettingsStore, differences
from realtime_masp.settings.window_state import WindowState
from realtime_masp.storage.store import NOT_SAVED, Store
from realtime_masp.ui.theme import THEMES, Theme

RETRY_EVERY_S = 2.0

Offer = tuple[str, str, Callable[[], object]]  # a button's text, its tooltip, and what it does


class Context(QObject):
    """The session, the settings and the theme, shared by the window and its views.

    Views change the source, the pause and the recording through here, never through the session, so that the
    rules of `live.transport` hold. What is refused is shown as a notice, and gives False or None.
    """

    config_changed = pyqtSignal(arguments=[])
    theme_changed = pyqtSignal(arguments=[])
    zoom_changed = pyqtSignal(arguments=[])
    paused_changed = pyqtSignal(arguments=[])
    notified = pyqtSignal(str, bool, list, arguments=["text", "is_problem", "offers"])
    withdrawn = pyqtSignal(str, arguments=["text"])
    take_finished = pyqtSignal(Path, bool, arguments=["take", "is_to_be_announced"])

    def __init__(self, session: Session, store: SettingsStore, window_state: WindowState | None = None) -> None:
        super().__init__()
        self.session = session
        self.store = store
        self.window_state = window_state or WindowState()
        self.transport = Transport(session, self)
        self.config: Config = store.config
        self.zoom = 1.0  # by which the window's size multiplies all type and controls
        self.beside_px = 0  # the width of the settings while they are open, at a zoom of 1
        self._make_scales()
        self._tracker_config: Callable[[], Config] = lambda: store.shared
        self._quiet_take: Take | None = None
        self._chosen_device: str | None = None  # to be saved once it has opened
        self._kept: dict[Store[Any], str | None] = {store.saved: None}  # with the problem that was last told
        self._retry_at_s = 0.0

    @property
    def theme(self) -> Theme:
        return THEMES[self.config.display.theme]

    # Settings

    def change(self, values: Mapping[str, object]) -> bool:
        """Apply and save settings such as {"analysis.b": 0.25}. None deletes one of the user's instruments.

        `config_changed` is emitted even for a refusal, so that a control falls back to the value in force.
        """
        try:
            self.apply(values)
        except UserError as error:
            self.notify(str(error), problem=True)
            self.config_changed.emit()
            return False
        return True

    def apply(self, values: Mapping[str, object]) -> None:
        """As `change`, but a refusal is raised, for a form that shows it beside what was typed."""
        check_usable(self.store.preview(values))
        self._adopt(self.store.change(values))
        self._tell_of_stores()

    def reset_settings(self) -> None:
        """One click forgets an A4 or a clock that took work to find, so the notice offers them back."""
        before = self.config
        self._adopt(self.store.reset())
        if lost := differences(before, self.config):
            undo = ("Undo", "Bring your settings back", partial(self.change, lost))
            self.notify("The default settings are restored.", offers=[undo])

    def listen_with(self, tracker_config: Callable[[], Config]) -> None:
        """Have the tracker follow the visible view's settings, now and after each change."""
        self._tracker_config = tracker_config
        self.session.configure(tracker_config())

    def _adopt(self, config: Config) -> None:
        theme = self.theme
        self.config = config
        self._make_scales()
        if self.theme is not theme:
            self.theme_changed.emit()
        self.config_changed.emit()
        self.session.configure(self._tracker_config())

    def _make_scales(self) -> None:
        """An instrument can move the targets and their names. One chosen in the Tuner does so only there."""
        self.tuner_scale = Scale.from_config(self.config)
        self.scale = Scale.from_config(self.store.shared)

    # Stored files

    def keep(self, store: Store[Any]) -> None:
        """Show this store's problems, and go on trying to save what it could not."""
        self._kept.setdefault(store, None)

    def retry_saving(self, *, now: bool = False) -> None:
        if now or time.monotonic() >= self._retry_at_s:
            self._retry_at_s = time.monotonic() + RETRY_EVERY_S
            for store in (*self._kept, self.window_state.store):  # the last is not worth a notice
                store.retry()
        self._tell_of_stores()

    def _tell_of_stores(self) -> None:
        for store, told in self._kept.items():
            if store.problem != told:
                self._kept[store] = store.problem
                if told and told.startswith(NOT_SAVED):
                    self.withdrawn.emit(told)
                if store.problem:
                    self.notify(store.problem, problem=True)

    # Notices

    def notify(self, text: str, *, problem: bool = False, offers: list[Offer] | None = None) -> None:
        """Show a line of plain text. News goes by itself; a problem stays until it is dismissed."""
        self.notified.emit(text, problem, offers or [])

    def attempt(self, action: Callable[[], object], *, again: Callable[[], object] | None = None) -> bool:
        """Run `action`, and show its refusal. If only a take is in the way, offer to stop that and call `again`."""
        try:
            action()
        except TakeInProgressError as error:
            retry = again or partial(self.attempt, action)
            stop = ("Stop the take and go on", "Save the take, then do what you asked", lambda: self._after_take(retry))
            self.notify(str(error), offers=[stop])
        except UserError as error:
            self.notify(str(error), problem=True)
        else:
            return True
        return False

    def _after_take(self, action: Callable[[], object]) -> None:
        self.stop_take()
        action()

    # Source and pause

    @property
    def paused(self) -> bool:
        return self.transport.paused

    def set_paused(self, paused: bool) -> None:
        self.transport.set_paused(paused)

    def use(self, source: Source, channel: int | None = None) -> bool:
        """Change to a source that the user chose. It stays when the view is left."""
        return self.attempt(partial(self.transport.choose, source, channel))

    def use_microphone(self, device: str | None = None) -> bool:
        """A device by name, "" for the system's default, or None for the one used last."""
        last, channel = self.transport.microphone
        if device is None or (device or None) == last.device:
            return self.use(last, channel)
        self._chosen_device = device
        return self.use(MicrophoneSource(device or None))

    def lend(self, sound: SignalSource) -> bool:
        """Play a view's own sound in place of the user's source, until `restore_source` or another view."""
        return self.attempt(partial(self.transport.lend, sound), again=lambda: None)

    def restore_source(self) -> bool:
        return self.attempt(self.transport.give_back, again=lambda: None)

    # Takes

    def start_take(
        self, path: Path | None = None, *, overwrite: bool = False, present_sound: bool = False, quiet: bool = False
    ) -> Path | None:
        """Record the microphone, or the present sound, under a new name or `path`. A `quiet` one is not announced."""
        try:
            take = self.transport.record(path or new_take_path(), overwrite=overwrite, present_sound=present_sound)
        except UserError as error:
            self.notify(str(error), problem=True)
            return None
        if quiet:
            self._quiet_take = take
        return take.path

    def stop_take(self) -> None:
        self.session.stop_recording()

    # What the transport tells

    def pause_changed(self) -> None:
        self.paused_changed.emit()

    def microphone_opened(self, device: str | None) -> None:
        if self._chosen_device == (device or ""):
            self.change({"input.device": self._chosen_device, "input.channel": 0})
        self._chosen_device = None

    def microphone_failed(self, problem: str) -> None:
        self._chosen_device = None
        self.notify(problem, problem=True)

    def take_ended(self, take: Take) -> None:
        if take.problem:
            self.notify(take.problem, problem=True)
        if take.seconds:
            self.window_state["last_take"] = str(take.path.absolute())
            self.take_finished.emit(take.path, not take.problem and take is not self._quiet_take)
        elif not take.problem:
            self.notify("No sound arrived, so no take was saved.")


class View(QWidget):
    """One tab of the window. It is made when first shown."""

    plays_sound: ClassVar[bool] = False  # it lends the tracker a sound of its own as soon as it is entered
    needs_sound: ClassVar[bool] = False  # it is of no use on a file that has ended, and takes the microphone instead
    starts_takes: ClassVar[bool] = False  # it has a button of its own for that, in place of Record
    opens: ClassVar[tuple[str, ...]] = ()  # the suffixes that `open_file` takes beside those of sound files
    reads_every: ClassVar[int] = 1  # it needs new frames only at one in so many refreshes

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context

    def tracker_config(self) -> Config:
        """The settings to listen with while this view is in sight."""
        return self.context.store.shared

    def open_file(self, path: Path) -> bool:
        """Take a file that was dropped or opened. With False it is played as the source."""
        return False

    def play_take(self, path: Path) -> bool:
        """Let the user listen back to a take. With False it is played as the source."""
        return False

    def other_tabs(self) -> list[QWidget]:
        """Its parts that are out of sight, and whose keys may mean something else now."""
        return []

    def refresh(self) -> None:
        """Draw what is new. Called about 30 times a second while visible, unless a microphone is paused."""

    def entered(self) -> None:
        """The view has become the visible one."""

    def left(self) -> None:
        """Another view is about to be shown, or the window is closing."""
