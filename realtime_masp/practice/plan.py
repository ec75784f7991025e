"""One attempt, laid out in time: a starting note, a count-in, and what is then heard and sung."""

import bisect
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.music.notes import note_to_hz
from realtime_masp.music.scale import Scale
from realtime_masp.notes.frame import frames_between
from realtime_masp.practice.reference import Reference, TargetNote
from realtime_masp.practice.voice import Pitches

Mode = Literal["along", "repeat", "alone"]  # with the guide, after each phrase of it, or without it

KEYS = range(12, -13, -1)
SPEEDS = (1.25, 1.1, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5)
STARTING_NOTE_S = (0.2, 1.2)
COUNT_IN_S, CLICKS = 1.6, 4
SHORTEST_BEAT_S = 0.56  # the room is measured between two clicks, so a quicker beat is counted in twos
INTRODUCTION_S = 8.0  # at most, of the others before one's own entry
LOOP_S = 300  # a loop ends by itself after about this long
SLOW_REPEAT = 1.25  # a phrase that is repeated with nothing to keep time by is given so much longer
ARTICULATION_S = 0.07  # of silence before a repeated note
AFTER_S = 1.2  # for a singer who is late


@dataclass(frozen=True)
class Options:
    key: int = 0  # semitones
    speed: float = 1.0
    phrase: int | None = None  # to loop, from 0
    mode: Mode = "along"
    drone: bool = False
    bars: tuple[int, int] | None = None  # the first and the last to loop, as indices
    balance: float = 0.5  # from one's own line alone, through both, to the others alone at 1

    @property
    def is_loop(self) -> bool:
        return self.phrase is not None or self.bars is not None

    def fitted_to(self, reference: Reference) -> "Options":
        """Without what this reference cannot do, as they may come from another, or from a file."""
        has_bars = self.bars is not None and 0 <= self.bars[0] <= self.bars[1] < len(reference.bars)
        return replace(
            self,
            key=self.key if self.key in KEYS else 0,
            speed=self.speed if self.speed in SPEEDS else 1.0,
            phrase=self.phrase if self.phrase in range(len(reference.phrases)) else None,
            bars=self.bars
            if self.bars and has_bars and reference.notes_in(range(self.bars[0], self.bars[1] + 1))
            else None,
            balance=min(max(self.balance, 0), 1),
        )


class Turn(NamedTuple):
    """A stretch of the reference, from one of its times until another, that begins at a time of the plan."""

    from_s: float
    until_s: float
    notes: range
    at_s: float = 0.0
    is_sung: bool = True  # otherwise it is an example


class Plan:
    """Times are seconds from the start of the guide. `line`, `tune` and `drone` have a pitch for each frame.

    Raises UserError if there is nothing to sing in the bars to loop.
    """

    def __init__(self, reference: Reference, options: Options, scale: Scale, turns: list[Turn] | None = None) -> None:
        self.reference, self.options, self.scale = reference, options, scale
        self.targets: list[TargetNote] = []  # to be sung
        self.examples: list[TargetNote] = []  # only to be listened to
        beat_s = reference.beat_s / options.speed
        self._beat_s = beat_s / 2 ** math.floor(math.log2(beat_s / SHORTEST_BEAT_S))
        self.clicks_s = [COUNT_IN_S + self._beat_s * count for count in range(CLICKS)]

        turns = turns or self._turns()
        later_s = self.clicks_s[-1] + self._beat_s - turns[0].at_s
        self.turns = [turn._replace(at_s=turn.at_s + later_s) for turn in turns]
        self.end_s = self.time_of(self.turns[-1], turns[-1].until_s) + AFTER_S
        self.line, self.tune, self.drone = np.full((3, round(self.end_s * FRAME_RATE)), np.nan)
        written, contour = reference.targets(scale, options.key), reference.line(scale, options.key)
        for turn in self.turns:
            targets = [
                note._replace(start=self.time_of(turn, note.start), end=self.time_of(turn, note.end))
                for note in written[turn.notes.start : turn.notes.stop]
            ]
            (self.targets if turn.is_sung else self.examples).extend(targets)
            if contour is not None:
                frames = frames_between(turn.at_s, targets[-1].end)
                source = turn.from_s * FRAME_RATE + np.arange(frames.stop - frames.start) * options.speed
                self.line[frames] = np.interp(source, np.arange(len(contour)), contour)
            if self.has_own_line(turn) and not self.plays_recording:
                self._play(targets)
            if options.drone:
                self._hold_drone(written, turn.notes, targets)
        self.tune[frames_between(*STARTING_NOTE_S)] = written[turns[0].notes.start].pitch

    @property
    def plays_recording(self) -> bool:
        """In another key or at another speed, a recording's notes are synthesised."""
        return self.reference.is_recording and (self.options.key, self.options.speed) == (0, 1)

    @property
    def plays_others(self) -> bool:
        return has_others(self.reference) and self.options.mode != "alone"

    @property
    def sounds_while_singing(self) -> bool:
        return self.options.mode == "along" or self.options.drone or self.plays_others

    def has_own_line(self, turn: Turn) -> bool:
        return self.options.mode == "along" or not turn.is_sung

    def time_of(self, turn: Turn, written_s: float) -> float:
        """A time of the reference as one of the plan, kept within the turn."""
        return turn.at_s + (min(max(written_s, turn.from_s), turn.until_s) - turn.from_s) / self.options.speed

    @cached_property
    def others(self) -> NDArray[np.float64]:
        """The start, end and frequency of each note of the other parts, in order of their starts."""
        if not (self.plays_others and self.reference.others):
            return np.empty((0, 3))
        notes = np.array([note[:3] for note in self.reference.others])
        keys, which = np.unique(notes[:, 2] + self.options.key, return_inverse=True)
        hz = np.array([self.scale.nearest(note_to_hz(key, self.scale.tuning.a4_hz)).hz for key in keys.tolist()])[which]
        stretches = []
        for turn in self.turns:
            spans_s = turn.at_s + (notes[:, :2].clip(turn.from_s, turn.until_s) - turn.from_s) / self.options.speed
            stretches.append(np.column_stack([spans_s, hz])[spans_s[:, 1] - spans_s[:, 0] > ARTICULATION_S / 2])
        return np.concatenate(stretches)

    def rest_from(self, time_s: float) -> Self | None:
        """What is left, behind a count-in of its own: from the note under way, or the start of an example."""
        notes = self.reference.notes
        for number, turn in enumerate(self.turns):
            left = [at for at in turn.notes if self.time_of(turn, notes[at].end) > time_s]
            if left and turn.is_sung and left[0] > turn.notes.start:
                from_s = notes[left[0]].start
                turn = Turn(from_s, turn.until_s, range(left[0], turn.notes.stop), self.time_of(turn, from_s))
            if left:
                return type(self)(self.reference, self.options, self.scale, [turn, *self.turns[number + 1 :]])
        return None

    def _turns(self) -> list[Turn]:
        turns: list[Turn] = []
        at_s, options, stretches = 0.0, self.options, self._stretches()
        while not turns or (options.is_loop and at_s < LOOP_S):
            for stretch in stretches:
                for is_sung in (False, True) if options.mode == "repeat" else (True,):
                    turns.append(stretch._replace(at_s=at_s, is_sung=is_sung))
                    is_free = is_sung and options.mode == "repeat" and not self.plays_others
                    length_s = (stretch.until_s - stretch.from_s) / options.speed * (SLOW_REPEAT if is_free else 1)
                    at_s += (round(length_s / self._beat_s) + 2) * self._beat_s
        return turns

    def _stretches(self) -> list[Turn]:
        reference, options, notes = self.reference, self.options, self.reference.notes
        if options.bars:
            first, last = (reference.bars[at] for at in options.bars)
            if not (mine := reference.notes_in(range(options.bars[0], options.bars[1] + 1))):
                raise UserError(f"Your part rests from bar {first.number} to bar {last.number}. Loop other bars.")
            return [Turn(first.start, last.end, mine)]
        phrases = [Turn(notes[each.start].start, notes[each[-1]].end, each) for each in reference.phrases]
        if options.phrase is not None:
            return [phrases[options.phrase]]
        return phrases if options.mode == "repeat" else [Turn(self._opening_s(), notes[-1].end, range(len(notes)))]

    def _opening_s(self) -> float:
        """Where the others begin, or a bar or a beat shortly before one's own entry."""
        reference, entry_s = self.reference, self.reference.notes[0].start
        if not self.plays_others:
            return entry_s
        first_s = reference.others[0].start if reference.others else 0.0
        if entry_s - first_s <= INTRODUCTION_S:
            return min(first_s, entry_s)
        if reference.bars:
            at = bisect.bisect_left(reference.bars, entry_s - INTRODUCTION_S, key=lambda bar: bar.start)
            return reference.bars[min(at, reference.bar_at(entry_s))].start
        return entry_s - INTRODUCTION_S // reference.beat_s * reference.beat_s

    def _play(self, targets: list[TargetNote]) -> None:
        if not self.reference.is_recording:
            frames = frames_between(targets[0].start, targets[-1].end)
            self.tune[frames] = self.line[frames]
        for target, following in zip(targets, [*targets[1:], None], strict=True):
            is_repeated = following is not None and following.pitch == target.pitch
            gap_s = min(ARTICULATION_S, (target.end - target.start) / 3) if is_repeated else 0
            self.tune[frames_between(target.start, target.end - gap_s)] = target.pitch

    def _hold_drone(self, written: list[TargetNote], stretch: range, targets: list[TargetNote]) -> None:
        """On the keynote: where each phrase of an exercise begins, or a melody's last note, at or below all others."""
        if self.reference.path is None:
            for phrase in self.reference.phrases:
                if (first := max(phrase.start, stretch.start)) < min(phrase.stop, stretch.stop):
                    self.drone[round(targets[first - stretch.start].start * FRAME_RATE) :] = written[phrase.start].pitch
        elif np.isnan(self.drone[-1]):
            above = written[-1].midi - min(target.midi for target in written)
            self.drone[round(targets[0].start * FRAME_RATE) :] = written[-1].pitch - 12 * math.ceil(above / 12)


def has_others(reference: Reference) -> bool:
    return bool(reference.others or reference.accompaniment)


def at_time(track: Pitches, time_s: float) -> float:
    frame = round(time_s * FRAME_RATE)
    return float(track[frame]) if 0 <= frame < len(track) else math.nan
