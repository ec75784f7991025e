"""A row of buttons, each of which shows one widget and hides the others."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PyQt6.QtWidgets import QHBoxLayout, QWidget

from realtime_masp.ui.widgets.controls import Toggle

Shown = TypeVar("Shown", bound=QWidget)


class Tabs(QWidget, Generic[Shown]):
    """The caller lays the widgets out. Unlike in a stack, a hidden one asks for no room."""

    current: Shown

    def __init__(self, on_choose: Callable[[], object]) -> None:
        super().__init__()
        self._on_choose = on_choose
        self._buttons: dict[Shown, Toggle] = {}
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)

    @property
    def widgets(self) -> list[Shown]:
        return list(self._buttons)

    def add(self, widget: Shown, text: str, tip: str, key: str) -> None:
        """The first one added is the first shown."""
        button = Toggle(text, tip, lambda _: self.choose(widget), key=key)
        self._row.addWidget(button)
        if self._buttons:
            widget.hide()
        else:
            self.current = widget
            button.show_value(True)
        self._buttons[widget] = button

    def choose(self, chosen: Shown) -> None:
        self.current.hide()
        self.current = chosen
        chosen.show()
        for widget, button in self._buttons.items():
            button.show_value(widget is chosen)
        self._on_choose()
