"""The peaks of a spectrum of any size, in plain NumPy. The window can import this without waiting for Numba."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Levels = TypeVar("Levels", float, NDArray[np.float64])


def vertex(below: Levels, here: Levels, above: Levels) -> Levels:
    """How far the top of the parabola through three levels lies from the middle one."""
    return (below - above) / (2 * (below - here + above - here) - 1e-9)


def peaks_of(levels: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The place between the lines, and the height, of every peak. A plateau counts at its start."""
    lines = 1 + np.flatnonzero((levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:]))
    return lines + vertex(levels[lines - 1], levels[lines], levels[lines + 1]), levels[lines]
