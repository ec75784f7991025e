"""The workflow: what is chosen, which state the view is in, and what leads to the next.

    Ready --start--> Singing <--pause--> Paused           RangeTest --done--> Ready
    Ready --start, with no melody; or Record--> Recording
    Singing, Paused, Recording --stop, or the end--> Ready --the take is measured--> Reviewing
    Speaking --start--> Speaking --stop--> ReviewingSpeech

A job, such as opening a file, runs beside the state until its result replaces that. The session's filter is always the
state's own, so whatever fails, the microphone is heard again.
"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from realtime_masp.audio.files import Progress
from realtime_masp.audio.wav import take_version
from realtime_masp.errors import UserError
from realtime_masp.export.take import Take
from realtime_masp.live.desired_state import Filter
from realtime_masp.live.job import Job
from realtime_masp.practice.attempt import Attempt, mute
from realtime_masp.practice.exercises import EXERCISES, NARROWEST_RANGE, known_range
from realtime_masp.practice.guide import check_playable
from realtime_masp.practice.opening import is_score
from realtime_masp.practice.plan import Options, Plan
from realtime_masp.practice.records import FREE, SPEAKING, Record, Takes, record_path
from realtime_masp.practice.review import Review, file_take, laid_over, review_take
from realtime_masp.practice.singers import Singers
from realtime_masp.practice.takes import is_listed
from realtime_masp.practice.voice import hear
from realtime_masp.practice.workflow.choice import FIRST_EXERCISE, RANGE, Choice
from realtime_masp.practice.workflow.host import Host
from realtime_masp.practice.workflow.reviewing import Reviewing, ReviewingSpeech
from realtime_masp.practice.workflow.scene import Headline
from realtime_masp.practice.workflow.states import Paused, RangeTest, Ready, Recording, Singing, Speaking, State
from realtime_masp.settings.config import Config

OPENING = "Opening the melody"


class Workflow:
    """For the window's thread. `on_change` is called when the state, the choice or the takes have changed."""

    def __init__(self, host: Host) -> None:
        self.host, self.singers = host, Singers()
        self.choice = Choice.opened(FIRST_EXERCISE, self._config)
        self.takes: Takes = []  # the singer's, of what is chosen or on show
        self.state: State = self._resting_state()
        self.job: Job[Any] | None = None
        self.on_change: Callable[[], object] = lambda: None
        self._listing: Job[Takes] | None = None
        self._queued: Callable[[], object] | None = None  # waits for the melody that is being opened
        self._awaited: tuple[Take, bool] | None = None  # to be shown once it is complete, and whether to be filed
        self._filter: Filter | None = None
        self._is_in_sight = self._has_chosen = False
        self._before_range = self.choice
        if song := self.singers.store.value.song:
            self.choose(song.file or song.name, song.part, song.verse, options=song.options)

    @property
    def attempt(self) -> Attempt | None:
        return self.state.attempt if isinstance(self.state, Singing) else None

    @property
    def action(self) -> str:
        """What `start_or_stop` would do."""
        if self.job or isinstance(self.state, RangeTest):
            return "Cancel" if self.job else "Done"
        return "Stop" if self.host.session.is_recording else "Start"

    def headline(self) -> Headline:
        return Headline(self.job.title, f"{100 * self.job.share:.0f} %") if self.job else self.state.headline()

    # What the window tells

    def enter(self) -> None:
        self._is_in_sight = True
        if isinstance(self.state, RangeTest | Speaking):  # what another view has played since is no part of it
            self.rest()
        self.list_takes()

    def leave(self) -> None:
        self._is_in_sight = False
        self._remember()
        if self.attempt:
            self.rest()
        self.state.end()
        self._follow_filter()

    def poll(self) -> None:
        if (job := self.job) and job.is_done:
            self.job, queued, self._queued = None, self._queued, None
            self.host.attempt(job.conclude)
            self.on_change()
            if queued:
                queued()
        if (listing := self._listing) and listing.is_done:
            self._listing = None
            listing.conclude()
        with ExitStack() as ending:  # an unforeseen error ends the state too, or an attempt would stay deaf
            ending.callback(self.rest)
            if self.state.poll():
                ending.pop_all()
        session = self.host.session
        if session.is_recording and session.take and not (self._awaited and self._awaited[0] is session.take):
            self._awaited = session.take, False  # Record's
            if isinstance(self.state, Ready | Reviewing):
                self.rest()
        self._follow_filter()

    def settings_changed(self) -> None:
        self.state.settings_changed()
        if isinstance(self.state, Ready):
            self.rest()
        else:
            self.on_change()

    def pause_changed(self) -> None:
        attempt, is_paused = self.attempt, self.host.transport.paused
        if attempt and is_paused and not attempt.is_paused:
            self._go(Paused(self.host, attempt)) if attempt.pause() else self.stop()
        elif attempt and attempt.is_paused and not is_paused:
            attempt.resume()
            self._go(Singing(self.host, attempt))
        elif is_paused:
            self.state.end()  # a take that is being played
        self._follow_filter()

    def take_finished(self, path: Path) -> None:
        """If the user has gone on to something else, an attempt is still measured, for the list of takes."""
        if self.attempt and self.attempt.take.path == path:
            self.rest()  # it was stopped from outside, and has yet to notice
        if self._awaited and self._awaited[0].path == path and path.exists():
            self.open_take(path, is_to_be_filed=self._awaited[1])
        elif record_path(path).exists():
            config = self._config
            Job("", lambda _: file_take(review_take(path, config), config), lambda _: None)

    # Choosing

    def choose(
        self,
        what: str | Path,
        part: int | str | None = None,
        verse: int = 1,
        *,
        options: Options | None = None,
        record: Path | None = None,
    ) -> None:
        """An exercise by its name, a file, or another of the list's choices. With `record`, start that take."""
        if not self._is_free(partial(self.choose, what, part, verse)):
            return
        config, kept = self._config, self.choice.options

        def adopt(choice: Choice) -> None:
            if what == RANGE and self.choice.what != RANGE:
                self._before_range = self.choice
            fresh = kept if what == self.choice.what else replace(kept, key=0, bars=None)
            self._adopt(choice.with_options(options or replace(fresh, phrase=None)))
            if choice.reference and choice.reference.warning:
                self.host.notify(choice.reference.warning, problem=True)
            self.rest()
            self.list_takes()
            if record:
                self.start(record)

        if isinstance(what, Path):
            self.run(OPENING, partial(Choice.opened, what, config, part, verse), adopt)
        else:
            self._cancel()
            self.host.attempt(self.host.transport.leave_ended_file)
            adopt(Choice.opened(what, config))

    def open_file(self, path: Path, then: Callable[[Reviewing], object]) -> None:
        """A score is something to sing. A recording is measured against what is chosen, once something has been."""
        if self.job and self.job.title == OPENING and not is_score(path):
            self._queued = partial(self.open_file, path, then)
        elif take_version(path) or record_path(path).exists() or (self._has_chosen and not is_score(path)):
            self.open_take(path, then)
        else:
            self.choose(path)

    def set_options(self, options: Options) -> None:
        choice = replace(self.choice, options=options)
        if self.host.attempt(partial(choice.plan, self._config, self.host.scale)):
            self._adopt(choice)
            self.rest()
        self.on_change()

    def set_balance(self, balance: float) -> None:
        """Also while singing."""
        self.choice = self.choice.with_options(replace(self.choice.options, balance=balance))
        if self.attempt:
            self.attempt.run.balance = balance

    def list_takes(self) -> None:
        def show(takes: Takes) -> None:
            self.takes = takes
            self.on_change()

        shown = self.state.review.record if isinstance(self.state, Reviewing) else None
        choice, singer = self.choice, self.singers.name
        self._listing = Job("", lambda _: choice.takes(singer, shown), show)

    # Takes

    def open_take(
        self, path: Path, then: Callable[[Reviewing], object] = lambda _: None, *, is_to_be_filed: bool = False
    ) -> None:
        """One that remembers its reference and singer brings them back."""
        if not self._is_free(partial(self.open_take, path, then)):
            return
        config, present = self._config, self.choice
        otherwise = Record.without_targets(FREE, self.singers.name)
        if self._has_chosen and present.what != RANGE:
            otherwise = present.record(self.singers.name, config, self.host.scale)

        def work(progress: Progress) -> tuple[Review, Choice]:
            review = review_take(path, config, otherwise=otherwise, on_progress=progress)
            try:
                review = file_take(review, config) if review.is_filed or is_to_be_filed else review
            except UserError as error:
                review = replace(review, warnings=[*review.warnings, str(error)])
            own = review.record if review.is_filed else None
            return review, present.for_take(own, config, progress) if own else present

        def show(opened: tuple[Review, Choice]) -> None:
            review, choice = opened
            if review.is_filed:
                self._adopt(choice)
            if review.singer or is_listed(path):  # one that was sent may be anyone's
                self.singers.choose(review.singer)
            then(self.show(review))
            for warning in review.warnings:
                self.host.notify(warning, problem=True)

        self.run("Measuring the take", work, show)

    def show(self, review: Review) -> Reviewing:
        is_speech = review.record is not None and review.record.identity == SPEAKING
        state = (ReviewingSpeech if is_speech else Reviewing)(self.host, review)
        self.takes = review.takes
        self._go(state)
        self.list_takes()
        return state

    def compare(self, other: Path | None) -> None:
        shown, config = self.state, self._config
        if isinstance(shown, Reviewing) and other is None:
            shown.lay_over("", None)
            self.on_change()
        elif isinstance(shown, Reviewing) and other:
            self.run(
                "Measuring the other take",
                lambda progress: laid_over(shown.review.results, hear(other, config, on_progress=progress)),
                partial(shown.lay_over, other.stem),
            )

    @property
    def loop_of_chosen(self) -> Options | None:
        """The options that loop the note that was played last, if the take on show is of the melody that is chosen."""
        shown = self.state
        if isinstance(shown, Reviewing) and shown.chosen is not None and shown.review.record:
            return self.choice.loop_around(shown.chosen, shown.review.record)
        return None

    def loop(self) -> None:
        if options := self.loop_of_chosen:
            self.set_options(options)
            self.start()

    # Starting and stopping

    def start_or_stop(self) -> None:
        {"Cancel": self._cancel, "Done": self._keep_range, "Stop": self.stop, "Start": self.start}[self.action]()
        self.on_change()

    def start(self, path: Path | None = None) -> None:
        self._cancel()
        self.state.end()
        self.host.attempt(partial(self._start, path))

    def stop(self) -> None:
        self.host.stop_take()
        if not isinstance(self.state, Speaking):  # which keeps its figures until the take's are there
            self.rest()
        self.host.transport.set_paused(False)

    def rest(self) -> None:
        """Go to the state in which what is chosen waits."""
        attempt = self.attempt
        if attempt:
            self.state = Ready(self.host, None, "")  # first, lest an error or the end of the pause find it going on
            with ExitStack() as after:
                after.callback(self.rest)
                after.callback(self.host.transport.set_paused, False)
                self.host.attempt(attempt.finish)
        else:
            self._go(self._resting_state())

    def run(self, title: str, work: Callable[[Progress], Any], then: Callable[[Any], object]) -> None:
        """In place of any other job."""
        self._cancel()
        self.job = Job(title, work, then)
        self.on_change()

    def _start(self, path: Path | None) -> None:
        host, plan = self.host, self.choice.plan(self._config, self.host.scale)
        if plan:
            check_playable(plan)
        with ExitStack() as undo:
            undo.callback(self._follow_filter)
            self._set_filter(mute if plan else None)  # before the take, which must not hear the guide
            if host.start_take(path, quiet=True) and (take := host.session.take):
                undo.callback(host.stop_take)
                self._adopt(self.choice)
                state = Singing(host, Attempt(host.session, plan, take, self.singers.name)) if plan else None
                undo.pop_all()
                self._awaited = take, True
                self._go(state or self._resting_state())

    def _keep_range(self) -> None:
        host, notes = self.host, self.state.result() if isinstance(self.state, RangeTest) else None
        if notes is None or notes[1] - notes[0] < NARROWEST_RANGE:
            host.notify("Hold a low note and then a high one, each for a second. They must be at least a fourth apart.")
            return
        if self.singers.name:
            self.singers.set_range(*notes)
        elif not host.change({"practice.lowest_note": notes[0], "practice.highest_note": notes[1]}):
            return
        low, high = (host.scale.spell(note) for note in notes)
        host.notify(f"Your range is {low} to {high}. The exercises now lie in the middle of it.")
        self.choose(self._before_range.what if self._before_range.what in EXERCISES else FIRST_EXERCISE)

    # The one way from state to state

    @property
    def _config(self) -> Config:
        """The tracker's, with the singer's own range."""
        config = self.host.session.config
        return config.model_copy(update={"practice": self.singers.settings(self.host.config.practice)})

    def _resting_state(self) -> State:
        host, what = self.host, self.choice.what
        if what in (RANGE, SPEAKING):
            return RangeTest(host) if what == RANGE else Speaking(host)
        if host.session.is_recording:
            return Recording(host)
        plan: Plan | None = self.choice.plan(self._config, host.scale)
        detail = "Sing anything. Start records a take, and measures its notes."
        if plan:
            detail = "Start gives your note and four clicks. Sing in any octave."
        if what in EXERCISES and not known_range(self._config.practice):
            detail += " The range test, in the list above, fits the exercises to your voice."
        return Ready(host, plan, detail)

    def _go(self, state: State) -> None:
        before, self.state = self.state, state
        before.end()
        self._follow_filter()
        self.on_change()

    def _follow_filter(self) -> None:
        """What is said in a pause is neither measured nor recorded. Only Record's take goes on, as in any view."""
        is_measuring = isinstance(self.state, RangeTest | Speaking) or bool(self._awaited and self._awaited[1])
        wanted = self.state.filter or (mute if is_measuring and self.host.transport.paused else None)
        self._set_filter(wanted if self._is_in_sight else None)

    def _set_filter(self, function: Filter | None) -> None:
        if function is not self._filter:
            self._filter = function
            self.host.session.set_filter(function)

    def _adopt(self, choice: Choice) -> None:
        self.choice, self._has_chosen = choice, True
        self._remember()

    def _remember(self) -> None:
        if self._has_chosen and self.choice.what != RANGE:
            self.singers.remember(self.choice.song)

    def _is_free(self, again: Callable[[], object]) -> bool:
        """Of an attempt. If not, the notice offers to stop that."""
        return not self.attempt or self.host.attempt(self.host.transport.check_no_take, again=again)

    def _cancel(self) -> None:
        if self.job:
            self.job.cancel()
        self.job = self._awaited = self._queued = None
