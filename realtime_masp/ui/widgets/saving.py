"""Asking where to save, and saving any widget as a PNG."""

from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint, Qt
from PyQt6.QtWidgets import QFileDialog, QMenu, QWidget

from realtime_masp.errors import UserError
from realtime_masp.storage.text import replacing
from realtime_masp.ui.view import Context

PNG_NAME = "png_name"  # the property that marks a widget as a plot which can be saved


def ask_save_path(parent: QWidget, title: str, suggestion: str | Path) -> Path | None:
    """Ask for a file of the suggestion's type. The dialog adds the suffix first, and then asks before replacing."""
    suffix = Path(suggestion).suffix.lstrip(".")
    dialog = QFileDialog(parent.window(), title, str(suggestion), f"{suffix.upper()} files (*.{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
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

    widget.setProperty(PNG_NAME, name)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show_menu)
