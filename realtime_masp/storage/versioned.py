"""Files that carry the version of their format, and are read and written whole."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from realtime_masp.errors import UserError
from realtime_masp.storage.text import MAX_TEXT_BYTES, read_text, write_atomically

Model = TypeVar("Model", bound=BaseModel)
Migration = Callable[[dict[str, Any]], dict[str, Any]]


class NewerFormatError(UserError):
    """The file was written by a later version of the program, and must be left as it is."""


@dataclass(frozen=True)
class JsonFormat(Generic[Model]):
    """A JSON object with the fields of `model`, and its version under `version_key`."""

    model: type[Model]
    title: str  # for messages: "a stretch curve"
    version_key: str
    version: int = 1
    migrations: Mapping[int, Migration] = field(default_factory=dict)  # from each older version to the next
    max_bytes: int = MAX_TEXT_BYTES
    indent: int | None = 1

    def empty(self) -> Model:
        return self.model()

    def read(self, path: Path) -> Model:
        """Raises UserError with the path and the cause, or NewerFormatError."""
        return self._parse(read_text(path, self.max_bytes), str(path))

    def write(self, path: Path, value: Model) -> None:
        """Wholly or not at all, and never over a newer format. Raises UserError."""
        text = self.render(value)
        try:
            self.read(path)
        except NewerFormatError:
            raise
        except UserError:
            pass  # absent or damaged
        write_atomically(path, text)

    def render(self, value: Model) -> str:
        """The file's text. Raises UserError for what could not be read back."""
        # Unlike pydantic's encoder, this one keeps the bytes of a file name that is not UTF-8.
        fields = {self.version_key: self.version, **value.model_dump(by_alias=True)}
        text = json.dumps(fields, indent=self.indent, default=to_jsonable_python) + "\n"
        if len(text) > self.max_bytes:
            raise UserError(f"That is too much for {self.title}: the limit is {self.max_bytes / 1e6:g} MB.")
        self._parse(text, "That cannot be saved")
        return text

    def _parse(self, text: str, place: str) -> Model:
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise UserError(f"{place}, line {getattr(error, 'lineno', 1)}: is not valid JSON.") from None
        if not isinstance(fields, dict) or self.version_key not in fields:
            raise UserError(f"{place}: is not {self.title} of this program.")
        if type(version := fields.pop(self.version_key)) is not int or version < 1:
            raise UserError(f"{place}: {self.version_key} must be a whole number, such as {self.version}.")
        if version > self.version:
            raise NewerFormatError(
                f"{place}: was saved by a newer realtime-masp (format {version}). Upgrade to use or replace it."
            )
        try:
            for older in range(version, self.version):
                fields = self.migrations[older](fields)
            return self.model.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            raise UserError(f"{place}: {'.'.join(map(str, first['loc']))!r} is wrong: {first['msg']}.") from None
        except (KeyError, TypeError, AttributeError):  # a migration met fields that are not its version's
            raise UserError(f"{place}: is not {self.title} of format {version}.") from None
