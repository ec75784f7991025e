"""How well a model's order of some chords agrees with that of listeners."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def ranks(values: ArrayLike) -> NDArray[np.float64]:
    """From 1 for the lowest. Equal values share the mean of their places."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[index]


def rank_correlation(one: ArrayLike, other: ArrayLike) -> float | None:
    """Spearman's: 1 for the same order, and -1 for the reverse. None if either has no order."""
    first, second = ranks(one), ranks(other)
    return float(np.corrcoef(first, second)[0, 1]) if len(set(first)) > 1 and len(set(second)) > 1 else None
