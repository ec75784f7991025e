"""What the view does while it follows the sound: each of these says what the plot and the headline show."""

import bisect
from dataclasses import replace

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.live.reading import reading_at
from realtime_masp.music.notes import hz_to_note, note_to_hz
from realtime_masp.notes.finder import NoteFinder
from realtime_masp.practice.attempt import Attempt
from realtime_masp.practice.exercises import sung_range
from realtime_masp.practice.plan import STARTING_NOTE_S, Plan
from realtime_masp.practice.speech import Speech
from realtime_masp.practice.trace import Trace, band_trace, nearest_trace
from realtime_masp.practice.voice import Pitches, to_pitch
from realtime_masp.practice.wording import verdict
from realtime_masp.ui.practice.headline import Words
from realtime_masp.ui.practice.plot import Plot
from realtime_masp.ui.practice.scene import Scene, plan_scene
from realtime_masp.ui.view import Context
from realtime_masp.ui.wording import clock, signed

FREE_SEMITONES = 18
VOICES = (36, 84)  # C2 to C6
SPEAKERS_HZ = (70, 350)
READING_FRAMES = 18  # about one cycle of vibrato


class Activity:
    button = ""  # what the Start button is called, if it has another job here

    def __init__(self, context: Context) -> None:
        self.context = context

    def poll(self) -> None:
        """Called ten times a second, also while nothing is drawn."""

    def draw(self, plot: Plot) -> None:
        raise NotImplementedError

    def words(self) -> Words:
        raise NotImplementedError

    def settings_changed(self) -> None:
        """The scale or a band may be another."""

    def end(self) -> None:
        """Another takes its place."""

    def _judged(self, name: str, cents: float | None, detail: str) -> Words:
        if cents is None:
            return Words(name, detail, "")
        word = verdict(cents, self.context.config.practice.in_tune_cents)
        return Words(name, detail, word, f"{word}  {signed(cents)}")


class Listening(Activity):
    """The live pitch against the nearest notes."""

    def __init__(self, context: Context, limits: tuple[float, float]) -> None:
        super().__init__(context)
        self._history = context.session.history
        self._scene = Scene(limits, self._trace)
        self._read = self._history.count

    def draw(self, plot: Plot) -> None:
        plot.follow(self._scene, self._history.count, self._history.now_s)

    def _pitch(self, start: int, stop: int) -> Pitches:
        return to_pitch(self._history.read(start, stop).frequency)

    def _trace(self, start: int, stop: int) -> Trace:
        return nearest_trace(self._pitch(start, stop), self.context.scale)

    def _news(self) -> Frames:
        """The frames since the last call."""
        start, self._read = max(self._read, self._history.first), self._history.count
        return self._history.read(start, self._read)

    def _nearest(self, detail: str) -> Words:
        scale, reading = self.context.scale, reading_at(self._history, self._history.count)
        if reading is None:
            return self._judged("–", None, detail)
        target = scale.nearest(reading.hz)
        return self._judged(target.label, scale.cents(reading.hz, target), detail)


class Waiting(Listening):
    """Before an attempt, with the start of its melody ahead; or free singing."""

    def __init__(self, context: Context, plan: Plan | None, detail: str) -> None:
        scene = replace(plan_scene(plan), clicks_s=()) if plan else None
        super().__init__(context, scene.limits if scene else (52, 52 + FREE_SEMITONES))
        self._ahead = (scene, scene.bars[0].start - 0.4) if scene else None
        self._detail = detail
        self._scene = replace(self._scene, has_lyrics=bool(scene and scene.has_lyrics))

    def poll(self) -> None:
        """With no melody, the range follows the voice."""
        recent = self._pitch(self._history.count - 30, self._history.count)
        pitch, (low, high) = float(np.median(recent)), self._scene.limits
        if not self._ahead and (pitch < low + 0.5 or pitch > high - 0.5):
            low = round(pitch) - FREE_SEMITONES * (0.3 if pitch < low + 1 else 0.7)
            self._scene = replace(self._scene, limits=(low, low + FREE_SEMITONES))

    def _trace(self, start: int, stop: int) -> Trace:
        """Beside a melody, the voice is moved by octaves into its range."""
        trace, (low, high) = super()._trace(start, stop), self._scene.limits
        octaves = np.ceil(np.maximum(low - trace.pitch, 0) / 12) - np.ceil(np.maximum(trace.pitch - high, 0) / 12)
        return trace._replace(pitch=trace.pitch + 12 * octaves) if self._ahead else trace

    def draw(self, plot: Plot) -> None:
        plot.follow(self._scene, self._history.count, self._history.now_s, self._ahead)

    def words(self) -> Words:
        is_recording = self.context.session.is_recording
        return self._nearest("Recording. Stop to see your notes." if is_recording else self._detail)


class RangeTest(Listening):
    button = "Done"

    def __init__(self, context: Context) -> None:
        super().__init__(context, VOICES)
        self._finder = NoteFinder(context.scale)
        self._range: tuple[int, int] | None = None

    def poll(self) -> None:
        self._widen(sung_range(self._finder.add(self._news())))

    def result(self) -> tuple[int, int] | None:
        """With the note that is still being sung."""
        self.poll()
        self._widen(sung_range(self._finder.finish()))
        return self._range

    def words(self) -> Words:
        names = [str(self.context.scale.spell(note).engraved()) for note in self._range or ()]
        so_far = f"So far: {' to '.join(names)}. " if names else ""
        return self._nearest(f"{so_far}Hold your lowest easy note for a second, then your highest. Then press Done.")

    def _widen(self, more: tuple[int, int] | None) -> None:
        if more:
            notes = (*more, *(self._range or ()))
            self._range = min(notes), max(notes)
            self._scene = replace(self._scene, band=(min(notes) - 0.5, max(notes) + 0.5))


class Speaking(Listening):
    button = "Start afresh"

    def __init__(self, context: Context) -> None:
        super().__init__(context, VOICES)
        self.speech = Speech()
        self._hz = 0
        self.settings_changed()

    def settings_changed(self) -> None:
        edges_hz = self.context.config.practice.speaking_low_hz, self.context.config.practice.speaking_high_hz
        self.band_hz = low_hz, high_hz = min(edges_hz), max(edges_hz)
        low, high = hz_to_note(low_hz - 0.5), hz_to_note(high_hz + 0.5)
        self._scene = Scene(
            (min(hz_to_note(SPEAKERS_HZ[0]), low - 3), max(hz_to_note(SPEAKERS_HZ[1]), high + 3)),
            lambda start, stop: band_trace(self._pitch(start, stop), low, high),
            band=(low, high),
            is_in_hz=True,
        )

    def poll(self) -> None:
        self.speech.add(self._news().frequency)

    def words(self) -> Words:
        """Of the last half second that had a pitch, as speech never holds one."""
        recent = self._pitch(self._history.count - FRAME_RATE // 2, self._history.count)
        if np.isfinite(recent).sum() >= READING_FRAMES:
            self._hz = round(note_to_hz(float(np.nanmedian(recent))))
        if not (hz := self._hz):
            return Words("– Hz", "Speak as you usually do.", "")
        where = ("flat", "below") if hz < self.band_hz[0] else ("sharp", "above") if hz > self.band_hz[1] else None
        name = self.context.scale.nearest(hz).label
        return Words(f"{hz:\u2007>3} Hz", name, *(where or ("in tune", "in the band")))


class Singing(Activity):
    def __init__(self, context: Context, attempt: Attempt) -> None:
        super().__init__(context)
        self.attempt = attempt
        self.is_over = False
        self._told: str | None = None
        self._scene = plan_scene(attempt.plan, attempt.trace)
        self._ends_s = [bar.end for bar in self._scene.bars]

    def poll(self) -> None:
        self.is_over = not self.attempt.poll()
        if (problem := self.attempt.problem) and problem != self._told:
            self._told = problem
            self.context.notify(problem)

    def draw(self, plot: Plot) -> None:
        plot.follow(self._scene, self.attempt.frames, self.attempt.now_s)

    def words(self) -> Words:
        attempt, bars = self.attempt, self._scene.bars
        now_s, frames = attempt.now_s, attempt.frames
        at = min(bisect.bisect(self._ends_s, now_s), len(bars) - 1)
        target, cents = bars[at].pitch, None
        detail = f"{'Listen' if bars[at].kind == 'example' else 'Sing'}   ·   {clock(attempt.plan.end_s - now_s)} left"
        if now_s < attempt.plan.clicks_s[-1]:
            detail = "Your starting note" if now_s < STARTING_NOTE_S[1] else "Count-in"
        trace = attempt.trace(frames - READING_FRAMES, frames)
        judged = np.flatnonzero(np.isfinite(trace.cents))
        if len(judged) >= READING_FRAMES // 3:
            target = trace.target[judged[-1]]  # for a singer who is late, still the one before
            cents = float(trace.cents[judged][np.abs(trace.target[judged] - target) < 0.5].mean())
        return self._judged(self.context.scale.nearest(note_to_hz(target)).label, cents, detail)

    def end(self) -> None:
        self.context.attempt(self.attempt.finish)
