"""Notes as they are played, for a synthesiser and whatever else cannot wait for a note to end.

It goes by the finder's rules, with only the past to look at: a rest ends a note, a rise of the level strikes it again,
and a pitch counts by how still it is. Pitches are in semitones, and lengths in frames.
"""

import math
from collections import deque
from dataclasses import dataclass

from realtime_masp.notes.centre import stability
from realtime_masp.notes.finder import (
    EVIDENCE,
    FAR_SEMITONES,
    LEAST_CONFIDENCE,
    REST_FRAMES,
    SAME_SEMITONES,
    SHORTEST_UNSETTLED_FRAMES,
    STROKE_DB,
    STROKE_FRAMES,
    SWELL_DB,
    VIBRATO_STROKE_DB,
    stroke_db,
)

# Tuned on every other recording of those that benchmarks/melodies.py reads.
ONSET_WEIGHT = 0.9  # of still frames, for a note to begin after a rest or a stroke
# A pluck or a hammer is not scooped, so after so sharp an attack two frames need only agree roughly.
ATTACK_DB, ATTACK_SEMITONES = 25.0, 0.2
# A slur from a note that swings needs the finder's evidence, and one from a straight note only so much.
STRAIGHT_EVIDENCE = 0.5
STEP_FRAMES, LEAP_FRAMES = 2, 3  # away from the note. A shorter leap is a slip of the tracker
MEMORY_FRAMES = 50  # of the running centre and swing
VIBRATO_SWING = 0.2  # a note that swings so far on average has a vibrato, which swings its level too


@dataclass
class LiveNote:
    """A note that is sounding. Its measures change with each frame."""

    pitch: float  # of its newest frame
    centre: float
    level_db: float  # the highest so far
    frames: int = 1
    swing: float = 0.0  # mean distance from the centre

    @property
    def hz(self) -> float:
        return float(2 ** (self.pitch / 12))

    @property
    def centre_hz(self) -> float:
        return float(2 ** (self.centre / 12))


class NoteFollower:
    """Follows one voice. `note` is the one that sounds: a new object at each onset, and None in a rest."""

    def __init__(self) -> None:
        self.note: LiveNote | None = None
        self._levels_db: deque[float] = deque(maxlen=STROKE_FRAMES + 1)
        self._mix_db: deque[float] = deque(maxlen=STROKE_FRAMES + 1)
        self._pitch = math.nan
        self._silent = 0
        self._waited = 0  # frames of a note that has yet to be named
        self._away = 0  # frames since the pitch left the note
        self._evidence = 0.0  # for the next note
        self._needed = EVIDENCE

    def add(self, hz: float, level_db: float, mix_db: float | None = None, confidence: float = 1.0) -> LiveNote | None:
        """Take the next frame of a `Line`, and return `note`."""
        self._mix_db.append(level_db if mix_db is None else mix_db)
        if not hz > 0:
            self._silent += 1
            if self._silent >= REST_FRAMES:
                self.note, self._pitch, self._waited, self._evidence = None, math.nan, 0, 0.0
            if self.note is None:
                self._levels_db.append(-math.inf if math.isnan(level_db) else level_db)  # a silent voice has none
            return self.note
        pitch = 12 * math.log2(hz)
        speed = abs(pitch - self._pitch)
        weight = stability(speed) if speed >= 0 else 0.0
        self._pitch, self._silent = pitch, 0
        self._levels_db.append(level_db)
        if self.note and not self._waited and self._is_struck(self.note):
            self._waited, self._evidence = 1, 0.0
        if self.note is None or self._waited:
            self._waited = self._waited + 1 if speed < FAR_SEMITONES else 1  # scattered readings are no syllable
            self._evidence += weight
            is_plucked = level_db - min(self._levels_db) > ATTACK_DB and speed < ATTACK_SEMITONES
            is_onset = is_plucked or self._evidence >= ONSET_WEIGHT or self._waited >= SHORTEST_UNSETTLED_FRAMES
        else:
            is_onset = self._has_left(self.note, weight)
        if is_onset and confidence >= LEAST_CONFIDENCE:
            self.note, self._waited, self._evidence = LiveNote(pitch, pitch, level_db), 0, 0.0
            self._levels_db.clear()
            self._away = 0
        return self.note

    def _is_struck(self, note: LiveNote) -> bool:
        level_db = self._levels_db[-1]
        rise_db = stroke_db(level_db - min(self._levels_db), self._mix_db[-1] - min(self._mix_db))
        is_steep = rise_db >= (VIBRATO_STROKE_DB if note.swing > VIBRATO_SWING else STROKE_DB)
        return is_steep and note.frames > 2 * STROKE_FRAMES and level_db > note.level_db - SWELL_DB

    def _has_left(self, note: LiveNote, weight: float) -> bool:
        """Count this frame to the note, or as evidence of another."""
        apart = self._pitch - note.centre
        if abs(apart) > SAME_SEMITONES + note.swing / 2:
            self._away += 1
            self._evidence += weight * min(abs(apart), FAR_SEMITONES) ** 2
        else:
            self._away, self._evidence = 0, 0.0
            swinging = min(note.swing / VIBRATO_SWING, 1)
            self._needed = STRAIGHT_EVIDENCE + swinging * (EVIDENCE - STRAIGHT_EVIDENCE)
        is_leap = abs(apart) >= 2 * FAR_SEMITONES
        if not is_leap:
            note.frames, note.level_db = note.frames + 1, max(note.level_db, self._levels_db[-1])
            rate = 1 / min(note.frames, MEMORY_FRAMES)
            note.pitch, note.centre = self._pitch, note.centre + rate * apart
            note.swing += rate * (abs(apart) - note.swing)
        return self._away >= (LEAP_FRAMES if is_leap else STEP_FRAMES) and self._evidence >= self._needed
