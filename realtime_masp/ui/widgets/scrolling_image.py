"""A picture that keeps finished pixels at the screen's own resolution, and asks only for the columns that are new."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PyQt6 import sip
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QImage, QPainter

Pixels = NDArray[np.uint32]


def pack(rgb: NDArray[np.floating] | NDArray[np.uint8]) -> Pixels:
    """Opaque 0xffRRGGBB pixels from RGB on the last axis."""
    red, green, blue = np.moveaxis(np.round(rgb).astype(np.uint32), -1, 0)
    return 0xFF000000 | red << 16 | green << 8 | blue


def image_on(pixels: Pixels) -> QImage:
    """A QImage that shares the array's memory. The array must outlive it."""
    height, width = pixels.shape
    memory: Any = sip.voidptr(pixels.__array_interface__["data"][0])
    return QImage(memory, width, height, pixels.strides[0], QImage.Format.Format_RGB32)


class Patch(NamedTuple):
    """Columns to be drawn: the number of the first, and their pixels. The picture has moved by `step` columns."""

    first: int
    pixels: Pixels
    step: int


class ScrollingImage:
    """Shows the latest columns of an endless picture, one column to a device pixel."""

    def __init__(self, rect: QRectF, ratio: float, ink: str) -> None:
        """The rectangle's edges lie on device pixels, of which there are `ratio` to a unit. It starts as `ink`."""
        self.rect = rect
        self.rows, self.columns = max(1, round(rect.height() * ratio)), max(1, round(rect.width() * ratio))
        # The visible part slides along a wider buffer, and is moved back only on reaching its end.
        self._pixels = np.full((self.rows, self.columns + self.columns // 4 + 1), QColor(ink).rgb(), np.uint32)
        self._image = image_on(self._pixels)
        self._left = 0
        self._end: int | None = None

    @property
    def pixels(self) -> Pixels:
        """All that is in sight, to be filled if the picture does not scroll."""
        return self._pixels[:, self._left : self._left + self.columns]

    def invalidate(self) -> None:
        """Have every column drawn afresh at the next scroll."""
        self._end = None

    def scroll_to(self, end: int, overlap: int = 0) -> Patch | None:
        """Put column `end - 1` at the right edge. The caller must fill the patch; None if nothing has changed.

        The last `overlap` old columns are asked for again, as a line through them depends on what comes next.
        """
        if end == self._end:
            return None
        step = self.columns if self._end is None or end < self._end else end - self._end
        if step >= self.columns:
            self._left = 0
        elif self._left + step + self.columns > self._pixels.shape[1]:
            kept = self.columns - step
            self._pixels[:, :kept] = self._pixels[:, self._left + step : self._left + self.columns]
            self._left = 0
        else:
            self._left += step
        self._end = end
        count, right = min(step + overlap, self.columns), self._left + self.columns
        return Patch(end - count, self._pixels[:, right - count : right], step)

    def paint(self, painter: QPainter) -> None:
        painter.drawImage(self.rect, self._image, QRectF(self._left, 0, self.columns, self.rows))
