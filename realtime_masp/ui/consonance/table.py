"""Tables of intervals or triads. A click on a row plays it."""

from collections.abc import Mapping, Sequence

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QHeaderView

from realtime_masp.lessons.intervals import Chord, Rating
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.saving import offer_png
from realtime_masp.ui.widgets.table import Row, Table


class ChordTable(Table):
    picked = pyqtSignal(tuple, arguments=["semitones"])

    def __init__(self, context: Context, name: str, tip: str, columns_em: Mapping[str, float]) -> None:
        super().__init__(name, tip)
        offer_png(self, context, name)
        self.chords: list[Chord] = []
        self._columns_em = columns_em
        self._marked: tuple[float, ...] = ()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the view's arrow keys step through it
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.show_rows([], list(columns_em))
        self.heads.setStretchLastSection(False)
        self.heads.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.heads.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.pressed.connect(lambda index: self.picked.emit(self.chords[index.row()].semitones))

    def fit_type(self, em: int) -> None:
        """Size the columns for text so many pixels high."""
        self.setFixedWidth(round(sum(self._columns_em.values()) * em))
        for column, width_em in enumerate(self._columns_em.values()):
            self.setColumnWidth(column, round(width_em * em))

    def show_chords(self, cells: Mapping[Chord, Sequence[str]]) -> None:
        self.chords = list(cells)
        self.show_rows([Row((chord.name, *texts)) for chord, texts in cells.items()], list(self._columns_em))
        self.mark(self._marked)

    def mark(self, semitones: tuple[float, ...]) -> None:
        """Select the row of a chord, or none if it has no row."""
        self._marked = semitones
        self.select(row for row, chord in enumerate(self.chords) if chord.has(semitones))

    def step(self, by: int) -> None:
        if self.chords:
            row = self.currentIndex().row() + by if self.selectedIndexes() else 0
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
        self.show_chords({chord: [chord.spelling, *cells] for chord, cells in rows.items()})
