"""Who practises, and what they were last singing: practice.json, beside the settings."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from realtime_masp.errors import UserError
from realtime_masp.practice.plan import Options
from realtime_masp.settings.folders import config_folder
from realtime_masp.settings.practice import Practice
from realtime_masp.storage.store import Store
from realtime_masp.storage.text import printable
from realtime_masp.storage.versioned import JsonFormat

LONGEST_NAME = 60


class Singer(BaseModel):
    """The range of one who has no name is in the settings, under the same keys."""

    model_config = ConfigDict(frozen=True)

    lowest_note: int = Field(0, ge=0, le=127)
    highest_note: int = Field(0, ge=0, le=127)


class Song(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    name: str = ""  # of an exercise, or of something else in the list of melodies
    file: Path | None = None
    part: int | None = None
    verse: int = 1
    options: Options = Options()


class Saved(BaseModel):
    singers: dict[str, Singer] = {}
    singer: str = ""
    song: Song | None = None


FORMAT = JsonFormat(Saved, "a list of singers", "version")


class Singers:
    """`name` is the one who is singing, or empty for the user. Methods raise UserError for a name that will not do."""

    def __init__(self) -> None:
        self.store = Store(FORMAT, config_folder() / "practice.json")
        self.name = self.store.value.singer if self.store.value.singer in self.store.value.singers else ""

    @property
    def names(self) -> list[str]:
        return sorted(self.store.value.singers, key=str.casefold)

    def settings(self, practice: Practice) -> Practice:
        """With the singer's own range."""
        return practice.model_copy(update=dict(self._known.get(self.name, Singer()))) if self.name else practice

    def choose(self, name: str) -> None:
        """One that is not known yet is added."""
        self._save(name, {name: Singer(), **self._known} if name else self._known)

    def spelt(self, typed: str, *, replacing: str = "") -> str:
        """As it is stored. One that differs from a known name only in its capitals is that one, unless `replacing`."""
        name = " ".join(typed.split())
        if not 0 < len(name) <= LONGEST_NAME or printable(name) != name:
            raise UserError(f"A singer needs a name of 1 to {LONGEST_NAME} characters.")
        return next(
            (known for known in self._known if known != replacing and known.casefold() == name.casefold()), name
        )

    def set_range(self, lowest: int, highest: int) -> None:
        self._save(self.name, self._known | {self.name: Singer(lowest_note=lowest, highest_note=highest)})

    def rename(self, name: str) -> None:
        self._save(name, {name if each == self.name else each: singer for each, singer in self._known.items()})

    def remove(self) -> None:
        self._save("", {each: singer for each, singer in self._known.items() if each != self.name})

    def remember(self, song: Song) -> None:
        self.store.save(self.store.value.model_copy(update={"song": song}))

    @property
    def _known(self) -> dict[str, Singer]:
        return self.store.value.singers

    def _save(self, name: str, singers: dict[str, Singer]) -> None:
        self.store.save(self.store.value.model_copy(update={"singer": name, "singers": singers}))
        self.name = name
