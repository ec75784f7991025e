"""One note at a time: its reading, its stiffness and its strobe."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.instruments import chosen_instrument, in_tune_cents
from realtime_masp.music.scale import Scale
from realtime_masp.notes.frame import Frame, frames_in
from realtime_masp.notes.held import HeldNote, RecentSamples
from realtime_masp.notes.verdict import decimals_for, is_in_doubt
from realtime_masp.settings.config import Config
from realtime_masp.tuner.reading import Judgement, Reading, has_ended, judge, strength_after
from realtime_masp.tuner.stiffness import Stiffness
from realtime_masp.tuner.strobe import Strobe
from realtime_masp.tuner.targets import TargetChooser

SETTLED_S = 0.35  # also keeps a note on the edge of the band from flashing the screen more than twice a second

DAMPED_S = 0.15  # damping may spoil so much of a note's end, which is then not the reading to hold
BEAT_S = 0.5  # for which a beat is shown after it was last found


class NeedleListener:
    def __init__(self, recent_samples: RecentSamples) -> None:
        self.strobe = Strobe()
        self._recent_samples = recent_samples
        self.interrupt()

    def interrupt(self) -> None:
        self.note, self.stiffness = HeldNote(), Stiffness(self._recent_samples)
        self.frames = 0  # that the note has been read for since its onset
        self.has_beaten = False  # since its onset
        self._beat_hz, self._beat_until = 0.0, 0
        self._frames_in_tune = 0
        self._newest: deque[tuple[float, float]] = deque(maxlen=frames_in(DAMPED_S))  # doubt in cents, and Hz
        self.strobe.rest()

    def configure(self, config: Config, scale: Scale, targets: TargetChooser) -> None:
        self._scale, self._targets, self._card_clock = scale, targets, 1 + config.tuning.clock_ppm / 1e6
        self.band_cents = in_tune_cents(config)
        self.decimals = decimals_for(self.band_cents)
        self._has_stiffness = chosen_instrument(config).kind == "plain"
        if self.note.hz:
            targets.take(self.note.hz, is_onset=True)

    def add(self, frame: Frame, phases: NDArray[np.floating], amplitudes: NDArray[np.floating]) -> float | None:
        """Take the next frame, and return its cents if it has a reading."""
        is_onset, before = self.note.add(frame), self._targets.target
        if self.note.silent_frames or not (hz := self.note.hz):
            self.strobe.rest()
            return None
        if is_onset:
            self.stiffness, self.has_beaten = Stiffness(self._recent_samples), False
            self.frames = self._beat_until = 0
            self._newest.clear()
        self.frames += 1
        self._newest.append((self.note.doubt_cents, hz))
        if frame.beat_hz > 0:
            self.has_beaten, self._beat_hz, self._beat_until = True, frame.beat_hz, self.frames + frames_in(BEAT_S)
        target = self._targets.take(hz, is_onset=is_onset)
        if before is None or target.index != before.index:
            self.strobe.begin()
        if self._has_stiffness and not self.note.has_vibrato:
            self.stiffness.add(frame, hz)
        # A vibrato's centre is too far from this frame's pitch to count the cycles by.
        now_hz = frame.frequency if self.note.has_vibrato and frame.frequency > 0 else hz
        clock = self._card_clock
        self.strobe.turn(phases, amplitudes, now_hz / clock, self.stiffness.b or 0.0, target.hz / clock)
        cents = self._scale.cents(hz, target)
        self._frames_in_tune = (
            self._frames_in_tune + 1 if self._verdict(cents, self.note.doubt_cents) == "in tune" else 0
        )
        return cents

    @property
    def beat_hz(self) -> float | None:
        return self._beat_hz if self.frames < self._beat_until else None

    def catch_up(self) -> None:
        """The frames have reached the newest samples."""
        self.note.measure_vibrato(self._recent_samples, self._card_clock)

    def judge(self, cents: float, doubt_cents: float) -> Judgement:
        is_beating = self.beat_hz is not None
        return judge(cents, self.band_cents, self.decimals, doubt_cents=doubt_cents, is_beating=is_beating)

    def reading(self, *, is_drone: bool) -> Reading | None:
        note, targets, strength = self.note, self._targets, strength_after(self.note.silent_frames)
        if not (note.hz and targets.target and targets.heard and strength):
            return None
        is_spoilt = note.silent_frames and is_in_doubt(note.doubt_cents, self.band_cents)
        doubt_cents, hz = min(self._newest) if is_spoilt else self._newest[-1]
        cents = self._scale.cents(hz, targets.target)
        verdict = self._verdict(cents, doubt_cents)
        return Reading(
            hz,
            targets.target,
            cents,
            verdict,
            targets.heard,
            is_settled=verdict == "in tune" and self._frames_in_tune >= frames_in(SETTLED_S),
            strength=strength,
            is_held=has_ended(note.silent_frames),
            is_drone=is_drone,
            doubt_cents=doubt_cents if is_in_doubt(doubt_cents, self.band_cents) else 0.0,
            beat_hz=self.beat_hz,
            inharmonicity=self.stiffness.b if self._is_string and not note.vibrato else None,
            vibrato=note.vibrato,
            fret=targets.fret,
        )

    @property
    def _is_string(self) -> bool:
        """Of an instrument that is not named, only the waveform can tell."""
        return self._has_stiffness and (self.stiffness.is_sure or self._targets.is_piano or bool(self._targets.strings))

    def _verdict(self, cents: float, doubt_cents: float) -> Judgement:
        """A fret is judged by its open string, and so not before that has been heard."""
        return "unsure" if self._targets.fret and not self._targets.fret.open_hz else self.judge(cents, doubt_cents)
