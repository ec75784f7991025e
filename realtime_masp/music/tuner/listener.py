"""Decides, frame by frame, which sound is a note to be tuned, and which is talk, hum or the end of a decay."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.tuner.frame import Frame, frames_in
from realtime_masp.music.tuner.vibrato import SPANS_S, Vibrato, centre_cents, find_vibrato

# A note goes on if its reading comes back this soon and this close.
MAX_GAP_S = 0.25
MAX_STEP_CENTS = 30.0

# Talk does not stay on a pitch. A note keeps within so many cents for so long: a string at once, a voice more loosely.
STRING_STEADINESS = (0.15, 15.0)
VOICE_STEADINESS = (0.45, 60.0)
# Nobody talks this high, and a piano's top notes are short, and rough with the hammer's knock.
TREBLE_HZ, TREBLE_STEADINESS = 1800.0, (0.12, 45.0)

ATTACK_DB = 6.0  # a rise of this much
ATTACK_S = 0.12  # within this time is a pluck, a blow or a new breath,
FRESH_S = 1.0  # and the first note that is found this soon after it was played on purpose

# Without an attack, a new note must be slurred from the last: within so many dB of that one's peak.
SLUR_DB = 10.0
OCTAVE_SLUR_DB = 3.0  # stricter for an octave, a twelfth and so on, which are what a dying string is mistaken for
# Further down, it must stand above the background and last this long without dying away.
PATIENCE_S, SUSTAINED_DB = 1.0, 3.0

DAMPING_DB = 6.0  # a fall of this much within ATTACK_S is a hand on the string, which bends the pitch
TAIL_DB = 20.0  # this far below its peak, a note that wavers is sinking into noise

MAINS_HZ = (50.0, 60.0, 100.0, 120.0)
MAINS_CENTS = 6.0  # grids keep within about 0.2 %

_MAX_JUMP_CENTS = 150.0  # between frames. The widest vibrato moves by half of this
_BRIDGED_S = 0.04
_RUN_ON_S = 0.03
_VIBRATO_EVERY_S = 0.1


class _Contour:
    """The newest unbroken stretch of pitch, in cents above 1 Hz. A slip of a few frames is bridged."""

    def __init__(self) -> None:
        self._cents: deque[float] = deque(maxlen=frames_in(max(SPANS_S)))
        self._slipped = 0

    def add(self, hz: float) -> None:
        cents = ratio_to_cents(hz) if hz > 0 else math.nan
        if self._cents and not abs(cents - self._cents[-1]) < _MAX_JUMP_CENTS:
            self._slipped += 1
            if self._slipped <= frames_in(_BRIDGED_S):
                self._cents.append(self._cents[-1])
                return
            self._cents.clear()
        self._slipped = 0
        if hz > 0:
            self._cents.append(cents)

    def __len__(self) -> int:
        return len(self._cents)

    def array(self) -> NDArray[np.float64]:
        return np.array(self._cents)

    def keeps_within(self, seconds: float, cents: float) -> bool:
        newest = list(islice(reversed(self._cents), frames_in(seconds)))
        return not self._slipped and len(newest) == frames_in(seconds) and max(newest) - min(newest) <= cents

    def is_above(self, hz: float) -> bool:
        return bool(self._cents) and self._cents[-1] > ratio_to_cents(hz)

    def mean(self, seconds: float) -> float:
        return sum(islice(reversed(self._cents), frames_in(seconds))) / frames_in(seconds)


class _Loudness:
    def __init__(self) -> None:
        self.db = -math.inf
        self.frames_since_onset = self.frames_since_attack = frames_in(FRESH_S)  # the rise's start, and its end
        self._recent_db: deque[float] = deque(maxlen=frames_in(PATIENCE_S))
        self._before_attacks_db: deque[float] = deque(maxlen=8)

    def add(self, level_db: float) -> None:
        self.db = level_db
        self._recent_db.append(level_db)
        self.frames_since_onset += 1
        self.frames_since_attack += 1
        before_db = min(self._newest_db())
        if level_db - before_db >= ATTACK_DB:
            if self.frames_since_attack > 1:
                self._before_attacks_db.append(before_db)
                self.frames_since_onset = 0
            self.frames_since_attack = 0

    @property
    def peak_db(self) -> float:
        """Since the attack, if it is fresh."""
        return max(islice(reversed(self._recent_db), self.frames_since_attack + 1)) if self.is_fresh else self.db

    @property
    def is_fresh(self) -> bool:
        """Whether the sound of a recent attack still stands above what was there before it."""
        return self.frames_since_attack < frames_in(FRESH_S) and self.db >= self._before_attacks_db[-1] + ATTACK_DB / 2

    @property
    def is_damped(self) -> bool:
        """High strings fall as fast by themselves, but only just after they are struck."""
        return self.frames_since_attack > frames_in(FRESH_S / 2) and max(self._newest_db()) - self.db >= DAMPING_DB

    @property
    def is_sustained_above_background(self) -> bool:
        background_db = min(self._before_attacks_db, default=math.inf)
        return self.db >= max(self._recent_db[0] - SUSTAINED_DB, background_db + ATTACK_DB)

    def _newest_db(self) -> Iterator[float]:
        return islice(reversed(self._recent_db), frames_in(ATTACK_S))


class Listener:
    """Gives the pitch of the note being played, or nothing. The caller holds the last one."""

    def __init__(self) -> None:
        self.vibrato: Vibrato | None = None
        self.notes = 0  # how many have begun
        self._contour = _Contour()
        self._loudness = _Loudness()
        self._frames = 0
        self._hz = math.nan
        self._frames_since_reading = 0
        self._peak_db = -math.inf

    def hear(self, frame: Frame) -> float | None:
        self._frames += 1
        self._frames_since_reading += 1
        self._contour.add(frame.pitch_hz)
        self._loudness.add(frame.level_db)
        if self._frames % frames_in(_VIBRATO_EVERY_S) == 0 or len(self._contour) < frames_in(min(SPANS_S)):
            self.vibrato = find_vibrato(self._contour.array())

        hz = self._measure(frame)
        if hz is None:
            return None
        if not self._goes_on(hz):
            if not (self._is_steady() and self._was_played(hz)):
                return None
            if self._has_unanswered_attack() or not _apart_cents(hz, self._hz) <= MAX_STEP_CENTS:
                self.notes += 1
                self._peak_db = self._loudness.peak_db
        elif self._loudness.frames_since_attack == 0:
            self._peak_db = frame.level_db  # played again, perhaps more softly
        elif self._loudness.is_damped or (self._has_fallen(TAIL_DB) and not self._is_steady()):
            return None
        self._hz, self._frames_since_reading = hz, 0
        self._peak_db = max(self._peak_db, frame.level_db)
        return hz

    @property
    def was_just_struck(self) -> bool:
        return self._loudness.frames_since_onset == 0

    def _measure(self, frame: Frame) -> float | None:
        if self.vibrato:
            return 2 ** (centre_cents(self._contour.array(), self.vibrato) / 1200)
        if frame.steady_hz > 0:
            return frame.steady_hz
        # A voice may waver too much for its phase to be followed. A dying string is better held than guessed.
        is_dying = self._has_fallen(SLUR_DB) and not self._loudness.is_sustained_above_background
        seconds, cents = self._loose_steadiness()
        if (self._has_unanswered_attack() or not is_dying) and self._contour.keeps_within(seconds, cents):
            return 2 ** (self._contour.mean(seconds) / 1200)
        return None

    def _loose_steadiness(self) -> tuple[float, float]:
        return TREBLE_STEADINESS if self._contour.is_above(TREBLE_HZ) else VOICE_STEADINESS

    def _goes_on(self, hz: float) -> bool:
        return self._frames_since_reading <= frames_in(MAX_GAP_S) and _apart_cents(hz, self._hz) <= MAX_STEP_CENTS

    def _is_steady(self) -> bool:
        ways = (STRING_STEADINESS, self._loose_steadiness())
        return bool(self.vibrato) or any(self._contour.keeps_within(*way) for way in ways)

    def _has_fallen(self, db: float) -> bool:
        return self._loudness.db < self._peak_db - db

    def _has_unanswered_attack(self) -> bool:
        """The last note's reading runs on a little into the next attack, and does not count as its answer."""
        since_attack = self._loudness.frames_since_attack - frames_in(_RUN_ON_S)
        return self._loudness.is_fresh and self._frames_since_reading > since_attack

    def _was_played(self, hz: float) -> bool:
        """Whether somebody began this sound, or it merely shows now that a louder one has died."""
        if self._has_unanswered_attack():
            # Until then, the pitch may still be that of what sounded before.
            return self._loudness.frames_since_onset >= frames_in(STRING_STEADINESS[0])
        if any(_apart_cents(hz, mains_hz) <= MAINS_CENTS for mains_hz in MAINS_HZ):
            return False
        if not self.notes:
            return True  # it was sounding before the tuner listened
        multiple = max(hz / self._hz, self._hz / hz)
        is_related = _apart_cents(multiple, round(multiple)) <= MAX_STEP_CENTS
        if is_related and round(multiple) == 1:
            return True  # the same note, heard again
        if not self._has_fallen(OCTAVE_SLUR_DB if is_related else SLUR_DB):
            return True
        return len(self._contour) >= frames_in(PATIENCE_S) and self._loudness.is_sustained_above_background


def _apart_cents(hz: float, other_hz: float) -> float:
    return abs(ratio_to_cents(hz / other_hz))
