"""The paper's equations in plain NumPy, for showing how the product is built."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

PITCH_SIGMA_CENTS = 30.0


def redrawn_spectrum(hz: ArrayLike, amplitudes: ArrayLike, frequencies: ArrayLike) -> NDArray[np.float64]:
    """F at each of the frequencies: a narrow Gaussian for each partial."""
    sigmas = np.subtract.outer(np.log2(frequencies), np.log2(hz)) * 1200 / PITCH_SIGMA_CENTS
    return np.exp(-(sigmas**2) / 2) @ np.asarray(amplitudes, np.float64)


def smoothing_weights(harmonics: int, *, b: float) -> NDArray[np.float64]:
    """Weight a of each harmonic's spectrum against the mean spectrum (equation 2)."""
    return 1 / (1 + np.arange(1.0, harmonics + 1) ** b)


def masp_factors(spectrum: ArrayLike, bins_per_octave: int, *, b: float, harmonics: int) -> NDArray[np.float64]:
    """The smoothed spectra a F(m + log2 k) + (1 - a) mean(F), harmonics x bins (equation 10).

    Their product is the MASP spectrum (equation 11). F is 0 above the top bin.
    """
    values = np.append(np.asarray(spectrum, np.float64), 0)
    bins = np.arange(len(values))
    shifts = bins_per_octave * np.log2(np.arange(1, harmonics + 1))
    a = smoothing_weights(harmonics, b=b)[:, None]
    return a * np.interp(bins[:-1] + shifts[:, None], bins, values) + (1 - a) * values[:-1].mean()
