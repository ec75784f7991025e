"""The names of what the scorer is told about each candidate and about the frame, in the order of their rows.

`features` fills the rows. The weights carry these names, and are refused if they were fitted to others.
"""

from collections import namedtuple
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

Table = dict[str, Sequence[str]]  # each group of features, and where it is read if that is in several places

# Multiples of a candidate's frequency: its harmonics, and where a lower pitch would have its own.
_MULTIPLES = ("1", "2", "3", "1/2", "4", "3/2", "5", "5/2", "6", "7", "2/3", "1/3", "8", "4/3")
_PERIODS = ("1/2", "2", "1/3", "2/3", "3/2")  # multiples of its period
_WEIGHINGS = ("all", "onset", "new", "foreground")  # of the partials: by loudness alone, or also by a view of the past
_WINDOWS = ("centred", "newest", "lasting")  # of the autocorrelation
_ESTIMATES = (*_WINDOWS, "comb")
_COMB_SUMS = ("whole", "high", "recent", "old", "path")
_ONE = ("",)

CANDIDATE_TABLE: Table = {
    "octave": _ONE,  # log2 of its frequency, by the mean of its partials
    "shift": _ESTIMATES,  # octaves from there to other estimates of it
    "shift_size": _ESTIMATES,
    # The MASP product.
    "height": _ONE,  # log2
    "relative_height": _ONE,  # against the highest peak
    "masp_score": _ONE,  # the score that the network corrects
    # The partials.
    "peak_shift": _ONE,  # from the peak to their mean
    "scatter": _ONE,  # about its harmonics
    "harmonic_number": _ONE,  # log2 of their mean one
    "below": _ONE,  # the share of the sound that lies below it
    "explained": _WEIGHINGS,  # the share that lies on its harmonics
    "odd": _WEIGHINGS,  # how much of that the octave above does not explain
    "not_third": _WEIGHINGS,  # and the twelfth above
    # The autocorrelation, as log2 of its distance from 1.
    "aperiodicity": _WINDOWS,  # at the peak nearest to its period
    "wide_aperiodicity": _WINDOWS,  # in a band twice as wide
    "exact_aperiodicity": _ONE,  # at its very period
    "centred_aperiodicity": _PERIODS,
    "newest_aperiodicity": _PERIODS[:3],
    "lasting_aperiodicity": _PERIODS[:3],
    "band_share": _ONE,  # of the frame's power, in the band of that autocorrelation
    "band_rise": _ONE,
    # The spectrum, in the views of `evidence` and `background`.
    "level": _MULTIPLES,
    "sharp": _MULTIPLES[:12],
    "lasting_sharp": _MULTIPLES[:6],
    "rise": _MULTIPLES[:6],
    "trend": _MULTIPLES[:6],
    "above_floor": _MULTIPLES[:6],
    "onset": _MULTIPLES[:6],
    "prominence": _MULTIPLES[:3],
    "lasting_prominence": _MULTIPLES[:3],
    "fall": _MULTIPLES[:3],
    # The combs.
    "tooth": [str(k) for k in range(1, 11)],
    "comb": _COMB_SUMS,  # at the best place near it
    "exact_comb": _ONE,  # at its very place
    "related_comb": ("2", "3", "1/2"),
    "related_old_comb": ("2", "1/2"),
    "relative_comb": ("whole", "high", "path"),  # against the frame's best
}

FRAME_TABLE: Table = {
    # log2 of powers against the frame's own.
    "hop_power": ("newest", "second", "third", "oldest"),
    "centred_power": ("24000", "12000", "6000", "3000", "1500"),  # in the autocorrelation's band at each rate
    "newest_power": ("24000", "6000"),
    "peak_power": ("recent", "lasting"),
    "floor_power": _ONE,
    "strongest_power": _ONE,
    "partials": _ONE,  # log2 of their number
    "novelty": _WEIGHINGS[1:],
    "flux": ("rising", "falling"),
    "flatness": _ONE,
    "best_comb": ("whole", "recent", "old"),
    "faintness": _ONE,  # the only feature that depends on the absolute level
}


def _names(table: Table) -> list[str]:
    return [f"{group} {place}".strip() for group, places in table.items() for place in places]


def _by_group(name: str, table: Table, values: Sequence[int]) -> Any:
    """As a named tuple, which kernels can read."""
    groups: Any = namedtuple(name, table)  # type: ignore[misc]
    return groups(*values[: len(table)])


CANDIDATE_NAMES, FRAME_NAMES = _names(CANDIDATE_TABLE), _names(FRAME_TABLE)
CANDIDATE_FEATURES, FRAME_FEATURES = len(CANDIDATE_NAMES), len(FRAME_NAMES)
SIGNATURE = [*CANDIDATE_NAMES, *FRAME_NAMES]

# Each group's number of rows, and its first row.
ROWS = _by_group("Rows", CANDIDATE_TABLE, [*map(len, CANDIDATE_TABLE.values())])
ROW = _by_group("Row", CANDIDATE_TABLE, [0, *accumulate(ROWS)])
FRAME_ROW = _by_group("FrameRow", FRAME_TABLE, [0, *accumulate(map(len, FRAME_TABLE.values()))])
MULTIPLES, PERIODS = (np.array([float(Fraction(each)) for each in names]) for names in (_MULTIPLES, _PERIODS))
