"""Beside and under the plot: a take's notes and places, the other takes, and the figures of a speaking voice."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from realtime_masp.practice import wording
from realtime_masp.practice.records import Takes
from realtime_masp.practice.results import PLACES, Outcome, Results
from realtime_masp.practice.speech import Usage
from realtime_masp.ui.practice.reviewing import Reviewing
from realtime_masp.ui.practice.strip import ink_of
from realtime_masp.ui.practice.table import Row, Table
from realtime_masp.ui.practice.toolbar import ASK
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import setting_number
from realtime_masp.ui.widgets.controls import Button, Choice, label
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.wording import signed

WIDTH_PX = 340


class TakesPanel(QWidget):
    """The callbacks are given a take's path, or ASK; `on_compare` also None."""

    def __init__(
        self,
        context: Context,
        on_note: Callable[[int], object],
        on_open: Callable[[Path | str], object],
        on_compare: Callable[[Path | str | None], object],
    ) -> None:
        super().__init__()
        self._context = context
        self._takes: Takes = []
        tip = "Each note's error and spread in cents, and its vibrato. A click plays it"
        self.notes = Table("Notes", tip, ("Note", "Cents", "Spread", "Vibrato"), on_note, "N")
        self.takes = Table(
            "Takes",
            "Your takes of this melody. A click opens one",
            ("Takes", "In tune", "Sung"),
            lambda row: on_open(self._takes[row][0]),
            "E",
        )
        self.compare = Choice("Compare", "Lay another take over this one", [], on_compare, key="C")
        self.open = Button(
            "Open a take…", "Show any take or recording whole, with its notes", partial(on_open, ASK), key="O"
        )
        buttons, band, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        buttons.addWidget(self.open, 1)
        buttons.addWidget(self.compare, 1)
        band.addWidget(label("In tune is within", "muted"), 1)
        band.addWidget(setting_number(context, "practice.in_tune_cents", "In tune", step=5, unit="cents", key="I"), 1)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.notes, 5)
        column.addWidget(self.takes, 3)
        column.addLayout(buttons)
        column.addLayout(band)
        self.setFixedWidth(WIDTH_PX)

    def show_takes(self, takes: Takes, shown: Path | None = None) -> None:
        self._takes = takes
        rows = [wording.take_row(record, self._context.config.practice.in_tune_cents) for _, record in takes]
        self.takes.show_rows([Row((f"{when}  ", share, f"{sung}  {how}")) for when, share, sung, how in rows])
        others = [(f"{row[0]}  {row[1]}", path) for (path, _), row in zip(takes, rows, strict=True) if path != shown]
        self.compare.set_options([("Compare with…", None), *others, ("A file…", ASK)])
        self.takes.clearSelection()
        for row in (row for row, (path, _) in enumerate(takes) if path == shown):
            self.takes.selectRow(row)

    def show_results(self, results: Results | None) -> None:
        self.notes.setVisible(results is not None)
        self.compare.setVisible(results is not None)
        self.notes.show_rows([self._row(each, results.band_cents) for each in results.outcomes] if results else [])

    def _row(self, outcome: Outcome, band_cents: float) -> Row:
        name, theme = f"{outcome.target.name} {outcome.target.lyric[:6]}", self._context.theme
        if outcome.cents is None:
            return Row((name, "not sung", "", ""), theme.danger)
        word = wording.verdict(outcome.cents, band_cents)
        cells = (
            name,
            f"{signed(outcome.cents)} {word}",
            f"{outcome.spread_cents:.0f}",
            wording.vibrato_text(outcome),
        )
        return Row(cells, ink_of(word, theme))


class Places(QWidget):
    """The places most worth another try, and all that plays a take or moves in it.

    `on_take` makes a method of `Reviewing` into a callback for the take on show.
    """

    def __init__(
        self, on_take: Callable[[Callable[..., object]], Callable[..., None]], on_loop: Callable[[], object]
    ) -> None:
        super().__init__()
        on_note, on_play = on_take(Reviewing.play_note), on_take(Reviewing.play_or_stop)
        for keys, description, action in (
            (["+", "="], "Zoom in or out", partial(on_take(Reviewing.move), None, 1)),
            (["-"], "Zoom in or out", partial(on_take(Reviewing.move), None, -1)),
            (["0"], "Show the whole take", on_take(Reviewing.show_whole)),
            (["Left"], "Play the note before, or the next", partial(on_take(Reviewing.play_beside), -1)),
            (["Right"], "Play the note before, or the next", partial(on_take(Reviewing.play_beside), 1)),
        ):
            bind_key(self, keys, description, action)
        self._places: list[tuple[int, str]] = []
        self.play = Button("Play", "Play the take from the left of the plot, or stop", on_play, key="P")
        self.loop = Button("Loop it", "Practise the phrase of the note that was played last", on_loop, key="L")
        self.buttons = [
            Button(
                f"Place {at + 1}",
                f"Play place {at + 1} of those most worth another try",
                partial(self._play, on_note, at),
                key=str(at + 1),
            )
            for at in range(PLACES)
        ]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.play)
        for button in self.buttons:
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            row.addWidget(button, 100)
        row.addStretch(1)
        row.addWidget(self.loop)
        self.play.setMinimumWidth(60)

    def show_results(self, results: Results) -> None:
        self._places = [(at, wording.fault_text(results.outcomes[at], results.band_cents)) for at in results.places]
        for number, button in enumerate(self.buttons):
            button.setVisible(number < len(self._places))
        self._name_buttons()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._name_buttons()

    def _name_buttons(self) -> None:
        room_px = (self.width() - 170) // max(len(self._places), 1) - 24
        for number, (button, (_, text)) in enumerate(zip(self.buttons, self._places, strict=False), 1):
            short = self.fontMetrics().elidedText(f"{number}  {text}", Qt.TextElideMode.ElideMiddle, room_px)
            button.setText(short.replace("&", "&&"))
            button.setAccessibleDescription(text)

    def _play(self, on_note: Callable[[int], object], number: int) -> None:
        on_note(self._places[number][0])


class SpeechPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures = {name: [label("", "title") for _ in range(3)] for name in ("Last sentence", "Since the start")}
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 0, 0)
        for name, figures in self.figures.items():
            column.addWidget(label(name.upper(), "caption"))
            for caption, figure in zip(("Median", "Range", "In the band"), figures, strict=True):
                row = QHBoxLayout()
                row.addWidget(label(caption, "muted"), 1)
                row.addWidget(figure)
                column.addLayout(row)
            column.addSpacing(18)
        column.addWidget(label("The range leaves out the lowest and the highest 5 % of the time.", "muted", wrap=True))
        column.addStretch(1)
        self.setFixedWidth(WIDTH_PX - 80)

    def show_usage(self, sentence: Usage | None, whole: Usage | None) -> None:
        for figures, usage in zip(self.figures.values(), (sentence, whole), strict=True):
            texts = ("–",) * 3
            if usage:
                texts = (
                    f"{usage.median_hz} Hz",
                    f"{usage.low_hz} to {usage.high_hz} Hz",
                    f"{100 * usage.share_in_band:.0f} %",
                )
            for figure, text in zip(figures, texts, strict=True):
                figure.setText(text)
