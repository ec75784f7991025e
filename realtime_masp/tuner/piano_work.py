"""A piano tuner's work in progress, which is written down as it is done and so outlasts quitting or a crash."""

import itertools
import json
from typing import Literal

from pydantic import PositiveFloat

from realtime_masp.errors import UserError
from realtime_masp.music.notes import parse_note, spell
from realtime_masp.music.pianos import Inharmonicity, pianos_folder
from realtime_masp.settings.section import Section
from realtime_masp.settings.tuning import Note
from realtime_masp.storage.text import read_text, write_atomically


class _Stored(Section):
    realtime_masp_piano_work: Literal[1]  # the format's version
    measured: dict[Note, Inharmonicity]
    tuned: dict[str, dict[Note, PositiveFloat]]


class PianoWork:
    def __init__(self) -> None:
        self.measured: dict[int, float] = {}  # B by MIDI note, in the order played, not yet saved as a curve
        # By the name of the curve, "" for none: the target, in Hz, that each key was last heard in tune with.
        self.tuned: dict[str, dict[int, float]] = {}
        self._path = pianos_folder() / "in-progress.json"
        self._written: object = ({}, {})

    def restore(self) -> None:
        """Take up the last session's work. A file that cannot be used is set aside, and UserError says so."""
        try:
            if not self._path.exists():
                return
            stored = _Stored.model_validate_json(read_text(self._path))
        except (UserError, ValueError, OSError):
            raise UserError(
                f"{self._path}: is damaged, or was written by a newer realtime-masp.{self._set_aside()}"
            ) from None
        self.measured = _by_note(stored.measured)
        self.tuned = {name: _by_note(keys) for name, keys in stored.tuned.items()}
        self._written = self._copy()

    def save(self) -> None:
        """Costs next to nothing unless something has changed. Raises UserError once for each change that is lost."""
        if (self.measured, self.tuned) != self._written:
            self._written = self._copy()
            tuned = {name: _by_name(keys) for name, keys in self.tuned.items() if keys}
            fields = {"realtime_masp_piano_work": 1, "measured": _by_name(self.measured), "tuned": tuned}
            write_atomically(self._path, json.dumps(fields, indent=1) + "\n")

    def _copy(self) -> object:
        return dict(self.measured), {name: dict(keys) for name, keys in self.tuned.items()}

    def _set_aside(self) -> str:
        names = (self._path.with_stem(f"unread-{number}") for number in itertools.count(1))
        try:
            return f" It is kept as {self._path.rename(next(name for name in names if not name.exists())).name}."
        except OSError:
            return ""


def _by_note(values: dict[str, float]) -> dict[int, float]:
    return {parse_note(name): value for name, value in values.items()}


def _by_name(values: dict[int, float]) -> dict[str, float]:
    return {str(spell(note)): value for note, value in values.items()}
