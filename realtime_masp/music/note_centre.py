"""The pitch about which a vibrato swings. Pitches are in semitones, and lengths in frames."""

import itertools

import numpy as np
from numpy.typing import NDArray

TURN_SEMITONES = 0.25  # a smaller wobble is no turning point
HALF_CYCLE_FRAMES = (4, 16)  # vibrato of 3 to 12 Hz
WIDEST_SWING_SEMITONES = 4.0
FEWEST_HALF_CYCLES = 5  # fewer, and a scoop with an overshoot passes for vibrato
GLIDING_SHARE = 0.2  # of its time, a sine is in the middle half of its swing for a third; a trill hardly at all

Track = NDArray[np.float64]


def without_vibrato(pitch: Track) -> tuple[Track, NDArray[np.bool_]]:
    """The pitch with every vibrato replaced by its centre, and where that was done."""
    centre, has_vibrato = pitch.copy(), np.zeros(len(pitch), bool)
    halves = itertools.pairwise(_turning_points(pitch))
    for could_be, group in itertools.groupby(halves, lambda half: _could_be_vibrato(pitch, *half)):
        chain = list(group)
        if not could_be or len(chain) < FEWEST_HALF_CYCLES or _gliding_share(pitch, chain) < GLIDING_SHARE:
            continue
        swings = np.arange(chain[0][0], chain[-1][1] + 1)
        centre[swings] = np.interp(swings, np.mean(chain, axis=1), pitch[chain].mean(axis=1))
        has_vibrato[swings] = True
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
