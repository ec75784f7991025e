"""The strobe's bands."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QRect, QRectF
from PyQt6.QtGui import QImage, QPainter

from realtime_masp.music.notes import signed
from realtime_masp.tuner.reading import Reading
from realtime_masp.tuner.strobe import BANDS, Strobe
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.tuner.dial import brightness, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import LEFT, RIGHT, Backed, write, write_fitted

_STRIPES = 5  # across the width
_DIGITS_EVERY_PAINTS = 5
_MIN_STRENGTH_FOR_DIGITS = 0.15  # a fainter partial's cents are mostly noise


class StrobeBands(Backed[list[str]]):
    """Shows each band's cents, and draws the bands from `strobe`."""

    surface = "window"

    def __init__(self, context: Context, strobe: Strobe) -> None:
        tip = (
            "One band for each partial, the first at the bottom. It drifts left when flat, right when sharp, and "
            "stands still in tune. The upper bands allow for the string's stiffness."
        )
        super().__init__(context, [""] * BANDS, "Strobe", tip)
        self._strobe = strobe
        self._brightness = 0.0
        self._turns = strobe.turns
        self._calls = 0
        self.setMinimumHeight(BANDS * 8 + 32)

    def show_reading(self, reading: Reading | None) -> None:
        strobe, bright = self._strobe, brightness(reading)
        if bright != self._brightness or strobe.turns is not self._turns:
            self._brightness, self._turns = bright, strobe.turns
            self.update(self._area())
        self._calls += 1
        if self._calls % _DIGITS_EVERY_PAINTS == 0:
            is_steady = reading is not None and reading.vibrato is None
            clear = (strobe.strength > _MIN_STRENGTH_FOR_DIGITS) & (abs(strobe.cents) < 99.9) & is_steady
            digits = [signed(cents, 1) if show else "" for cents, show in zip(strobe.cents, clear, strict=True)]
            if digits != self.shown:
                self.shown = digits
                self.update(QRect(self._area().right(), 0, self.width(), self.height()))

    def _area(self) -> QRect:
        text_px = self.em
        top = round(2.5 * text_px)  # level with the trace
        return QRect(round(1.5 * text_px), top, self.width() - round(5.3 * text_px), self.height() - top)

    def _rows(self) -> list[QRectF]:
        """From the bottom up."""
        area = self._area()
        edges = [round(area.top() + area.height() * (1 - edge / BANDS)) for edge in range(BANDS + 1)]
        return [QRectF(area.left(), top, area.width(), bottom - top - 2) for bottom, top in pairwise(edges)]

    def _digit_px(self) -> float:
        return min(self.em, self._named_every() * self._area().height() / BANDS - 1)

    def _named_every(self) -> int:
        """Thin bands have room for digits beside every other."""
        return 1 if self._area().height() / BANDS > 0.85 * self.em else 2

    def draw_backdrop(self, painter: QPainter, theme: Theme) -> None:
        text_px, muted = self.em, theme.muted
        heading = QRectF(0, text_px / 2, self.width(), 2 * text_px)
        write_fitted(painter, heading, "Strobe, by partial", muted, text_px, LEFT, bold=True)
        write_fitted(painter, heading, "cents", muted, text_px, RIGHT)
        for band, row in list(enumerate(self._rows()))[:: self._named_every()]:
            write_fitted(
                painter, QRectF(0, row.top(), row.left(), row.height()), f"{band + 1}", muted, self._digit_px(), LEFT
            )

    def draw(self, painter: QPainter, theme: Theme) -> None:
        area = self._area()
        columns = max(1, round(area.width() * self.devicePixelRatioF()))
        # Soft edges let a band creep by less than a pixel.
        along = (np.arange(columns, dtype=np.float32) * (_STRIPES / columns)) - self._turns[:, None].astype(np.float32)
        lit = np.clip(0.5 + columns / 70 * np.sin(np.float32(2 * np.pi) * along), 0, 1)
        shades = (lit * (255 * self._brightness * self._strobe.strength[:, None])).astype(np.uint8)
        pixels = _shades(theme.plot, theme.accent)[shades]
        image = QImage(pixels.tobytes(), columns, BANDS, QImage.Format.Format_RGB32)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        rows = self._rows()
        for band, row in enumerate(rows):
            painter.drawImage(row, image, QRectF(0, band, columns, 1))
        size_px = self._digit_px()
        for row, text in list(zip(rows, self.shown, strict=True))[:: self._named_every()]:
            write(painter, row.adjusted(0, 0, self.width() - area.right() - 1, 0), text, theme.muted, size_px, RIGHT)


@cache
def _shades(background: str, foreground: str) -> NDArray[np.uint32]:
    return np.array([mixed(background, foreground, step / 255).rgb() for step in range(256)], dtype=np.uint32)
