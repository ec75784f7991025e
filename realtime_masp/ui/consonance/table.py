"""Intervals or triads, ranked by H."""

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from realtime_masp.lessons.intervals import Chord
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.saving import offer_png

COLUMNS_EM = (13.6, 4.0, 3.7, 3.9)


class RankedTable(QTableWidget):
    picked = pyqtSignal(tuple, arguments=["semitones"])

    def __init__(self, context: Context, kind: str, paper_table: str) -> None:
        super().__init__(0, len(COLUMNS_EM))
        tip = f"Most consonant first; click a row to hear it. Paper is its {paper_table}, for sine tones"
        describe(self, f"{kind}s ranked", tip)
        offer_png(self, context, f"{kind.lower()}s-ranked")
        self.chords: list[Chord] = []
        self.setHorizontalHeaderLabels([kind, "Tones", "H", "Paper"])
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the view's arrow keys step through it
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        assert rows is not None
        assert columns is not None
        self._rows = rows
        rows.hide()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        columns.setSectionsClickable(False)
        columns.setHighlightSections(False)
        self.cellPressed.connect(lambda row, _: self.picked.emit(self.chords[row].semitones))

    def fit_type(self, em: int) -> None:
        """Size the rows and columns for text so many pixels high."""
        self.setFixedWidth(round(sum(COLUMNS_EM) * em))
        self._rows.setMinimumSectionSize(round(1.5 * em))
        self._rows.setDefaultSectionSize(round(1.5 * em))
        for column in range(1, len(COLUMNS_EM)):
            self.setColumnWidth(column, round(COLUMNS_EM[column] * em))

    def show_ranking(self, ranking: list[tuple[Chord, float]]) -> None:
        self.chords = [chord for chord, _ in ranking]
        self.setRowCount(len(ranking))
        for row, (chord, value) in enumerate(ranking):
            for column, text in enumerate((chord.name, chord.spelling, f"{value:.3f}", f"{chord.published:.3f}")):
                self.setItem(row, column, QTableWidgetItem(text))

    def mark(self, semitones: tuple[float, ...]) -> None:
        """Select the row of a chord, or none if it has no row."""
        self.clearSelection()
        for row, chord in enumerate(self.chords):
            if chord.has(semitones):
                self.selectRow(row)

    def step(self, by: int) -> None:
        if self.chords:
            row = self.currentRow() + by if self.selectedItems() else 0
            self.picked.emit(self.chords[min(max(row, 0), len(self.chords) - 1)].semitones)
