"""What the session heard in the last moment, gathered once for all the charts."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from realtime_masp.lessons.spectrum import WINDOW_S, Peaks, highest_peaks_hz, measure_partials
from realtime_masp.live.reading import ABSENT_DB
from realtime_masp.live.session import Session

RECENT_FRAMES = 10  # a tenth of a second steadies the numbers and the beating of unresolved partials
SAME_PITCH_OCTAVES = 1.5 / 12  # wider than any vibrato


def _nothing() -> NDArray[np.float64]:
    return np.zeros(0)


@dataclass(frozen=True)
class Hearing:
    """The default is silence."""

    pitch_hz: float | None = None
    fundamental_is_absent: bool = False
    other_pitch_hz: float | None = None  # a peak of the MASP spectrum with as good a claim
    frequencies: NDArray[np.floating] = field(default_factory=_nothing)
    spectrum: NDArray[np.floating] = field(default_factory=_nothing)
    masp: NDArray[np.floating] = field(default_factory=_nothing)
    peaks: Peaks = field(default_factory=lambda: Peaks(_nothing(), _nothing()))
    samples: NDArray[np.floating] = field(default_factory=_nothing)
    rate: int = 48000

    @property
    def pitches_hz(self) -> list[float]:
        """None, one or two, the lower first."""
        return sorted(hz for hz in (self.pitch_hz, self.other_pitch_hz) if hz)


def listen(session: Session, *, peaks: int = 0) -> Hearing:
    """The tracker need not choose the highest MASP peak. So many of the highest are named beside its choice."""
    history = session.history
    frequencies, count = history.frequencies, history.count
    frames = history.read(count - RECENT_FRAMES, count, spectra=True)
    samples, rate = session.recent_samples(round(WINDOW_S * session.status.rate))
    # The bins differ for an instant when the worker changes its tracker between those reads.
    if not len(frequencies) or frames.spectrum.shape[1] != len(frequencies) or not rate:
        return Hearing()
    fundamental_db = _typical(frames.fundamental_db)
    pitch_hz, masp = _typical(frames.frequency), frames.masp.mean(axis=0)
    highest_hz = highest_peaks_hz(frequencies, masp)[:peaks].tolist()
    return Hearing(
        pitch_hz,
        fundamental_db is not None and fundamental_db < ABSENT_DB,
        next((hz for hz in highest_hz if pitch_hz and abs(np.log2(hz / pitch_hz)) > SAME_PITCH_OCTAVES), None),
        frequencies,
        frames.spectrum.mean(axis=0),
        masp,
        measure_partials(samples, rate),
        samples,
        rate,
    )


def _typical(values: NDArray[np.float64]) -> float | None:
    """The middle value, if most frames have one. Never an average, which between two pitches is neither."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2]) if 2 * len(known) > len(values) else None
