"""The table of the notes played so far."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from realtime_masp.music.instruments import in_tune_cents, instrument_name, instrument_title
from realtime_masp.music.notes import signed
from realtime_masp.notes.verdict import verdict_on
from realtime_masp.tuner.note_table import NoteTable
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, describe, label
from realtime_masp.ui.widgets.layout import PADDED, column, row
from realtime_masp.ui.widgets.painted import CENTRE
from realtime_masp.ui.widgets.questions import confirm
from realtime_masp.ui.widgets.saving import ask_save_path

_COLUMNS = ("Note", "Mean", "Spread", "Times")


class NotesPanel(QWidget):
    def __init__(self, context: Context, notes: NoteTable) -> None:
        super().__init__()
        self._context, self._notes = context, notes
        self._shown: object = None
        self.table = QTableWidget(0, len(_COLUMNS))
        describe(self.table, "Notes played", "Mean error and standard deviation of each note, in cents.")
        self.table.setHorizontalHeaderLabels(_COLUMNS)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.table.setTabKeyNavigation(False)
        self.table.setShowGrid(False)
        columns, rows = self.table.horizontalHeader(), self.table.verticalHeader()
        if columns is not None and rows is not None:
            columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            rows.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            rows.hide()
        self.save = Button("Save as CSV…", "Save the table of notes for a spreadsheet.", self._save)
        self.clear = Button("Start afresh…", "Empty this instrument's table of notes.", self._clear)
        legend = label("Each note's error in cents. Vibrato is judged at its centre.", "muted", wrap=True)
        self.setLayout(column(legend, (self.table, 1), row(self.save, self.clear), margins=PADDED))

    def refresh(self) -> None:
        theme, band_cents, rows = self._context.theme, in_tune_cents(self._context.config), self._notes.rows()
        if self._shown == (rows, theme, band_cents):
            return
        self._shown = (rows, theme, band_cents)
        self.table.setRowCount(len(rows))
        for button in (self.save, self.clear):
            button.setEnabled(bool(rows))
        for place, each in enumerate(rows):
            texts = each.target.label, signed(each.mean_cents, 1), f"{each.spread_cents:.1f}", str(each.times)
            for at, text in enumerate(texts):
                if (item := self.table.item(place, at)) is None:
                    self.table.setItem(place, at, item := QTableWidgetItem())
                    item.setTextAlignment(CENTRE)
                item.setText(text)
                ink = theme.ink_of(verdict_on(each.mean_cents, band_cents, 1)) if at == 1 else theme.text
                item.setForeground(QColor(ink))

    def _save(self) -> None:
        path = ask_save_path(self, "Save the table of notes", "notes-played.csv")
        if path and self._context.attempt(lambda: self._notes.write_csv(path)):
            self._context.notify(f"Saved {path}")

    def _clear(self) -> None:
        title = instrument_title(instrument_name(self._context.config))
        if confirm(self, f"Empty the table of notes for {title}? It cannot be brought back."):
            self._notes.clear()
            self.refresh()
