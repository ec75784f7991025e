"""The notes that are being held together, each steady enough to be tuned by."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from realtime_masp.notes.centre import LOOK_BACK_FRAMES, centre_line
from realtime_masp.notes.finder import SAME_SEMITONES
from realtime_masp.notes.follower import NoteFollower
from realtime_masp.notes.frame import frames_in
from realtime_masp.settings.analysis import MAX_VOICES

HELD_S = 0.25  # a shorter note is passing, or is the room's echo of the last
CENTRE_S = 0.5  # a tone is its centre over so long
SURE = 0.75  # mean confidence, below which a voice may be another's partial
# A plucked string is left ringing, and is no part of a chord, if it is dying away when the next note begins.
RINGING_DB, FALLING_DB, TOGETHER_S = 5.0, 0.5, 0.3


class Tone(NamedTuple):
    hz: float
    doubt_cents: float  # infinite if it may not be there at all


class _Voice:
    def __init__(self) -> None:
        self._follower = NoteFollower()
        self._frames: deque[tuple[float, float, float]] = deque(maxlen=LOOK_BACK_FRAMES)  # pitch, confidence, level
        self.age = 0  # in frames
        self._peak_db = -math.inf

    def add(self, hz: float, confidence: float, level_db: float) -> None:
        before, note = self._follower.note, self._follower.add(hz, level_db)
        # The beats of a chord can pass for new strokes, which change no pitch.
        if note is None or before is None or abs(note.centre - before.centre) > SAME_SEMITONES + before.swing:
            self._frames.clear()
            self.age, self._peak_db = 0, -math.inf
        if note:
            self._frames.append((note.pitch, confidence, level_db) if hz > 0 else self._frames[-1])
            self.age, self._peak_db = self.age + 1, max(self._peak_db, note.level_db)

    @property
    def is_dying(self) -> bool:
        level_db = self._frames[-1][2]
        return level_db < min(self._peak_db - RINGING_DB, self._frames[0][2] - FALLING_DB)

    def tone(self) -> Tone:
        pitch, confidence, _ = np.array(self._frames).T
        low, centre, high = np.quantile(centre_line(pitch)[-frames_in(CENTRE_S) :], (0.25, 0.5, 0.75))
        is_sure = confidence[-frames_in(CENTRE_S) :].mean() >= SURE
        return Tone(2 ** (float(centre) / 12), 100 * float(high - low) / 2 if is_sure else math.inf)


class Voices:
    def __init__(self) -> None:
        self._voices = [_Voice() for _ in range(MAX_VOICES)]

    def add(self, hz: list[float], confidence: list[float], level_db: list[float]) -> None:
        """Take one frame's columns."""
        for voice, *measures in zip(self._voices, hz, confidence, level_db, strict=False):
            voice.add(*measures)

    def tones(self, *, may_ring_on: bool) -> list[Tone]:
        """From the lowest up."""
        held = [voice for voice in self._voices if voice.age >= frames_in(HELD_S)]
        if may_ring_on and held:
            latest = min(voice.age for voice in held) + frames_in(TOGETHER_S)
            held = [voice for voice in held if voice.age <= latest or not voice.is_dying]
        return sorted(voice.tone() for voice in held)
