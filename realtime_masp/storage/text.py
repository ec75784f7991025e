"""Small text files, read however an editor saved them and written so that a crash cannot damage them."""

import codecs
import errno
import itertools
import os
import re
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from realtime_masp.errors import UserError

MAX_TEXT_BYTES = 1_000_000  # a hundred times the fully commented config.toml

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class UnreadableError(UserError):
    """The system refused the file, so nothing is known of what it holds."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Raises UnreadableError for whatever the system refuses within the block."""
    try:
        yield
    except OSError as error:
        raise UnreadableError(f"{path}: cannot be read: {reason(error)}. Check the path.") from error


def read_bytes(path: Path, most: int) -> bytes:
    with reading(path), path.open("rb") as file:
        return file.read(most)


def read_text(path: Path | str, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text with plain newlines, from UTF-8, UTF-16, UTF-32 or the Western Windows code page."""
    data = read_bytes(Path(path), max_bytes + 1)
    if len(data) > max_bytes:
        raise UserError(f"{path}: is larger than the limit of {max_bytes // 10**6} MB. Is it the right file?")
    text = _decode(data)
    if "\0" in text:
        raise UserError(f"{path}: is not a text file. Save it as plain text.")
    # A DOS editor ends a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Unmarked UTF-16 shows in mostly Latin text as a zero in every other byte.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding, errors="replace")
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    return data.decode("latin-1")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft file's path. The draft takes the place of `path` only if the block ends without an error."""
    if path.exists() and not path.is_file():
        yield path  # a pipe or a device cannot be replaced, only written to
        return
    target = path.resolve()  # keeps a link pointing at the file
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())  # or a power cut could leave neither
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def saving(path: Path) -> Iterator[Path]:
    """`replacing`, for a file that the user named: it makes the folder if need be, and a failure is a UserError."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft
    except BrokenPipeError:  # its reader has had enough
        raise
    except OSError as error:
        raise unwritable(path, error) from error


def write_atomically(path: Path, text: str) -> None:
    with saving(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def rename_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Each file to its new name, or after an error, none."""
    with ExitStack() as undo:
        for source, target in moves:
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()


def free_name(path: Path, *other_suffixes: str) -> Path:
    """`path`, or else NAME-2, NAME-3 and so on: the first that is not taken, with any of the other suffixes either."""
    paths = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in itertools.count(1))
    return next(each for each in paths if not any(map(os.path.lexists, (each, *map(each.with_suffix, other_suffixes)))))


def unwritable(path: Path | str, error: OSError) -> UserError:
    """The error to show when a file cannot be written."""
    if isinstance(error, PermissionError):  # also how Windows says that a spreadsheet or a player has the file open
        return UserError(
            f"{path}: cannot be written: it is open in another program, or protected. "
            "Close it there, or choose another name."
        )
    return UserError(f"{path}: cannot be written: {reason(error)}. Check that its folder exists and has room.")


def reader_has_left(error: OSError) -> bool:
    """Whether a write failed because its pipe is closed, which Windows calls an invalid argument."""
    is_windows_way = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_windows_way


def reason(error: OSError) -> str:
    """The operating system's words for a failure, to go inside a sentence."""
    words = error.strerror or str(error)
    return words[:1].lower() + words[1:]


def printable(text: str) -> str:
    """One line that is safe to show in a terminal: control characters are spelled out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)
