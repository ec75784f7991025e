"""The last few seconds of cents."""

import math

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.tuner.model import HISTORY_S, TunerModel
from realtime_masp.ui.theme import TEXT_PX
from realtime_masp.ui.tuner.dial import deflection, mark_name, scale_marks
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.layers import Band, Pen, TickGrid, Trace, track
from realtime_masp.ui.widgets.pitch_plot import PitchPlot

_FRAMES_PER_STEP = 6  # by which it scrolls
_REACH = 1.12  # full scale, and room for its name


class CentsTrace(PitchPlot):
    """On the needle's scale."""

    def __init__(self, context: Context, model: TunerModel) -> None:
        self._model, self._band_cents = model, math.nan
        tip = f"Cents from the target over the last {HISTORY_S:g} seconds."
        super().__init__(context, "Cents history", tip, left=self._ticks, bottom=None, titled=True, text_px=TEXT_PX)
        self.set_title(f"Cents, last {HISTORY_S:g} s")
        self.setRange(xRange=(-HISTORY_S, 0), yRange=(-_REACH, _REACH))
        self.setMinimumHeight(60)

    def refresh(self) -> None:
        if (band_cents := self._model.needle.band_cents) != self._band_cents:
            self._band_cents, edge = band_cents, deflection(band_cents, band_cents)
            trace = Trace(self._read, [Pen("text", 2)], leap=math.inf)
            self.strip.set_layers([Band(-edge, edge), TickGrid(self._ticks), trace])
            self.rename_axes()
        self.strip.scroll_to(self._model.frames // _FRAMES_PER_STEP * _FRAMES_PER_STEP / FRAME_RATE)

    def _ticks(self, low: float, high: float, length_em: float) -> list[tuple[float, str]]:
        band_cents = self._model.needle.band_cents
        marks = scale_marks(band_cents, least_gap=1.3 * (high - low) / max(length_em, 1))
        return [(deflection(cents, band_cents), mark_name(cents)) for cents in (0, *marks, *(-each for each in marks))]

    def _read(self, first: int, stop: int) -> NDArray[np.floating]:
        history = self._model.history_cents
        start = self._model.frames - len(history)
        cents = track(np.fromiter(history, float))(first - start, stop - start)
        return np.array([each if math.isnan(each) else deflection(each, self._band_cents) for each in cents.tolist()])
