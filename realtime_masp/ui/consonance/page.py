"""A chart beside its ranked table, both recomputed in the background."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from realtime_masp.dsp.spectrum.consonance import Model, harmonicity
from realtime_masp.lessons.intervals import Chord, frequencies_hz, ranked
from realtime_masp.ui.consonance.charts import ChordChart
from realtime_masp.ui.consonance.latest import Latest
from realtime_masp.ui.consonance.table import RankedTable


class Page(QWidget):
    computed = pyqtSignal(arguments=[])

    def __init__(self, chart: ChordChart, compute: Callable[[Model], NDArray[np.float64]], table: RankedTable) -> None:
        super().__init__()
        self.chart, self.table = chart, table
        self._values = Latest(compute, chart.show_values, self._wake)
        self._ranking = Latest(partial(ranked, chart.chords), self._show_ranking, self._wake)
        self._chosen = Latest(_harmonicity_of, self._show_harmonicity, self._wake)
        self.harmonicity: float | None = None  # of the chosen chord
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(12)
        layout.addWidget(chart, 1)
        layout.addWidget(table)

    def shows(self, model: Model) -> bool:
        return self._ranking.shown == model == self._values.shown and self._chosen.shown == (
            self.chart.semitones,
            model,
        )

    def poll(self, model: Model) -> None:
        self._values.poll(model)
        if self._values.shown == model:  # the numbers wait, so that the chart keeps up with a slider
            self._chosen.poll((self.chart.semitones, model))
            self._ranking.poll(model)

    def select(self, semitones: tuple[float, ...]) -> None:
        self.chart.semitones = semitones
        self.chart.update()
        self.table.mark(semitones)

    def _wake(self) -> None:
        with suppress(RuntimeError):  # the window may have closed meanwhile
            self.computed.emit()

    def _show_ranking(self, ranking: list[tuple[Chord, float]]) -> None:
        self.table.show_ranking(ranking)
        self.table.mark(self.chart.semitones)

    def _show_harmonicity(self, value: float) -> None:
        self.harmonicity = value


def _harmonicity_of(question: tuple[tuple[float, ...], Model]) -> float:
    semitones, model = question
    return harmonicity(frequencies_hz(semitones), model)
