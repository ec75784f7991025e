"""The log-frequency axis of the spectrum and the MASP spectrum."""

import numpy as np
from numpy.typing import NDArray

LOWEST_HZ = 440 * 2 ** (-50 / 12)  # G0, so that a flat A0 is still a peak
OCTAVES = 103 / 12  # up to D9, which holds the second partial of C8
MAX_BINS = 832


def frequencies(bins_per_octave: int) -> NDArray[np.float64]:
    """Hz of the bins. One of them is 440 Hz."""
    first = round(np.log2(LOWEST_HZ / 440) * bins_per_octave)
    return 440 * 2 ** ((first + np.arange(int(OCTAVES * bins_per_octave + 1e-9) + 1)) / bins_per_octave)
