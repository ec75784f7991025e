"""The list of the mixer's sounds that a teacher has kept."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QInputDialog

from realtime_masp.errors import UserError
from realtime_masp.lessons.mixer import Mix
from realtime_masp.lessons.saved_sounds import SavedSounds
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Choice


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
        options: list[tuple[str, Callable[[], object]]] = [(each, partial(self._choose, each)) for each in self._sounds]
        self.set_options(
            [
                *options,
                (f"Delete {name}", partial(self._delete, name)) if name else ("Keep this one…", self.ask_for_name),
            ]
        )
        self.setCurrentIndex(list(self._sounds).index(name) if name else -1)

    def showPopup(self) -> None:
        self._list_afresh()
        super().showPopup()

    def ask_for_name(self) -> None:
        mix, prompt, name = self._mix(), "Name for this sound", ""
        while (answer := QInputDialog.getText(self.window(), "Keep the sound", prompt, text=name))[1]:
            try:
                self._keep(name := answer[0].strip(), mix)
            except UserError as error:
                prompt = str(error)
            else:
                return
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
