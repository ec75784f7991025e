"""A piano tuner's work in progress, which is written down as it is done and so outlasts quitting or a crash."""

from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainSerializer, PositiveFloat

from realtime_masp.music.notes import parse_note, spell
from realtime_masp.music.pianos import Inharmonicity
from realtime_masp.settings.section import Section
from realtime_masp.storage.store import Store
from realtime_masp.storage.versioned import JsonFormat

# A MIDI number, which the file holds by its name.
_Note = Annotated[int, BeforeValidator(parse_note), PlainSerializer(lambda note: str(spell(note)))]


class _Stored(Section):
    measured: dict[_Note, Inharmonicity] = Field(default_factory=dict)
    tuned: dict[str, dict[_Note, PositiveFloat]] = Field(default_factory=dict)


_FORMAT = JsonFormat(_Stored, "a piano's work in progress", "realtime_masp_piano_work")


class PianoWork:
    """Without a `path`, it is not kept."""

    def __init__(self, path: Path | None) -> None:
        self.store = Store(_FORMAT, path)

    @property
    def measured(self) -> dict[int, float]:
        """B by MIDI note, in the order played, not yet saved as a curve."""
        return self.store.value.measured

    @measured.setter
    def measured(self, measured: dict[int, float]) -> None:
        self.store.save(self.store.value.model_copy(update={"measured": measured}))

    def ticks(self, curve: str) -> dict[int, float]:
        """The target, in Hz, that each key was last heard in tune with. The curve is "" for none."""
        return self.store.value.tuned.get(curve, {})

    def set_ticks(self, curve: str, ticks: dict[int, float]) -> None:
        if ticks != self.ticks(curve):
            tuned = {name: keys for name, keys in (self.store.value.tuned | {curve: ticks}).items() if keys}
            self.store.save(self.store.value.model_copy(update={"tuned": tuned}))
