"""What the network is told of each candidate. Every feature lies between -1 and 1."""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, larger, load, smaller, splat, store
from realtime_masp.dsp.spectrum.peaks import DEPTH
from realtime_masp.dsp.voices.candidates import CANDIDATES, NONE, SAME_NOTE_OCTAVES
from realtime_masp.dsp.voices.spectra import MEDIUM, SHORT_LINE_HZ, TOP_HZ, WINDOWS

# Where each spectrum is looked at, in multiples of the candidate: its harmonics, and those of a voice below it.
HARMONICS = 12
MULTIPLES = np.array([*range(1, HARMONICS + 1), 1 / 3, 1 / 2, 3 / 2, 5 / 2], np.float32)
# A vector each, for each window: the level at each multiple, and the nearest partial's distance and prominence.
SPECTRAL = ("level", "deviation", "prominence")
SCALAR = ("pitch", "height", "height_under_best", "loudness", "swell", "movement", "is_linked", "is_present")
LEVEL, DEVIATION, PROMINENCE, SCALARS = (i * WINDOWS * LANES for i in range(len(SPECTRAL) + 1))
FEATURES = SCALARS + len(SCALAR)
HALF_CENTS = 20.0  # a deviation of d cents is told as d / (|d| + HALF_CENTS)
FARTHEST_CENTS = 80.0
_CENTS_PER_RATIO = 1200 / np.log(2)


@inner
def _clipped(x: Vector) -> Vector:
    return smaller(larger(x, -1.0), 1.0)


@inner
def deviation_cents(feature: Vector) -> Vector:
    """The inverse of the feature, within reach of a harmonic."""
    return smaller(larger(feature * HALF_CENTS / (1.001 - absolute(feature)), -FARTHEST_CENTS), FARTHEST_CENTS)


@inner
def _look(row: Floats, spectrum: State, window: int, hz: float, top: float) -> None:
    level, deviation, prominence = LEVEL + window * LANES, DEVIATION + window * LANES, PROMINENCE + window * LANES
    for k in range(LANES):
        if hz * MULTIPLES[k] < TOP_HZ:
            line = int(hz * MULTIPLES[k] * ((1 << window) / SHORT_LINE_HZ) + 0.5)
            peak = spectrum.nearest[line]
            row[level + k], row[deviation + k] = spectrum.level[LANES + line], spectrum.hz[peak]
            row[prominence + k] = spectrum.prominence[peak]
        else:
            row[level + k], row[deviation + k], row[prominence + k] = top - DEPTH, 0.0, 0.0
    found_hz, wanted_hz = load(row, deviation), load(MULTIPLES, 0) * hz
    cents = (found_hz - wanted_hz) / (found_hz + wanted_hz) * (2 * _CENTS_PER_RATIO)
    nearness = larger(1.0 - absolute(cents) * (1 / FARTHEST_CENTS), 0.0)
    store(row, level, _clipped((load(row, level) - top) * (2 / DEPTH) + 1.0))
    store(row, deviation, cents / (absolute(cents) + HALF_CENTS))
    store(row, prominence, _clipped(load(row, prominence) * nearness * (1 / 6)))


@kernel
def describe(rows: Floats, shortlist: State, spectra: State, last_top: float) -> None:
    """Fill the start of each candidate's row. `last_top` is that of the medium window at the last analysis."""
    top = spectra.windows[MEDIUM].top
    for i in range(CANDIDATES):
        row, octave, link = rows[i], shortlist.octave[i], shortlist.link[i]
        if i >= shortlist.count:
            for k in range(0, FEATURES, LANES):
                store(row, k, splat(0.0))
            continue
        for window in range(WINDOWS):
            _look(row, spectra.windows[window], window, np.exp2(octave), top)
        scalars = (
            (octave - 8.5) / 4,
            shortlist.height[i] / 16 - 1,
            (shortlist.height[i] - shortlist.height[0]) / 10 + 1,
            top / 16 + 1,
            (top - last_top) / 3.0,
            0.0 if link == NONE else (octave - shortlist.last_octave[link]) / SAME_NOTE_OCTAVES,
            0.0 if link == NONE else 1.0,
            1.0,
        )
        for k in range(len(scalars)):
            row[SCALARS + k] = min(max(scalars[k], -1.0), 1.0)
