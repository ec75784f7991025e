"""One attempt, laid out in time: a starting note, a count-in, and what is then heard and sung."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.scale import Scale
from realtime_masp.practice.reference import Reference, TargetNote
from realtime_masp.practice.voice import Pitches

Mode = Literal["along", "repeat", "alone"]  # with the guide, after each phrase of it, or without it

KEYS = range(12, -13, -1)
SPEEDS = (1.25, 1.1, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5)
STARTING_NOTE_S = (0.2, 1.2)
COUNT_IN_S, CLICKS = 1.6, 4
SHORTEST_BEAT_S = 0.56  # the room is measured between two clicks, so a quicker beat is counted in twos
LOOP_S = 300  # a looped phrase ends by itself after about this long
TONGUE_S = 0.07  # of silence before a repeated note
FRINGE_S = 0.1  # of a recording, before and after its notes
AFTER_S = 1.2  # for a singer who is late


@dataclass(frozen=True)
class Options:
    key: int = 0  # semitones
    speed: float = 1.0
    phrase: int | None = None  # to loop, from 0
    mode: Mode = "along"
    drone: bool = False


class Excerpt(NamedTuple):
    """A stretch of the recording that is played."""

    at_s: float
    from_s: float
    length_s: float


class Plan:
    """Times are seconds from the start of the guide. `line`, `tune` and `drone` have a pitch for each frame."""

    def __init__(self, reference: Reference, options: Options, scale: Scale) -> None:
        self.reference, self.options = reference, options
        self.targets: list[TargetNote] = []  # to be sung
        self.examples: list[TargetNote] = []  # only to be listened to
        self.excerpts: list[Excerpt] = []
        beat_s = reference.beat_s / options.speed
        beat_s /= 2 ** math.floor(math.log2(beat_s / SHORTEST_BEAT_S))
        self.clicks_s = [COUNT_IN_S + beat_s * count for count in range(CLICKS)]

        written, contour = reference.targets(scale, options.key), reference.line(scale, options.key)
        turns = self._turns(written, beat_s)
        self.end_s = turns[-1][0] + self._length_s(written, turns[-1][1]) + AFTER_S
        self.line, self.tune, self.drone = np.full((3, round(self.end_s * FRAME_RATE)), np.nan)
        for at_s, stretch, is_heard, is_sung in turns:
            from_s = written[stretch.start].start
            targets = [
                target._replace(
                    start=at_s + (target.start - from_s) / options.speed,
                    end=at_s + (target.end - from_s) / options.speed,
                )
                for target in written[stretch.start : stretch.stop]
            ]
            (self.targets if is_sung else self.examples).extend(targets)
            frames = _frames(at_s, targets[-1].end)
            if contour is not None:
                source = from_s * FRAME_RATE + np.arange(frames.stop - frames.start) * options.speed
                self.line[frames] = np.interp(source, np.arange(len(contour)), contour)
            if is_heard:
                self._play(targets, from_s)
            if options.drone:
                self._hold_drone(written, stretch, targets)
        self.tune[_frames(*STARTING_NOTE_S)] = (self.examples or self.targets)[0].pitch

    @property
    def plays_recording(self) -> bool:
        """In another key or at another speed, a recording's notes are synthesised."""
        return self.reference.is_recording and (self.options.key, self.options.speed) == (0, 1)

    def _length_s(self, written: list[TargetNote], stretch: range) -> float:
        return (written[stretch[-1]].end - written[stretch.start].start) / self.options.speed

    def _turns(self, written: list[TargetNote], beat_s: float) -> list[tuple[float, range, bool, bool]]:
        """When each stretch of notes begins, and whether it is heard and whether sung."""
        options, phrases = self.options, self.reference.phrases
        roles = {"along": [(True, True)], "repeat": [(True, False), (False, True)], "alone": [(False, True)]}[
            options.mode
        ]
        if options.phrase is None:
            stretches = phrases if options.mode == "repeat" else [range(len(written))]
        else:
            round_s = len(roles) * (self._length_s(written, phrases[options.phrase]) + 2 * beat_s)
            stretches = [phrases[options.phrase]] * math.ceil(LOOP_S / round_s)
        turns, at_s = [], self.clicks_s[-1] + beat_s
        for stretch in stretches:
            for role in roles:
                turns.append((at_s, stretch, *role))
                at_s += (round(self._length_s(written, stretch) / beat_s) + 2) * beat_s
        return turns

    def _play(self, targets: list[TargetNote], from_s: float) -> None:
        at_s, end_s = targets[0].start, targets[-1].end
        if self.plays_recording:
            before_s = min(FRINGE_S, from_s)
            self.excerpts.append(Excerpt(at_s - before_s, from_s - before_s, before_s + end_s - at_s + FRINGE_S))
            return
        if not self.reference.is_recording:
            self.tune[_frames(at_s, end_s)] = self.line[_frames(at_s, end_s)]
        for target, following in zip(targets, [*targets[1:], None], strict=True):
            is_repeated = following is not None and following.pitch == target.pitch
            tongue_s = min(TONGUE_S, (target.end - target.start) / 3) if is_repeated else 0
            self.tune[_frames(target.start, target.end - tongue_s)] = target.pitch

    def _hold_drone(self, written: list[TargetNote], stretch: range, targets: list[TargetNote]) -> None:
        """On the keynote: where each phrase of an exercise begins, or a melody's last note, at or below all others."""
        if self.reference.path is None:
            for note, target in zip(stretch, targets, strict=True):
                if self.reference.notes[note].starts_line:
                    self.drone[round(target.start * FRAME_RATE) :] = target.pitch
        elif np.isnan(self.drone[-1]):
            above = written[-1].midi - min(target.midi for target in written)
            self.drone[round(targets[0].start * FRAME_RATE) :] = written[-1].pitch - 12 * math.ceil(above / 12)


def _frames(start_s: float, end_s: float) -> slice:
    return slice(round(start_s * FRAME_RATE), round(end_s * FRAME_RATE))


def at_time(track: Pitches, time_s: float) -> float:
    frame = round(time_s * FRAME_RATE)
    return float(track[frame]) if 0 <= frame < len(track) else math.nan
