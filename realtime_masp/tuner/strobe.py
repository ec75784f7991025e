"""A strobe with one band for each partial, turned by that partial's phase against where the target's lies."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE

BANDS = 8
# Every band is geared to turn as a partial at this frequency would, so a cent is one speed on every note.
GEARED_TO_HZ = 440.0
MAX_GEAR = 8.0  # more would show the noise of a bass note's phase as jitter
MAX_TURNS_PER_FRAME = 0.07  # at 30 paints a second, a faster band would seem to run backwards
VISIBLE_RANGE_DB = 50.0  # below the strongest partial
FAINT_FIRST = 0.4  # of full strength. A fainter first partial, as in a piano's bass, gives way to the reading
# Of a cycle in each frame. Upper partials stray sharp rather than flat, by more than B tells if it is not yet known.
_ROOM_BELOW = np.array([0.5] + [0.3] * (BANDS - 1))
_SETTLING = 0.07  # of a band's cents, per frame: a seventh of a second


class Strobe:
    def __init__(self) -> None:
        self.turns = np.zeros(BANDS)  # 0 to 1. Rises while the partial is sharp
        self.cents = np.full(BANDS, np.nan)  # of each partial from that of a string in tune
        self.strength = np.zeros(BANDS)  # 0 for a missing partial, 1 for the strongest
        self._phase = np.full(BANDS, np.nan)
        self._frames = np.zeros(BANDS)

    def begin(self) -> None:
        """Line the bands up for a new note or target, so that the drift of one from another shows as a slant."""
        self.turns = np.zeros(BANDS)
        self._frames[:] = 0

    def turn(
        self, phase: NDArray[np.floating], amplitude: NDArray[np.floating], hz: float, b: float, target_hz: float
    ) -> None:
        """Take one frame of a note at about `hz`, of inharmonicity `b`. Frequencies are by the sound card's clock."""
        k = np.arange(1, BANDS + 1)
        # Phase is known only within a cycle. The pitch says how many whole cycles went by.
        multiples = k * np.sqrt((1 + b * k * k) / (1 + b))
        expected = multiples * hz / FRAME_RATE
        advance = expected + (phase[:BANDS] - self._phase - expected + _ROOM_BELOW) % 1 - _ROOM_BELOW
        self._phase = np.array(phase[:BANDS])
        known = advance > 0
        strength = 1 + 20 * np.log10((amplitude[:BANDS] + 1e-12) / (amplitude.max() + 1e-12)) / VISIBLE_RANGE_DB
        if known.any() and not (known[0] and strength[0] >= FAINT_FIRST):
            advance[0], known[0], strength[0] = expected[0], True, FAINT_FIRST
        ratio = np.where(known, advance * FRAME_RATE / (multiples * target_hz), 1.0)
        gained = (ratio - 1) * np.minimum(GEARED_TO_HZ, MAX_GEAR * k * target_hz) / FRAME_RATE
        self.turns = (self.turns + gained.clip(-MAX_TURNS_PER_FRAME, MAX_TURNS_PER_FRAME)) % 1

        self._frames = (self._frames + 1) * known
        before = np.nan_to_num(self.cents)
        share = np.maximum(_SETTLING, 1 / np.maximum(self._frames, 1))
        self.cents = np.where(known, before + share * (1200 * np.log2(ratio) - before), np.nan)
        self.strength += 0.2 * (np.where(known, strength, 0).clip(0, 1) - self.strength)

    def rest(self) -> None:
        """A frame went by without the note. The bands stay where they are."""
        self._phase = np.full(BANDS, np.nan)
