"""Roughness, the classic rival of H: partials that lie within a critical band of each other beat, and so grate.

The model is Hutchinson and Knopoff's (1978), with Mashinter's (2006) formula for the curve of Plomp and Levelt. Unlike
H, it depends on the register, and lower is more consonant.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

ROUGHEST_BANDS = 0.25  # two partials grate most at this share of a critical band apart
SMOOTH_BANDS = 1.2  # and not at all beyond this


def roughness(tones_hz: ArrayLike, timbre: Sequence[float]) -> NDArray[np.float64]:
    """Of each chord, whose fundamentals lie along the last axis. `timbre` has the amplitudes of harmonics 1, 2, 3 ...

    It is the sum over all pairs of partials of their amplitudes times how much they grate, over the whole power.
    """
    tones, harmonics = np.asarray(tones_hz, dtype=np.float64), np.flatnonzero(timbre)
    hz = (tones[..., None] * (harmonics + 1)).reshape(*tones.shape[:-1], -1)
    amplitudes = np.tile(np.abs(timbre)[harmonics], tones.shape[-1])
    one, other = np.triu_indices(len(amplitudes), 1)
    critical_band_hz = 1.72 * ((hz[..., one] + hz[..., other]) / 2) ** 0.65
    bands = np.abs(hz[..., one] - hz[..., other]) / critical_band_hz
    grating = (bands / ROUGHEST_BANDS * np.exp(1 - bands / ROUGHEST_BANDS)) ** 2 * (bands <= SMOOTH_BANDS)
    return np.einsum("...p,p", grating, amplitudes[one] * amplitudes[other]) / (amplitudes @ amplitudes)
