"""The axis under the Monitor's plots."""

import math
from typing import NamedTuple

from realtime_masp.ui.wording import clock, signed

_STEPS_S = (0.25, 0.5, 1, 2, 5, 10, 20, 30)
_LABEL_PX = 64


class TimeAxis(NamedTuple):
    """Seconds before the present, or the position in a file."""

    end_s: float = 0.0
    span_s: float = 1.0
    in_file: bool = False

    @property
    def range(self) -> list[float]:
        return [self.end_s - self.span_s, self.end_s]

    def name(self, time_s: float, decimals: int) -> str:
        return clock(time_s, decimals) if self.in_file else f"{signed(time_s, decimals)} s"

    def ticks(self, length_px: float) -> list[tuple[float, str]]:
        """How far along each lies, from 0 to 1, and its name."""
        step = next((step for step in _STEPS_S if step * length_px / self.span_s >= _LABEL_PX), _STEPS_S[-1])
        low, high = self.range
        counts = range(math.ceil((max(low, 0) if self.in_file else low) / step), math.floor(high / step) + 1)
        decimals = {0.25: 2, 0.5: 1}.get(step, 0)
        return [((step * count - low) / self.span_s, self.name(step * count, decimals)) for count in counts]
