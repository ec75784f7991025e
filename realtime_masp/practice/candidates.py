"""The ways in which singing may be cut into notes, for a score to choose from.

Without a score, a slur passes for one note and a scoop for two. So beside each note that was found stand the two that
it would make if it were cut, and the one that it would make with its neighbours. Lengths are in frames.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.notes.centre import speed_of, without_vibrato
from realtime_masp.notes.measure import settled_pitch, weights
from realtime_masp.practice.alignment import Scores, Spans
from realtime_masp.practice.voice import Pitches, Voice, folded, to_pitch

SHORTEST = 10
ARRIVED_SEMITONES = 1.0  # from its note, a slide has ended
FAR_SEMITONES = 1.5  # wider than a vibrato
STEP_SEMITONES = 0.3  # between a note's two halves, which may be a semitone that was sung narrow
DIP_DB, DIP_REACH = 3.0, 10  # a consonant between two notes of one pitch
JOINED_GAP, MOST_JOINED = 8, 3
FAINT_DB = 15.0  # below the take's usual note

# Costs, on the scale of the alignment's reward
HALF = 1.2  # for each of the two
JOINED = 0.5  # for each further note
ASTRAY = 0.5  # for each shortest note's length that it spends far from its pitch, after the first
UNSETTLED = 2.5  # for a pitch in which no note was found
FAINT = 1.5


class _Candidate(NamedTuple):
    stop: int
    start: int
    pitch: float
    cost: float


def candidate_notes(voice: Voice) -> tuple[Spans, Scores]:
    """In the order of their ends, and the cost of taking each."""
    usual_db = voice.usual_db
    notes = [
        _Candidate(
            round(note.end * FRAME_RATE),
            round(note.start * FRAME_RATE),
            float(to_pitch(note.frequency)),
            FAINT * (note.level_db < usual_db - FAINT_DB),
        )
        for note in voice.notes
    ]
    halves = [half for note in notes for half in _halves(voice, note)]
    every = sorted([*notes, *halves, *_joined(notes), *_unsettled(voice, notes)])
    stops, starts, pitches, costs = np.reshape(every, (-1, 4)).T
    astray = np.array(
        [np.sum(np.abs(folded(voice.pitch[start:stop] - pitch)) > FAR_SEMITONES) for stop, start, pitch, _ in every]
    )
    costs += np.clip(astray / SHORTEST - 1, 0, 4) * ASTRAY
    return np.column_stack([starts / FRAME_RATE, stops / FRAME_RATE, pitches]), costs


def _halves(voice: Voice, note: _Candidate) -> Iterator[_Candidate]:
    if note.stop - note.start < 2 * SHORTEST:
        return
    line = without_vibrato(voice.unbroken(note.start, note.stop))[0]
    weight = weights(speed_of(line), 0.0)
    for cut in _cuts(line - note.pitch, voice.level_db[note.start : note.stop]):
        for start, stop in ((0, cut), (cut, len(line))):
            centre = settled_pitch(line[start:stop], weight[start:stop])
            yield _Candidate(note.start + stop, note.start + start, centre, note.cost + HALF)


def _cuts(off: Pitches, level_db: Pitches) -> list[int]:
    """Where a slide into the note ends and one out of it begins, its deepest dip in level, and its clearest step."""
    inner = np.arange(SHORTEST, len(off) - SHORTEST + 1)
    near = np.flatnonzero(np.abs(off) < ARRIVED_SEMITONES)
    cuts = [*near[:1], *near[-1:] + 1]

    peaks = np.lib.stride_tricks.sliding_window_view(level_db, DIP_REACH).max(axis=1)
    dips = np.minimum(peaks[inner - DIP_REACH], peaks[inner]) - level_db[inner]
    cuts += [inner[dips.argmax()]] * bool(dips.max() >= DIP_DB)

    sums = np.cumsum(np.clip(off, -ARRIVED_SEMITONES, ARRIVED_SEMITONES))
    steps = np.abs((sums[-1] - sums[inner - 1]) / (len(off) - inner) - sums[inner - 1] / inner)
    clearest = np.argmax(steps**2 * inner * (len(off) - inner))
    cuts += [inner[clearest]] * bool(steps[clearest] >= STEP_SEMITONES)

    kept: list[int] = []
    for cut in cuts:
        if inner[0] <= cut <= inner[-1] and all(abs(cut - other) >= SHORTEST for other in kept):
            kept.append(int(cut))
    return kept


def _joined(notes: list[_Candidate]) -> Iterator[_Candidate]:
    for first in range(len(notes)):
        for last in range(first + 1, min(first + MOST_JOINED, len(notes))):
            if notes[last].start - notes[last - 1].stop > JOINED_GAP:
                break
            longest = max(notes[first : last + 1], key=lambda note: note.stop - note.start)
            yield _Candidate(
                notes[last].stop, notes[first].start, longest.pitch, longest.cost + JOINED * (last - first)
            )


def _unsettled(voice: Voice, notes: list[_Candidate]) -> Iterator[_Candidate]:
    is_left = np.isfinite(voice.pitch) & (voice.level_db > voice.usual_db - FAINT_DB)
    for note in notes:
        is_left[note.start : note.stop] = False
    for start, stop in np.flatnonzero(np.diff(is_left, prepend=False, append=False)).reshape(-1, 2).tolist():
        if stop - start >= SHORTEST:
            yield _Candidate(stop, start, float(np.median(voice.pitch[start:stop])), UNSETTLED)
