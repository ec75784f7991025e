"""What was measured in a take as a whole. There are no grades."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from realtime_masp.music.keys import Key
from realtime_masp.music.notes import circular_mean, note_to_hz
from realtime_masp.notes.finder import Note
from realtime_masp.notes.measure import UNSTEADY_CENTS, share_in_tune
from realtime_masp.notes.verdict import verdict_on
from realtime_masp.practice.alignment import Spans
from realtime_masp.practice.outcomes import Outcome, against_nearest, against_targets
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.voice import Voice, to_pitch

RANGE_NOTE_S = 0.15  # shorter notes do not count towards the range
HELD_S = 0.5  # a note so long was meant, whatever else is odd about it
STRAY_DB = 18  # below the take's usual note
STRAY_SEMITONES = 9  # beyond the pitches that the voice keeps to
FEWEST_FOR_DRIFT = 6
MOST_SCATTER_CENTS = 70  # with more, the notes were wrong rather than drifting
PLACES = 3
WORST_CENTS = 150  # a wrong note is a wrong note, however far off
MISSED_CENTS = 100  # how a note that was left out ranks among those that were off


@dataclass(frozen=True, eq=False)
class Results:
    voice: Voice
    outcomes: list[Outcome]
    has_reference: bool  # otherwise each note's target is the nearest of the scale
    band_cents: float
    is_masked: bool = False  # the loudspeakers may have hidden the singer, so what was not heard may have been sung

    @property
    def sung(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.cents is not None]

    @property
    def unheard(self) -> list[Outcome]:
        """The targets that the take reached, and has no note for."""
        return [outcome for outcome in self.outcomes if outcome.cents is None and outcome.is_reached]

    @property
    def missed(self) -> list[Outcome]:
        """The targets that the singer left out."""
        return [] if self.is_masked else [outcome for outcome in self.unheard if not outcome.is_in_doubt]

    @property
    def by_nearest(self) -> list[Outcome]:
        """Each note that was sung, against the nearest of the scale."""
        return against_nearest(self.voice) if self.has_reference else self.outcomes

    @property
    def key(self) -> Key | None:
        """That spells the notes which are no targets."""
        return Key.fitting(each.target.midi for each in self.outcomes) if self.has_reference else None

    @property
    def notes_in_tune(self) -> int:
        return sum(verdict_on(outcome.cents or 0, self.band_cents) == "in tune" for outcome in self.sung)

    @property
    def share_in_tune(self) -> float | None:
        """Of the time that notes were held."""
        held = [(each.measured, each.measured.centre - (each.cents or 0) / 100) for each in self.sung if each.measured]
        return share_in_tune(held, self.band_cents)

    @cached_property
    def range(self) -> tuple[Note, Note] | None:
        """The lowest and the highest note, stray sounds aside."""
        notes = sorted(self._meant() or self.voice.notes, key=lambda note: note.frequency)
        return (notes[0], notes[-1]) if notes else None

    @property
    def pitch_limits(self) -> tuple[float, float] | None:
        """The lowest and the highest pitch that a plot must show."""
        if not self.has_reference:
            return self.range and (float(to_pitch(self.range[0].frequency)), float(to_pitch(self.range[1].frequency)))
        pitches = [each.target.pitch + off / 100 for each in self.outcomes for off in (0, each.cents or 0)]
        return (min(pitches), max(pitches)) if pitches else None

    @property
    def median_hz(self) -> float | None:
        voiced = self.voice.pitch[np.isfinite(self.voice.pitch)]
        return note_to_hz(float(np.median(voiced))) if len(voiced) else None

    @property
    def drift_cents(self) -> float | None:
        """How much sharper the last third of the notes was than the first. None if that cannot be told."""
        cents = np.array([outcome.cents for outcome in self.sung])
        if len(cents) < FEWEST_FOR_DRIFT or self.is_masked:
            return None
        thirds = np.array_split(cents, 3)
        if self.has_reference:
            scatter = max(np.median(np.abs(third - np.median(third))) for third in thirds)
            return float(np.median(thirds[2]) - np.median(thirds[0])) if scatter <= MOST_SCATTER_CENTS else None
        # The nearest note changes every 100 cents, so the errors are angles, and must agree to mean anything.
        means, agreements = np.transpose([circular_mean(third, 100) for third in thirds])
        return float(np.sum((np.diff(means) + 50) % 100 - 50)) if agreements.min() > 0.6 else None

    @cached_property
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
        if outcome.is_in_doubt or (outcome.cents is None and self.is_masked):
            return 0
        off = MISSED_CENTS if outcome.cents is None else min(round(abs(outcome.cents)), WORST_CENTS)
        unsteady = min(outcome.spread_cents or 0, 2 * UNSTEADY_CENTS) - UNSTEADY_CENTS
        return max(off - self.band_cents, unsteady / 2) * min(outcome.end - outcome.start, 1) ** 0.5

    def _meant(self) -> list[Note]:
        """Not thumps, hum or talk. Where a score accounts for the singing, what it does not must have been held."""
        notes = [note for note in self.voice.notes if note.level_db > self.voice.usual_db - STRAY_DB]
        notes = [note for note in notes if note.end - note.start >= RANGE_NOTE_S]
        spans = spans_of(notes)
        lengths_s, pitches = spans[:, 1] - spans[:, 0], spans[:, 2]
        is_held = lengths_s >= HELD_S
        sung = np.array([(each.start, each.end, each.measured.centre) for each in self.sung if each.measured])
        if self.has_reference and len(sung) and np.ptp(sung[:, :2], axis=1).sum() > lengths_s.sum() / 2:
            start_s, end_s, centre = sung[np.maximum(np.searchsorted(sung[:, 0], spans[:, :2].mean(axis=1)) - 1, 0)].T
            has_begun = spans[:, 1] > start_s  # what is held before the song is a starting note
            is_meant = has_begun & (is_held | ((spans[:, 0] < end_s) & (np.abs(pitches - centre) < 1)))
        else:
            # Each is near the pitches that the voice keeps to.
            usual = (
                np.percentile(np.repeat(pitches, np.ceil(10 * lengths_s).astype(int)), (10, 90)) if notes else (0, 0)
            )
            is_meant = is_held | (np.abs(pitches - np.clip(pitches, *usual)) < STRAY_SEMITONES)
        return list(compress(notes, is_meant))


def judge(voice: Voice, targets: Sequence[TargetNote] | None, band_cents: float) -> Results:
    outcomes = against_nearest(voice) if targets is None else against_targets(voice, targets)
    return Results(voice, outcomes, targets is not None, band_cents)


def spans_of(notes: Sequence[Note]) -> Spans:
    spans = np.array([(note.start, note.end, note.frequency) for note in notes]).reshape(-1, 3)
    spans[:, 2] = to_pitch(spans[:, 2])
    return spans
