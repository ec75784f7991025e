"""The class's own order of the intervals, against those of H and of roughness."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PyQt6.QtCore import Qt, pyqtSignal

from realtime_masp.dsp.spectrum.consonance import Model
from realtime_masp.lessons.agreement import rank_correlation
from realtime_masp.lessons.intervals import TEMPERED, Chord, Rating, ranked, timbre
from realtime_masp.music.notes import signed
from realtime_masp.ui.classroom.figure import CENTRE, Figure, Pane
from realtime_masp.ui.consonance.page import Page
from realtime_masp.ui.consonance.table import ChordTable
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, NumberBox
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.widgets.layout import column, row
from realtime_masp.ui.widgets.ticks import no_ticks

Votes = dict[Chord, int]
Ratings = dict[Chord, Rating]

CHORDS = TEMPERED[1:]  # a unison would be heard as one tone
MOST_VOTES = 9999
FEWEST_INTERVALS = 3  # two are always in the same order, or the reverse
_NO_VOTE = -1
_CLEAR, _RESTORE = "Clear the votes", "Bring the votes back"
_ADVICE = ("Which intervals sound pleasant?", "Enter plays one, and ↓ the next.", "Type the number of hands.")


class VotePage(Page):
    """Each timbre has a vote of its own."""

    def __init__(self, context: Context) -> None:
        self.chart, self.ballot = VoteChart(context), Ballot(context)
        super().__init__(self.ballot, CHORDS[0].semitones)
        self._cleared: dict[str, Votes] = {}
        self._clear = Button(
            _CLEAR, "Clear this timbre's votes, or bring them back", self._clear_or_restore, key="Shift+Del"
        )
        self.ballot.voted.connect(self._show_votes)
        self.setLayout(row((self.chart, 1), column((self.ballot, 1), self._clear, spacing=4), spacing=6))
        for digit in "0123456789":
            listed = "Type the votes for this interval" if digit in "09" else ""
            bind_key(self, digit, listed, partial(self.ballot.start_typing, digit))
        bind_key(self, "Del", "Clear the votes for this interval", self.ballot.clear_row)

    def choose_timbre(self, waveform: str) -> None:
        if waveform != self.chart.waveform:
            self.chart.waveform = waveform
            self.ballot.enter(self.chart.votes)

    def poll(self, model: Model) -> bool:
        timbres = frozenset(self.chart.compared)
        return super().poll(model) & self.keep_up(self.chart.show_ratings, _ratings_by_timbre, model, timbres)

    def _show_votes(self, votes: Votes) -> None:
        self.chart.show_votes(votes)
        self._clear.setText(_RESTORE if self._cleared.get(self.chart.waveform) and not votes else _CLEAR)

    def _clear_or_restore(self) -> None:
        waveform, votes = self.chart.waveform, self.chart.votes
        restored, self._cleared[waveform] = {} if votes else self._cleared.get(waveform, {}), votes
        self.ballot.enter(restored)


def _ratings_by_timbre(model: Model, waveforms: frozenset[str]) -> dict[str, Ratings]:
    return {waveform: ranked(CHORDS, replace(model, timbre=timbre(waveform))) for waveform in waveforms}


class Ballot(ChordTable):
    """The intervals by size, each with a box for its votes."""

    voted = pyqtSignal(dict, arguments=["votes"])

    def __init__(self, context: Context) -> None:
        tip = "Click an interval to hear it, and type how many found it pleasant"
        super().__init__(context, "Ballot", tip, {"Interval": 8.4, "Votes": 5.2})
        self.boxes: dict[Chord, NumberBox] = {}
        self.show_chords({chord: [""] for chord in CHORDS})
        for line, chord in enumerate(CHORDS):
            name, tip = f"Votes for the {chord.name.lower()}", "Hands or points: more is more pleasant"
            box = self.boxes[chord] = NumberBox(name, tip, (_NO_VOTE, MOST_VOTES), lambda _: self._count())
            box.setSpecialValueText("–")
            box.setKeyboardTracking(True)
            box.setProperty("role", "cell")
            box.show_value(_NO_VOTE)
            self.setIndexWidget(self._model.index(line, 1), box)

    def mark(self, semitones: tuple[float, ...]) -> None:
        for box in self.boxes.values():
            box.clearFocus()  # so that the next digit is for the interval that is heard
        super().mark(semitones)

    def start_typing(self, digit: str) -> None:
        if box := self._marked_box():
            box.setValue(int(digit))
            box.setFocus(Qt.FocusReason.OtherFocusReason)
            if field := box.lineEdit():
                field.end(False)

    def clear_row(self) -> None:
        if box := self._marked_box():
            box.setValue(_NO_VOTE)

    def _marked_box(self) -> NumberBox | None:
        return next((box for chord, box in self.boxes.items() if chord.has(self._marked)), None)

    def enter(self, votes: Votes) -> None:
        for chord, box in self.boxes.items():
            box.show_value(votes.get(chord, _NO_VOTE))
        self._count()

    def _count(self) -> None:
        self.voted.emit({chord: round(box.value()) for chord, box in self.boxes.items() if box.value() != _NO_VOTE})


class VoteChart(Figure):
    """Three columns of bars, all in the class's order. Where a model agrees, its bars make a staircase too.

    The vote on the timbre that was voted on before is drawn thinly, for comparison.
    """

    is_row = True

    def __init__(self, context: Context) -> None:
        tip = "Agreement is Spearman's rank correlation: 1 for the class's own order, and −1 for its reverse"
        super().__init__(context, "Class vote", tip)
        self.waveform = "sine"
        self._votes: dict[str, Votes] = {}  # by timbre, the latest last
        self._ratings: dict[str, Ratings] = {}
        self._class = self.add_pane((0, 1), (0, 1), left=self._names, left_em=8, share=7)
        self._models = [self.add_pane((0, 1), (0, 1), left=no_ticks, left_em=0.1, share=4) for _ in Rating._fields]

    @property
    def votes(self) -> Votes:
        """For the timbre that is chosen, the most first."""
        return self._votes.get(self.waveform, {})

    @property
    def compared(self) -> list[str]:
        """The chosen timbre, and then the other one that was voted on last."""
        others = [other for other, votes in self._votes.items() if votes and other != self.waveform]
        return [self.waveform, *others[-1:]]

    def show_votes(self, votes: Votes) -> None:
        self._votes.pop(self.waveform, None)
        self._votes[self.waveform] = dict(sorted(votes.items(), key=lambda vote: -vote[1]))
        self.redraw()

    def show_ratings(self, ratings: dict[str, Ratings]) -> None:
        self._ratings = ratings
        self.redraw()

    def agreements(self, waveform: str) -> tuple[float | None, float | None]:
        """With the class, of H and of the lack of roughness."""
        votes, ratings = self._votes.get(waveform, {}), self._ratings.get(waveform)
        if len(votes) < FEWEST_INTERVALS or not ratings:
            return None, None
        (h, roughness), counts = np.transpose([ratings[chord] for chord in votes]), list(votes.values())
        return rank_correlation(counts, h), rank_correlation(counts, -roughness)

    @property
    def _rows(self) -> list[Chord]:
        return list(dict.fromkeys(chord for waveform in self.compared for chord in self._votes.get(waveform, {})))

    def _names(self, *_: float) -> list[tuple[float, str]]:
        return [(-line - 0.5, chord.name) for line, chord in enumerate(self._rows)]

    def draw(self) -> None:
        theme, compared, rows = self.context.theme, self.compared, self._rows
        room_em = self._class.box.height() / self._class.em
        for pane in self.panes:  # with a line for each timbre under the bars
            pane.setYRange(-max(len(rows), 6) * room_em / max(room_em - 1.4 * len(compared), 1), 0, padding=0)
        self._class.rename_axes()
        self._class.caption("The class", "votes")
        self._draw_column(self._class, [self._votes.get(waveform, {}) for waveform in compared], 0, theme.good)
        self._write_below(self._class, [waveform.capitalize() for waveform in compared], theme.good)
        for line, text in enumerate(() if rows else _ADVICE):
            self._class.text(0.5, -1.5 - 2 * line * self._class.em_y, text, theme.text, align=CENTRE, room=0.98)
        looks = ("H", "more is better", theme.accent), ("Roughness", "less is better", theme.roughness)
        for index, (pane, (title, note, ink)) in enumerate(zip(self._models, looks, strict=True)):
            pane.caption(title, note)
            if self.hides_answers:
                pane.conceal()
                continue
            ratings = [self._ratings.get(waveform, {}) for waveform in compared]
            self._draw_column(pane, [{chord: both[index] for chord, both in each.items()} for each in ratings], 3, ink)
            found = [self.agreements(waveform)[index] for waveform in compared if rows]
            texts = ["Agreement " + ("–" if each is None else signed(each, 2).lstrip("+")) for each in found]
            self._write_below(pane, texts, ink)

    def _draw_column(self, pane: Pane, series: Sequence[Mapping[Chord, float]], decimals: int, ink: str) -> None:
        theme, has_two = self.context.theme, len(series) > 1
        places = {chord: -line - 0.5 for line, chord in enumerate(self._rows)}
        shown = [{y: each[chord] for chord, y in places.items() if chord in each} for each in series]
        most = max((value for each in shown for value in each.values()), default=0)
        scale = (1 - pane.width_of("0.000")) / (most or 1)
        looks = [(0.12, 0.52, ink), (-0.28, 0.2, theme.muted)] if has_two else [(0, 0.7, ink)]
        for values, (shift, thickness, bar_ink) in zip(shown, looks, strict=True):
            if values:
                ys, lengths = np.transpose(list(values.items()))
                pane.bars(ys + shift, scale * lengths, bar_ink, thickness=thickness)
        for y, value in shown[0].items():
            pane.text(scale * value + 0.3 * pane.em_x, y + looks[0][0], f"{value:.{decimals}f}", theme.text, size=0.85)

    def _write_below(self, pane: Pane, texts: list[str], ink: str) -> None:
        for line, (text, each) in enumerate(zip(texts, (ink, self.context.theme.muted), strict=False)):
            y = pane.spans[1][0] + (1.3 * (len(texts) - line) - 0.5) * pane.em_y
            pane.text(0.04, y, text, each, bold=True, room=0.92)
