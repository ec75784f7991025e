"""A piano's stretch curve, from the inharmonicity B of a few of its notes.

A stiff string's partial k lies at k f sqrt(1 + B k^2), sharp of the harmonic. An octave sounds clean when a partial
of its lower note meets one of its upper note, so it must be wider than 2:1. Offsets are of the first partial.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.notes import A4

KEYS = np.arange(21, 109)  # A0 to C8

# The pairs of partials that tuners listen to, and how much each counts at a few lower notes: 6:3 octaves in the
# bass, 4:2 in the middle, and 2:1 and the double octave in the treble, where higher partials are too faint.
_WEIGHED_AT = (21, 40, 57, 72, 84)
_INTERVALS = (
    # semitones, lower note's partial, upper note's partial, weights
    (12, 6, 3, (1.0, 1.0, 0.3, 0.0, 0.0)),
    (12, 4, 2, (0.2, 0.5, 1.0, 0.4, 0.0)),
    (12, 2, 1, (0.0, 0.0, 0.3, 1.0, 1.0)),
    (24, 4, 1, (0.0, 0.2, 0.4, 0.4, 0.2)),
)
# Octaves alone leave the twelve notes unrelated. This ties neighbours together, so that beat rates rise evenly.
_SMOOTHNESS = 8.0


def typical_inharmonicity(notes: NDArray[np.int_]) -> NDArray[np.float64]:
    """B of a middling piano. It rises along the plain treble strings, and again towards the thickest wound ones."""
    return np.exp(0.09 * (notes - 69) - 7.3) + np.exp(-0.06 * (notes - 21) - 8.4)


def inharmonicity_of_keys(measured: Mapping[int, float]) -> NDArray[np.float64]:
    """B of every key: the typical shape, bent to pass through the measured notes."""
    notes = np.array(sorted(measured))
    excess = np.log([measured[note] for note in notes] / typical_inharmonicity(notes))
    return typical_inharmonicity(KEYS) * np.exp(np.interp(KEYS, notes, excess))


def partial_sharpness_cents(b: NDArray[np.float64] | float, partial: int) -> NDArray[np.float64]:
    """How far a partial lies above that multiple of the first partial."""
    return 600 * np.log2((1 + b * partial**2) / (1 + b))


def stretch_cents(measured: Mapping[int, float]) -> NDArray[np.float64]:
    """Offset of every key from the unstretched temperament: the smooth curve with the cleanest octaves. A4 is 0."""
    b, keys = inharmonicity_of_keys(measured), np.eye(len(KEYS))
    equations = [_SMOOTHNESS * np.diff(keys, n=2, axis=0)]
    widths = [np.zeros(len(KEYS) - 2)]
    for semitones, lower, upper, weights in _INTERVALS:
        weight = np.interp(KEYS[:-semitones], _WEIGHED_AT, weights)
        beatless = partial_sharpness_cents(b[:-semitones], lower) - partial_sharpness_cents(b[semitones:], upper)
        equations.append(weight[:, None] * (keys[semitones:] - keys[:-semitones]))
        widths.append(weight * beatless)
    cents = np.linalg.lstsq(np.vstack(equations), np.concatenate(widths))[0]
    return cents - cents[A4 - KEYS[0]]
