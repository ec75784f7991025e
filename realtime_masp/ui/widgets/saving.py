"""Asking for a file, and saving any widget as a PNG."""

import os
import re
from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint, Qt, QUrl
from PyQt6.QtWidgets import QFileDialog, QMenu, QWidget

from realtime_masp.errors import UserError
from realtime_masp.storage.paths import path_of
from realtime_masp.storage.text import replacing
from realtime_masp.ui.view import Context

PNG_NAME = "png_name"  # the property that marks a widget as a plot which can be saved


def local_path(url: QUrl) -> Path | None:
    """Qt's own conversion puts U+FFFD for each byte of a name that is not UTF-8."""
    if not url.isLocalFile():
        return None
    name = url.toLocalFile()
    return path_of(url.toEncoded().data().decode()) if "\ufffd" in name and os.name == "posix" else Path(name)


def ask_open_path(parent: QWidget, title: str, kinds: str, folder: Path | None = None) -> Path | None:
    """`kinds` is a filter such as "Scala scales (*.scl)"."""
    start = QUrl.fromLocalFile(str(folder)) if folder else QUrl()
    return local_path(QFileDialog.getOpenFileUrl(parent.window(), title, start, kinds, supportedSchemes=["file"])[0])


def ask_save_path(parent: QWidget, title: str, suggestion: str | Path) -> Path | None:
    """Ask for a file of the suggestion's type. The dialog adds the suffix first, and then asks before replacing."""
    suffix = Path(suggestion).suffix.lstrip(".")
    dialog = QFileDialog(parent.window(), title, str(suggestion), f"{suffix.upper()} files (*.{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    chosen = local_path(dialog.selectedUrls()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def png_of(widget: QWidget) -> bytes:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    return buffer.data().data()


def write_png(png: bytes, path: Path) -> None:
    try:
        with replacing(path) as draft:
            draft.write_bytes(png)
    except OSError as error:
        raise UserError(f"Cannot save {path}: {error.strerror}. Choose another folder or name.") from error


def save_png(widget: QWidget, context: Context, name: str) -> None:
    png = png_of(widget)  # what was on screen when the user asked, not when they had found a folder
    if path := ask_save_path(widget, "Save as PNG", f"{name}.png"):
        try:
            write_png(png, path)
        except UserError as error:
            context.notify(str(error), problem=True)
        else:
            context.notify(f"Saved {path}")


def offer_png(widget: QWidget, context: Context, name: str) -> None:
    """Let `widget` be saved from its right-click menu, and by Ctrl+S while the pointer is on it."""

    def show_menu(point: QPoint) -> None:
        menu = QMenu(widget)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Save as PNG…", lambda: save_png(widget, context, name))
        menu.popup(widget.mapToGlobal(point))

    name = re.sub(r"\W+", "-", name.lower()).strip("-")
    widget.setProperty(PNG_NAME, name)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show_menu)
