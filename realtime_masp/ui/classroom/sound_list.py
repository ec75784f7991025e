"""The list of the mixer's sounds that a teacher has kept."""

from collections.abc import Callable
from functools import partial

from realtime_masp.lessons.mixer import Mix
from realtime_masp.lessons.saved_sounds import SavedSounds
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Choice
from realtime_masp.ui.widgets.dialogs import ask_for_name


class SoundList(Choice):
    """Names the kept sound that the mixer is set to, and then offers to delete it."""

    def __init__(self, context: Context, mix: Callable[[], Mix], recall: Callable[[Mix], object]) -> None:
        super().__init__("Kept sounds", "Keep the mixer's sound, or recall one", (), lambda act: act(), key="O")
        self._context, self._mix, self._recall = context, mix, recall
        self._saved = SavedSounds()
        self._sounds = self._saved.all()
        self.setPlaceholderText("Kept sounds")
        self.setMinimumContentsLength(9)
        context.keep(self._saved.store)

    def show_mix(self, name: str = "") -> None:
        """Of several names for the same sound, `name` is shown, or else the one that was."""
        names = [each for each, mix in self._sounds.items() if mix == self._mix()]
        name = next((each for each in (name, self.currentText()) if each in names), names[0] if names else "")
        last = (f"Delete {name}", partial(self._delete, name)) if name else ("Keep this one…", self.ask_for_name)
        self.set_options([*((each, partial(self._choose, each)) for each in self._sounds), last])
        self.setCurrentIndex(list(self._sounds).index(name) if name else -1)

    def showPopup(self) -> None:
        self._list_afresh()
        super().showPopup()

    def ask_for_name(self) -> None:
        ask_for_name(self, "Keep the sound", "", lambda name: self._keep(name.strip(), self._mix()))
        self.show_mix()

    def _choose(self, name: str) -> None:
        self._recall(self._sounds[name])
        self.show_mix(name)

    def _keep(self, name: str, mix: Mix) -> None:
        self._saved.save(name, mix)
        self._list_afresh(name)

    def _delete(self, name: str) -> None:
        undo = partial(self._context.attempt, partial(self._keep, name, self._sounds[name]))
        self._saved.delete(name)
        self._list_afresh()
        self._context.notify(f"The sound {name} is deleted.", offers=[("Undo", "Keep it after all", undo)])

    def _list_afresh(self, name: str = "") -> None:
        self._sounds = self._saved.all()
        self.show_mix(name)
