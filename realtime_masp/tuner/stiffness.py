"""The inharmonicity B of the note being played, whose partials lie at k f sqrt(1 + B k^2)."""

import math
import statistics
from collections import deque

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.spectrum.maxima import peaks_of
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.notes.frame import Frame, frames_in
from realtime_masp.notes.held import RecentSamples

# The tracker's B comes at once, from eight partials. A bass string's stiffness hardly shows in those, and the
# soundboard pulls them about. So B is measured again on the waveform, with many more: this often, until a whole
# span has served.
REMEASURED_EVERY_S, SPAN_S = 0.4, 1.2
MAX_DRIFT_CENTS = 1.5  # between the halves of the span. More is a turning peg, which smears the partials
MOST_PARTIALS, FEWEST_PARTIALS = 24, 3
HIGHEST_HZ = 8000.0
PROMINENCE_DB = 15.5  # of a partial over the median of the spectrum around it
RANGE_DB = 60.0  # below the strongest partial
MAX_MISFIT_CENTS = 3.0  # beyond this, the sound is no string
_REACH = 0.12  # of the spacing, either side of where a partial is expected


class Stiffness:
    """Follows one note."""

    def __init__(self, recent_samples: RecentSamples) -> None:
        self.b: float | None = None
        self.is_sure = False  # measured on the waveform
        self.obstacle = "Hold it for two seconds."  # why it is not sure
        self._recent_samples = recent_samples
        self._values: list[float] = []
        self._hz: deque[float] = deque(maxlen=frames_in(SPAN_S))
        self._frames = self._frames_measured = 0

    def add(self, frame: Frame, hz: float) -> None:
        self._frames += 1
        self._hz.append(hz)
        if self._frames % frames_in(REMEASURED_EVERY_S) == 0 and self._frames_measured < frames_in(SPAN_S):
            earlier_hz, later_hz = map(np.median, np.array_split(np.array(self._hz), 2))
            if abs(ratio_to_cents(later_hz / earlier_hz)) > MAX_DRIFT_CENTS:
                self.obstacle = "Its pitch moved: leave the pin alone, and mute its other strings."
            elif (b := b_in_samples(*self._recent_samples(len(self._hz) / FRAME_RATE), hz)) is None:
                self.obstacle = "Too few of its partials are clear: strike harder, come closer, or take a lower note."
            else:
                self.b, self.is_sure, self._frames_measured = b, True, len(self._hz)
        elif not self.is_sure and math.isfinite(frame.inharmonicity) and len(self._values) < frames_in(3):
            self._values.append(frame.inharmonicity)
            if len(self._values) % 10 == 0:
                self.b = statistics.median(self._values)


def b_in_samples(samples: NDArray[np.floating], rate: int, hz: float) -> float | None:
    """Climbs the partials of a note at about `hz`, looking for each where those below it say that it should be."""
    size = 1 << len(samples).bit_length()
    db = 20 * np.log10(np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size)) + 1e-30)
    (places, heights_db), bin_hz, faintest_db = peaks_of(db), rate / size, db.max() - RANGE_DB
    found: dict[int, float] = {}
    square_hz, b = hz * hz, 0.0
    for k in range(1, MOST_PARTIALS + 1):
        expected_hz = k * math.sqrt(square_hz * (1 + b * k * k))
        if expected_hz + hz / 2 > min(HIGHEST_HZ, rate / 2):
            break
        low, start, stop, high = (round((expected_hz + hz * side) / bin_hz) for side in (-0.5, -_REACH, _REACH, 0.5))
        near = slice(*np.searchsorted(places, [start, stop]))
        if heights_db[near].max(initial=-np.inf) > max(faintest_db, np.median(db[low:high]) + PROMINENCE_DB):
            found[k] = places[near][heights_db[near].argmax()] * bin_hz
            if len(found) > 1:
                square_hz, b = _fit(found)
    if len(found) < FEWEST_PARTIALS:
        return None
    misfits = [abs(600 * math.log2(each**2 / (k * k * square_hz * (1 + b * k * k)))) for k, each in found.items()]
    return b if statistics.median(misfits) <= MAX_MISFIT_CENTS else None


def _fit(partials_hz: dict[int, float]) -> tuple[float, float]:
    """f squared and B, from the line (f_k / k)^2 = f^2 + f^2 B k^2. Medians ignore a partial that strays."""
    k = np.array(list(partials_hz))
    squares = (np.array(list(partials_hz.values())) / k) ** 2
    lower, upper = np.triu_indices(len(k), 1)
    spans = k[upper] ** 2 - k[lower] ** 2
    slopes = (squares[upper] - squares[lower]) / spans
    slope = max(0.0, float(np.quantile(slopes, 0.5, weights=spans, method="inverted_cdf")))
    square_hz = float(np.median(squares - slope * k * k))
    return (square_hz, slope / square_hz) if square_hz > 0 else (float(squares[0]), 0.0)
