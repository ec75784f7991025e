"""The pages of the Consonance view. Their numbers are worked out in the background."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QWidget

from realtime_masp.dsp.spectrum.consonance import Model
from realtime_masp.lessons.intervals import Rating, ranked, rate
from realtime_masp.live.job import Job
from realtime_masp.ui.consonance.charts import ChordChart
from realtime_masp.ui.consonance.table import ChordTable, RankedTable
from realtime_masp.ui.widgets.layout import row

POLL_MS = 5  # while work is under way, so that a chart keeps up with a slider


class Page(QWidget):
    """A table of chords, and one that is chosen or heard. `rating` is what the models make of that one."""

    def __init__(self, table: ChordTable, semitones: tuple[float, ...]) -> None:
        super().__init__()
        self.table, self.semitones = table, semitones
        self.rating: Rating | None = None
        self.timer = QTimer(self)  # asks to be polled
        self.timer.setSingleShot(True)
        table.mark(semitones)
        self._heard: tuple[float, ...] | None = None
        self._jobs: dict[Callable[[Any], None], tuple[Job[Any], object]] = {}
        self._shown: dict[Callable[[Any], None], object] = {}

    @property
    def marked(self) -> tuple[float, ...]:
        """The chosen chord, or in its place the one that is heard. Empty if that has no place on this page."""
        if self._heard is None:
            return self.semitones
        return self._heard if len(self._heard) == len(self.semitones) else ()

    def poll(self, model: Model) -> bool:
        """Show what has been worked out, and start on what is due. True once all that is shown is for this model."""
        return self.keep_up(self._show_rating, _rate_any, self.marked, model)

    def select(self, semitones: tuple[float, ...]) -> None:
        self.semitones = semitones
        self.hear(None)

    def hear(self, semitones: tuple[float, ...] | None) -> None:
        self._heard = semitones
        self.table.mark(self.marked)

    def keep_up(self, show: Callable[[Any], None], compute: Callable[..., object], *question: object) -> bool:
        """Have `show` given the answer. One job runs for it and none waits, so a dragged slider builds no backlog."""
        if show in self._jobs and self._jobs[show][0].is_done:
            job, self._shown[show] = self._jobs.pop(show)
            job.conclude()
        if show not in self._jobs and self._shown.get(show) != question:
            self._jobs[show] = Job("", lambda _: compute(*question), show), question
        if show in self._jobs:
            self.timer.start(POLL_MS)
        return show not in self._jobs

    def _show_rating(self, rating: Rating | None) -> None:
        self.rating = rating


def _rate_any(semitones: tuple[float, ...], model: Model) -> Rating | None:
    return rate(semitones, model) if semitones else None


class ChartPage(Page):
    """A chart beside its ranked table."""

    table: RankedTable

    def __init__(self, chart: ChordChart, compute: Callable[[Model], NDArray[np.float64]], table: RankedTable) -> None:
        super().__init__(table, chart.semitones)
        self.chart = chart
        self._compute = compute
        self.setLayout(row((chart, 1), table, spacing=6))

    def poll(self, model: Model) -> bool:
        """The numbers wait for the chart."""
        return self.keep_up(self.chart.show_values, self._compute, model) and (
            super().poll(model) & self.keep_up(self.table.show_ratings, ranked, self.chart.chords, model)
        )

    def hear(self, semitones: tuple[float, ...] | None) -> None:
        super().hear(semitones)
        if self.chart.semitones != self.marked:
            self.chart.semitones = self.marked
            self.chart.redraw()
