"""The pitch about which a vibrato swings. Pitches are in semitones, and lengths in frames."""

import itertools
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

TURN_SEMITONES = 0.25  # a smaller wobble is no turning point
HALF_CYCLE_FRAMES = (4, 16)  # vibrato of 3 to 12 Hz
WIDEST_SWING_SEMITONES = 4.0
FEWEST_HALF_CYCLES = 5  # fewer, and a scoop with an overshoot passes for vibrato
GLIDING_SHARE = 0.2  # of its time, a sine is in the middle half of its swing for a third; a trill hardly at all

STILL_SEMITONES = 0.04  # a frame in which the pitch moves so far counts half
SLIGHT_SEMITONES = 0.4  # more than the whole swing of a vibrato that has no turning points, and less than a step
TAPER = np.hanning(53)[1:-1]  # over two cycles of a slow vibrato

NOW_FRAMES = 18  # about one cycle, which is all there is to go by until a vibrato has been recognised
LOOK_BACK_FRAMES = 100  # enough to recognise the slowest
FEWEST_NOW_FRAMES = 6  # a shorter blip is not worth showing
HELD_SHARE = 0.2  # of a swing. No half of a cycle of vibrato lies within so little of it
SAME_NOTE_SEMITONES = 1.5  # wider than any vibrato

Track = NDArray[np.float64]
Speed = TypeVar("Speed", float, Track)


def centre_line(pitch: Track) -> Track:
    """The centre in each frame of a track with any notes and rests, whether its vibrato is wide, slight or absent."""
    centre = pitch.copy()
    edges = np.flatnonzero(np.diff(np.isfinite(pitch), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2).tolist():
        centre[start:stop] = smoothed(without_vibrato(pitch[start:stop])[0])
    return centre


def centre_now(hz: Track) -> float | None:
    """The centre in Hz of the note at the end of a track, best of LOOK_BACK_FRAMES; None if it ends in a rest."""
    is_voiced = hz > 0
    count = int(np.count_nonzero(is_voiced[-NOW_FRAMES:]))
    if count < FEWEST_NOW_FRAMES:
        return None
    newest = sorted(without_vibrato(12 * np.log2(hz[is_voiced]))[0][-count:].tolist())
    # An average over a leap would be a note that nobody sang.
    near = [pitch for pitch in newest if abs(pitch - newest[count // 2]) < SAME_NOTE_SEMITONES]
    # So would one over a step, which shows as half of the frames lying close together.
    half = min(
        (near[at : at + len(near) // 2 + 1] for at in range((len(near) + 1) // 2)), key=lambda run: run[-1] - run[0]
    )
    if near[-1] - near[0] > max(SLIGHT_SEMITONES, (half[-1] - half[0]) / HELD_SHARE):
        near = half
    return float(2 ** (sum(near) / len(near) / 12))


def without_vibrato(pitch: Track, fewest_half_cycles: int = FEWEST_HALF_CYCLES) -> tuple[Track, NDArray[np.bool_]]:
    """The pitch with every vibrato that has turning points replaced by its centre, and where that was done."""
    centre, has_vibrato, values = pitch.copy(), np.zeros(len(pitch), bool), pitch.tolist()  # single ones, read quickly
    halves = itertools.pairwise(_turning_points(values))
    for could_be, group in itertools.groupby(halves, lambda half: _could_be_vibrato(values, *half)):
        chain = list(group)
        if (
            not could_be
            or len(chain) < fewest_half_cycles
            or not chain[-1][0]
            or _gliding_share(values, chain) < GLIDING_SHARE
        ):
            continue
        first, last = _end_of_swing(values, *chain[0]), _end_of_swing(values, *chain[-1][::-1])
        # The track's first frame is no true turning point, and may lie anywhere in a swing.
        middles = [((start + stop) / 2, (values[start] + values[stop]) / 2) for start, stop in chain if start]
        centre[first : last + 1] = np.interp(np.arange(first, last + 1), *np.array(middles).T)
        has_vibrato[first : last + 1] = True
    return centre, has_vibrato


def speed_of(line: Track) -> Track:
    """Semitones a frame."""
    padded = np.concatenate([line[:1], line[:1], line, line[-1:], line[-1:]])
    return (np.abs(padded[4:] - padded[2:-2]) + np.abs(padded[2:-2] - padded[:-4])) / 4


def stability(speed: Speed) -> Speed:
    """How much a frame says about its note, from 0 to 1: little in a scoop or a slide."""
    return 1 / (1 + (speed / STILL_SEMITONES) ** 2)


def smoothed(line: Track) -> Track:
    """A bilateral filter: the mean of the frames that are near in both time and pitch, so that steps stay sharp."""
    padded = np.zeros((2, len(line) + len(TAPER) - 1))
    padded[:, len(TAPER) // 2 : -(len(TAPER) // 2)] = line, stability(speed_of(line))
    pitches, weights = sliding_window_view(padded, len(TAPER), axis=1)
    smooth = line.copy()
    for start in range(0, len(line), 1000):  # a drone of an hour must not be unfolded whole
        part = slice(start, start + 1000)
        apart = pitches[part] - line[part, None]
        weight = weights[part] * (np.abs(apart) < SLIGHT_SEMITONES)
        smooth[part] += (apart * weight) @ TAPER / (weight @ TAPER)
    return smooth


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
