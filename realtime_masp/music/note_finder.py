"""Cuts a pitch track into notes.

Vibrato is first replaced by its centre. A note then lasts until the pitch leaves it, a rest comes, or it is struck
again. Pitches here are in semitones, and lengths in frames.
"""

import itertools
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.scale import Scale

FRAME_RATE = 100
REST_FRAMES = 4  # a shorter gap is a flaw in the track
SHORTEST_FRAMES = 6
SHORTEST_UNSETTLED_FRAMES = 12  # a syllable that never settles is still a note
SHORTEST_WITH_VIBRATO_FRAMES = 18  # about one cycle
LEAVE_SEMITONES = 0.6  # over half a step, so that a note sung between two keys does not flutter
LEAVE_FRAMES = 4
SLIDE_SEMITONES, LONGEST_SLIDE_FRAMES = 0.6, 20  # a stretch that moves so far and is so short leads to a note
TURN_SEMITONES = 0.25  # a smaller wobble is no turning point
HALF_CYCLE_FRAMES = (4, 16)  # vibrato of 3 to 12 Hz
WIDEST_SWING_SEMITONES = 4.0
FEWEST_HALF_CYCLES = 3
GLIDING_SHARE = 0.2  # of its time, a sine is in the middle half of its swing for a third; a trill hardly at all
ATTACK_DB, ATTACK_FRAMES = 8.0, 5

Track = NDArray[np.float64]


class Heard(Protocol):
    """Consecutive frames, from the tracker or from the session's history."""

    @property
    def frequency(self) -> NDArray[np.floating]: ...
    @property
    def level_db(self) -> NDArray[np.floating]: ...


@dataclass(frozen=True)
class Note:
    """One note that was sung or played."""

    start: float  # seconds
    end: float
    frequency: float  # Hz, at the centre of any vibrato
    midi: int  # of the sounding note
    cents: float  # how sharp of the nearest note of the scale
    name: str
    level_db: float
    spread_cents: float  # standard deviation while it was held


def find_notes(frames: Heard, scale: Scale) -> list[Note]:
    finder = NoteFinder(scale)
    return finder.add(frames) + finder.finish()


class NoteFinder:
    """Takes consecutive frames, and keeps only the phrase that is sounding."""

    def __init__(self, scale: Scale) -> None:
        self._scale = scale
        self._phrase: list[tuple[int, float, float]] = []  # index, Hz and level of its voiced frames
        self._index = 0

    def add(self, frames: Heard) -> list[Note]:
        """The notes that these frames complete."""
        notes = []
        for hz, level_db in zip(frames.frequency.tolist(), frames.level_db.tolist(), strict=True):
            if self._phrase and self._index - self._phrase[-1][0] > REST_FRAMES:
                notes += self._end_phrase()
            if hz > 0:
                self._phrase.append((self._index, hz, level_db))
            self._index += 1
        return notes

    def finish(self) -> list[Note]:
        """The remaining notes. The finder is then as new."""
        self._index = 0
        return self._end_phrase() if self._phrase else []

    def _end_phrase(self) -> list[Note]:
        voiced, hz, voiced_db = np.array(self._phrase).T
        self._phrase = []
        index = np.arange(voiced[0], voiced[-1] + 1)
        level_db = np.interp(index, voiced, voiced_db)
        centre, has_vibrato = without_vibrato(np.interp(index, voiced, 12 * np.log2(hz)))
        notes: list[Note] = []
        for begin, end in itertools.pairwise([0, *_attacks(level_db, has_vibrato), len(index)]):
            for start, stop, semitones in _held_stretches(centre[begin:end], has_vibrato[begin:end]):
                frequency, span = 2 ** (semitones / 12), slice(begin + start, begin + stop)
                target = self._scale.nearest(frequency)
                note = Note(
                    float(index[0] + span.start) / FRAME_RATE,
                    float(index[0] + span.stop) / FRAME_RATE,
                    frequency,
                    target.note,
                    self._scale.cents(frequency, target),
                    target.name,
                    float(level_db[span].max()),
                    100 * float(centre[span].std()),
                )
                if start and notes and notes[-1].midi == note.midi:
                    notes[-1] = replace(notes[-1], end=note.end)
                else:
                    notes.append(note)
        return notes


def without_vibrato(pitch: Track) -> tuple[Track, NDArray[np.bool_]]:
    """The pitch with every vibrato replaced by its centre, and where that was done."""
    centre, has_vibrato = pitch.copy(), np.zeros(len(pitch), bool)
    halves = itertools.pairwise(_turning_points(pitch))
    for could_be, group in itertools.groupby(halves, lambda half: _could_be_vibrato(pitch, *half)):
        chain = list(group)
        if not could_be or len(chain) < FEWEST_HALF_CYCLES or _gliding_share(pitch, chain) < GLIDING_SHARE:
            continue
        for start, stop in chain:
            centre[start : stop + 1] = (pitch[start] + pitch[stop]) / 2
            has_vibrato[start : stop + 1] = True
        # The unfinished swing at either end belongs to it, as long as the pitch stays within reach.
        for (edge, inner), step in ((chain[0], -1), (chain[-1][::-1], 1)):
            middle, reach = centre[edge], abs(pitch[edge] - pitch[inner]) / 2 + TURN_SEMITONES
            for at in range(edge + step, edge + step * (abs(edge - inner) * 3 // 2 + 1), step):
                if not 0 <= at < len(pitch) or abs(pitch[at] - middle) > reach:
                    break
                centre[at], has_vibrato[at] = middle, True
    return centre, has_vibrato


def _turning_points(pitch: Track) -> list[int]:
    values = pitch.tolist()
    turns, low, high, heading = [], 0, 0, 0
    for at, value in enumerate(values):
        low, high = at if value < values[low] else low, at if value > values[high] else high
        if heading <= 0 and value - values[low] > TURN_SEMITONES:
            turns.append(low)
            heading, high = 1, at
        elif heading >= 0 and values[high] - value > TURN_SEMITONES:
            turns.append(high)
            heading, low = -1, at
    return turns


def _could_be_vibrato(pitch: Track, start: int, stop: int) -> bool:
    shortest, longest = HALF_CYCLE_FRAMES
    return shortest <= stop - start <= longest and abs(pitch[stop] - pitch[start]) <= WIDEST_SWING_SEMITONES


def _gliding_share(pitch: Track, chain: list[tuple[int, int]]) -> float:
    gliding = sum(
        int(np.sum(np.abs(pitch[start:stop] - (pitch[start] + pitch[stop]) / 2) < abs(pitch[start] - pitch[stop]) / 4))
        for start, stop in chain
    )
    return gliding / (chain[-1][1] - chain[0][0])


def _attacks(level_db: Track, has_vibrato: NDArray[np.bool_]) -> list[int]:
    """Where the level leaps up from a dip. Vibrato can swing the level that much, so there it does not count."""
    attacks, last = [], 0
    for at in np.flatnonzero(level_db[ATTACK_FRAMES:] - level_db[:-ATTACK_FRAMES] >= ATTACK_DB).tolist():
        dip = at + int(level_db[at : at + ATTACK_FRAMES].argmin())
        if at - last > SHORTEST_FRAMES and not has_vibrato[dip]:
            attacks.append(dip)
        last = at
    return attacks


def _held_stretches(centre: Track, has_vibrato: NDArray[np.bool_]) -> list[tuple[int, int, float]]:
    """Start, stop and pitch of each note of one stroke or syllable. A scoop is given to the note that it leads to."""
    held, begun = [], 0
    for start, stop in itertools.pairwise([*_departures(centre), len(centre)]):
        stretch = centre[start:stop]
        shortest = SHORTEST_WITH_VIBRATO_FRAMES if has_vibrato[start:stop].mean() > 0.5 else SHORTEST_FRAMES
        quarter = len(stretch) // 4
        moved = abs(stretch[-1 - quarter] - stretch[quarter]) * 2
        if len(stretch) >= shortest and not (moved > SLIDE_SEMITONES and len(stretch) <= LONGEST_SLIDE_FRAMES):
            held.append((begun, stop, float(np.median(stretch))))
            begun = stop
    if not held and len(centre) >= SHORTEST_UNSETTLED_FRAMES:
        return [(0, len(centre), float(np.median(centre)))]
    return held


def _departures(centre: Track) -> list[int]:
    """Where each stretch starts: the first at 0, the others where the pitch leaves the mean of the one before."""
    starts, total, count, away, at = [0], 0.0, 0, 0, 0
    values = centre.tolist()
    while at < len(values):
        if count and abs(values[at] - total / count) > LEAVE_SEMITONES:
            away += 1
        else:
            total, count, away = total + values[at], count + 1, 0
        at += 1
        if away == LEAVE_FRAMES:
            at -= LEAVE_FRAMES
            starts.append(at)
            total, count, away = 0.0, 0, 0
    return starts
