"""How cents are put into a word, and how long a reading outlasts its sound."""

from typing import Literal

from realtime_masp.tuner.frame import FRAMES_PER_S

HOLD_S = 1.5  # time to look up from the peg, or to pluck again
FADE_S = 3.0
BREAK_S = 0.4  # longer than the break that a new pluck makes

Verdict = Literal["flat", "in tune", "sharp"]


def decimals_for(band_cents: float) -> int:
    """Of the cents, enough to show where in the band a note is."""
    return 2 if band_cents < 0.5 else 1


def verdict_on(cents: float, band_cents: float, decimals: int) -> Verdict:
    """Judged as it is displayed, so that the number and the word never disagree."""
    if abs(round(cents, decimals)) <= band_cents:
        return "in tune"
    return "sharp" if cents > 0 else "flat"


def strength_after(silent_frames: int) -> float:
    """1 while a reading is live or held, then fading to 0."""
    return min(1.0, max(0.0, 1 - (silent_frames / FRAMES_PER_S - HOLD_S) / FADE_S))
