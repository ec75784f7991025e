"""The mixer's sounds that a teacher keeps, by name."""

from typing import Annotated

from pydantic import BaseModel, Field

from realtime_masp.errors import UserError
from realtime_masp.lessons.mixer import Mix
from realtime_masp.settings.folders import config_folder
from realtime_masp.storage.store import Store
from realtime_masp.storage.versioned import JsonFormat

MAX_NAME_LENGTH = 40


class _Sounds(BaseModel):
    sounds: dict[Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)], Mix] = {}


_FORMAT = JsonFormat(_Sounds, "a list of the mixer's sounds", "realtime_masp_sounds", indent=None)


class SavedSounds:
    def __init__(self) -> None:
        self.store = Store(_FORMAT, config_folder() / "sounds.json")

    def all(self) -> dict[str, Mix]:
        """In the order of their names, with those that another window has saved."""
        return dict(sorted(self.store.reload().sounds.items(), key=lambda item: item[0].casefold()))

    def save(self, name: str, mix: Mix) -> None:
        """Raises UserError rather than replace another sound."""
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
            raise UserError(f"A sound needs a name of 1 to {MAX_NAME_LENGTH} characters, such as Hollow bell.")
        sounds = self.all()
        if sounds.get(name, mix) != mix:
            raise UserError("Another sound has that name. Choose a new one, or delete that sound first.")
        self.store.save(_Sounds(sounds=sounds | {name: mix}))

    def delete(self, name: str) -> None:
        self.store.save(_Sounds(sounds={other: mix for other, mix in self.all().items() if other != name}))
