"""Qt's layouts as expressions, so that the code has the shape of what it lays out."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QBoxLayout, QLayout, QScrollArea, QWidget

# A widget or a layout, alone or with its stretch factor; or a gap in pixels.
Part = QWidget | QLayout | tuple[QWidget | QLayout | None, int] | int
Margins = tuple[int, int, int, int]  # left, top, right, bottom
STRETCH = (None, 1)
PADDED = (9, 9, 9, 9)


def row(*parts: Part, margins: Margins = (0, 0, 0, 0), spacing: int = -1) -> QBoxLayout:
    """With no `spacing`, it has that of the layout around it."""
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight)
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part, stretch in (each if isinstance(each, tuple) else (each, 0) for each in parts):
        if isinstance(part, QWidget):
            layout.addWidget(part, stretch)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        elif part is None:
            layout.addStretch(stretch)
        else:
            layout.addSpacing(part)
    return layout


def column(*parts: Part, margins: Margins = (0, 0, 0, 0), spacing: int = -1) -> QBoxLayout:
    layout = row(*parts, margins=margins, spacing=spacing)
    layout.setDirection(QBoxLayout.Direction.TopToBottom)
    return layout


def grouped(layout: QLayout) -> QWidget:
    """As one widget, to be shown, hidden or saved whole."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    """Up and down, where the window is too low for it."""
    area = QScrollArea()
    area.setWidget(widget)
    widget.setAutoFillBackground(False)
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area
