"""The pages of the Consonance view. Their numbers are worked out in the background."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from realtime_masp.dsp.spectrum.consonance import Model
from realtime_masp.lessons.intervals import Chord, Rating, ranked, rate
from realtime_masp.ui.consonance.charts import ChordChart
from realtime_masp.ui.consonance.latest import Latest
from realtime_masp.ui.consonance.table import ChordTable, RankedTable


class Page(QWidget):
    """A table of chords, and one that is chosen. `rating` is what the models make of that one."""

    computed = pyqtSignal(arguments=[])

    def __init__(self, table: ChordTable, chords: tuple[Chord, ...], semitones: tuple[float, ...]) -> None:
        super().__init__()
        self.table, self.semitones = table, semitones
        self.rating: Rating | None = None
        self._ratings = Latest(partial(ranked, chords), self.show_ratings, self._wake)
        self._chosen: Latest[tuple[tuple[float, ...], Model], Rating] = Latest(
            lambda question: rate(*question), self._show_rating, self._wake
        )

    def shows(self, model: Model) -> bool:
        return self._ratings.shown == model and self._chosen.shown == (self.semitones, model)

    def poll(self, model: Model) -> None:
        self._chosen.poll((self.semitones, model))
        self._ratings.poll(model)

    def select(self, semitones: tuple[float, ...]) -> None:
        self.semitones = semitones
        self.table.mark(semitones)

    def show_ratings(self, ratings: dict[Chord, Rating]) -> None:
        raise NotImplementedError

    def _wake(self) -> None:
        with suppress(RuntimeError):  # the window may have closed meanwhile
            self.computed.emit()

    def _show_rating(self, rating: Rating) -> None:
        self.rating = rating


class ChartPage(Page):
    """A chart beside its ranked table."""

    table: RankedTable

    def __init__(self, chart: ChordChart, compute: Callable[[Model], NDArray[np.float64]], table: RankedTable) -> None:
        super().__init__(table, chart.chords, chart.semitones)
        self.chart = chart
        self._values = Latest(compute, chart.show_values, self._wake)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(12)
        layout.addWidget(chart, 1)
        layout.addWidget(table)
        table.mark(self.semitones)

    def shows(self, model: Model) -> bool:
        return self._values.shown == model and super().shows(model)

    def poll(self, model: Model) -> None:
        self._values.poll(model)
        if self._values.shown == model:  # the numbers wait, so that the chart keeps up with a slider
            super().poll(model)

    def select(self, semitones: tuple[float, ...]) -> None:
        super().select(semitones)
        self.chart.semitones = semitones
        self.chart.update()

    def show_ratings(self, ratings: dict[Chord, Rating]) -> None:
        self.table.show_ratings(ratings)
