"""How all type and controls grow and shrink with the window.

Sizes are written in pixels for a window of the usual size. The window multiplies those of the style sheet, and the
limits, margins and spacing that a widget was made with. What paints itself, or sets a size later, multiplies by
`Context.zoom`.
"""

import math

from PyQt6.QtCore import QObject, QSize, Qt
from PyQt6.QtWidgets import QWIDGETSIZE_MAX, QFormLayout, QGridLayout, QLayout, QWidget

USUAL_SIZE = QSize(1280, 800)
LEAST_SIZE = QSize(900, 480)  # at a zoom of 1. Only a screen that is smaller still makes the window so
LEAST_VIEW_PX = 780  # the width that any view can do with
_STEP = 1 / 16  # restyling is too slow for every pixel of a drag
_LEAST_ZOOM = 0.5
_LENGTHS = "lengths"  # the property that holds an object's usual lengths, and those that it was last given


def zoom_for(size: QSize, beside_px: int = 0) -> float:
    """For a window of this size, with a panel of `beside_px` beside its view."""

    def fit(other: QSize) -> float:
        return min(size.width() / other.width(), size.height() / other.height())

    zoom = min(fit(LEAST_SIZE), size.width() / (LEAST_VIEW_PX + beside_px), max(fit(USUAL_SIZE), 1))
    step = _STEP if zoom < 1 else 2 * _STEP
    return max(math.floor(zoom / step) * step, _LEAST_ZOOM)


def zoom_contents(owner: QWidget, zoom: float) -> None:
    """Of everything in `owner`. A length that has changed since the last time is left to its widget."""
    # All are read first, since a layout takes its spacing from the one around it.
    parts: list[QObject] = [*owner.findChildren(QWidget), *owner.findChildren(QLayout)]
    for part, now in [(part, _lengths(part)) for part in parts]:
        usual, given = part.property(_LENGTHS) or (now, now)
        usual = tuple(length if last == present else 0 for length, last, present in zip(usual, given, now, strict=True))
        given = tuple(
            max(round(length * zoom), 1) if 0 < length < QWIDGETSIZE_MAX else present
            for length, present in zip(usual, now, strict=True)
        )
        part.setProperty(_LENGTHS, (usual, given))
        if given != now:
            _set_lengths(part, given)


def _lengths(part: QObject) -> tuple[int, ...]:
    if isinstance(part, QWidget):
        return part.minimumWidth(), part.minimumHeight(), part.maximumWidth(), part.maximumHeight()
    assert isinstance(part, QLayout)
    if isinstance(part, QGridLayout | QFormLayout):
        gaps: tuple[int, ...] = part.horizontalSpacing(), part.verticalSpacing()
    else:
        gaps = (part.spacing(),)
    margins = part.contentsMargins()
    return margins.left(), margins.top(), margins.right(), margins.bottom(), *gaps


def _set_lengths(part: QObject, lengths: tuple[int, ...]) -> None:
    if isinstance(part, QWidget):
        part.setMinimumSize(*lengths[:2])
        part.setMaximumSize(*lengths[2:])
        if part.testAttribute(Qt.WidgetAttribute.WA_WState_Polished) and (style := part.style()):
            style.polish(part)  # a limit that came from the style sheet was zoomed already, and is put back
    elif isinstance(part, QGridLayout | QFormLayout):
        part.setContentsMargins(*lengths[:4])
        part.setHorizontalSpacing(lengths[4])
        part.setVerticalSpacing(lengths[5])
    elif isinstance(part, QLayout):
        part.setContentsMargins(*lengths[:4])
        part.setSpacing(lengths[4])
