"""Tables of intervals or triads. A click on a row plays it."""

from collections.abc import Mapping, Sequence

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from realtime_masp.lessons.intervals import Chord, Rating
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.saving import offer_png


class ChordTable(QTableWidget):
    picked = pyqtSignal(tuple, arguments=["semitones"])

    def __init__(self, context: Context, name: str, tip: str, columns_em: Mapping[str, float]) -> None:
        super().__init__(0, len(columns_em))
        describe(self, name, tip)
        offer_png(self, context, name.lower().replace(" ", "-"))
        self.chords: list[Chord] = []
        self._columns_em = list(columns_em.values())
        self._marked: tuple[float, ...] = ()
        self.setHorizontalHeaderLabels(list(columns_em))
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
        self.setFixedWidth(round(sum(self._columns_em) * em))
        self._rows.setMinimumSectionSize(round(1.5 * em))
        self._rows.setDefaultSectionSize(round(1.5 * em))
        for column, width_em in enumerate(self._columns_em[1:], 1):
            self.setColumnWidth(column, round(width_em * em))

    def show_rows(self, rows: Mapping[Chord, Sequence[str]]) -> None:
        self.chords = list(rows)
        self.setRowCount(len(rows))
        for row, texts in enumerate(rows.values()):
            for column, text in enumerate(texts):
                self.setItem(row, column, QTableWidgetItem(text))
        self.mark(self._marked)

    def mark(self, semitones: tuple[float, ...]) -> None:
        """Select the row of a chord, or none if it has no row."""
        self._marked = semitones
        self.clearSelection()
        for row, chord in enumerate(self.chords):
            if chord.has(semitones):
                self.selectRow(row)

    def step(self, by: int) -> None:
        if self.chords:
            row = self.currentRow() + by if self.selectedItems() else 0
            self.picked.emit(self.chords[min(max(row, 0), len(self.chords) - 1)].semitones)


class RankedTable(ChordTable):
    """By H. While the answers are hidden it goes by size, since the order is an answer too."""

    def __init__(self, context: Context, kind: str, paper_table: str) -> None:
        tip = f"The highest H first; click a row to hear it. Paper is H in the paper's {paper_table}, for sine tones"
        columns_em = {kind: 12.6, "Tones": 3.6, "H": 3.3, "Paper": 3.6, "Roughness": 6.1}
        super().__init__(context, f"{kind}s ranked", tip, columns_em)
        self._context = context
        self._ratings: Mapping[Chord, Rating] = {}
        context.config_changed.connect(self._fill)

    def show_ratings(self, ratings: Mapping[Chord, Rating]) -> None:
        self._ratings = ratings
        self._fill()

    def _fill(self) -> None:
        if self._context.config.display.hide_answers:
            rows = {chord: ["?"] * 3 for chord in sorted(self._ratings, key=lambda chord: chord.semitones)}
        else:
            values = {chord: (h, chord.published, roughness) for chord, (h, roughness) in self._ratings.items()}
            rows = {chord: [f"{value:.3f}" for value in row] for chord, row in values.items()}
        self.show_rows({chord: [chord.name, chord.spelling, *cells] for chord, cells in rows.items()})
