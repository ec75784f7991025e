"""A row of buttons, each of which shows one widget and hides the others."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from PyQt6.QtWidgets import QWidget

from realtime_masp.ui.widgets.controls import Toggle
from realtime_masp.ui.widgets.layout import row

Shown = TypeVar("Shown", bound=QWidget)


class Tabs(QWidget, Generic[Shown]):
    """The caller lays the widgets out. Unlike in a stack, a hidden one asks for no room."""

    def __init__(self, on_choose: Callable[[], object], *tabs: tuple[Shown, str, str, str]) -> None:
        """Each widget comes with its button's text, tooltip and key. The first is shown."""
        super().__init__()
        self._on_choose = on_choose
        self._buttons = {each: Toggle(text, tip, partial(self.choose, each), key=key) for each, text, tip, key in tabs}
        self.widgets = list(self._buttons)
        self.current = self.widgets[0]
        self._buttons[self.current].show_value(True)
        for widget in self.widgets[1:]:
            widget.hide()
        self.setLayout(row(*self._buttons.values(), spacing=4))

    def choose(self, chosen: Shown, _: bool = True) -> None:
        self.current.hide()
        self.current = chosen
        chosen.show()
        for widget, button in self._buttons.items():
            button.show_value(widget is chosen)
        self._on_choose()
