"""The Tuner's state: frames and settings go in, and readings, ticks and records come out."""

import math
from collections import deque

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.frames import Frames
from realtime_masp.music.instruments import chosen_instrument, in_tune_cents, instrument_name, pitch_range_hz
from realtime_masp.music.pianos import pianos_folder
from realtime_masp.music.scale import Scale
from realtime_masp.notes.frame import Frame, each_frame, frames_in
from realtime_masp.notes.held import RecentSamples
from realtime_masp.settings.analysis import MAX_VOICES
from realtime_masp.settings.config import Config
from realtime_masp.settings.folders import config_folder
from realtime_masp.tuner import strum
from realtime_masp.tuner.chord import LOOK_EVERY_S, ChordListener
from realtime_masp.tuner.marks import Marks, beat_shows_s
from realtime_masp.tuner.needle import NeedleListener
from realtime_masp.tuner.note_table import NoteTable, tuning_name
from realtime_masp.tuner.piano.log import PianoLog
from realtime_masp.tuner.reading import Ensemble, Reading, judge
from realtime_masp.tuner.targets import OPEN_CENTS, TargetChooser
from realtime_masp.tuner.voices import Voices

HISTORY_S = 8.0
DRONE_CENTS = 0.2  # no player stays this close to the drone, so such a reading is the loudspeaker's
# Above this, a piano's knock can drown its note. A lock there keeps the tracker from looking further down.
PIANO_TOP_HZ, LOCKED_SEMITONES = 1500.0, 3
KEY_HEARD_S = 0.1  # a shorter reading says nothing of where a key stands
# The longest wait for a beat before a tick. Other instruments have no unisons in the bass, where beats are slow.
PIANO_WAIT_S, STRING_WAIT_S = 2.5, 1.0


class TunerModel:
    """The table of notes and a piano's work are in the user's config folder if it `keeps_work`."""

    def __init__(
        self, config: Config, scale: Scale, recent_samples: RecentSamples, *, keeps_work: bool = False
    ) -> None:
        table_path = config_folder() / "notes-played.json" if keeps_work else None
        self.table = NoteTable(table_path, instrument_name(config), scale)
        self.piano = PianoLog(pianos_folder() / "in-progress.json" if keeps_work else None)
        self.needle = NeedleListener(recent_samples)
        self.marks = Marks()
        self.history_cents: deque[float] = deque(maxlen=frames_in(HISTORY_S))
        self.frames = 0  # the count at which the history ends
        self.drone_hz: float | None = None
        self._marks_are_for: object = None
        self.interrupt()
        self.configure(config, scale)

    def interrupt(self) -> None:
        """The next frame does not follow the last: forget the sound, but not the records."""
        self._strums, self._voices, self._chords = strum.StrumListener(), Voices(), ChordListener()
        self.needle.interrupt()
        self.table.interrupt()
        self.history_cents.extend([math.nan] * frames_in(HISTORY_S))
        self.frames += frames_in(HISTORY_S)

    def configure(self, config: Config, scale: Scale) -> None:
        self.config, self.scale, self._kind = config, scale, chosen_instrument(config).kind
        self.piano.configure(scale)
        self.targets = TargetChooser(config, scale, self.piano.pitch)
        self.needle.configure(config, scale, self.targets)
        self.table.configure(instrument_name(config), scale)
        self.chord_band_cents = in_tune_cents(config, in_chord=True)
        self._is_left_over = self.targets.lock is not None and self.needle.note.hz is not None
        if (marks_are_for := (instrument_name(config), tuning_name(scale))) != self._marks_are_for:
            self._marks_are_for, self.marks = marks_are_for, Marks()

    @property
    def is_played(self) -> bool:
        """Whether the instrument's notes are made by a player. Those of a piano or a drum are set beforehand."""
        return not self.targets.is_piano and self._kind != "kettledrum"

    @property
    def can_show_chords(self) -> bool:
        """Plucked strings ring on while the next is tuned, and have the strum instead."""
        return self.is_played and not (self.targets.follows_strings and self._kind == "plain")

    def tracker_config(self) -> Config:
        """The settings to listen with while the Tuner is in sight."""
        config, lock = self.config, self.targets.lock
        values: dict[str, float] = {"analysis.voices": MAX_VOICES if self.is_played else 1}
        if lock and self.targets.is_piano and lock.hz >= PIANO_TOP_HZ:
            (low_hz, high_hz), floor_hz = pitch_range_hz(config), lock.hz * 2 ** (-LOCKED_SEMITONES / 12)
            if low_hz < floor_hz < lock.hz < high_hz:
                values["analysis.min_hz"] = floor_hz
        return config.with_values(values)

    def hear(self, frames: Frames) -> None:
        if self.is_played:
            self.table.add(frames, ~self._is_drone(frames.frequency, 2 * DRONE_CENTS))
        phases, amplitudes = frames.partial_phase, frames.partial_amplitude
        confidences, levels_db = frames.voice_confidence.tolist(), frames.voice_level_db.tolist()
        for index, frame in enumerate(each_frame(frames)):
            self.frames += 1
            self._hear_strings(frame)
            if self.can_show_chords:
                self._hear_voices(frame.voice_frequency, confidences[index], levels_db[index])
            self._hear_note(frame, phases[index], amplitudes[index])
        self.needle.catch_up()

    @property
    def reading(self) -> Reading | None:
        return self.needle.reading(is_drone=bool(self._is_drone(self.needle.note.hz or math.nan)))

    @property
    def ensemble(self) -> Ensemble | None:
        """Shown in place of `reading`, from a strum or a chord until one note is played."""
        strummed = self._strums.strum(self.targets.strings, self.scale, self.needle.band_cents)
        is_pure = self.config.tuner.chords == "pure"
        chord = self._chords.chord(self.scale, self.chord_band_cents, pure=is_pure) if self._shows_chords else None
        if strummed and chord:  # the strings' reach is a semitone, so they also answer to some stopped notes
            sounding = [part for part in strummed.parts if part.verdict and not part.is_held]
            is_open = self.targets.follows_strings and all(abs(part.cents) <= OPEN_CENTS for part in sounding)
            return strummed if is_open and (sounding or not self._chords.is_sounding) else chord
        return strummed or chord

    @property
    def _shows_chords(self) -> bool:
        """A lock asks for one note, unless it is there to move the drone."""
        is_wanted = self.config.tuner.chords != "off" and (self.targets.lock is None or self.drone_hz is not None)
        return is_wanted and self.can_show_chords

    def _hear_voices(self, hz: list[float], confidence: list[float], level_db: list[float]) -> None:
        self._voices.add(hz, confidence, level_db)
        if self.frames % frames_in(LOOK_EVERY_S) == 0:
            may_ring_on = self._kind == "plain" and not self._chords.is_recent
            tones = self._voices.tones(may_ring_on=may_ring_on) if self._shows_chords else []
            self._chords.look(tones, self.config.tuning.a4_hz, self.drone_hz)

    def _hear_note(self, frame: Frame, phases: NDArray[np.float64], amplitudes: NDArray[np.float64]) -> None:
        if self._chords.is_sounding and self._shows_chords:
            frame = frame._replace(steady_frequency=math.nan, is_chord=True)
        before, cents = self.targets.target, self.needle.add(frame, phases, amplitudes)
        if before and self.targets.target and before.index != self.targets.target.index:
            self.history_cents[-1] = math.nan
        self.history_cents.append(math.nan if cents is None else cents)
        if cents is not None and not self._is_drone(frame.steady_frequency):
            self._note_down(frame)

    def _note_down(self, frame: Frame) -> None:
        """What a frame of the needle's note says about its string or key."""
        needle, targets, hz = self.needle, self.targets, frame.steady_frequency
        if needle.frames == 1:
            self._is_left_over = False
            self.piano.begin_note()
        if targets.heard:
            self.piano.measure(targets.heard.note, needle.stiffness)
        target = targets.own_target(hz)
        if target is None or targets.fret:
            return
        cents = self.scale.cents(hz, target)
        if self._is_left_over and abs(cents) > OPEN_CENTS:
            return  # the last note, still ringing as the lock moves on
        wait_s = min(beat_shows_s(hz), PIANO_WAIT_S if targets.is_piano else STRING_WAIT_S)
        verdict, may_beat = needle.judge(cents, frame.doubt_cents), needle.has_beaten or frame.since_stroke_s < wait_s
        in_tune = self.marks.add(target, verdict, cents / needle.band_cents, may_beat=may_beat)
        if targets.is_piano and targets.heard and needle.frames >= frames_in(KEY_HEARD_S):
            self.piano.pitch.hear(targets.heard, hz)
        if targets.is_piano and in_tune is not None:
            self.piano.mark(target, in_tune=in_tune)

    def _hear_strings(self, frame: Frame) -> None:
        self._strums.add(frame)
        if not frame.is_chord:
            return
        strings, band_cents = self.targets.strings, self.needle.band_cents
        beating = strum.beating_courses(strings, frame.string_frequency)
        for string, hz in zip(strings, frame.string_frequency, strict=False):
            if hz > 0 and abs(cents := self.scale.cents(hz, string)) <= OPEN_CENTS and not self._is_drone(hz):
                verdict = "beating" if string in beating else judge(cents, band_cents, strum.DECIMALS)
                self.marks.add(string, verdict, cents / band_cents)

    def _is_drone(self, hz: ArrayLike, within_cents: float = DRONE_CENTS) -> NDArray[np.bool_]:
        if not self.drone_hz:
            return np.zeros(np.shape(hz), bool)
        return np.abs(1200 * np.log2(np.divide(hz, self.drone_hz))) <= within_cents
