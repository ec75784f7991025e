"""The note that is being held, live, as a tuner reads it: its onset, centre, doubt and vibrato."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.notes.frame import Frame, frames_in
from realtime_masp.notes.vibrato import Vibrato, VibratoFinder, extent_in_samples

NEW_NOTE_CENTS = 30.0  # from one reading to the next
_EXTENT_EVERY_S = 0.3

RecentSamples = Callable[[float], tuple[NDArray[np.float32], int]]  # seconds -> the newest samples, and their rate


class HeldNote:
    """The last note that settled. Its measures outlast its sound."""

    def __init__(self) -> None:
        self.hz: float | None = None  # at the centre of any vibrato
        self.doubt_cents = 0.0
        self.vibrato: Vibrato | None = None
        self.silent_frames = 0  # since its last reading
        self._vibratos = VibratoFinder()
        self._since_stroke_s = 0.0
        self._frames_since_extent = 0

    @property
    def has_vibrato(self) -> bool:
        """In the newest frame. `vibrato` waits for `measure_vibrato`."""
        return self._vibratos.vibrato is not None

    def add(self, frame: Frame) -> bool:
        """Take the next frame, and say whether a note begins with it."""
        self._vibratos.add(frame.frequency)
        self._frames_since_extent += 1
        hz = frame.steady_frequency
        if frame.is_chord:
            self.hz = None
        if not hz > 0:
            self.silent_frames += 1
            return False
        is_struck = frame.since_stroke_s < self._since_stroke_s
        is_onset = is_struck or not self.hz or abs(ratio_to_cents(hz / self.hz)) > NEW_NOTE_CENTS
        self.hz, self.doubt_cents = hz, frame.doubt_cents
        self.silent_frames, self._since_stroke_s = 0, frame.since_stroke_s
        return is_onset

    def measure_vibrato(self, recent_samples: RecentSamples, card_clock: float) -> None:
        """Call when the frames have caught up with the samples. `card_clock` is their true rate over the stated one."""
        if self.silent_frames or not self.hz:
            return  # held with the rest of the reading
        vibrato = self._vibratos.vibrato
        if vibrato is None:
            self.vibrato = None
        elif self.vibrato is None or self._frames_since_extent >= frames_in(_EXTENT_EVERY_S):
            self._frames_since_extent = 0
            samples, rate = recent_samples(vibrato.span_s)
            if len(samples) >= 0.9 * vibrato.span_s * rate:
                vibrato = vibrato._replace(extent_cents=extent_in_samples(samples, rate, self.hz / card_clock, vibrato))
            self.vibrato = vibrato
