"""Checks on a file that the user wants written, made before any work is done."""

import os
from pathlib import Path

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.errors import UserError
from realtime_masp.export.take import belongs_to_take
from realtime_masp.storage.text import unwritable

MIDI_SUFFIXES = (".mid", ".midi")
NOTES_SUFFIXES = (".csv", ".TextGrid", ".txt")
# A CSV of such a name would mislead, and a shell pattern after a forgotten argument could put a recording there.
OTHER_FORMATS = (
    *(*SUFFIXES, *MIDI_SUFFIXES, ".kar", ".musicxml", ".mxl", ".toml", ".scl", ".py", ".pitchtier", ".textgrid"),
    *(".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".tif", ".tiff", ".svg", ".pdf", ".html", ".doc", ".docx"),
    *(".xls", ".xlsx", ".ods", ".json", ".jams", ".xml", ".npy", ".npz", ".mat", ".h5", ".parquet", ".gz", ".zip"),
)


def check_suffix(path: Path, flag: str, *suffixes: str) -> None:
    """With no `suffixes`, the file is a CSV, which may have any name but that of another format."""
    suffix = path.suffix.lower()
    if suffixes and suffix not in map(str.lower, suffixes):
        raise UserError(f"{path}: {flag} needs a name that ends in {' or '.join(suffixes)}.")
    if not suffixes and suffix in OTHER_FORMATS:
        raise UserError(f"{path}: {flag} writes a CSV. Give it a name that ends in .csv.")


def check_output(path: Path, flag: str, *suffixes: str) -> None:
    """Raises UserError if the file cannot be written, has none of the `suffixes`, or would replace a recording."""
    if path.is_dir():
        raise UserError(f"{path}: is a folder, but {flag} needs the name of a file.")
    check_suffix(path, flag, *suffixes)
    if belongs_to_take(path):
        raise UserError(f"{path}: is part of a take, and is kept. Choose another name.")
    if not path.parent.is_dir():
        raise UserError(f"{path}: its folder does not exist. Make the folder, or choose another.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UserError(f"{path}: cannot be written: permission denied. Choose another place.")
    if path.is_file():
        try:
            path.open("r+b").close()  # on Windows, a spreadsheet locks the file that it shows
        except OSError as error:
            raise unwritable(path, error) from error
