"""The states in which the view follows the sound. Each says what the plot and the headline show."""

import bisect
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.live.desired_state import Filter
from realtime_masp.live.reading import reading_at
from realtime_masp.music.notes import hz_to_note, note_to_hz
from realtime_masp.notes.centre import LOOK_BACK_FRAMES, NOW_FRAMES, centre_now
from realtime_masp.notes.finder import NoteFinder
from realtime_masp.notes.verdict import verdict_on
from realtime_masp.practice.attempt import Attempt
from realtime_masp.practice.exercises import sung_range
from realtime_masp.practice.plan import STARTING_NOTE_S, Plan
from realtime_masp.practice.speech import Band, Figures, Speech
from realtime_masp.practice.trace import Trace, band_trace, nearest_trace
from realtime_masp.practice.voice import Pitches, folded, to_hz, to_pitch
from realtime_masp.practice.workflow.host import Host
from realtime_masp.practice.workflow.scene import Headline, Scene, engraved, plan_scene

FREE_SEMITONES = 18
VOICES = (36, 84)  # C2 to C6
SPEAKERS_HZ = (70, 350)
AHEAD_S = 0.4  # of a melody that waits beside the present, before its first note


class State:
    scene: Scene
    ahead: tuple[Scene, float] | None = None  # stands still beside the present, from a time of its own

    def __init__(self, host: Host) -> None:
        self.host = host

    @property
    def filter(self) -> Filter | None:
        """For the session, while this state lasts."""
        return None

    @property
    def figures(self) -> dict[str, Figures | None]:
        """Of a speaking voice, by what they are of."""
        return {}

    def headline(self) -> Headline:
        raise NotImplementedError

    def poll(self) -> bool:
        """Called ten times a second, also while nothing is drawn. Returns whether the state goes on."""
        return True

    def settings_changed(self) -> None:
        """The scale or a band may be another."""

    def end(self) -> None:
        """Another takes its place."""


class Live(State):
    """The sound of the moment, against the nearest notes."""

    def __init__(self, host: Host, limits: tuple[float, float]) -> None:
        super().__init__(host)
        self.scene = Scene(limits, self._trace)
        self._history, self._scale = host.session.history, host.scale
        self._read = self._history.count

    @property
    def position(self) -> tuple[int, float]:
        """The frame up to which there is a trace, and the time of the present."""
        return self._history.count, self._history.now_s

    def settings_changed(self) -> None:
        self._scale = self.host.scale

    def _pitch(self, start: int, stop: int) -> Pitches:
        return to_pitch(self._history.read(start, stop).frequency)

    def _trace(self, start: int, stop: int) -> Trace:
        return nearest_trace(self._pitch(start, stop), self._scale)

    def _new_frames(self) -> Frames:
        """The frames since the last call."""
        start, self._read = max(self._read, self._history.first), self._history.count
        return self._history.read(start, self._read)

    def _nearest(self, detail: str) -> Headline:
        if (reading := reading_at(self._history, self._history.count)) is None:
            return self._judged("–", None, detail)
        target = self._scale.nearest(reading.hz)
        return self._judged(target.label, self._scale.cents(reading.hz, target), detail)

    def _judged(self, name: str, cents: float | None, detail: str) -> Headline:
        verdict = None if cents is None else verdict_on(cents, self.host.config.practice.in_tune_cents)
        return Headline(name, detail, True, verdict, cents)


class Ready(Live):
    """Before a take. The start of the melody waits ahead; with none, the plot follows the voice."""

    def __init__(self, host: Host, plan: Plan | None, detail: str) -> None:
        melody = plan_scene(plan) if plan else None
        super().__init__(host, melody.limits if melody else (52, 52 + FREE_SEMITONES))
        self._detail = detail
        if melody and plan:
            self.ahead = replace(melody, marks=melody.marks[len(plan.clicks_s) :]), melody.notes[0].start - AHEAD_S
            self._scale = host.scale.in_key(melody.key)

    def poll(self) -> bool:
        recent = self._pitch(self._history.count - 30, self._history.count)
        pitch, (low, high) = float(np.median(recent)), self.scene.limits
        if not self.ahead and (pitch < low + 0.5 or pitch > high - 0.5):
            low = round(pitch) - FREE_SEMITONES * (0.3 if pitch < low + 1 else 0.7)
            self.scene = replace(self.scene, limits=(low, low + FREE_SEMITONES))
        return True

    def headline(self) -> Headline:
        return self._nearest(self._detail)

    def _trace(self, start: int, stop: int) -> Trace:
        """Beside a melody, the voice is moved by octaves into its range."""
        trace, (low, high) = super()._trace(start, stop), self.scene.limits
        octaves = np.ceil(np.maximum(low - trace.pitch, 0) / 12) - np.ceil(np.maximum(trace.pitch - high, 0) / 12)
        return trace._replace(pitch=trace.pitch + 12 * octaves) if self.ahead else trace


class Recording(Ready):
    """A take with no guide and no count-in."""

    def __init__(self, host: Host) -> None:
        super().__init__(host, None, "Recording. Stop to see your notes.")

    def poll(self) -> bool:
        return super().poll() and self.host.session.is_recording


class RangeTest(Live):
    def __init__(self, host: Host) -> None:
        super().__init__(host, VOICES)
        self._finder = NoteFinder(host.scale)
        self._range: tuple[int, int] | None = None

    def poll(self) -> bool:
        self._widen(sung_range(self._finder.add(self._new_frames())))
        return True

    def result(self) -> tuple[int, int] | None:
        """With the note that is still being sung."""
        self.poll()
        self._widen(sung_range(self._finder.finish()))
        return self._range

    def headline(self) -> Headline:
        names = [str(self._scale.spell(note).engraved()) for note in self._range or ()]
        so_far = f"So far: {' to '.join(names)}. " if names else ""
        return self._nearest(f"{so_far}Hold your lowest easy note for a second, then your highest. Then press Done.")

    def _widen(self, more: tuple[int, int] | None) -> None:
        if more:
            notes = (*more, *(self._range or ()))
            self._range = min(notes), max(notes)
            self.scene = replace(self.scene, band=(min(notes) - 0.5, max(notes) + 0.5))


class Speaking(Live):
    """With or without a take."""

    def __init__(self, host: Host) -> None:
        super().__init__(host, VOICES)
        self.speech = Speech()
        self._hz = 0
        self.settings_changed()

    @property
    def figures(self) -> dict[str, Figures | None]:
        return {"Last sentence": self.speech.last_sentence(self._band), "So far": self.speech.whole(self._band)}

    def settings_changed(self) -> None:
        self._band = self.host.config.practice.speaking_band_hz
        self.scene = speech_scene(self._band, self._pitch)

    def poll(self) -> bool:
        self.speech.add(self._new_frames().frequency)
        return True

    def headline(self) -> Headline:
        """Of the last half second that had a pitch, as speech never holds one."""
        recent = self._pitch(self._history.count - FRAME_RATE // 2, self._history.count)
        if np.isfinite(recent).sum() >= NOW_FRAMES:
            self._hz = round(note_to_hz(float(np.nanmedian(recent))))
        if not (hz := self._hz):
            return Headline("– Hz", "Speak as you usually do. Start records a take, with figures of its own.", True)
        side = (hz > self._band[1]) - (hz < self._band[0])
        headline = Headline(f"{hz:\u2007>3} Hz", self.host.scale.nearest(hz).label, True, verdict_on(side, 0))
        return headline._replace(word=("in the band", "above", "below")[side])


def speech_scene(band: Band, pitch: Callable[[int, int], Pitches]) -> Scene:
    low, high = hz_to_note(band[0] - 0.5), hz_to_note(band[1] + 0.5)
    return Scene(
        (min(hz_to_note(SPEAKERS_HZ[0]), low - 3), max(hz_to_note(SPEAKERS_HZ[1]), high + 3)),
        lambda start, stop: band_trace(pitch(start, stop), low, high),
        band=(low, high),
        is_in_hz=True,
    )


class Singing(Live):
    """An attempt. It is not ended with this state, as it may only be paused."""

    def __init__(self, host: Host, attempt: Attempt) -> None:
        super().__init__(host, VOICES)
        self.attempt, self._run = attempt, attempt.run
        self.scene = plan_scene(self._run.plan, self._run.trace)
        self._ends_s = [note.end for note in self.scene.notes]
        self._names = {note.target.pitch: note.target.name for note in self.scene.notes}
        self._told: str | None = None

    @property
    def filter(self) -> Filter:
        return self.attempt.filter

    @property
    def position(self) -> tuple[int, float]:
        return self._run.frames, self._run.now_s

    def poll(self) -> bool:
        goes_on = self.attempt.poll()
        if (problem := self._run.speaker.problem) and problem != self._told:
            self._told = problem
            self.host.notify(problem, problem=not goes_on)
        return goes_on

    def headline(self) -> Headline:
        (frames, now_s), plan = self.position, self._run.plan
        note = self.scene.notes[min(bisect.bisect(self._ends_s, now_s), len(self._ends_s) - 1)]
        minutes, seconds = divmod(int(max(plan.end_s - now_s, 0)), 60)
        detail = f"{'Listen' if note.kind == 'example' else 'Sing'}   ·   {minutes}:{seconds:02} left"
        if now_s < plan.clicks_s[-1]:
            detail = "Your starting note" if now_s < STARTING_NOTE_S[1] else "Count-in"
        elif self._run.filter and self._run.filter.is_voice_masked:
            detail = "The loudspeakers are too loud beside your voice. Turn them down."
        name, cents = note.target.name, None
        trace = self._run.trace(frames - LOOK_BACK_FRAMES, frames)
        due = trace.target[-NOW_FRAMES:]  # for a singer who is late, still the note before
        if np.isfinite(due).any() and (hz := centre_now(to_hz(trace.pitch))):
            errors = folded(hz_to_note(hz) - due)
            pitch, cents = float(due[at := np.nanargmin(np.abs(errors))]), 100 * float(errors[at])
            name = note.target.name if pitch == note.target.pitch else self._name_of(pitch)
        return self._judged(engraved(name), cents, detail)

    def _name_of(self, pitch: float) -> str:
        """Between two targets, as in a siren, it is the nearest note's."""
        return self._names.get(pitch) or self.host.scale.nearest(note_to_hz(pitch)).name


class Paused(Singing):
    """What is left of the attempt waits at its count-in."""

    @property
    def position(self) -> tuple[int, float]:
        return 0, self.scene.notes[0].start - AHEAD_S

    def headline(self) -> Headline:
        return Headline("Paused", "Nothing is heard. Resume gives your note and four clicks, and goes on from here.")
