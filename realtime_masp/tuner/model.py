"""The tuner's state: frames and settings go in, and everything that the view draws comes out."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import chosen_instrument, in_tune_cents, instrument_name, pitch_range_hz
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.scale import Scale, Target
from realtime_masp.settings.config import Config
from realtime_masp.tuner.chord import Chord, ChordListener
from realtime_masp.tuner.frame import Frame, Heard, RecentSamples, each_frame, frames_in
from realtime_masp.tuner.piano import PianoLog
from realtime_masp.tuner.records import NoteTable, StringMarks
from realtime_masp.tuner.stiffness import Stiffness
from realtime_masp.tuner.strobe import Strobe
from realtime_masp.tuner.verdict import BREAK_S, Verdict, decimals_for, strength_after, verdict_on
from realtime_masp.tuner.vibrato import Vibrato, VibratoFinder, extent_in_samples

HISTORY_S = 8.0
NEW_NOTE_CENTS = 30.0  # from one reading to the next
EXACT_CENTS = 1.5  # a reading in more doubt than this, and than half the band, is marked
SETTLED_S = 0.35  # also keeps a note on the edge of the band from flashing the screen more than twice a second
STICKINESS = 0.1  # of the step between two targets, by which the other must be nearer before the name changes
DRONE_CENTS = 0.2  # no player stays this close to the drone, so such a reading is the loudspeaker's
# Above this, a piano's knock can drown its note. A lock there keeps the tracker from looking further down.
PIANO_TOP_HZ, LOCKED_SEMITONES = 1500.0, 3
_EXTENT_EVERY_S = 0.3


class Reading(NamedTuple):
    hz: float
    target: Target
    cents: float
    verdict: Verdict
    heard: Target  # the nearest note of the scale. A lock or an open string may make the target another
    is_settled: bool  # in tune for long enough to say so loudly
    strength: float  # 1 while the note sounds or is held, then fading to 0
    is_held: bool  # the note has ended, and this was its last value
    is_drone: bool
    doubt_cents: float  # by how much another sound may have bent it; 0 if it is exact
    inharmonicity: float | None
    vibrato: Vibrato | None


class TunerModel:
    def __init__(self, config: Config, scale: Scale, recent_samples: RecentSamples) -> None:
        self.strobe = Strobe()
        self.table = NoteTable(scale)
        self.marks = StringMarks()
        self.history_cents: deque[float] = deque([math.nan] * frames_in(HISTORY_S), maxlen=frames_in(HISTORY_S))
        self.drone_hz: float | None = None
        self.piano = PianoLog()
        self._recent_samples = recent_samples
        self._targets_hz: list[float] = []
        self.interrupt()
        self.configure(config, scale)

    def interrupt(self) -> None:
        """The next frame does not follow the last: forget the note, but not the records."""
        self._vibratos, self._chords = VibratoFinder(), ChordListener()
        self.table.interrupt()
        self._since_stroke_s = self._doubt_cents = 0.0
        self._stiffness = Stiffness(self._recent_samples)
        self._hz: float | None = None
        self._target: Target | None = None
        self._heard: Target | None = None
        self._vibrato: Vibrato | None = None
        self._silent_frames = self._frames_since_extent = self._frames_in_tune = 0
        self.history_cents.extend([math.nan] * len(self.history_cents))
        self.strobe.rest()

    def configure(self, config: Config, scale: Scale) -> None:
        self._config, self._scale = config, scale
        self.band_cents = in_tune_cents(config)
        self.is_piano = instrument_name(config) == "piano"
        self._has_stiffness = chosen_instrument(config).kind == "plain"
        self.piano.configure(scale)
        self.strings = [scale.find(note) for note in chosen_instrument(config).strings]
        self.lock = scale.find(config.tuner.lock) if config.tuner.lock else None
        targets = scale.targets_between(0, math.inf)
        if (targets_hz := [target.hz for target in targets]) != self._targets_hz:
            self._targets_hz = targets_hz
            self.forget_notes()  # errors from other targets would mislead
        self.table.rename(scale)
        self._target = self._heard = None
        if self._hz:
            self._aim(self._hz)

    def tracker_config(self) -> Config:
        """The settings to listen with while the tuner is in sight."""
        config, lock = self._config, self.lock
        if lock is None or not self.is_piano or lock.hz < PIANO_TOP_HZ:
            return config
        low_hz, high_hz = pitch_range_hz(config)
        floor_hz = lock.hz * 2 ** (-LOCKED_SEMITONES / 12)
        return config.with_values({"analysis.min_hz": floor_hz}) if low_hz < floor_hz < lock.hz < high_hz else config

    def forget_notes(self) -> None:
        self.table, self.marks = NoteTable(self._scale), StringMarks()

    def hear(self, heard: Heard) -> None:
        phases, amplitudes = heard.partial_phase, heard.partial_amplitude
        card_clock = 1 + self._config.tuning.clock_ppm / 1e6
        self.table.add(heard, ~heard.is_chord & ~self._is_drone(heard.frequency, 2 * DRONE_CENTS))
        for index, frame in enumerate(each_frame(heard)):
            self._vibratos.add(frame.pitch_hz)
            self._chords.add(frame)
            if frame.is_chord:
                self._take_chord(frame)
            if not frame.steady_hz > 0:
                self._silent_frames += 1
                self.history_cents.append(math.nan)
                self.strobe.rest()
                continue
            target = self._take(frame)
            # A vibrato's centre is too far from this frame's pitch to count the cycles by.
            now_hz = frame.pitch_hz if self._vibratos.vibrato and frame.pitch_hz > 0 else frame.steady_hz
            b = self._stiffness.b or 0.0
            self.strobe.turn(phases[index], amplitudes[index], now_hz / card_clock, b, target.hz / card_clock)
        self._measure_vibrato(len(phases), card_clock)

    @property
    def chord(self) -> Chord | None:
        """Shown in place of `reading`, from a strum until one note is played."""
        return self._chords.chord(self.strings, self._scale, self.band_cents)

    @property
    def reading(self) -> Reading | None:
        strength = strength_after(self._silent_frames)
        if not (self._hz and self._target and self._heard and strength):
            return None
        cents = self._scale.cents(self._hz, self._target)
        verdict = verdict_on(cents, self.band_cents, self.decimals)
        return Reading(
            self._hz,
            self._target,
            cents,
            verdict,
            self._heard,
            is_settled=verdict == "in tune" and self._frames_in_tune >= frames_in(SETTLED_S),
            strength=strength,
            is_held=self._silent_frames > frames_in(BREAK_S),
            is_drone=bool(self._is_drone(self._hz)),
            doubt_cents=self._doubt_cents,
            inharmonicity=self._stiffness.b if self._has_stiffness and not self._vibrato else None,
            vibrato=self._vibrato,
        )

    @property
    def decimals(self) -> int:
        return decimals_for(self.band_cents)

    def a4_from_heard_note(self) -> float:
        """The reference that makes the note being heard in tune. An A of any octave is taken for one from far off."""
        if (reading := self.reading) is None:
            raise UserError("No note is being heard. Play or sing an A, and try again while it shows.")
        a4_hz = self._config.tuning.a4_hz
        if self.lock:
            return a4_hz * reading.hz / self.lock.hz
        octaves = round(math.log2(reading.hz / 424))  # the middle of the range that A4 may take
        return a4_hz * reading.hz / self._scale.find(f"A{4 + octaves}").hz

    def _take(self, frame: Frame) -> Target:
        hz = frame.steady_hz
        is_struck = frame.since_stroke_s < self._since_stroke_s
        if is_struck or not self._hz or abs(ratio_to_cents(hz / self._hz)) > NEW_NOTE_CENTS:
            self._stiffness = Stiffness(self._recent_samples)
            self.piano.begin_note()
            self._heard = None
        self._hz, self._silent_frames, self._since_stroke_s = hz, 0, frame.since_stroke_s
        self._doubt_cents = frame.doubt_cents if frame.doubt_cents > max(EXACT_CENTS, self.band_cents / 2) else 0.0
        before = self._target
        target, heard = self._aim(hz)
        if target != before:
            self.history_cents[-1] = math.nan
            self.strobe.begin()
        cents = self._scale.cents(hz, target)
        self.history_cents.append(cents)
        is_in_tune = verdict_on(cents, self.band_cents, self.decimals) == "in tune" and not self._doubt_cents
        self._frames_in_tune = self._frames_in_tune + 1 if is_in_tune else 0
        if self._has_stiffness and not self._vibratos.vibrato:
            self._stiffness.add(frame, hz)
        if self._is_drone(hz):
            return target
        self.piano.measure(heard.note, self._stiffness)
        if self._doubt_cents:
            return target
        if self.strings:
            string = _nearest(self.strings, hz)
            self.marks.add(string, self._scale.cents(hz, string), self.band_cents)
        elif self.is_piano and (in_tune := self.marks.add(target, cents, self.band_cents)) is not None:
            self.piano.mark(target, in_tune=in_tune)
        return target

    def _take_chord(self, frame: Frame) -> None:
        self._hz = self._target = self._heard = None
        for string, hz in zip(self.strings, frame.strings_hz, strict=False):
            if hz > 0 and not self._is_drone(hz):
                self.marks.add(string, self._scale.cents(hz, string), self.band_cents)

    def _aim(self, hz: float) -> tuple[Target, Target]:
        self._heard = _stuck(self._heard, self._scale.nearest(hz), hz)
        if self.lock:
            self._target = self.lock
        elif self.strings and self._config.tuner.follow == "strings":
            self._target = _stuck(self._target, _nearest(self.strings, hz), hz)
        else:
            self._target = self._heard
        return self._target, self._heard

    def _is_drone(self, hz: ArrayLike, within_cents: float = DRONE_CENTS) -> NDArray[np.bool_] | np.bool_:
        return np.abs(1200 * np.log2(np.divide(hz, self.drone_hz))) <= within_cents if self.drone_hz else np.False_

    def _measure_vibrato(self, new_frames: int, card_clock: float) -> None:
        self._frames_since_extent += new_frames
        if self._silent_frames or not self._hz:
            return  # held with the rest of the reading
        vibrato = self._vibratos.vibrato
        if vibrato is None:
            self._vibrato = None
        elif self._vibrato is None or self._frames_since_extent >= frames_in(_EXTENT_EVERY_S):
            self._frames_since_extent = 0
            samples, rate = self._recent_samples(vibrato.span_s)
            if len(samples) >= 0.9 * vibrato.span_s * rate:
                vibrato = vibrato._replace(
                    extent_cents=extent_in_samples(samples, rate, self._hz / card_clock, vibrato)
                )
            self._vibrato = vibrato


def _nearest(targets: list[Target], hz: float) -> Target:
    return min(targets, key=lambda target: abs(math.log(hz / target.hz)))


def _stuck(current: Target | None, nearest: Target, hz: float) -> Target:
    """Keeps the name from flickering while a pitch lies halfway between two targets."""
    if current is None or current is nearest:
        return nearest
    gain = abs(math.log(hz / current.hz)) - abs(math.log(hz / nearest.hz))
    return nearest if gain > STICKINESS * abs(math.log(current.hz / nearest.hz)) else current
