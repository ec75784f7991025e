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
    centre, has_vibrato, values = pitch.copy(), np.zeros(len(pitch), bool), pitch.tolist()  # single ones, read quickly
    halves = itertools.pairwise(_turning_points(values))
    for could_be, group in itertools.groupby(halves, lambda half: _could_be_vibrato(values, *half)):
        chain = list(group)
        if not could_be or len(chain) < FEWEST_HALF_CYCLES or _gliding_share(values, chain) < GLIDING_SHARE:
            continue
        first, last = _end_of_swing(values, *chain[0]), _end_of_swing(values, *chain[-1][::-1])
        middles = [((start + stop) / 2, (values[start] + values[stop]) / 2) for start, stop in chain]
        centre[first : last + 1] = np.interp(np.arange(first, last + 1), *np.array(middles).T)
        has_vibrato[first : last + 1] = True
    return centre, has_vibrato


def _end_of_swing(values: list[float], edge: int, inner: int) -> int:
    """The unfinished swing at either end belongs to the vibrato, as long as the pitch stays within reach."""
    middle, reach = (values[edge] + values[inner]) / 2, abs(values[edge] - values[inner]) / 2 + TURN_SEMITONES
    end, step = edge, 1 if edge > inner else -1
    for _ in range(abs(edge - inner) * 3 // 2):
        if not 0 <= end + step < len(values) or abs(values[end + step] - middle) > reach:
            break
        end += step
    return end


def _turning_points(values: list[float]) -> list[int]:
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


def _could_be_vibrato(pitch: list[float], start: int, stop: int) -> bool:
    shortest, longest = HALF_CYCLE_FRAMES
    return shortest <= stop - start <= longest and abs(pitch[stop] - pitch[start]) <= WIDEST_SWING_SEMITONES


def _gliding_share(pitch: list[float], chain: list[tuple[int, int]]) -> float:
    gliding = 0
    for start, stop in chain:
        middle, reach = (pitch[start] + pitch[stop]) / 2, abs(pitch[start] - pitch[stop]) / 4
        gliding += sum(abs(value - middle) < reach for value in pitch[start:stop])
    return gliding / (chain[-1][1] - chain[0][0])
