"""The room for the views."""

from PyQt6.QtCore import QEvent, QObject, QSize, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QScrollArea, QSizePolicy, QStackedWidget, QWidget


class Stage(QScrollArea):
    """Shows one view. Where the room is less than that view needs, it scrolls, so that no control is out of reach."""

    def __init__(self) -> None:
        super().__init__()
        self._stack = QStackedWidget()
        self.setWidget(self._stack)
        self._stack.setAutoFillBackground(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def add_view(self, view: QWidget) -> None:
        self._stack.addWidget(view)

    def show_view(self, view: QWidget) -> None:
        self._stack.setCurrentWidget(view)
        self._fit()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit()
        super().resizeEvent(event)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        # A scroll area already filters the events of its widget.
        if event and event.type() == QEvent.Type.LayoutRequest:
            self._fit()
        return super().eventFilter(watched, event)

    def _fit(self) -> None:
        """Qt's own fitting would go by the largest of all views, and by the height that wrapped text prefers."""
        if view := self._stack.currentWidget():
            need = view.minimumSizeHint() if view.minimumSize().isEmpty() else view.minimumSize()
            room = self.maximumViewportSize()
            bar = self.verticalScrollBar()
            bar_px = bar.sizeHint().width() if bar else 0
            bars = QSize(bar_px * (need.height() > room.height()), bar_px * (need.width() > room.width()))
            self._stack.resize((room - bars).expandedTo(need))
