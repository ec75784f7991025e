"""Practice: choose a melody, sing it, and see what came of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QHBoxLayout, QVBoxLayout

from realtime_masp.audio.wav import take_version
from realtime_masp.export.take import Take
from realtime_masp.live.job import Job
from realtime_masp.practice.attempt import Attempt, deaf
from realtime_masp.practice.exercises import EXERCISES, NARROWEST_RANGE, exercise, known_range
from realtime_masp.practice.opening import Melody, open_reference, reopened
from realtime_masp.practice.plan import Options, Plan
from realtime_masp.practice.records import Takes, record_path, takes_of
from realtime_masp.practice.reference import Reference
from realtime_masp.practice.review import Review, keep_score, laid_over, review_take
from realtime_masp.practice.voice import Progress, hear
from realtime_masp.ui.practice.headline import Headline, Words
from realtime_masp.ui.practice.listening import Activity, RangeTest, Singing, Speaking, Waiting
from realtime_masp.ui.practice.panels import Places, SpeechPanel, TakesPanel
from realtime_masp.ui.practice.plot import Plot
from realtime_masp.ui.practice.reviewing import Reviewing
from realtime_masp.ui.practice.toolbar import ASK, FREE, RANGE, SPEAKING, Toolbar, ask_for_melody
from realtime_masp.ui.shell.sources import ask_for_file
from realtime_masp.ui.view import Context, View

FIRST_EXERCISE = "five-notes"
POLL_MS = 100
WORDS_EVERY = 2  # polls: digits that change more than five times a second cannot be read


class PracticeView(View):
    """`activity` is what it is doing. A job, such as opening a file, runs beside that until its result replaces it."""

    needs_sound = True
    reads_every = 2

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.what: str | Path = FIRST_EXERCISE  # the toolbar's choice
        self.reference: Reference | None = None
        self.activity: Activity = Waiting(context, None, "")
        self.job: Job[Any] | None = None  # one with no title is not shown
        self._takes: Takes = []
        self._awaited: Take | None = None  # made in this view, and to be shown once it is complete
        self._before_range: str | Path = FIRST_EXERCISE
        self._polls = 0
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

        self.toolbar = Toolbar(context, self.choose, self._wait, self._start_or_stop)
        self.headline, self.plot, self.speech_panel = Headline(context), Plot(context), SpeechPanel()
        self.panel = TakesPanel(context, self._on_take(Reviewing.play_note), self.open_take, self._compare)
        self.places = Places(self._on_take, self._loop)
        self.plot.clicked.connect(self._on_take(Reviewing.play_at))
        self.plot.wheeled.connect(self._on_take(Reviewing.move))
        self._lay_out()
        self._adopt(FIRST_EXERCISE, exercise(FIRST_EXERCISE, context.config.practice), [])
        context.config_changed.connect(self._follow_settings)
        context.theme_changed.connect(self._show_activity)
        context.paused_changed.connect(self._stop_if_paused)
        context.take_finished.connect(self._take_finished)

    def _lay_out(self) -> None:
        column, body = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(12, 8, 12, 8)
        body.addWidget(self.plot, 1)
        body.addWidget(self.panel)
        body.addWidget(self.speech_panel)
        column.addWidget(self.toolbar)
        column.addWidget(self.headline, 1)
        column.addLayout(body, 7)
        column.addWidget(self.places)

    # What the window calls

    def entered(self) -> None:
        self._timer.start(POLL_MS)
        if self.what in (RANGE, SPEAKING):  # what another view has played since is no part of it
            self._wait()
        elif isinstance(self.activity, Waiting) and self.reference and not self.job:
            reference = self.reference
            self.job = Job("", lambda _: takes_of(reference.identity), self._list_takes)

    def left(self) -> None:
        self._timer.stop()
        if isinstance(self.activity, Singing):
            self._wait()
        else:
            self.activity.end()

    def refresh(self) -> None:
        self.activity.draw(self.plot)

    def open_file(self, path: Path) -> bool:
        """A take is shown whole. Anything else is something to sing."""
        if take_version(path):
            self.open_take(path)
        else:
            self.choose(path)
        return True

    def play_take(self, path: Path) -> bool:
        self.open_take(path, then=Reviewing.play_or_stop)
        return True

    # Choosing

    def choose(self, what: str | Path, part: int | None = None, *, record: Path | None = None) -> None:
        """An exercise by its name, a file, or another of the toolbar's choices. With `record`, start that take."""
        self.toolbar.melody.show_value(self.what)  # until the other has opened
        if what == ASK:
            if path := ask_for_melody(self):
                self.choose(path)
        elif not self.context.attempt(self._check_not_singing, again=partial(self.choose, what, part)):
            return
        elif isinstance(what, Path) or what in EXERCISES:
            config = self.context.session.config

            def work(progress: Progress) -> tuple[Reference, Takes]:
                if isinstance(what, Path):
                    reference = open_reference(what, config, part, progress)
                else:
                    reference = exercise(what, config.practice)
                return reference, takes_of(reference.identity)

            def adopt(opened: tuple[Reference, Takes]) -> None:
                self._adopt(what, *opened)
                if record:
                    self._start(record)

            self._run("Opening the melody", work, adopt)
        else:
            self._cancel_job()
            self.context.attempt(self.context.transport.leave_ended_file)
            self._adopt(what, None, [])

    def open_take(self, path: Path | str, then: Callable[[Reviewing], object] = lambda _: None) -> None:
        """With the reference that it remembers, which becomes the one to sing."""
        take = path if isinstance(path, Path) else ask_for_file(self)
        if take is None or not self.context.attempt(self._check_not_singing, again=partial(self.open_take, take)):
            return
        config, present = self.context.session.config, self.reference

        def work(progress: Progress) -> tuple[Review, Melody | None]:
            review = keep_score(review_take(take, config, on_progress=progress))
            is_other = review.record and not (present and present.identity == review.record.identity)
            return review, reopened(review.record, config, progress) if review.record and is_other else None

        self._run("Measuring the take", work, lambda opened: self._review(opened[0], opened[1], then))

    def _check_not_singing(self) -> None:
        if isinstance(self.activity, Singing):
            self.context.transport.check_no_take()

    def _adopt(self, what: str | Path, reference: Reference | None, takes: Takes) -> None:
        if what == RANGE and self.what != RANGE:
            self._before_range = self.what if self.what in EXERCISES else FIRST_EXERCISE
        kept = replace(self.toolbar.options, phrase=None) if self.reference else Options()
        self.what, self.reference, self._takes = what, reference, takes
        self.toolbar.show_melody(what, reference, kept if what == self.toolbar.melody.value() else replace(kept, key=0))
        if reference and reference.warning:
            self.context.notify(reference.warning, problem=True)
        self._wait()

    def _list_takes(self, takes: Takes) -> None:
        self._takes = takes
        self._show_activity()

    def _review(self, review: Review, melody: Melody | None, then: Callable[[Reviewing], object]) -> None:
        options = self.toolbar.options
        if melody:
            self.what, self.reference = melody
        elif self.what in (RANGE, SPEAKING):
            self.what = FREE
        if review.record and self.reference and self.reference.identity == review.record.identity:
            self._takes, options = review.takes, review.record.options
        self.toolbar.show_melody(self.what, self.reference, options)
        for warning in review.warnings:
            self.context.notify(warning, problem=True)
        self._begin(Reviewing(self.context, review))
        self._on_take(then)()

    def _compare(self, other: Path | str | None) -> None:
        path = ask_for_file(self) if isinstance(other, str) else other
        shown, config = self.activity, self.context.session.config
        if isinstance(shown, Reviewing) and path is None:
            self.panel.compare.show_value(None)
            shown.lay_over("", None)
        elif isinstance(shown, Reviewing) and path:
            self._run(
                "Measuring the other take",
                lambda progress: laid_over(shown.review.results, hear(path, config, on_progress=progress)),
                partial(shown.lay_over, path.stem),
            )

    def _loop(self) -> None:
        if (phrase := self._chosen_phrase) is not None:
            self.toolbar.phrase.show_value(phrase)
            self._start()

    @property
    def _chosen_phrase(self) -> int | None:
        """Of the note that was played last, if the take on show is of the melody that is chosen."""
        shown, reference = self.activity, self.reference
        if not (isinstance(shown, Reviewing) and reference and (record := shown.review.record)):
            return None
        if shown.chosen is None or record.identity != reference.identity:
            return None
        if record.options.phrase is not None:
            return min(record.options.phrase, len(reference.phrases) - 1)
        return next((at for at, phrase in enumerate(reference.phrases) if shown.chosen in phrase), None)

    # Starting and stopping

    def _wait(self) -> None:
        context = self.context
        if self.what in (RANGE, SPEAKING):
            self._begin(RangeTest(context) if self.what == RANGE else Speaking(context))
            return
        detail = "Sing anything. Start records a take, and measures its notes."
        if self.reference:
            detail = "Start gives your note and four clicks. Sing in any octave."
        if self.what in EXERCISES and not known_range(context.config.practice):
            detail += " The range test, in the list above, fits the exercises to your voice."
        self._begin(Waiting(context, self._plan(), detail))

    def _plan(self) -> Plan | None:
        if isinstance(self.what, str) and self.what in EXERCISES:  # the range may have changed
            self.reference = exercise(self.what, self.context.config.practice)
        return Plan(self.reference, self.toolbar.options, self.context.scale) if self.reference else None

    def _start_or_stop(self) -> None:
        if self.job and self.job.title:
            self._cancel_job()
        elif isinstance(self.activity, RangeTest):
            self._keep_range(self.activity.result())
        elif isinstance(self.activity, Speaking):
            self._wait()
        elif self.context.session.is_recording:
            self._stop()
        else:
            self._start()
        self._show_state()

    def _start(self, path: Path | None = None) -> None:
        context = self.context
        self._cancel_job()
        self.activity.end()
        if plan := self._plan():
            context.session.set_filter(deaf)
        self._awaited = context.session.take if context.start_take(path, quiet=True) else None
        if self._awaited and plan:
            self._begin(Singing(context, Attempt(context.session, plan, self._awaited)))
        else:
            context.session.set_filter(None)
            self._wait()

    def _stop(self) -> None:
        self._wait()
        self.context.stop_take()

    def _stop_if_paused(self) -> None:
        if self.context.paused and isinstance(self.activity, Singing):
            self._stop()
            self.context.set_paused(False)

    def _take_finished(self, path: Path) -> None:
        """If the user has gone on to something else, an attempt is still measured, for the list of takes."""
        config = self.context.session.config
        if isinstance(self.activity, Singing) and self.activity.attempt.take.path == path:
            self._wait()  # it was stopped from outside, and has yet to notice
        if self._awaited and self._awaited.path == path and path.exists():
            self.open_take(path)
        elif record_path(path).exists():
            Job("", lambda _: keep_score(review_take(path, config)), lambda _: None)

    def _keep_range(self, notes: tuple[int, int] | None) -> None:
        context = self.context
        if notes is None or notes[1] - notes[0] < NARROWEST_RANGE:
            context.notify(
                "Hold a low note and then a high one, each for a second. They must be at least a fourth apart."
            )
        elif context.change({"practice.lowest_note": notes[0], "practice.highest_note": notes[1]}):
            low, high = (context.scale.spell(note) for note in notes)
            context.notify(f"Your range is {low} to {high}. The exercises now lie in the middle of it.")
            self.choose(self._before_range)

    # Keeping up

    def _on_take(self, action: Callable[..., object]) -> Callable[..., None]:
        """A method of the take on show, if there is one."""

        def call(*arguments: object) -> None:
            if isinstance(self.activity, Reviewing):
                action(self.activity, *arguments)
                if self.activity.chosen is not None:
                    self.panel.notes.selectRow(self.activity.chosen)
                self._show_state()

        return call

    def _run(self, title: str, work: Callable[[Progress], Any], then: Callable[[Any], object]) -> None:
        self._cancel_job()
        self.job = Job(title, work, then)

    def _cancel_job(self) -> None:
        if self.job:
            self.job.cancel()
        self.job = self._awaited = None

    def _begin(self, activity: Activity) -> None:
        before, self.activity = self.activity, activity
        before.end()
        self._show_activity()

    def _follow_settings(self) -> None:
        self.activity.settings_changed()
        if isinstance(self.activity, Waiting):
            self._wait()
        else:
            self._show_activity()

    def _poll(self) -> None:
        if (job := self.job) and job.is_done:
            self.job = None
            self.context.attempt(job.conclude)
        self.activity.poll()
        if isinstance(self.activity, Singing) and self.activity.is_over:
            self._wait()
        session = self.context.session
        if (
            session.is_recording
            and isinstance(self.activity, Waiting | Reviewing)
            and session.take is not self._awaited
        ):
            self._awaited = session.take  # the Record button's
            self._wait()
        self._polls += 1
        if self._polls % WORDS_EVERY == 0 and not (self.context.paused and not self.job):
            self._show_state()

    def _show_activity(self) -> None:
        activity = self.activity
        review = activity.review if isinstance(activity, Reviewing) else None
        self.panel.setVisible(isinstance(activity, Waiting | Reviewing))
        self.speech_panel.setVisible(isinstance(activity, Speaking))
        self.places.setVisible(review is not None)
        self.panel.show_results(review.results if review else None)
        self.panel.show_takes(review.takes if review else self._takes, review.path if review else None)
        if review:
            self.places.show_results(review.results)
        self._show_state()

    def _show_state(self) -> None:
        activity, job = self.activity, self.job if self.job and self.job.title else None
        self.headline.show_value(Words(job.title, f"{100 * job.share:.0f} %") if job else activity.words())
        if isinstance(activity, Speaking):
            self.speech_panel.show_usage(
                activity.speech.sentence(activity.band_hz), activity.speech.whole(activity.band_hz)
            )
        if isinstance(activity, Reviewing):
            self.places.play.setText("Play" if activity.cursor_s is None else "Stop")
            self.places.loop.setEnabled(self._chosen_phrase is not None)
        is_running = self.context.session.is_recording and not activity.button
        text = activity.button or ("Stop" if is_running else "Start")
        self.toolbar.show_state("Cancel" if job else text, is_running=is_running)
