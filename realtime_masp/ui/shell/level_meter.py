"""The input's peak level."""

import time
from typing import NamedTuple

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.live.status import SILENCE_DB, Status
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import Painted

SEGMENTS = 18
_SEGMENT_DB = 4
_SEGMENT_PX = 4
_HOT_SEGMENTS = 2  # the last 8 dB
_FALL_DB_PER_S = 30  # slowly enough for the eye to catch a peak


class Level(NamedTuple):
    segments: int
    clipping: bool


class LevelMeter(Painted[Level]):
    def __init__(self, context: Context) -> None:
        tip = f"Peak level, from −{SEGMENTS * _SEGMENT_DB} to 0 dBFS. It turns red when the input clips"
        super().__init__(context, Level(0, clipping=False), "Level", tip)
        self.setFixedSize(SEGMENTS * _SEGMENT_PX, 14)
        self._level_db, self._shown_s = SILENCE_DB, time.perf_counter()

    def show_status(self, status: Status) -> None:
        now_s = time.perf_counter()
        self._level_db = max(status.peak_db, self._level_db - _FALL_DB_PER_S * (now_s - self._shown_s))
        self._shown_s = now_s
        segments = SEGMENTS + int(max(min(self._level_db, 0), SILENCE_DB) / _SEGMENT_DB)
        self.show_value(Level(max(segments, 0), status.state == "clipping"))

    def draw(self, painter: QPainter, theme: Theme) -> None:
        step = self.width() / SEGMENTS
        for index in range(SEGMENTS):
            lit = theme.warning if index >= SEGMENTS - _HOT_SEGMENTS else theme.good
            ink = (theme.danger if self.shown.clipping else lit) if index < self.shown.segments else theme.border
            painter.fillRect(QRectF(index * step, 0, 0.75 * step, self.height()), QColor(ink))
