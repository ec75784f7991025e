"""Recording takes from the window."""

import time
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QMessageBox

from realtime_masp.errors import UserError
from realtime_masp.export.take import new_take_path
from realtime_masp.live.status import Status
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Toggle
from realtime_masp.ui.widgets.saving import ask_save_path
from realtime_masp.ui.wording import clock


class RecordButton(Toggle):
    """Starts a take under a new name, and shows how long it has run."""

    finished = pyqtSignal(Path, arguments=["take"])

    def __init__(self, context: Context) -> None:
        super().__init__("Record", "Start or stop recording the sound and its pitch", self._toggle, key="Ctrl+R")
        self._context = context
        self._path: Path | None = None
        self._started_s = 0.0
        self.last_take: Path | None = None
        self.setProperty("role", "record")
        self.setFixedWidth(84)
        self.setText("● Record")

    def show_status(self, status: Status) -> None:
        """Follows the session, as a take can also be started by a flag, or ended by a full disk."""
        if status.recording != self._path:
            if self._path and not self._path.exists():
                self._context.notify("No sound arrived, so no take was saved.")
            elif self._path:
                self.last_take = self._path
                if not status.export_problem:
                    self.finished.emit(self._path)
            self._path, self._started_s = status.recording, time.monotonic()
        self.setChecked(self._path is not None)
        self.setText(f"■ {clock(time.monotonic() - self._started_s)}" if self._path else "● Record")

    def record_as(self) -> None:
        if self._path:
            self._context.notify("A take is being recorded. Stop it first.")
            return
        path = ask_save_path(self, "Record as", new_take_path())
        if path is None:
            return
        # The dialog has asked about the sound file, but knows nothing of the table beside it.
        table = path.with_suffix(".csv")
        if not table.exists() or self._may_replace(table):
            self._start(path, overwrite=path.exists() or table.exists())

    def _may_replace(self, path: Path) -> bool:
        yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
        text = f"The take's pitch goes into {path.name}, which already exists. Replace it?"
        question = QMessageBox(QMessageBox.Icon.Warning, "Record as", text, yes | no, self.window())
        question.setTextFormat(Qt.TextFormat.PlainText)
        question.setDefaultButton(no)
        answer = question.exec()
        question.deleteLater()
        return answer == yes

    def _toggle(self, on: bool) -> None:
        if on:
            self._start(None, overwrite=False)
        else:
            self._context.session.stop_recording()

    def _start(self, path: Path | None, *, overwrite: bool) -> None:
        try:
            self._context.session.start_recording(path or new_take_path(), overwrite=overwrite)
        except UserError as error:
            self._context.notify(str(error), problem=True)
