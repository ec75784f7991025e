"""The axis under the Monitor's plots."""

import math

import pyqtgraph as pg

from realtime_masp.ui.wording import clock, signed

_STEPS_S = (0.25, 0.5, 1, 2, 5, 10, 20, 30)
_LABEL_PX = 64


class TimeAxis(pg.AxisItem):
    """Seconds before the present, or the position in a file."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self._shown = (0.0, 1.0, False)

    def show_span(self, end_s: float, span_s: float, *, in_file: bool) -> None:
        if self._shown != (end_s, span_s, in_file):
            self._shown = end_s, span_s, in_file
            self.setRange(end_s - span_s, end_s)

    def name(self, time_s: float, decimals: int) -> str:
        return clock(time_s, decimals) if self._shown[2] else f"{signed(time_s, decimals)} s"

    def tickValues(self, low: float, high: float, length_px: float) -> list[tuple[float, list[float]]]:
        step = next((step for step in _STEPS_S if step * length_px / (high - low) >= _LABEL_PX), _STEPS_S[-1])
        low = max(low, 0) if self._shown[2] else low
        return [(step, [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self.name(value, {0.25: 2, 0.5: 1}.get(spacing, 0)) for value in values]
