"""Practice's questions. Names are shown as text."""

import html
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QInputDialog, QWidget

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.errors import UserError
from realtime_masp.practice.opening import SCORE_SUFFIXES
from realtime_masp.ui.widgets.saving import ask_open_path


def ask_for_melody(parent: QWidget) -> Path | None:
    kinds = " ".join(f"*{suffix}" for suffix in (*SCORE_SUFFIXES, *sorted(SUFFIXES)))
    return ask_open_path(parent, "Open a song", f"Scores and recordings ({kinds});;All files (*)")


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
