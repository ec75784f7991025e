"""Practice: choose a melody, sing it, and see what came of it. It draws the state that its workflow is in."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QResizeEvent

from realtime_masp.practice.opening import SCORE_SUFFIXES
from realtime_masp.practice.workflow.filing import offer_uses
from realtime_masp.practice.workflow.machine import Workflow
from realtime_masp.practice.workflow.reviewing import Reviewing, ReviewingSpeech
from realtime_masp.practice.workflow.states import Live, RangeTest, Recording, Singing
from realtime_masp.ui.practice.headline import HeadlineDisplay, verdict_text
from realtime_masp.ui.practice.plot import PracticePlot
from realtime_masp.ui.practice.results import NotesTable, Places, SpeechTable, spoken_figures, spoken_results
from realtime_masp.ui.practice.takes_panel import TakesPanel
from realtime_masp.ui.practice.toolbar import Toolbar
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.keys import bind_key, bind_keys
from realtime_masp.ui.widgets.layout import column, grouped, row

POLL_MS = 100
WORDS_EVERY = 2  # polls: digits that change more than five times a second cannot be read
SIDE_PX = 410  # for the five columns of the notes


class PracticeView(View):
    needs_sound = starts_takes = True
    opens = SCORE_SUFFIXES
    reads_every = 2

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.workflow = workflow = Workflow(context)
        self._polls = 0
        self._spoken: list[str] = []
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

        play_note = partial(self._play, Reviewing.play_span)
        self.toolbar, self.headline, self.plot = (
            Toolbar(context, workflow),
            HeadlineDisplay(context),
            PracticePlot(context),
        )
        self.notes, self.speech_table, self.takes = NotesTable(play_note), SpeechTable(), TakesPanel(context, workflow)
        self.places = Places(play_note, self._play_or_stop, workflow.loop)
        self.plot.clicked.connect(lambda time_s, _: self._play(Reviewing.play_at, time_s))
        bind_key(self.places, ["+", "="], "Zoom in or out", partial(self.plot.zoom, 1))
        bind_key(self.places, "-", "Zoom in or out", partial(self.plot.zoom, -1))
        bind_key(self.places, "0", "Show the whole take", self._show_whole)
        play_beside = partial(self._play, Reviewing.play_beside)
        bind_keys(self.places, "Play the note before, or the next", play_beside, {"Left": -1, "Right": 1})
        self._side = grouped(column((self.notes, 1), self.speech_table, (self.takes, 1)))
        self._side.setFixedWidth(SIDE_PX)
        body = row((self.plot, 1), self._side)
        self.setLayout(column(self.toolbar, (self.headline, 1), (body, 7), self.places, margins=(12, 8, 12, 8)))

        workflow.on_change = self._show_state
        context.keep(workflow.singers.store)
        context.config_changed.connect(self._follow_settings)
        context.zoom_changed.connect(self._show_state)
        context.paused_changed.connect(self._follow_pause)
        context.take_finished.connect(self._take_finished)
        self._show_state()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.takes.fit_progress()

    # What the window calls

    def entered(self) -> None:
        self._timer.start(POLL_MS)
        self.workflow.enter()

    def left(self) -> None:
        self._timer.stop()
        self.toolbar.options.sheet.hide()
        self.workflow.leave()

    def refresh(self) -> None:
        if isinstance(state := self.workflow.state, Reviewing):
            self.plot.show_take(state)
        elif isinstance(state, Live):
            self.plot.follow(state)

    def open_file(self, path: Path) -> bool:
        self.workflow.open_file(path, partial(offer_uses, self.workflow))
        return True

    def play_take(self, path: Path) -> bool:
        self.workflow.open_take(path, then=Reviewing.play_or_stop)
        return True

    # Methods of a widget, so that their connections end with it

    def _follow_settings(self) -> None:
        self.workflow.settings_changed()

    def _follow_pause(self) -> None:
        self.workflow.pause_changed()

    def _take_finished(self, path: Path) -> None:
        self.workflow.take_finished(path)

    # The take on show

    def _play(self, action: Callable[..., object], which: float) -> None:
        if isinstance(state := self.workflow.state, Reviewing):
            action(state, which)
            if state.chosen is not None:
                self.plot.reveal(*state.spans[state.chosen])
                self.notes.selectRow(state.chosen)
            self._show_words()

    def _play_or_stop(self) -> None:
        if isinstance(state := self.workflow.state, Reviewing):
            state.play_or_stop(self.plot.span_s[0])
            self._show_words()

    def _show_whole(self) -> None:
        if isinstance(state := self.workflow.state, Reviewing):
            self.plot.setXRange(*state.whole_s, padding=0)

    # Drawing

    def _poll(self) -> None:
        self.workflow.poll()
        self._polls += 1
        if self._polls % WORDS_EVERY == 0 and (self.workflow.job or not self.context.paused):
            self._show_words()

    def _show_state(self) -> None:
        """All that changes only with the state."""
        state = self.workflow.state
        is_sung = isinstance(state, Reviewing) and not isinstance(state, ReviewingSpeech)
        results = state.review.results if isinstance(state, Reviewing) and is_sung else None
        self.toolbar.show_choice()
        self._side.setVisible(not isinstance(state, Singing | Recording | RangeTest))
        self.notes.setVisible(is_sung)
        self.speech_table.setVisible(bool(state.figures))
        self.places.setVisible(isinstance(state, Reviewing))
        self.places.loop.setVisible(is_sung)
        self.places.show_results(results)
        if results:
            self.notes.show_results(results, self.context.theme)
        self._spoken = spoken_results(results) if results else []
        self.takes.show_state()
        self._show_words()
        self.refresh()

    def _show_words(self) -> None:
        workflow, state = self.workflow, self.workflow.state
        headline, figures = workflow.headline(), state.figures
        self.headline.show_value(headline)
        self.speech_table.show_figures(figures)
        line = f"{headline.title}, {verdict_text(headline)}" if headline.verdict else headline.title
        if line == "–":
            line = f"No pitch. {headline.detail}"
        if isinstance(state, Singing) and headline.is_live:  # a screen reader would talk over the singer
            line = "Singing"
        details = [] if headline.is_live else headline.detail.split(".  ")
        self.headline.announcer.say(line, *details, *spoken_figures(figures), *self._spoken)
        if isinstance(state, Reviewing):
            self.places.play.setText("Play" if state.cursor_s is None else "Stop")
            self.places.loop.setEnabled(workflow.loop_of_chosen is not None)
        self.toolbar.show_action()
        self.takes.setEnabled(workflow.action != "Stop")
