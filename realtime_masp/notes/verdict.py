"""Flat, sharp or in tune: the one rule behind every word, colour, tick and percentage."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

EXACT_CENTS = 1.5  # less doubt than this is not worth a mention, however narrow the band

Verdict = Literal["flat", "in tune", "sharp"]


def verdict_on(cents: float, band_cents: float, decimals: int = 0) -> Verdict:
    """Judged at the `decimals` with which the cents are shown, so that the number and the word never disagree."""
    if abs(round(cents, decimals)) <= band_cents:
        return "in tune"
    return "sharp" if cents > 0 else "flat"


def sides_of(cents: NDArray[np.float64], band_cents: float) -> NDArray[np.float64]:
    """`verdict_on` for a trace, in whole cents: -1 for flat, 0 for in tune, 1 for sharp, and NaN for NaN."""
    return np.sign(cents) * (np.abs(np.rint(cents)) > band_cents)


def decimals_for(band_cents: float) -> int:
    """Of a tuner's cents, enough to show where in the band a note is."""
    return 2 if band_cents < 0.5 else 1


def is_in_doubt(doubt_cents: float, band_cents: float) -> bool:
    """Whether a reading is too unsure to be called in tune, or to earn a tick."""
    return doubt_cents > max(EXACT_CENTS, band_cents / 2)
