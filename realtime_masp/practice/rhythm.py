"""Onsets against the singer's own tempo, which may differ from the score's, and may change as the song goes on."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

TEMPO_REACH = 6  # notes either side, which give the tempo
BEAT_REACH = 3  # notes either side, which give the place of the beat
LONGEST_COUNTED_S = 6.0  # after a longer time, such as an interlude or a verse left out, the beat begins afresh

Times = NDArray[np.float64]


class Timing(NamedTuple):
    late_s: Times  # of each note
    pace: Times  # the singer's seconds for one of the score, at each note


def timing(written_s: Times, sung_s: Times, pace: float) -> Timing:
    """Of notes in order. `pace` serves if they are too few to have one of their own.

    Medians are used throughout, so one late note makes no other early. A singer who waits and then goes on in time has
    one late note.
    """
    count = len(written_s)
    paces = np.full(count, pace)
    if count > BEAT_REACH:
        slopes = [
            np.pad(
                (sung_s[lag:] - sung_s[:-lag]) / np.maximum(written_s[lag:] - written_s[:-lag], 0.01),
                pad,
                constant_values=np.nan,
            )
            for lag, pad in ((1, (1, 0)), (2, (1, 1)), (3, (2, 1)))
        ]
        paces = np.nanmedian(np.hstack([_around(each, TEMPO_REACH) for each in slopes]), axis=1)
    behind_s = sung_s - np.cumsum(paces * np.diff(written_s, prepend=written_s[0]))
    begins_afresh = np.diff(written_s, prepend=-np.inf) > LONGEST_COUNTED_S
    runs = np.split(behind_s, np.flatnonzero(begins_afresh)[1:])
    beat_s = np.concatenate([np.nanmedian(_around(run, BEAT_REACH), axis=1) for run in runs])
    return Timing(behind_s - np.where(begins_afresh, beat_s, np.roll(beat_s, 1)), paces)


def _around(values: Times, reach: int) -> Times:
    return sliding_window_view(np.pad(values, reach, constant_values=np.nan), 2 * reach + 1)
