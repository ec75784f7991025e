"""What is measured of one whole note. Pitches are in semitones, and lengths in frames."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from realtime_masp.notes.centre import Track, smoothed, speed_of, stability, without_vibrato
from realtime_masp.notes.verdict import sides_of, verdict_on
from realtime_masp.notes.vibrato import Vibrato, find_vibrato

FAINT_DB = 10.0  # a frame that is so far below the loudest counts half
EDGE_FRAMES = 8  # at each end of a note, where the pitch is on its way in or out
UNSTEADY_CENTS = 30
FILLING_SHARE = 0.8


class Measure(NamedTuple):
    centre: float  # the pitch on which the note settles
    spread_cents: float  # standard deviation of `line`
    vibrato: Vibrato | None
    line: Track  # the centre in each frame, without the note's ends

    @property
    def is_steady(self) -> bool:
        return self.spread_cents <= UNSTEADY_CENTS

    def cents_from(self, target: float) -> float:
        return 100 * (self.centre - target)


def measure(pitch: Track, level_db: Track | None = None) -> Measure:
    """Of the frames of one note, each of which has a pitch."""
    # A swing that fills its note is no scoop, though the note be too short for it to pass for vibrato otherwise.
    rough, is_swinging = without_vibrato(pitch, fewest_half_cycles=1)
    if is_swinging.mean() < FILLING_SHARE:
        rough = without_vibrato(pitch)[0]
    line = smoothed(rough)
    weight = weights(speed_of(rough), 0.0 if level_db is None else level_db.max() - level_db)
    edge = min(EDGE_FRAMES, len(pitch) // 4)
    held = slice(edge, len(pitch) - edge)
    return Measure(
        settled_pitch(line, weight), 100 * float(line[held].std()), find_vibrato(100 * pitch[held]), line[held]
    )


def share_in_tune(notes: Iterable[tuple[Measure, float]], band_cents: float) -> float | None:
    """Of the time that these notes were held, each with its target. None if there are none.

    It is made of the notes' own verdicts, and so cannot disagree with them. A note that is flat or sharp counts for
    nothing, and one that is in tune counts whole, unless it is unsteady: then only while it is in the band.
    """
    in_tune = frames = 0
    for note, target in notes:
        frames += len(note.line)
        if verdict_on(note.cents_from(target), band_cents) == "in tune":
            in_tune += int(np.sum(note.is_steady | (sides_of(100 * (note.line - target), band_cents) == 0)))
    return in_tune / frames if frames else None


def weights(speed: Track, below_db: Track | float) -> Track:
    """How much each frame says about its note: little in a scoop, a slide or a faint tail."""
    return stability(speed) / (1 + (below_db / FAINT_DB) ** 2)


def settled_pitch(line: Track, weight: Track) -> float:
    """A weighted median. With the full weights, the one stillest moment would speak for a note that wanders."""
    order = np.argsort(line)
    running = np.cumsum(np.sqrt(weight[order]))
    return float(line[order[np.searchsorted(running, running[-1] / 2)]])
