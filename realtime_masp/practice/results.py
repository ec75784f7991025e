"""What was measured in a take: each note against its target, and the take as a whole. There are no grades."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.notes import note_to_hz
from realtime_masp.notes.centre import without_vibrato
from realtime_masp.notes.finder import Note
from realtime_masp.notes.measure import EDGE_FRAMES
from realtime_masp.notes.vibrato import Vibrato, find_vibrato
from realtime_masp.practice.alignment import Alignment, Spans, align
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.voice import Pitches, Voice, folded, to_pitch

SAME_NOTE_SEMITONES = 1.0
FEWEST_FRAMES = 5
UNPAIRED_SHARE = 0.5  # of its time, a target that no note was paired with must have been sung near its pitch
SCRAP_S, SCRAP_SHARE = 0.25, 0.35
RANGE_NOTE_S = 0.15  # shorter notes do not count towards the range
FEWEST_FOR_DRIFT = 6
MOST_SCATTER_CENTS = 70  # with more, the notes were wrong rather than drifting
DUE_S = 0.3  # a target that was due for less when the take ended is not held against the singer
PLACES = 3
WORST_CENTS = 150  # a wrong note is a wrong note, however far off
MISSED_CENTS = 100  # how a note that was left out ranks among those that were off
UNSTEADY_CENTS = 30


class Outcome(NamedTuple):
    """One target. If it was not sung, the times are where it was due, and the measures are None."""

    target: TargetNote
    start: float  # in the take
    end: float
    cents: float | None = None  # how sharp its median was, octaves aside
    spread_cents: float | None = None  # standard deviation, without vibrato
    vibrato: Vibrato | None = None
    held_cents: Pitches | None = None  # of each frame, without vibrato
    is_reached: bool = True  # False if it was due before the take began, or after it ended
    late_s: float | None = None  # of its onset, against the singer's own tempo
    is_cut_short: bool = False


@dataclass(frozen=True, eq=False)
class Results:
    voice: Voice
    outcomes: list[Outcome]
    has_reference: bool  # otherwise each note's target is the nearest of the scale
    band_cents: float

    @property
    def sung(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.cents is not None]

    @property
    def missed(self) -> list[Outcome]:
        """The targets that the take reached, and that were not sung."""
        return [outcome for outcome in self.outcomes if outcome.cents is None and outcome.is_reached]

    @property
    def by_nearest(self) -> list[Outcome]:
        """Each note that was sung, against the nearest of the scale."""
        return _by_nearest(self.voice) if self.has_reference else self.outcomes

    @property
    def notes_in_tune(self) -> int:
        return sum(round(abs(outcome.cents or 0)) <= self.band_cents for outcome in self.sung)

    @property
    def share_in_tune(self) -> float | None:
        """Of the time that notes were held."""
        held = [outcome.held_cents for outcome in self.outcomes if outcome.held_cents is not None]
        return float(np.mean(np.abs(np.concatenate(held)) <= self.band_cents)) if held else None

    @property
    def range(self) -> tuple[Note, Note] | None:
        notes = [note for note in self.voice.notes if note.end - note.start >= RANGE_NOTE_S] or self.voice.notes
        by_pitch = sorted(notes, key=lambda note: note.frequency)
        return (by_pitch[0], by_pitch[-1]) if notes else None

    @property
    def median_hz(self) -> float | None:
        voiced = self.voice.pitch[np.isfinite(self.voice.pitch)]
        return note_to_hz(float(np.median(voiced))) if len(voiced) else None

    @property
    def drift_cents(self) -> float | None:
        """How much sharper the last third of the notes was than the first. None if that cannot be told."""
        cents = np.array([outcome.cents for outcome in self.sung])
        if len(cents) < FEWEST_FOR_DRIFT:
            return None
        thirds = np.array_split(cents, 3)
        if self.has_reference:
            scatter = max(np.median(np.abs(third - np.median(third))) for third in thirds)
            return float(np.median(thirds[2]) - np.median(thirds[0])) if scatter <= MOST_SCATTER_CENTS else None
        # The nearest note changes every 100 cents, so the errors are angles, and must agree to mean anything.
        means = np.array([np.exp(2j * np.pi * third / 100).mean() for third in thirds])
        return float(np.angle(means[1:] / means[:-1]).sum() * 100 / (2 * np.pi)) if min(abs(means)) > 0.6 else None

    @property
    def places(self) -> list[int]:
        """The outcomes most worth another try, worst first, and no two of them neighbours."""
        sung = [at for at, outcome in enumerate(self.outcomes) if outcome.cents is not None]
        faults = {at: self._fault(self.outcomes[at]) for at in (range(sung[0], sung[-1] + 1) if sung else ())}
        places: list[int] = []
        for at in sorted(faults, key=lambda at: -faults[at]):
            if faults[at] > 0 and len(places) < PLACES and all(abs(at - other) > 1 for other in places):
                places.append(at)
        return places

    def _fault(self, outcome: Outcome) -> float:
        """Cents beyond what passes. A long note counts for more than a passing one."""
        off = MISSED_CENTS if outcome.cents is None else min(round(abs(outcome.cents)), WORST_CENTS)
        unsteady = min(outcome.spread_cents or 0, 2 * UNSTEADY_CENTS) - UNSTEADY_CENTS
        return max(off - self.band_cents, unsteady / 2) * min(outcome.end - outcome.start, 1) ** 0.5


def judge(voice: Voice, targets: Sequence[TargetNote] | None, band_cents: float) -> Results:
    return Results(
        voice, _by_nearest(voice) if targets is None else _against(voice, targets), targets is not None, band_cents
    )


def spans_of(notes: Sequence[Note]) -> Spans:
    spans = np.array([(note.start, note.end, note.frequency) for note in notes]).reshape(-1, 3)
    spans[:, 2] = to_pitch(spans[:, 2])
    return spans


def warp(times_s: ArrayLike, targets: Spans, sung: Spans, alignment: Alignment) -> NDArray[np.float64]:
    """Times of the targets as times of the singing."""
    times_s = np.asarray(times_s, np.float64)
    if not alignment.pairs:
        return times_s
    at, note = np.transpose(alignment.pairs)
    inside_s = np.clip(times_s, targets[at[0], 0], targets[at[-1], 0])
    return np.interp(inside_s, targets[at, 0], sung[note, 0]) + alignment.pace * (times_s - inside_s)


def _by_nearest(voice: Voice) -> list[Outcome]:
    outcomes = []
    for note in voice.notes:
        target = TargetNote(
            note.start, note.end, float(to_pitch(note.frequency)) - note.cents / 100, note.midi, note.name
        )
        outcomes.append(_measured(voice, target, note.start, note.end)._replace(cents=note.cents))
    return outcomes


def _against(voice: Voice, targets: Sequence[TargetNote]) -> list[Outcome]:
    written, sung = np.array([target[:3] for target in targets]).reshape(-1, 3), spans_of(voice.notes)
    alignment = _without_scraps(align(written, sung), written, sung)
    due_s, paired = warp(written[:, :2], written, sung, alignment).tolist(), dict(alignment.pairs)
    outcomes: list[Outcome] = []
    next_s = np.inf  # the start of the nearest later target that was sung
    for at in reversed(range(len(targets))):
        target, (start_s, end_s) = targets[at], due_s[at]
        outcome = Outcome(target, start_s, end_s, is_reached=0 <= start_s <= voice.duration_s - DUE_S)
        if at in paired:
            outcome = _measured(voice, target, start_s, min(_end_of(sung, paired[at], end_s), next_s))
        elif _was_run_into(voice, target, start_s, end_s, alignment.pace):
            outcome = _measured(voice, target, start_s, end_s)
        if outcome.cents is not None:
            next_s = start_s
        outcomes.append(outcome)
    return outcomes[::-1]


def _without_scraps(alignment: Alignment, targets: Spans, sung: Spans) -> Alignment:
    """A scrap of sound in a silence is not the note that was due there, unless the singer keeps all notes so short."""
    if not alignment.pairs:
        return alignment
    lengths_s = np.array(
        [(targets[at, 1] - targets[at, 0], sung[note, 1] - sung[note, 0]) for at, note in alignment.pairs]
    )
    shares = lengths_s[:, 1] / np.maximum(lengths_s[:, 0], 1 / FRAME_RATE)
    is_scrap = (lengths_s[:, 1] < SCRAP_S) & (shares < SCRAP_SHARE * np.median(shares))
    return alignment._replace(pairs=list(compress(alignment.pairs, ~is_scrap)))


def _end_of(sung: Spans, note: int, due_s: float) -> float:
    """A target may have been sung as several notes of one pitch."""
    last = note
    while last + 1 < len(sung) and sung[last + 1, :2].mean() < due_s:
        if abs(folded(sung[last + 1, 2] - sung[note, 2])) > SAME_NOTE_SEMITONES:
            break
        last += 1
    return float(sung[last, 1])


def _was_run_into(voice: Voice, target: TargetNote, start_s: float, end_s: float, pace: float) -> bool:
    """Whether a target was sung in its time, though with no onset of its own."""
    near = np.abs(folded(_frames(voice, start_s, end_s) - target.pitch)) < 0.8 * SAME_NOTE_SEMITONES
    return bool(near.sum() >= max(UNPAIRED_SHARE * pace * (target.end - target.start) * FRAME_RATE, FEWEST_FRAMES))


def _frames(voice: Voice, start_s: float, end_s: float) -> Pitches:
    return voice.pitch[max(round(start_s * FRAME_RATE), 0) : max(round(end_s * FRAME_RATE), 0)]


def _measured(voice: Voice, target: TargetNote, start_s: float, end_s: float) -> Outcome:
    pitch = _frames(voice, start_s, end_s)
    pitch = pitch[np.isfinite(pitch)]
    if len(pitch) == 0:
        return Outcome(target, start_s, end_s)
    middle = np.sort(pitch)[len(pitch) // 2]
    pitch = folded(pitch - middle) + folded(middle - target.pitch)
    edge = min(EDGE_FRAMES, len(pitch) // 5)
    held = slice(edge, len(pitch) - edge)
    cents = 100 * without_vibrato(pitch)[0]
    vibrato = find_vibrato(100 * pitch[held])
    return Outcome(target, start_s, end_s, float(np.median(cents)), float(cents[held].std()), vibrato, cents[held])
