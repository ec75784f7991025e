"""The states that show a take: its notes or its sentences, and playing them."""

import bisect
from dataclasses import replace

from realtime_masp.audio.speaker import Speaker
from realtime_masp.music.keys import Key
from realtime_masp.music.notes import note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.practice import wording
from realtime_masp.practice.clip import Clip
from realtime_masp.practice.results import Results
from realtime_masp.practice.review import Review
from realtime_masp.practice.speech import Figures, figures_of, speech_in
from realtime_masp.practice.voice import Pitches
from realtime_masp.practice.workflow.host import Host
from realtime_masp.practice.workflow.scene import Headline, Scene, engraved, take_scene
from realtime_masp.practice.workflow.states import State, speech_scene
from realtime_masp.storage.text import printable

BEFORE_S, AFTER_S = 1.0, 0.6  # a note is played with the way into it and out of it


class Reviewing(State):
    def __init__(self, host: Host, review: Review) -> None:
        super().__init__(host)
        self.review = review
        self.chosen: int | None = None  # of `spans`, the one that was played last
        self.scene = Scene((0, 1))
        self._other_name = ""
        self._speaker = Speaker()
        self._clip: Clip | None = None
        self._clip_from_s = 0.0
        self.settings_changed()

    @property
    def spans(self) -> list[tuple[float, float]]:
        """What can be played by itself."""
        return [(outcome.start, outcome.end) for outcome in self.review.results.outcomes]

    @property
    def whole_s(self) -> tuple[float, float]:
        """Without the silence of a count-in."""
        voice = self.review.results.voice
        first_s = min((notes[0].start for notes in (self.scene.notes, voice.notes) if notes), default=0)
        return min(max(first_s - BEFORE_S / 2, 0), max(voice.duration_s - BEFORE_S, 0)), voice.duration_s

    @property
    def cursor_s(self) -> float | None:
        """What is being heard."""
        if self._clip is None:
            return None
        return self._clip_from_s + max(self._clip.position / self._clip.rate - self._speaker.ahead_s, 0)

    def play_span(self, at: int) -> None:
        if spans := self.spans:
            self.chosen = min(max(at, 0), len(spans) - 1)
            self._play(spans[self.chosen][0] - BEFORE_S, spans[self.chosen][1] + AFTER_S)

    def play_beside(self, steps: int) -> None:
        self.play_span(0 if self.chosen is None else self.chosen + steps)

    def play_at(self, time_s: float) -> None:
        self.play_span(bisect.bisect([end_s for _, end_s in self.spans], time_s))

    def play_or_stop(self, from_s: float | None = None) -> None:
        if self._clip:
            self.end()
        else:
            self._play(self.whole_s[0] if from_s is None else from_s, self.whole_s[1])

    def lay_over(self, name: str, other: Pitches | None) -> None:
        self._other_name, self.scene = name, replace(self.scene, other=other)

    def settings_changed(self) -> None:
        """The targets stay as they were sung to. Their names, and what counts as in tune, follow the settings."""
        band_cents = self.host.config.practice.in_tune_cents
        results = replace(_renamed(self.review.results, self.host.scale), band_cents=band_cents)
        self.review = replace(self.review, results=results)
        self.scene = replace(take_scene(results), other=self.scene.other)

    def poll(self) -> bool:
        if self._clip and (problem := self._speaker.problem):
            self.host.notify(problem, problem=True)
            self.end()
        if not self._speaker.is_playing:
            self._clip = None
        return True

    def headline(self) -> Headline:
        review, results = self.review, self.review.results
        facts = [*wording.facts(results), *[f"Pink: {printable(self._other_name)}"] * bool(self._other_name)]
        title = wording.headline(results)
        if review.record and not (review.record.is_whole and all(each.is_reached for each in results.outcomes)):
            title, facts = "Unfinished", [title, *facts]
        if results.is_masked:
            title, facts = "Too soft for the loudspeakers", [title, *facts] if results.sung else []
        return self._headline(title, facts)

    def end(self) -> None:
        self._speaker.stop()
        self._clip = None

    def _headline(self, title: str, facts: list[str]) -> Headline:
        name = self.review.path.stem + self.review.against
        return Headline(title, ".  ".join([*(fact.replace(" ", "\xa0") for fact in facts), printable(name)]))

    def _play(self, from_s: float, until_s: float) -> None:
        """Not into a take, which would hear it."""
        if self.host.attempt(self.host.transport.check_no_take, again=lambda: None):
            self.host.transport.set_paused(False)
            from_s = min(max(from_s, 0), self.whole_s[1])
            self._clip_from_s, self._clip = from_s, Clip(self.review.path, from_s, max(until_s - from_s, 0))
            self._speaker.play(self._clip)


class ReviewingSpeech(Reviewing):
    def __init__(self, host: Host, review: Review) -> None:
        self.speech = speech_in(review.results.voice.pitch)
        super().__init__(host, review)

    @property
    def spans(self) -> list[tuple[float, float]]:
        return [(sentence.start_s, sentence.end_s) for sentence in self.speech.sentences]

    @property
    def figures(self) -> dict[str, Figures | None]:
        sentences = self.speech.sentences
        at = max(len(sentences) - 1, 0) if self.chosen is None else self.chosen
        sentence = figures_of(sentences[at], self._band) if sentences else None
        return {f"Sentence {at + 1}": sentence, "Whole take": self.speech.whole(self._band)}

    def settings_changed(self) -> None:
        self._band, pitch = self.host.config.practice.speaking_band_hz, self.review.results.voice.pitch
        marks = [(start_s, str(number)) for number, (start_s, _) in enumerate(self.spans, 1)]
        self.scene = replace(speech_scene(self._band, lambda start, stop: pitch[start:stop]), marks=marks)

    def headline(self) -> Headline:
        whole, count = self.speech.whole(self._band), len(self.speech.sentences)
        if whole is None:
            return self._headline("No speech was heard", [])
        return self._headline(
            f"{100 * whole.share_in_band:.0f} % in the band", [f"{count} sentence{'s' * (count > 1)}"]
        )


def _renamed(results: Results, scale: Scale) -> Results:
    """A target keeps its spelling as long as that is one of the naming in force."""
    fitting = scale.in_key(results.key)
    scales = [fitting, *(scale.in_key(Key(fifths)) for fifths in (-7, 0, 7) if results.has_reference)]
    outcomes = []
    for each in results.outcomes:
        name, names = engraved(each.target.name), [it.nearest(note_to_hz(each.target.pitch)).label for it in scales]
        outcomes.append(each._replace(target=each.target._replace(name=name if name in names else names[0])))
    notes = [replace(note, name=fitting.nearest(note.frequency).label) for note in results.voice.notes]
    return replace(results, voice=replace(results.voice, notes=notes), outcomes=outcomes)
