"""What is chosen in the list of melodies, and how it is to be sung."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from realtime_masp.audio.files import Progress
from realtime_masp.errors import UserError
from realtime_masp.music.scale import Scale
from realtime_masp.practice.exercises import EXERCISES, exercise, find_exercise
from realtime_masp.practice.opening import open_reference
from realtime_masp.practice.plan import Options, Plan
from realtime_masp.practice.records import FREE, SPEAKING, Record, Takes
from realtime_masp.practice.reference import Reference
from realtime_masp.practice.singers import Song
from realtime_masp.practice.takes import takes_of
from realtime_masp.settings.config import Config

FIRST_EXERCISE = "five-notes"
RANGE = "range"


@dataclass(frozen=True)
class Choice:
    what: str | Path  # a file, the name of an exercise, FREE, RANGE or SPEAKING
    reference: Reference | None = None
    options: Options = field(default_factory=Options)

    @classmethod
    def opened(
        cls,
        what: str | Path,
        config: Config,
        part: int | str | None = None,
        verse: int = 1,
        progress: Progress = lambda _: None,
    ) -> Self:
        """Raises UserError. A long recording takes a few seconds."""
        if isinstance(what, Path):
            return cls(what, open_reference(what, config, part, progress, verse=verse))
        if what in (FREE, RANGE, SPEAKING):
            return cls(what)
        name = what if what in EXERCISES else FIRST_EXERCISE  # another may be a later version's
        return cls(name, exercise(name, config.practice))

    @property
    def song(self) -> Song:
        """What is remembered of it for the next start."""
        if isinstance(self.what, Path) and self.reference:
            part, verse = self.reference.part if self.reference.parts else None, self.reference.verse
            return Song(file=self.what.absolute(), part=part, verse=verse, options=self.options)
        return Song(name=str(self.what), options=self.options)

    def with_options(self, options: Options) -> Self:
        return replace(self, options=options.fitted_to(self.reference) if self.reference else options)

    def plan(self, config: Config, scale: Scale) -> Plan | None:
        reference = self._in_range(config)
        return Plan(reference, self.options, scale) if reference else None

    def record(self, singer: str, config: Config, scale: Scale) -> Record:
        """For a recording that has none: the whole melody, in the key that is chosen."""
        if reference := self._in_range(config):
            options = Options(key=self.options.key)
            return Record.of(reference, options, singer, reference.targets(scale, options.key))
        return Record.without_targets(SPEAKING if self.what == SPEAKING else FREE, singer)

    def takes(self, singer: str, shown: Record | None = None) -> Takes:
        """Of this melody, or else of that of the take on show, whose file may be gone."""
        if shown and not self._is_of(shown):
            return takes_of(shown.identity, singer=singer)
        identities = (self.reference.identity, *self.reference.identities) if self.reference else (str(self.what),)
        return takes_of(*identities, singer=singer)

    def for_take(self, record: Record, config: Config, progress: Progress) -> Self:
        """The melody and options of a take. This one, if that melody is gone or is now another."""
        options = replace(record.options, balance=self.options.balance) if record.aims else self.options
        if self._is_of(record):
            return self.with_options(options)
        for part in (record.part, None):  # a recording whose sides are alike has no parts
            with suppress(UserError):
                what = record.file or (find_exercise(record.name) if record.aims else record.identity)
                if (other := self.opened(what, config, part, record.verse, progress))._is_of(record):
                    return other.with_options(options)
        return self

    def loop_around(self, note: int, record: Record) -> Options | None:
        """For a target of a take: its phrase, or the loop that the take was of. None if it is of another melody."""
        if not (self.reference and self._is_of(record)):
            return None
        phrase, bars = record.options.phrase, record.options.bars
        if not record.options.is_loop:
            phrase = next((at for at, each in enumerate(self.reference.phrases) if note in each), None)
        options = replace(self.options, phrase=phrase, bars=bars).fitted_to(self.reference)
        return options if options.is_loop else None

    def _is_of(self, record: Record) -> bool:
        return self.reference.is_known_as(record.identity) if self.reference else self.what == record.identity

    def _in_range(self, config: Config) -> Reference | None:
        """An exercise follows the singer and their range."""
        return exercise(self.what, config.practice) if isinstance(self.what, str) and self.reference else self.reference
