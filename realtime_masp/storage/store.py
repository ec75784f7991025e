"""A file that is saved as the user works, by any number of windows at once.

A window writes only what it has changed, on top of what the file holds at that moment. A change that cannot be
written stays in force, and goes with the next attempt.
"""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from pydantic import BaseModel

from realtime_masp.errors import UserError
from realtime_masp.storage.text import UnreadableError, unwritable, write_atomically
from realtime_masp.storage.versioned import NewerFormatError

NOT_SAVED = "The change holds for now, but is not saved yet."
LOCK_PATIENCE_S = 0.5  # another window holds the lock for one write

Value = TypeVar("Value", bound=BaseModel)
_ABSENT: Any = object()


class Format(Protocol[Value]):
    def empty(self) -> Value: ...

    def read(self, path: Path) -> Value: ...

    def render(self, value: Value) -> str: ...


class Store(Generic[Value]):
    """Reads the file at once. Nothing in it or on the disk raises: `problem` says what went wrong last.

    A damaged file is set aside, and one of a newer format is neither used nor changed. Without a `path`, the value
    lasts until the program ends. For one thread.

    Changes are told apart field by field, and in a dict key by key, to any depth. A list or a nested model is one
    value, so whatever two windows may both add to must be a dict.
    """

    def __init__(self, format_: Format[Value], path: Path | None) -> None:
        self.path = path
        self.value = format_.empty()
        self.problem: str | None = None
        self._format = format_
        self._base = format_.empty()  # `value` without the changes that are still to be written
        self.reload()

    @property
    def is_saved(self) -> bool:
        return self.path is None or self.value == self._base

    def reload(self) -> Value:
        """Take in what other windows have saved."""
        if self.path:
            try:
                stored = self._read(self.path)
            except UserError as error:
                self.problem = self.problem or str(error)
            else:
                self.value, self._base = self._on_top_of(stored), deepcopy(stored)
        return self.value

    def save(self, value: Value) -> None:
        """Cheap if nothing has changed. Raises UserError, and changes nothing, for what the format cannot hold."""
        if value != self.value:
            self._format.render(value)
            self.value = deepcopy(value)
        elif self.problem:
            return  # a caller may come with every frame, and the disk is not tried so often
        self.retry()

    def retry(self) -> None:
        """Write what is not saved yet."""
        if self.path is None or self.is_saved:
            return
        self.problem = None
        try:
            with _locked(self.path):
                write_atomically(self.path, self._format.render(self._on_top_of(self._read(self.path))))
            self._base = deepcopy(self.value)
        except UserError as error:
            self.problem = f"{NOT_SAVED} {error}"

    def _read(self, path: Path) -> Value:
        try:
            return self._format.read(path)
        except NewerFormatError:
            raise
        except UnreadableError as error:
            if not isinstance(error.__cause__, FileNotFoundError | NotADirectoryError):
                raise
        except UserError as error:
            self.problem = f"{error} The file is kept as {_set_aside(path).name}, and a new one is begun."
        self._base = self._format.empty()  # all that this window holds is now to be written again
        return self._format.empty()

    def _on_top_of(self, stored: Value) -> Value:
        return stored.model_copy(update=_merged(dict(self._base), dict(self.value), dict(stored)))


def _merged(base: dict[Any, Any], ours: dict[Any, Any], theirs: dict[Any, Any]) -> dict[Any, Any]:
    """A three-way merge, in which ours wins a conflict. Our keys come last, in our order."""
    merged = {}
    for key in [*(key for key in theirs if key not in ours), *ours]:
        was, our, their = (side.get(key, _ABSENT) for side in (base, ours, theirs))
        if our == was:
            value = their
        elif all(side is _ABSENT or isinstance(side, dict) for side in (was, our, their)):
            inner = _merged(*({} if side is _ABSENT else side for side in (was, our, their)))
            value = inner if inner or our is not _ABSENT else _ABSENT
        else:
            value = our
        if value is not _ABSENT:
            merged[key] = value
    return merged


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system frees the lock of a program that is killed."""
    from filelock import FileLock, Timeout

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(".lock"), timeout=LOCK_PATIENCE_S):
            yield
    except Timeout:
        raise UserError(f"{path}: another window is writing it.") from None
    except OSError as error:
        raise unwritable(path, error) from error


def _set_aside(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.damaged-{number}") for number in itertools.count(1))
    try:
        return path.rename(next(name for name in names if not name.exists()))
    except OSError as error:
        raise UserError(f"{path}: is damaged, and cannot be set aside. Mend it, or delete it.") from error
