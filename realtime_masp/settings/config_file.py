"""The TOML file that holds settings: the user's config.toml and the window's saved settings alike."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from realtime_masp.errors import UserError
from realtime_masp.settings.config import Config
from realtime_masp.settings.mistakes import SettingError
from realtime_masp.storage.paths import URI_SCHEME
from realtime_masp.storage.text import read_text
from realtime_masp.storage.versioned import NewerFormatError

VERSION_KEY = "realtime_masp_format"
VERSION = 1

# Settings that may name a file, which is looked for beside the config file.
_FILE_SETTINGS = {"tuning.temperament": ".scl", "tuning.stretch": ".json"}

_VERSION_LINE = re.compile(rf"^\s*[\"']?{VERSION_KEY}[\"']?\s*=", re.MULTILINE)
_TABLE_LINE = re.compile(r"\s*\[([^\[\]]+)\]\s*(#.*)?")
_SYNTAX_HINTS = (
    (re.compile(r"=\s*([-+]?\d+),(\d+)\s*(#.*)?$"), "numbers take a decimal point. Write {0}.{1}."),
    (re.compile(r"=\s*[“”„‘’]"), 'text goes between straight quotes, like "this".'),
    (re.compile(r'=\s*"(.*\\.*)"'), "a backslash needs single quotes. Write '{0}'."),
    (re.compile(r"=\s*(?:True|False|TRUE|FALSE)\b"), "write true or false in lower case."),
    (re.compile(r"=\s*([-+]?[\d.]+) ?[A-Za-z%]+\s*(#.*)?$"), "a number takes no unit. Write {0}."),
    (re.compile(r"=\s*(?!true\b|false\b)([^\W\d][^\"']*?)\s*(\s#.*)?$"), 'text needs quotes. Write "{0}".'),
)


@dataclass(frozen=True)
class ConfigFile:
    """The settings that one file gives, by dotted key."""

    path: Path
    values: dict[str, Any]
    text: str

    def applied_to(self, config: Config) -> Config:
        """`config` with this file's values. A mistake is reported with its line."""
        try:
            return config.with_values(self.values)
        except SettingError as error:
            raise UserError(f"{_place(self.path, _line_of(error.key, self.text))}: {error}") from error


def is_ours(path: Path) -> bool:
    """Whether the file carries this program's version key. Many programs use the name config.toml."""
    try:
        return path.is_file() and _VERSION_LINE.search(read_text(path)) is not None
    except (OSError, UserError):
        return False


def read_config_file(path: Path) -> ConfigFile:
    """Parse a file. Its values are checked when they are applied."""
    text = read_text(path)
    try:
        # Text pasted from a web page brings no-break spaces, which TOML does not count as space.
        tables = tomllib.loads(re.sub("(?m)^\xa0+|\xa0+(?=[=#\n])|(?<==)\xa0+", " ", text))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(path, text, str(error)) from error
    _check_version(path, text, tables.pop(VERSION_KEY, VERSION))
    values = flatten(tables)
    for key, suffix in _FILE_SETTINGS.items():
        name = values.get(key)
        if isinstance(name, str) and name.lower().endswith(suffix) and not name.startswith(("~", URI_SCHEME)):
            values[key] = str(path.absolute().parent / name)
    return ConfigFile(path, values, text)


class Saved(BaseModel):
    """What the user changed in the window, by dotted key."""

    values: dict[str, Any] = {}


class SavedFormat:
    """The saved settings, for a `Store`."""

    def empty(self) -> Saved:
        return Saved()

    def read(self, path: Path) -> Saved:
        file = read_config_file(path)
        if not _VERSION_LINE.search(file.text):
            raise UserError(f"{path}: is cut short.")
        file.applied_to(Config())
        return Saved(values=file.values)

    def render(self, value: Saved) -> str:
        import tomlkit

        Config().with_values(value.values)
        tables: dict[str, Any] = {VERSION_KEY: VERSION}
        for key, each in sorted(value.values.items()):
            table, _, name = key.partition(".")
            tables.setdefault(table, {})[name] = each
        text = "# What you changed in the window of realtime-masp.\n" + tomlkit.dumps(tables)
        try:
            tomllib.loads(text.encode().decode())
        except ValueError:
            raise UserError("That cannot be saved, as it holds a character that is not text. Type it anew.") from None
        return text


def flatten(tables: Mapping[str, Any]) -> dict[str, Any]:
    """{"tuning": {"a4_hz": 442}} becomes {"tuning.a4_hz": 442}. Anything deeper stays one value."""
    values = {}
    for table, content in tables.items():
        if isinstance(content, Mapping) and (content or table in Config.model_fields) and "." not in table:
            values.update({f"{table}.{name}": value for name, value in content.items()})
        else:
            values[table] = content
    return values


def _check_version(path: Path, text: str, version: object) -> None:
    place = _place(path, _line_of(VERSION_KEY, text))
    if type(version) is not int or version < 1:
        raise UserError(f"{place}: {VERSION_KEY} must be a whole number. Write {VERSION_KEY} = {VERSION}.")
    if version > VERSION:
        raise NewerFormatError(
            f"{place}: has format {version}, but this realtime-masp reads only up to {VERSION}. Update the program."
        )


def _syntax_error(path: Path, text: str, complaint: str) -> UserError:
    lines = text.rstrip("\n").split("\n")
    position = re.search(r"at line (\d+)", complaint)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = lines[number - 1].strip()[:200]
    cause = complaint.partition(" (at ")[0][:80]
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        fix = "it is given twice. Keep one."
    else:
        hints = (hint.format(*found.groups()) for pattern, hint in _SYNTAX_HINTS if (found := pattern.search(line)))
        fix = next(hints, f"{cause[:1].lower()}{cause[1:]}. A line is `[table]`, `key = value` or a # comment.")
    return UserError(f"{_place(path, number)}: cannot read `{line[:60]}`: {fix}")


def _line_of(key: str, text: str) -> int | None:
    """The line that sets `key`, or else the line of the nearest table or value around it."""
    table, found, longest = "", None, 0
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _TABLE_LINE.fullmatch(line):
            name = header[1]
            table = f"{name}."
        else:
            name = table + line.partition("=")[0]
        name = ".".join(part.strip().strip("\"'") for part in name.split("."))
        if len(name) > longest and f"{key}.".startswith(f"{name}."):
            found, longest = number, len(name)
    return found


def _place(path: Path, line: int | None) -> str:
    return f"{path}, line {line}" if line else str(path)
