"""The tuner's state: frames and settings go in, and everything that the view draws comes out."""

import math
from collections import deque
from typing import Literal, NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import chosen_instrument, in_tune_cents, instrument_name, pitch_range_hz
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.scale import Scale, Target
from realtime_masp.music.tuner.frame import FRAMES_PER_S, Frame, Heard, RecentSamples, each_frame, frames_in
from realtime_masp.music.tuner.listener import Listener
from realtime_masp.music.tuner.piano import PianoLog
from realtime_masp.music.tuner.records import NoteTable, StringMarks
from realtime_masp.music.tuner.stiffness import Stiffness
from realtime_masp.music.tuner.strobe import Strobe
from realtime_masp.music.tuner.vibrato import Vibrato, extent_in_samples
from realtime_masp.settings.config import Config

HISTORY_S = 8.0
HOLD_S = 1.5  # time to look up from the peg, or to pluck again
FADE_S = 3.0
SETTLED_S = 0.35  # also keeps a note on the edge of the band from flashing the screen more than twice a second
STICKINESS = 0.1  # of the step between two targets, by which the other must be nearer before the name changes
DRONE_CENTS = 0.2  # no player stays this close to the drone, so such a reading is the loudspeaker's
# Above this, a piano's knock can drown its note. A lock there keeps the tracker from looking further down.
PIANO_TOP_HZ, LOCKED_SEMITONES = 1500.0, 3
_EXTENT_EVERY_S = 0.3

Verdict = Literal["flat", "in tune", "sharp"]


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
    inharmonicity: float | None
    vibrato: Vibrato | None


class TunerModel:
    def __init__(self, config: Config, scale: Scale, recent_samples: RecentSamples) -> None:
        self.strobe = Strobe()
        self.table = NoteTable()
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
        self._listener = Listener()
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
        self.table.rename({target.index: target for target in targets})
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
        self.table, self.marks = NoteTable(), StringMarks()

    def hear(self, heard: Heard) -> None:
        phases, amplitudes = heard.partial_phase, heard.partial_amplitude
        card_clock = 1 + self._config.tuning.clock_ppm / 1e6
        for index, frame in enumerate(each_frame(heard)):
            notes = self._listener.notes
            hz = self._listener.hear(frame)
            is_new = self._listener.notes != notes
            if is_new or self._listener.was_just_struck:
                self._stiffness = Stiffness(self._recent_samples)
                self.piano.begin_note()
            if hz is None:
                self._silent_frames += 1
                self.history_cents.append(math.nan)
                self.strobe.rest()
                continue
            if is_new:
                self._target = self._heard = None
            target = self._take(hz, frame)
            # A vibrato's centre is too far from this frame's pitch to count the cycles by.
            now_hz = frame.pitch_hz if self._listener.vibrato and frame.pitch_hz > 0 else hz
            b = self._stiffness.b or 0.0
            self.strobe.turn(phases[index], amplitudes[index], now_hz / card_clock, b, target.hz / card_clock)
        self._measure_vibrato(len(phases), card_clock)

    @property
    def reading(self) -> Reading | None:
        silent_s = self._silent_frames / FRAMES_PER_S
        if not (self._hz and self._target and self._heard) or silent_s >= HOLD_S + FADE_S:
            return None
        cents = self._scale.cents(self._hz, self._target)
        verdict = self._verdict(cents)
        return Reading(
            self._hz,
            self._target,
            cents,
            verdict,
            self._heard,
            is_settled=verdict == "in tune" and self._frames_in_tune >= frames_in(SETTLED_S),
            strength=min(1.0, 1 - (silent_s - HOLD_S) / FADE_S),
            is_held=silent_s > 0.4,  # longer than the break that a new pluck makes
            is_drone=self._is_drone(self._hz),
            inharmonicity=self._stiffness.b if self._has_stiffness and not self._vibrato else None,
            vibrato=self._vibrato,
        )

    @property
    def decimals(self) -> int:
        """Of the cents, enough to show where in the band a note is."""
        return 2 if self.band_cents < 0.5 else 1

    def a4_from_heard_note(self) -> float:
        """The reference that makes the note being heard in tune. An A of any octave is taken for one from far off."""
        if (reading := self.reading) is None:
            raise UserError("No note is being heard. Play or sing an A, and try again while it shows.")
        a4_hz = self._config.tuning.a4_hz
        if self.lock:
            return a4_hz * reading.hz / self.lock.hz
        octaves = round(math.log2(reading.hz / 424))  # the middle of the range that A4 may take
        return a4_hz * reading.hz / self._scale.find(f"A{4 + octaves}").hz

    def _verdict(self, cents: float) -> Verdict:
        """Judged as it is displayed, so that the number and the word never disagree."""
        if abs(round(cents, self.decimals)) <= self.band_cents:
            return "in tune"
        return "sharp" if cents > 0 else "flat"

    def _take(self, hz: float, frame: Frame) -> Target:
        self._hz, self._silent_frames = hz, 0
        before = self._target
        target, heard = self._aim(hz)
        if target != before:
            self.history_cents[-1] = math.nan
            self.strobe.begin()
        cents = self._scale.cents(hz, target)
        self.history_cents.append(cents)
        self._frames_in_tune = self._frames_in_tune + 1 if self._verdict(cents) == "in tune" else 0
        serial = self._listener.notes
        if self._has_stiffness and not self._listener.vibrato:
            self._stiffness.add(frame, hz)
        if not self._is_drone(hz):
            self.table.add(serial, heard, self._scale.cents(hz, heard))
            if self.strings:
                string = _nearest(self.strings, hz)
                self.marks.add(string, self._scale.cents(hz, string), self.band_cents)
            elif self.is_piano and (in_tune := self.marks.add(target, cents, self.band_cents)) is not None:
                self.piano.mark(target, in_tune=in_tune)
            self.piano.measure(heard.note, self._stiffness)
        return target

    def _aim(self, hz: float) -> tuple[Target, Target]:
        self._heard = _stuck(self._heard, self._scale.nearest(hz), hz)
        if self.lock:
            self._target = self.lock
        elif self.strings and self._config.tuner.follow == "strings":
            self._target = _stuck(self._target, _nearest(self.strings, hz), hz)
        else:
            self._target = self._heard
        return self._target, self._heard

    def _is_drone(self, hz: float) -> bool:
        return self.drone_hz is not None and abs(ratio_to_cents(hz / self.drone_hz)) <= DRONE_CENTS

    def _measure_vibrato(self, new_frames: int, card_clock: float) -> None:
        self._frames_since_extent += new_frames
        if self._silent_frames or not self._hz:
            return  # held with the rest of the reading
        vibrato = self._listener.vibrato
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
