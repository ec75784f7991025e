"""A take on the plot: zooming, playing its notes, and a second take over it."""

import bisect
from dataclasses import replace

from realtime_masp.audio.speaker import Speaker
from realtime_masp.music.notes import note_to_hz
from realtime_masp.practice import wording
from realtime_masp.practice.guide import Clip
from realtime_masp.practice.review import Review
from realtime_masp.practice.voice import Pitches
from realtime_masp.ui.practice.headline import Words
from realtime_masp.ui.practice.listening import Activity
from realtime_masp.ui.practice.plot import Plot
from realtime_masp.ui.practice.scene import Scene, take_scene
from realtime_masp.ui.view import Context

BEFORE_S, AFTER_S = 1.0, 0.6  # a note is played with the way into it and out of it
NEAREST_SPAN_S, READABLE_SPAN_S = 1.0, 30.0
ZOOM_STEP, PAN_STEP = 1.4, 0.1


class Reviewing(Activity):
    def __init__(self, context: Context, review: Review) -> None:
        super().__init__(context)
        self.review = review
        self.chosen: int | None = None  # the outcome that was played last
        self._scene = Scene((0, 1))
        self._other_name = ""
        self._speaker = Speaker()
        self._clip: Clip | None = None
        self._clip_from_s = 0.0
        self._duration_s = max(review.results.voice.duration_s, NEAREST_SPAN_S)
        self.settings_changed()
        self.show_whole()

    @property
    def cursor_s(self) -> float | None:
        """What is being heard."""
        if self._clip is None:
            return None
        return self._clip_from_s + max(self._clip.position / self._clip.rate - self._speaker.ahead_s, 0)

    def show_whole(self) -> None:
        """Without the silence of a count-in."""
        results = self.review.results
        first_s = min((notes[0].start for notes in (results.outcomes, results.voice.notes) if notes), default=0)
        self._from_s = min(max(first_s - BEFORE_S / 2, 0), self._duration_s - NEAREST_SPAN_S)
        self._span_s = self._duration_s - self._from_s

    def move(self, about_s: float | None, zoom_steps: float, pan_steps: float = 0) -> None:
        about_s = self._from_s + self._span_s / 2 if about_s is None else about_s
        span_s = min(max(self._span_s / ZOOM_STEP**zoom_steps, NEAREST_SPAN_S), self._duration_s)
        self._show(about_s - (about_s - self._from_s) * span_s / self._span_s + pan_steps * PAN_STEP * span_s, span_s)

    def play_note(self, at: int) -> None:
        outcomes = self.review.results.outcomes
        if outcomes:
            self.chosen = min(max(at, 0), len(outcomes) - 1)
            _, start_s, end_s, *_ = outcomes[self.chosen]
            span_s = min(self._span_s, READABLE_SPAN_S)
            if span_s < self._span_s or not self._from_s <= start_s <= end_s <= self._from_s + span_s:
                self._show((start_s + end_s - span_s) / 2, span_s)
            self._play(start_s - BEFORE_S, end_s + AFTER_S)

    def play_beside(self, steps: int) -> None:
        self.play_note(0 if self.chosen is None else self.chosen + steps)

    def play_at(self, time_s: float) -> None:
        self.play_note(bisect.bisect([outcome.end for outcome in self.review.results.outcomes], time_s))

    def play_or_stop(self) -> None:
        """From the left edge of the plot."""
        if self._clip:
            self.end()
        else:
            self._play(self._from_s, self._duration_s)

    def lay_over(self, name: str, other: Pitches | None) -> None:
        self._other_name, self._scene = name, replace(self._scene, other=other)

    def settings_changed(self) -> None:
        """The targets stay as they were sung to. Their names, and what counts as in tune, follow the settings."""
        results, nearest = self.review.results, self.context.scale.nearest
        notes = [replace(note, name=nearest(note.frequency).label) for note in results.voice.notes]
        outcomes = [
            each._replace(target=each.target._replace(name=nearest(note_to_hz(each.target.pitch)).label))
            for each in results.outcomes
        ]
        band_cents = self.context.config.practice.in_tune_cents
        results = replace(results, voice=replace(results.voice, notes=notes), outcomes=outcomes, band_cents=band_cents)
        self.review, self._scene = (
            replace(self.review, results=results),
            replace(take_scene(results), other=self._scene.other),
        )

    def poll(self) -> None:
        if self._clip and (problem := self._speaker.problem):
            self.context.notify(problem, problem=True)
            self.end()
        if not self._speaker.is_playing:
            self._clip = None

    def draw(self, plot: Plot) -> None:
        cursor_s = self.cursor_s
        if cursor_s is not None and cursor_s > self._from_s + self._span_s:
            self._show(cursor_s, self._span_s)
        plot.show_span(self._scene, self._from_s, self._span_s, cursor_s)

    def words(self) -> Words:
        review = self.review
        name = review.path.stem + (f" against {review.reference_name}" if review.reference_name else "")
        other = [f"Pink: {self._other_name}"] * bool(self._other_name)
        facts = (fact.replace(" ", "\xa0") for fact in (*wording.facts(review.results), *other))
        return Words(wording.headline(review.results), ".  ".join([*facts, name]))

    def end(self) -> None:
        self._speaker.stop()
        self._clip = None

    def _show(self, from_s: float, span_s: float) -> None:
        self._from_s, self._span_s = min(max(from_s, 0), self._duration_s - span_s), span_s

    def _play(self, from_s: float, until_s: float) -> None:
        """Not into a take, which would hear it."""
        if self.context.attempt(self.context.transport.check_no_take, again=lambda: None):
            from_s = min(max(from_s, 0), self._duration_s)
            self._clip_from_s, self._clip = from_s, Clip(self.review.path, from_s, max(until_s - from_s, 0))
            self._speaker.play(self._clip)
