"""Beside and under the plot: a take's notes and places, and the figures of a speaking voice."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QSizePolicy, QWidget

from realtime_masp.music.notes import signed
from realtime_masp.practice import wording
from realtime_masp.practice.outcomes import Outcome
from realtime_masp.practice.results import PLACES, Results
from realtime_masp.practice.speech import Figures
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.widgets.controls import Button, literal
from realtime_masp.ui.widgets.layout import STRETCH, row
from realtime_masp.ui.widgets.table import Row, Table

_FIGURES: dict[str, Callable[[Figures], str]] = {
    "Mean": lambda it: f"{it.mean_hz:.0f} Hz",
    "Median": lambda it: f"{it.median_hz} Hz",
    "Deviation": lambda it: f"{it.sd_semitones:.1f} semitones",
    "Range": lambda it: f"{it.low_hz} to {it.high_hz} Hz",
    "In the band": lambda it: f"{100 * it.share_in_band:.0f} %",
}


class NotesTable(Table):
    def __init__(self, on_note: Callable[[int], object]) -> None:
        super().__init__(
            "Notes", "Each note's error and spread in cents, its timing and its vibrato. A click plays it", on_note, "N"
        )

    def show_results(self, results: Results, theme: Theme) -> None:
        rows = [_row(outcome, results, theme) for outcome in results.outcomes]
        self.show_rows(rows, ("Note", "Cents", "Timing", "Spread", "Vibrato"))
        self.setColumnHidden(2, not results.has_reference)


def _row(outcome: Outcome, results: Results, theme: Theme) -> Row:
    name = f"{outcome.target.name} {outcome.target.syllable[:10]}"
    word = wording.verdict_text(outcome, results)
    if outcome.cents is None:
        return Row((name, word, "", "", ""), (None, theme.danger if word == "not sung" else theme.muted))
    measures = wording.timing_text(outcome), f"{outcome.spread_cents:.0f}", wording.vibrato_text(outcome)
    return Row((name, f"{signed(outcome.cents)} {word}", *measures), (None, theme.ink_of(word), theme.series[5]))


def _places_of(results: Results) -> list[str]:
    return [wording.fault_text(results.outcomes[at], results.band_cents) for at in results.places]


def spoken_results(results: Results) -> list[str]:
    """For a screen reader: the places, and then every note."""
    lines = [f"Place {number}: {text}" for number, text in enumerate(_places_of(results), 1)]
    for number, outcome in enumerate(results.outcomes, 1):
        how = wording.verdict_text(outcome, results).replace("?", ", in doubt")
        how += "" if outcome.cents is None else f", {signed(outcome.cents)} cents"
        parts = f"Note {number}: {outcome.target.name}", outcome.target.lyric, how, wording.timing_text(outcome)
        lines.append(", ".join(filter(None, parts)))
    return lines


class Places(QWidget):
    """The places most worth another try, between Play and Loop it."""

    def __init__(
        self, on_note: Callable[[int], object], on_play: Callable[[], object], on_loop: Callable[[], object]
    ) -> None:
        super().__init__()
        self._results: Results | None = None
        self.play = Button("Play", "Play the take from the left of the plot, or stop", on_play, key="P")
        self.loop = Button("Loop it", "Practise the phrase of the note that was played last", on_loop, key="L")
        tip = "Play place {} of those most worth another try"
        self.buttons = [
            Button(f"Place {number}", tip.format(number), partial(self._play, on_note, number - 1), key=str(number))
            for number in range(1, PLACES + 1)
        ]
        for button in self.buttons:
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(row(self.play, *((button, 100) for button in self.buttons), STRETCH, self.loop))
        self.play.setMinimumWidth(60)

    def show_results(self, results: Results | None) -> None:
        self._results = results
        for number, button in enumerate(self.buttons):
            button.setVisible(results is not None and number < len(results.places))
        self._name_buttons()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._name_buttons()

    def _name_buttons(self) -> None:
        """Where they are narrow, the bar and the time are left out: the plot has a badge there."""
        if (results := self._results) is None:
            return
        metrics, texts = self.fontMetrics(), _places_of(results)
        room_px = (self.width() - 10 * metrics.height()) // max(len(texts), 1) - 2 * metrics.height()
        has_room = all(metrics.horizontalAdvance(f"0  {text}") <= room_px for text in texts)
        for number, (button, at, text) in enumerate(zip(self.buttons, results.places, texts, strict=False), 1):
            button.setAccessibleDescription(text)
            shown = text if has_room else f"{results.outcomes[at].target.name}: {text.rpartition(': ')[2]}"
            button.setText(literal(metrics.elidedText(f"{number}  {shown}", Qt.TextElideMode.ElideRight, room_px)))

    def _play(self, on_note: Callable[[int], object], number: int) -> None:
        if self._results:
            on_note(self._results.places[number])


class SpeechTable(Table):
    """A column for a sentence, and one for them all."""

    def __init__(self) -> None:
        tip = "The deviation is the standard one. The range leaves out the lowest and the highest 5 % of the time"
        super().__init__("Figures", tip)
        self.share_width()
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToContents)

    def show_figures(self, figures: dict[str, Figures | None]) -> None:
        rows = [Row((name, *(of(its) if its else "–" for its in figures.values()))) for name, of in _FIGURES.items()]
        self.show_rows(rows, ("", *figures))


def spoken_figures(figures: dict[str, Figures | None]) -> list[str]:
    return [
        f"{name}: {', '.join(f'{caption} {text_of(its)}' for caption, text_of in _FIGURES.items())}"
        for name, its in figures.items()
        if its
    ]
