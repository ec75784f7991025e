"""The table of the notes played so far."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from realtime_masp.tuner.model import TunerModel
from realtime_masp.ui.tuner.dial import CENTRE, signed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, describe, label

_COLUMNS = ("Note", "Mean", "Spread", "Times")


class NotesPanel(QWidget):
    def __init__(self, context: Context, model: TunerModel) -> None:
        super().__init__()
        self._context, self._model = context, model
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
            rows.setDefaultSectionSize(24)
            rows.hide()
        layout = QVBoxLayout(self)
        layout.addWidget(label("Each note's error in cents. Vibrato is judged at its centre.", "muted", wrap=True))
        layout.addWidget(self.table, 1)
        self.clear = Button("Start afresh", "Empty the table of notes, and unmark the strings.", model.forget_notes)
        layout.addWidget(self.clear)

    def refresh(self) -> None:
        theme, band_cents = self._context.theme, self._model.band_cents
        rows = [
            (each.target.label, signed(each.mean_cents), f"{each.spread_cents:.1f}", str(each.times), each.mean_cents)
            for each in self._model.table.rows()
        ]
        if self._shown == (rows, theme, band_cents):
            return
        self._shown = (rows, theme, band_cents)
        self.table.setRowCount(len(rows))
        for row, (*texts, mean_cents) in enumerate(rows):
            is_off = abs(round(mean_cents, 1)) > band_cents
            for column, text in enumerate(texts):
                if (item := self.table.item(row, column)) is None:
                    self.table.setItem(row, column, item := QTableWidgetItem())
                    item.setTextAlignment(CENTRE)
                item.setText(text)
                item.setForeground(QColor((theme.warning if is_off else theme.good) if column == 1 else theme.text))
