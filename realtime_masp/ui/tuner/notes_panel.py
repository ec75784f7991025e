"""The table of the notes played so far."""

from PyQt6.QtWidgets import QWidget

from realtime_masp.music.instruments import in_tune_cents, instrument_name, instrument_title
from realtime_masp.music.notes import signed
from realtime_masp.notes.verdict import verdict_on
from realtime_masp.tuner.note_table import NoteTable
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, label
from realtime_masp.ui.widgets.dialogs import confirm, save_as
from realtime_masp.ui.widgets.layout import PADDED, column, row
from realtime_masp.ui.widgets.table import Row, Table


class NotesPanel(QWidget):
    def __init__(self, context: Context, notes: NoteTable) -> None:
        super().__init__()
        self._context, self._notes = context, notes
        self.table = Table("Notes played", "Mean error and standard deviation of each note, in cents.")
        self.table.share_width()
        self.save = Button("Save as CSV…", "Save the table of notes for a spreadsheet.", self._save)
        self.clear = Button("Start afresh…", "Empty this instrument's table of notes.", self._clear)
        legend = label("Each note's error in cents. Vibrato is judged at its centre.", "muted", wrap=True)
        self.setLayout(column(legend, (self.table, 1), row(self.save, self.clear), margins=PADDED))

    def refresh(self) -> None:
        band_cents, rows = in_tune_cents(self._context.config), []
        for target, mean_cents, spread_cents, times, _ in self._notes.rows():
            ink = self._context.theme.ink_of(verdict_on(mean_cents, band_cents, 1))
            rows.append(Row((target.label, signed(mean_cents, 1), f"{spread_cents:.1f}", str(times)), (None, ink)))
        self.table.show_rows(rows, ("Note", "Mean", "Spread", "Times"))
        for button in (self.save, self.clear):
            button.setEnabled(bool(rows))

    def _save(self) -> None:
        save_as(self._context, self, "Save the table of notes", "notes-played.csv", self._notes.write_csv)

    def _clear(self) -> None:
        title = instrument_title(instrument_name(self._context.config))
        if confirm(self, f"Empty the table of notes for {title}? It cannot be brought back."):
            self._notes.clear()
            self.refresh()
