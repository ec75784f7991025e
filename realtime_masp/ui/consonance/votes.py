"""The class's own order of the intervals, against those of H and of roughness."""

from functools import partial

from PyQt6.QtCore import QRectF, Qt, pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QVBoxLayout

from realtime_masp.lessons.agreement import rank_correlation
from realtime_masp.lessons.intervals import TEMPERED, Chord, Rating
from realtime_masp.ui.classroom.chart import CENTRE, RIGHT, Brush, Chart, Pane
from realtime_masp.ui.consonance.page import Page
from realtime_masp.ui.consonance.table import ChordTable
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, NumberBox
from realtime_masp.ui.widgets.keys import bind_key

CHORDS = TEMPERED[1:]  # a unison would be heard as one tone
MOST_VOTES = 9999
FEWEST_INTERVALS = 3  # two are always in the same order, or the reverse
_NO_VOTE = -1
_CLEAR, _RESTORE = "Clear the votes", "Bring the votes back"
_ADVICE = ("Which intervals sound pleasant?", "Enter plays one, and ↓ the next. Type the number of hands.")


class VotePage(Page):
    def __init__(self, context: Context) -> None:
        self.chart, self.ballot = VoteChart(context), Ballot(context)
        super().__init__(self.ballot, CHORDS, CHORDS[0].semitones)
        self._cleared: dict[Chord, int] = {}
        self._clear = Button(_CLEAR, "Clear all the votes, or bring them back", self._clear_or_restore, key="Shift+Del")
        self.ballot.voted.connect(self._show_votes)
        self.ballot.mark(self.semitones)
        side, layout = QVBoxLayout(), QHBoxLayout(self)
        side.setSpacing(4)
        side.addWidget(self.ballot, 1)
        side.addWidget(self._clear)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(12)
        layout.addWidget(self.chart, 1)
        layout.addLayout(side)
        for digit in "0123456789":
            listed = "Type the votes for this interval" if digit in "09" else ""
            bind_key(self, digit, listed, partial(self.ballot.start_typing, digit))
        bind_key(self, "Del", "Clear the votes for this interval", self.ballot.clear_row)

    def show_ratings(self, ratings: dict[Chord, Rating]) -> None:
        self.chart.ratings = ratings
        self.chart.update()

    def _show_votes(self, votes: dict[Chord, int]) -> None:
        self.chart.show_votes(votes)
        self._clear.setText(_RESTORE if self._cleared and not votes else _CLEAR)

    def _clear_or_restore(self) -> None:
        votes, self._cleared = {} if self.chart.votes else self._cleared, self.chart.votes
        self.ballot.enter(votes)


class Ballot(ChordTable):
    """The intervals by size, each with a box for its votes."""

    voted = pyqtSignal(dict, arguments=["votes"])

    def __init__(self, context: Context) -> None:
        tip = "Click an interval to hear it, and type how many found it pleasant"
        super().__init__(context, "Ballot", tip, {"Interval": 8.4, "Votes": 5.2})
        self.boxes: dict[Chord, NumberBox] = {}
        self.show_rows({chord: [chord.name] for chord in CHORDS})
        for row, chord in enumerate(CHORDS):
            name, tip = f"Votes for the {chord.name.lower()}", "Hands or points: more is more pleasant"
            box = self.boxes[chord] = NumberBox(name, tip, (_NO_VOTE, MOST_VOTES), lambda _: self._count())
            box.setSpecialValueText("–")
            box.setKeyboardTracking(True)
            box.setProperty("role", "cell")
            box.show_value(_NO_VOTE)
            self.setCellWidget(row, 1, box)

    def mark(self, semitones: tuple[float, ...]) -> None:
        for box in self.boxes.values():
            box.clearFocus()  # so that the next digit is for the interval that is heard
        super().mark(semitones)

    def start_typing(self, digit: str) -> None:
        if self.selectedItems():
            box = self.boxes[self.chords[self.currentRow()]]
            box.setValue(int(digit))
            box.setFocus(Qt.FocusReason.OtherFocusReason)
            if field := box.lineEdit():
                field.end(False)

    def clear_row(self) -> None:
        if self.selectedItems():
            self.boxes[self.chords[self.currentRow()]].setValue(_NO_VOTE)

    def enter(self, votes: dict[Chord, int]) -> None:
        for chord, box in self.boxes.items():
            box.setValue(votes.get(chord, _NO_VOTE))

    def _count(self) -> None:
        self.voted.emit({chord: round(box.value()) for chord, box in self.boxes.items() if box.value() != _NO_VOTE})


class VoteChart(Chart):
    """Three columns of bars, all in the class's order. Where a model agrees, its bars make a staircase too."""

    def __init__(self, context: Context) -> None:
        tip = "Agreement is Spearman's rank correlation: 1 for the class's own order, and −1 for its reverse"
        super().__init__(context, "Class vote", tip)
        self.votes: dict[Chord, int] = {}  # the most first
        self.ratings: dict[Chord, Rating] = {}

    def show_votes(self, votes: dict[Chord, int]) -> None:
        self.votes = dict(sorted(votes.items(), key=lambda vote: -vote[1]))
        self.update()

    @property
    def agreements(self) -> tuple[float | None, float | None]:
        """With the class, of H and of the lack of roughness."""
        if len(self.votes) < FEWEST_INTERVALS or not self.ratings:
            return None, None
        votes, ratings = list(self.votes.values()), [self.ratings[chord] for chord in self.votes]
        h, roughness = [each.harmonicity for each in ratings], [-each.roughness for each in ratings]
        return rank_correlation(votes, h), rank_correlation(votes, roughness)

    def draw(self, brush: Brush) -> None:
        em, theme = brush.em, brush.theme
        if not self.votes:
            pane = Pane(brush, QRectF(self.rect()), (0, 1))
            middle, room = pane.rect.center(), self.width() - 2 * em
            brush.write(middle.x(), middle.y() - em, _ADVICE[0], theme.text, align=CENTRE, size=1.8, room=room)
            brush.write(middle.x(), middle.y() + 1.2 * em, _ADVICE[1], theme.muted, align=CENTRE, size=1.1, room=room)
            return
        left = max(brush.width_of(chord.name) for chord in CHORDS) + 0.6 * em
        width, rows = (self.width() - left + 0.6 * em) / 3, max(len(self.votes), 6)
        votes, h, roughness = (
            Pane(
                brush, QRectF(left + n * width, 1.6 * em, width - 0.6 * em, self.height() - 3.5 * em), (0, 1), (rows, 0)
            )
            for n in range(3)
        )
        for row, chord in enumerate(self.votes):
            brush.write(left - 0.5 * em, float(votes.y(row + 0.5)), chord.name, theme.text, align=RIGHT)
        votes.title("The class", "votes")
        h.title("H", "more is better")
        roughness.title("Roughness", "less is better")
        _draw_bars(votes, list(self.votes.values()), 0, theme.good)
        inks = theme.accent, theme.roughness
        for index, (pane, ink, agreement) in enumerate(zip((h, roughness), inks, self.agreements, strict=True)):
            if self.hides_answers:
                pane.conceal()
            elif self.ratings:
                _draw_bars(pane, [self.ratings[chord][index] for chord in self.votes], 3, ink)
                text = "no order to compare" if agreement is None else f"Agreement {agreement:.2f}".replace("-", "−")
                brush.write(pane.rect.left(), pane.rect.bottom() + em, text, ink, size=1.15, bold=True, room=width - em)
        if not self.hides_answers:
            key, right = "1 is the class's order, −1 the reverse", votes.rect.right()
            brush.write(right, votes.rect.bottom() + em, key, theme.muted, align=RIGHT, size=0.9, room=right)


def _draw_bars(pane: Pane, values: list[float], decimals: int, ink: str) -> None:
    brush = pane.brush
    longest_px = pane.rect.width() - brush.width_of("0.000", 0.9) - 0.6 * brush.em
    for row, value in enumerate(values):
        top, bottom = pane.y([row + 0.15, row + 0.85]).tolist()
        bar = QRectF(pane.rect.left(), top, max(longest_px * value / (max(values) or 1), 1), bottom - top)
        brush.block(bar, ink)
        brush.write(bar.right() + 0.3 * brush.em, bar.center().y(), f"{value:.{decimals}f}", brush.theme.text, size=0.9)
