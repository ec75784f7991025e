"""The notes that are being held together, each steady enough to be tuned by."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from realtime_masp.live.history import History
from realtime_masp.live.reading import Reading, voices_at
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.notes.centre import LOOK_BACK_FRAMES, TAPER, smoothed, without_vibrato
from realtime_masp.notes.finder import SAME_SEMITONES
from realtime_masp.notes.follower import LiveNote, NoteFollower
from realtime_masp.notes.frame import frames_in
from realtime_masp.settings.analysis import MAX_VOICES

HELD_S = 0.25  # a shorter note is passing, or is the room's echo of the last
GAP_S = 0.15  # for so long, another's attack or consonant may hide a note
LEFT_CENTS = 25.0  # a voice that is now so far from its tone is on its way to another
SURE = 0.8  # mean confidence, below which a voice may be another's partial
# Nearer than either, two voices are one note: a unison, or the side bands of a low vibrato.
RESOLVED_HZ, UNISON_SHARE = 10.0, 0.03
FAINT_DB = 18.0  # so far below the loudest, a tone is the room's and no player's
MAINS_HZ, MAINS_SHARE = (50, 60, 100, 120), 0.005
# A note is dying away if it is so far below its peak, or below the loudest of its last second.
RINGING_DB, FALLING_DB = 8.0, 2.0
TOGETHER_S, EVEN_DB = 0.15, 7.0  # strings of one stroke begin so close in time and level


class Tone(NamedTuple):
    hz: float
    doubt_cents: float  # infinite if it may not be there at all

    @property
    def is_sure(self) -> bool:
        return math.isfinite(self.doubt_cents)


class _Voice:
    def __init__(self) -> None:
        self._follower = NoteFollower()
        self._frames: deque[tuple[float, float, float]] = deque(maxlen=LOOK_BACK_FRAMES)  # pitch, confidence, level
        self.age = 0  # in frames
        self._note: LiveNote | None = None
        self._peak_db, self._mean_db, self._hidden = -math.inf, 0.0, 0

    def add(self, hz: float, confidence: float, level_db: float) -> None:
        before, note = self._note, self._follower.add(hz, level_db)
        self._hidden = 0 if hz > 0 else self._hidden + 1
        if self._hidden > frames_in(GAP_S):
            self._note, self.age = None, 0
        elif note and hz > 0:
            # The beats of a chord can pass for new strokes, which change no pitch.
            if before is None or abs(note.centre - before.centre) > SAME_SEMITONES + before.swing:
                self._frames.clear()
                self.age, self._peak_db = 0, -math.inf
            self._frames.append((note.pitch, confidence, level_db))
            self._note, self.age, self._peak_db = note, self.age + 1, max(self._peak_db, level_db)
            self._mean_db += (level_db - self._mean_db) / self.age

    @property
    def level_db(self) -> float:
        """No more than its mean: a faint voice is credited with the partials that it shares with a newcomer."""
        return min(self._frames[-1][2], self._mean_db)

    @property
    def is_dying(self) -> bool:
        levels_db = [frame[2] for frame in self._frames]
        return levels_db[-1] < max(self._peak_db - RINGING_DB, max(levels_db) - FALLING_DB)

    def tone(self) -> Tone:
        """Its centre over the last half second."""
        pitch, confidence, _ = np.array(self._frames).T
        (line, has_vibrato), last = without_vibrato(pitch), slice(-len(TAPER), None)
        low, centre, high = np.quantile(smoothed(line)[last], (0.25, 0.5, 0.75))
        if has_vibrato[last].sum() == len(TAPER):  # other voices disturb its turning points more than its mean
            centre = np.average(pitch[last], weights=TAPER)
        is_sure = confidence[last].mean() >= SURE
        return Tone(2 ** (float(centre) / 12), 100 * float(high - low) / 2 if is_sure else math.inf)


class Voices:
    def __init__(self) -> None:
        self._voices = [_Voice() for _ in range(MAX_VOICES)]
        self._followed = -1, 0  # a history's generation, and the frame reached

    def follow(self, history: History, end: int) -> None:
        """Take a history's frames up to `end`. After a jump in either direction it begins anew, a second before."""
        generation, start = self._followed
        if generation != history.generation or not 0 <= end - start <= LOOK_BACK_FRAMES:
            self._voices, start = [_Voice() for _ in range(MAX_VOICES)], end - LOOK_BACK_FRAMES
        self._followed, frames = (history.generation, end), history.read(start, end)
        measures = frames.voice_frequency.tolist(), frames.voice_confidence.tolist(), frames.voice_level_db.tolist()
        for frame in zip(*measures, strict=True):
            self.add(*frame)

    def sounding(self, history: History, end: int) -> dict[int, tuple[Reading, Tone | None]]:
        """By column, each voice's pitch just before the frame `end`, and its tone unless it is passing or unsure."""
        self.follow(history, end)
        tones, found = self.tones_by_column(may_ring_on=False), {}
        for column, now in voices_at(history, end).items():
            tone = tones.get(column)
            is_held = tone and tone.is_sure and abs(ratio_to_cents(now.hz / tone.hz)) < LEFT_CENTS
            found[column] = now, tone if is_held and now.confidence >= SURE else None
        return found

    def add(self, hz: list[float], confidence: list[float], level_db: list[float]) -> None:
        """Take one frame's columns."""
        for voice, *measures in zip(self._voices, hz, confidence, level_db, strict=False):
            voice.add(*measures)

    def tones(self, *, may_ring_on: bool) -> list[Tone]:
        """From the lowest up."""
        return sorted(self.tones_by_column(may_ring_on=may_ring_on).values())

    def tones_by_column(self, *, may_ring_on: bool) -> dict[int, Tone]:
        """If they `may_ring_on`, a dying note goes only with those of its own stroke."""
        held = sorted((voice for voice in self._voices if voice.age >= frames_in(HELD_S)), key=lambda voice: -voice.age)
        tones: dict[int, Tone] = {}
        for voice in held:
            below_db = max(other.level_db for other in held) - voice.level_db
            is_apart = voice.age > held[-1].age + frames_in(TOGETHER_S) or below_db > EVEN_DB
            if below_db > FAINT_DB or (may_ring_on and is_apart and (voice.is_dying or held[-1].is_dying)):
                continue
            tone = voice.tone()
            is_hum = any(abs(tone.hz / hz - 1) < MAINS_SHARE for hz in MAINS_HZ)
            resolved_hz = max(RESOLVED_HZ, UNISON_SHARE * tone.hz)
            if not is_hum and all(abs(tone.hz - old.hz) > resolved_hz for old in tones.values()):
                tones[self._voices.index(voice)] = tone
        return tones
