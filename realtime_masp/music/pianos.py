"""Pianos' stretch curves, saved under a name in the user's config folder."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import quote, unquote

from pydantic import Field

from realtime_masp.errors import UserError
from realtime_masp.music.notes import parse_note, spell
from realtime_masp.music.stretch import KEYS, stretch_cents
from realtime_masp.settings.folders import config_folder
from realtime_masp.settings.section import Section
from realtime_masp.settings.tuning import Note
from realtime_masp.storage.text import reason
from realtime_masp.storage.versioned import JsonFormat

MAX_NAME_LENGTH = 50
MIN_NOTES = 3  # bass, middle and treble
MIN_B, MAX_B = 1e-5, 0.1  # well beyond a concert grand's bass and a spinet's top
MAX_STRETCH_CENTS = 100

# The prefix keeps a name such as "CON" or "." from meaning something to the file system.
_PREFIX, _SUFFIX = "piano-", ".json"
_UNSAFE_IN_A_FILE_NAME = re.compile(r'[<>:"/\\|?*%]')

Inharmonicity = Annotated[float, Field(ge=MIN_B, le=MAX_B)]
_Cents = Annotated[float, Field(ge=-MAX_STRETCH_CENTS, le=MAX_STRETCH_CENTS)]


class Piano(Section):
    """The curve is kept beside the measurements, so that a piano is tuned alike by every later version."""

    inharmonicity: dict[Note, Inharmonicity]
    cents: tuple[_Cents, ...] = Field(min_length=len(KEYS), max_length=len(KEYS))  # A0 to C8

    @classmethod
    def from_measurements(cls, measured: Mapping[int, float]) -> Self:
        """From B by MIDI note."""
        if len(measured) < MIN_NOTES:
            raise UserError(f"A stretch curve needs at least {MIN_NOTES} notes. Measure more, from bass to treble.")
        cents = stretch_cents(measured).round(3)
        if abs(cents).max() > MAX_STRETCH_CENTS:
            raise UserError("These measurements ask for over a semitone of stretch. Measure the odd notes again.")
        names = {str(spell(note)): float(f"{b:.4g}") for note, b in sorted(measured.items())}
        return cls(inharmonicity=names, cents=tuple(cents.tolist()))

    def measurements(self) -> dict[int, float]:
        return {parse_note(name): b for name, b in self.inharmonicity.items()}

    def cents_by_note(self) -> dict[int, float]:
        return dict(zip(KEYS.tolist(), self.cents, strict=True))


_FORMAT = JsonFormat(Piano, "a stretch curve", "realtime_masp_piano")


def saved_pianos() -> list[str]:
    files = pianos_folder().glob(f"{_PREFIX}*{_SUFFIX}")
    return sorted((unquote(path.name[len(_PREFIX) : -len(_SUFFIX)]) for path in files), key=str.casefold)


def piano_is_saved(name: str) -> bool:
    return _is_a_name(name) and _path(name).is_file()


def save_piano(name: str, piano: Piano, *, replace: bool = False) -> None:
    _check_name(name)
    if piano_is_saved(name) and not replace:
        raise UserError(f"There is already a piano called {name!r}. Choose another name, or replace it.")
    _FORMAT.write(_path(name), piano)


def rename_piano(name: str, new_name: str) -> None:
    _check_name(new_name)
    try:
        # Where file names ignore case, the new name may be this very file's.
        if piano_is_saved(new_name) and not _path(new_name).samefile(_path(name)):
            raise UserError(f"There is already a piano called {new_name!r}. Choose another name.")
        _path(name).rename(_path(new_name))
    except OSError as error:
        raise UserError(f"{_path(name)}: cannot be renamed: {reason(error)}.") from error


def delete_piano(name: str) -> None:
    try:
        _path(name).unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"{_path(name)}: cannot be deleted: {reason(error)}.") from error


def pianos_folder() -> Path:
    return config_folder() / "pianos"


def load_piano(name: str) -> Piano:
    """By the name that it was saved under, or by the path of its file."""
    if piano_is_saved(name):
        return _FORMAT.read(_path(name))
    if name.lower().endswith(_SUFFIX):
        return _FORMAT.read(Path(name))
    saved = ", ".join(map(repr, saved_pianos()))
    fix = f"Choose {saved}" if saved else "Measure one in the Tuner"
    raise UserError(f'There is no saved piano {name[:60]!r}. {fix}, or set tuning.stretch to "".')


def _is_a_name(name: str) -> bool:
    return 0 < len(name) <= MAX_NAME_LENGTH and name.isprintable() and name == name.strip()


def _check_name(name: str) -> None:
    if not _is_a_name(name):
        raise UserError(f"A piano needs a name of 1 to {MAX_NAME_LENGTH} printable characters, such as Hall upright.")


def _path(name: str) -> Path:
    return pianos_folder() / (
        _PREFIX + _UNSAFE_IN_A_FILE_NAME.sub(lambda match: quote(match[0], safe=""), name) + _SUFFIX
    )
