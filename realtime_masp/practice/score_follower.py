"""Where in a melody a singer is who has no guide, by on-line dynamic time warping.

For each step of the plan it keeps the cost of the cheapest way to be there now. From one step of the singing to the
next, a way goes on by one step, or at a price waits or skips one. The place that is shown glides after the cheapest.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.voice import Pitches, folded

STEP_FRAMES = 5
WRONG_SEMITONES = 2.0  # costs 1, and so does any larger error
UNVOICED, UNEXPECTED = 0.5, 0.7  # silence in a note, which may be a breath, and singing in a rest
WAIT, SKIP = 0.15, 0.25
GLIDE_STEPS = 5  # in which the place that is shown closes most of a gap
FASTEST = 3.0


class ScoreFollower:
    """Its frames are the singer's; places are frames of the plan. Until the frame `first` the two are the same."""

    def __init__(self, targets: Sequence[TargetNote], first: int) -> None:
        self.heard = self._first = first  # the frame that `add` takes next
        self.sung_to = first  # the place of the last sound that had a pitch
        steps = np.round((np.array([target[:2] for target in targets]) * FRAME_RATE - first) / STEP_FRAMES).astype(int)
        self._due = np.full(steps[-1, 1] + 2, np.nan)  # it ends in a rest
        for (start, stop), target in zip(steps.tolist(), targets, strict=True):
            self._due[max(start, 0) : stop] = target.pitch
        self._costs = np.where(np.arange(len(self._due)) == 0, 0.0, np.inf)
        self._places = [float(first)]  # at each step
        self._rate = 1.0

    def add(self, pitch: Pitches) -> None:
        """The frames from `heard` on. Any that do not fill a step are to be given again."""
        for step in pitch[: len(pitch) // STEP_FRAMES * STEP_FRAMES].reshape(-1, STEP_FRAMES):
            best = self._advance(middle := float(step[STEP_FRAMES // 2]))
            self.sung_to = self.sung_to if np.isnan(middle) else self._first + best * STEP_FRAMES
            self._places.append(self._places[-1] + self._rate * STEP_FRAMES)
            behind = best - (self._places[-1] - self._first) / STEP_FRAMES
            self._rate = (
                1.0 if best == len(self._due) - 1 and behind < 0 else min(max(1 + behind / GLIDE_STEPS, 0), FASTEST)
            )
            self.heard += STEP_FRAMES

    def place_at(self, frame: float) -> float:
        """For a frame at about the present, or in the count-in."""
        return frame if frame < self._first else self._places[-1] + self._rate * (frame - self.heard)

    def frames_at(self, places: ArrayLike) -> NDArray[np.int_]:
        """When the singer was at these places, which are in order."""
        places = np.asarray(places)
        steps = np.searchsorted(self._places, places[[0, -1]]).tolist() if len(places) else (0, 0)
        known = self._places[(low := max(steps[0] - 1, 0)) : steps[1] + 1]
        inside = np.clip(places, known[0], known[-1])
        frames = self._first + STEP_FRAMES * (low + np.interp(inside, known, np.arange(len(known))))
        return np.rint(frames + places - inside).astype(int)

    def _advance(self, pitch: float) -> int:
        costs, is_rest = self._costs, np.isnan(self._due)
        ways = costs + WAIT
        ways[-1] = costs[-1]  # to stay at the end is free
        ways[1:] = np.minimum(ways[1:], costs[:-1])
        ways[2:] = np.minimum(ways[2:], costs[:-2] + SKIP)
        if np.isnan(pitch):
            self._costs = ways + UNVOICED * ~is_rest
        else:
            wrong = np.minimum(np.abs(folded(pitch - self._due)) / WRONG_SEMITONES, 1)
            self._costs = ways + np.where(is_rest, UNEXPECTED, wrong)
        return int(self._costs.argmin())
