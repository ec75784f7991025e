"""Asking the user for consent, a name or a file. Names are shown as text."""

import html
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from realtime_masp.errors import UserError
from realtime_masp.storage.paths import path_of
from realtime_masp.ui.view import Context


def confirm(parent: QWidget, question: str) -> bool:
    yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
    box = QMessageBox(QMessageBox.Icon.Question, "realtime-masp", "", yes | no, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setDefaultButton(no)
    answer = box.exec()
    box.deleteLater()
    return answer == yes


def ask_for_name(parent: QWidget, title: str, text: str, accept: Callable[[str], object]) -> None:
    """Until `accept` takes it without a UserError, or the user gives up."""
    dialog = QInputDialog(parent.window())
    dialog.setWindowTitle(title)
    dialog.setLabelText("Name")
    dialog.setTextValue(text)
    while dialog.exec():
        try:
            accept(dialog.textValue())
        except UserError as error:
            dialog.setLabelText(f"<qt>{html.escape(str(error))}</qt>")
        else:
            break
    dialog.deleteLater()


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


def save_as(context: Context, parent: QWidget, title: str, suggestion: str, write: Callable[[Path], object]) -> None:
    """Ask for a file, write it, and say how that went."""
    if (path := ask_save_path(parent, title, suggestion)) and context.attempt(partial(write, path)):
        context.notify(f"Saved {path}")
