"""Which open strings, or keys, were in tune when last heard."""

from realtime_masp.music.scale import Target
from realtime_masp.notes.frame import frames_in
from realtime_masp.tuner.reading import Judgement

MARK_S = 0.4  # a string that only passes through the band is not in tune
MARK_CYCLES = 400  # which is sooner for the short top notes of a piano
KEPT_BANDS = 1.5  # a ringing string wanders a little, so a tick is taken back only so far out


def beat_shows_s(hz: float) -> float:
    """By when after the stroke the tracker has found the beat of a unison that is 4 cents wide."""
    return 0.3 + 130 / hz


class Marks:
    def __init__(self) -> None:
        self.in_tune: set[int] = set()  # the targets' indices
        self._runs: dict[int, tuple[bool, int]] = {}  # whether each is right, and for how many frames

    def add(self, target: Target, verdict: Judgement, bands: float, *, may_beat: bool = False) -> bool | None:
        """One frame of a note that is so many `bands` from its target. Once it has lasted, says if it is in tune.

        While it `may_beat` it earns no tick.
        """
        if verdict == "unsure":
            return None
        is_kept = target.index in self.in_tune and verdict != "beating" and abs(bands) <= KEPT_BANDS
        is_right = verdict == "in tune" or is_kept
        before, frames = self._runs.get(target.index, (is_right, 0))
        frames = frames + 1 if is_right == before else 1
        self._runs[target.index] = is_right, frames
        has_lasted = frames >= frames_in(min(MARK_S, MARK_CYCLES / target.hz))
        if verdict != "beating" and (not has_lasted or (is_right and may_beat)):
            return None
        (self.in_tune.add if is_right else self.in_tune.discard)(target.index)
        return is_right
