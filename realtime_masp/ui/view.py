"""What a view is, and what the window gives it."""

from collections.abc import Callable, Mapping
from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QWidget

from realtime_masp.errors import UserError
from realtime_masp.live.session import Session
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from realtime_masp.settings.store import SettingsStore
from realtime_masp.ui.theme import THEMES, Theme


class Context(QObject):
    """The session, the settings and the theme, shared by the window and its views."""

    config_changed = pyqtSignal(arguments=[])
    theme_changed = pyqtSignal(arguments=[])
    paused_changed = pyqtSignal(arguments=[])
    notified = pyqtSignal(str, bool, arguments=["text", "is_problem"])

    def __init__(self, session: Session, store: SettingsStore) -> None:
        super().__init__()
        self.session = session
        self.store = store
        self.config: Config = store.config
        self.scale = Scale.from_config(self.config)
        self.paused = False
        self._give_back: Callable[[], None] | None = None

    @property
    def theme(self) -> Theme:
        return THEMES[self.config.display.theme]

    def change(self, values: Mapping[str, object]) -> bool:
        """Apply and save settings such as {"analysis.b": 0.25}. A refusal is shown, and gives False.

        `config_changed` is emitted either way, so that a control falls back to the value in force.
        """
        known = len(self.store.notices)
        try:
            Scale.from_config(self.config.with_values(dict(values)))  # a scale that cannot be built is never saved
            config = self.store.change(dict(values))
        except UserError as error:
            self.notify(str(error), problem=True)
            self.config_changed.emit()
            return False
        self._adopt(config)
        for notice in self.store.notices[known:]:
            self.notify(notice, problem=True)
        return True

    def reset_settings(self) -> None:
        self._adopt(self.store.reset())

    def _adopt(self, config: Config) -> None:
        theme = self.theme
        self.scale = Scale.from_config(config)
        self.config = config
        self.session.configure(config)
        if self.theme is not theme:
            self.theme_changed.emit()
        self.config_changed.emit()

    def notify(self, text: str, *, problem: bool = False) -> None:
        """Show a line of plain text. News goes by itself; a problem stays until it is dismissed."""
        self.notified.emit(text, problem)

    def set_paused(self, paused: bool) -> None:
        """A file or a generated sound stops. A microphone goes on being heard, and only the picture holds."""
        if paused != self.paused:
            self.paused = paused
            if self.session.status.kind != "microphone":
                self.session.set_playing(not paused)
            self.paused_changed.emit()

    def use_source(self, start: Callable[[], None]) -> None:
        """Change to a source that the user chose, by calling `start`. It stays when the view is left."""
        self.set_paused(False)
        start()
        self._give_back = None

    def borrow_source(self) -> None:
        """Call before a view plays a sound of its own through the session."""
        self.set_paused(False)
        if self._give_back is None and (source := self.session.source):
            self._give_back = partial(self.session.use, source, self.session.channel)

    def restore_source(self) -> None:
        """Go back to the user's source. Does nothing unless it was borrowed."""
        if self._give_back:
            self.use_source(self._give_back)


class View(QWidget):
    """One tab of the window. It is made when first shown."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context

    def refresh(self) -> None:
        """Draw what is new. Called about 30 times a second while visible, unless a microphone is paused."""

    def entered(self) -> None:
        """The view has become the visible one."""

    def left(self) -> None:
        """Another view is about to be shown, or the window is closing."""
