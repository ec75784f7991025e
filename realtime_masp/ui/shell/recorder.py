"""Recording takes from the window."""

import time
from pathlib import Path

from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QApplication

from realtime_masp.export.take import belongs_to_take, new_take_path, newest_take
from realtime_masp.live.status import Status
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Toggle
from realtime_masp.ui.widgets.dialogs import ask_save_path, confirm
from realtime_masp.ui.wording import clock


class RecordButton(Toggle):
    """Starts a take under a new name, and shows how much sound it has stored."""

    def __init__(self, context: Context) -> None:
        super().__init__("Record", "Start or stop recording the microphone and its pitch", self._toggle)
        self._context = context
        self._slip_until_s = 0.0
        self.setProperty("role", "record")
        self.setFixedWidth(84)
        self.setText("● Record")

    @property
    def last_take(self) -> Path | None:
        """The one recorded last, in this run or an earlier one. If that is gone, the newest in the takes folder."""
        state = self._context.window_state
        remembered = map(Path, (state["last_take"], state["take_before"]))
        return next(filter(Path.is_file, remembered), None) or newest_take()

    def show_status(self, status: Status) -> None:
        """Follows the session, as a take can also be started by a flag, or ended by a full disk."""
        self.setChecked(status.recording is not None)
        self.setText(f"■ {clock(status.recorded_s)}" if status.recording else "● Record")
        state = self._context.window_state
        # Already now, lest the program be killed. The take may yet be discarded, so the one before is kept in mind.
        if status.recording and status.recorded_s and state["last_take"] != str(status.recording.absolute()):
            if Path(state["last_take"]).is_file():
                state["take_before"] = state["last_take"]
            state["last_take"] = str(status.recording.absolute())

    def record_as(self) -> None:
        if self._context.session.is_recording:
            self._context.notify("A take is being recorded. Stop it first.")
            return
        path = ask_save_path(self, "Record as", new_take_path())
        if path is None:
            return
        # The dialog has asked about the sound file, which for a take means its table too.
        table = path.with_suffix(".csv")
        question = f"The take's pitch goes into {table.name}, which already exists. Replace it?"
        if not table.exists() or belongs_to_take(table) or confirm(self, question):
            self._context.start_take(path, overwrite=path.exists() or table.exists())

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        """A double click is one press. Qt would make it two, and so undo the first."""

    def _toggle(self, _: bool) -> None:
        context = self._context
        if not context.session.is_recording:
            context.start_take()
            self._slip_until_s = time.monotonic() + QApplication.doubleClickInterval() / 1000
        elif time.monotonic() >= self._slip_until_s:  # a key or a pedal can bounce too
            context.stop_take()
        self.setChecked(context.session.is_recording)
