"""The law of a stiff string, fitted to its partials: the k-th lies `first + stretch (k^2 - 1)` cents from a harmonic.

A resonance of the body, or another string, pulls single partials off the law, and the first as readily as any. So the
fit is by iteratively reweighted least squares: a partial counts less the further it lies from what the others say.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import inner
from realtime_masp.dsp.native.simd import LANES, Vector, load, splat, total
from realtime_masp.dsp.native.vector_math import RAMP

VECTOR = ("f4", LANES)  # a field with one partial to a lane
CENT = np.log(2) / 1200  # of a frequency
UNHEARD = 1e12  # the variance of a partial that is not there
FAINT = 0.006  # a partial with this share of the note's power strays by twice the variance of a strong one
ROUNDS = 4


@inner
def numbers() -> Vector:
    """k, from 1."""
    return load(RAMP, 0) + 1.0


@inner
def fit_series(
    cents: Vector, variance: Vector, power: Vector, likely_stretch: float, stretch_doubt: float
) -> tuple[float, float, float, float]:
    """One partial to a lane, and a prior on the stretch. Returns `first`, `stretch`, and the doubt of each."""
    x, faintness = numbers() * numbers() - 1.0, 1.0 + FAINT * total(power) / (power + 1e-6 * total(power) + 1e-30)
    misfit, usual_misfit, prior = splat(0.0), 1.0, 1 / stretch_doubt**2
    for _ in range(ROUNDS):
        weight = 1.0 / (variance + faintness * usual_misfit + misfit)
        weights = total(weight)
        mean_x, mean_cents = total(weight * x) / weights, total(weight * cents) / weights
        spread = total(weight * (x - mean_x) * (x - mean_x)) + prior
        stretch = max((total(weight * (x - mean_x) * (cents - mean_cents)) + prior * likely_stretch) / spread, 0.0)
        first = mean_cents - stretch * mean_x
        misfit = (cents - first - stretch * x) * (cents - first - stretch * x)
        usual_misfit = total(weight * misfit) / weights
    # The weights are no true variances, so the doubt is scaled by what is known of each partial's error.
    scale = total(weight * weight * (variance + misfit)) / weights
    return first, stretch, np.sqrt(scale * (1 / weights + mean_x * mean_x / spread)), np.sqrt(scale / spread)
