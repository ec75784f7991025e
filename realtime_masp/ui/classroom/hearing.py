"""What the session heard in the last moment, gathered once for all the charts."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from realtime_masp.lessons.spectrum import WINDOW_S, Peaks, measure_partials
from realtime_masp.live.session import Session
from realtime_masp.ui.monitor.reading import ABSENT_DB

RECENT_FRAMES = 10  # a tenth of a second steadies the numbers and the beating of unresolved partials


def _nothing() -> NDArray[np.float64]:
    return np.zeros(0)


@dataclass(frozen=True)
class Hearing:
    """The default is silence."""

    pitch_hz: float | None = None
    fundamental_is_absent: bool = False
    harmonicity: float | None = None
    frequencies: NDArray[np.floating] = field(default_factory=_nothing)
    spectrum: NDArray[np.floating] = field(default_factory=_nothing)
    masp: NDArray[np.floating] = field(default_factory=_nothing)
    peaks: Peaks = field(default_factory=lambda: Peaks(_nothing(), _nothing()))
    samples: NDArray[np.floating] = field(default_factory=_nothing)
    rate: int = 48000


def listen(session: Session) -> Hearing:
    history = session.history
    frequencies, count = history.frequencies, history.count
    frames = history.read(count - RECENT_FRAMES, count, spectra=True)
    samples, rate = session.recent_samples(round(WINDOW_S * session.status.rate))
    # The bins differ for an instant when the worker changes its tracker between those reads.
    if not len(frequencies) or frames.spectrum.shape[1] != len(frequencies) or not rate:
        return Hearing()
    fundamental_db = _typical(frames.fundamental_db)
    return Hearing(
        _typical(frames.frequency),
        fundamental_db is not None and fundamental_db < ABSENT_DB,
        _typical(frames.harmonicity),
        frequencies,
        frames.spectrum.mean(axis=0),
        frames.masp.mean(axis=0),
        measure_partials(samples, rate),
        samples,
        rate,
    )


def _typical(values: NDArray[np.float64]) -> float | None:
    """The middle value, if most frames have one. Never an average, which between two pitches is neither."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2]) if 2 * len(known) > len(values) else None
