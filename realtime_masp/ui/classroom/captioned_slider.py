"""A slider with its value written beside it."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.ui.widgets.controls import Slider, label
from realtime_masp.ui.widgets.keys import bind_keys, key_name
from realtime_masp.ui.widgets.layout import row


class CaptionedSlider(QWidget):
    """`caption` is a format for the value. `key` steps it up, and with Shift down."""

    def __init__(
        self,
        name: str,
        tip: str,
        limits: tuple[float, float],
        caption: str,
        on_change: Callable[[], object],
        *,
        key: str,
        step: float = 1,
    ) -> None:
        super().__init__()
        self._format, self._limits, self._on_change = caption, limits, on_change
        self._caption = label()
        down, up = key_name(f"Shift+{key}"), key_name(key)
        self.slider = Slider(name, f"{tip}. {up} raises it and {down} lowers it", limits, self._moved, step=step)
        self.setLayout(row(self._caption, (self.slider, 1), margins=(0, 0, 8, 0)))
        bind_keys(self, f"Raise or lower {name}", self.slider.nudge, {key: 1, f"Shift+{key}": -1})

    def number(self) -> float:
        return self.slider.number()

    def show_value(self, value: float) -> None:
        self.slider.show_value(value)
        self._caption.setText(self._format.format(self.number()))

    def _moved(self, value: float) -> None:
        self._caption.setText(self._format.format(value))
        self._on_change()

    def changeEvent(self, event: QEvent | None) -> None:
        """Keep room for the widest value, so that the slider does not move under the pointer."""
        if event and event.type() == QEvent.Type.FontChange:
            widths = (self.fontMetrics().horizontalAdvance(self._format.format(end)) for end in self._limits)
            self._caption.setMinimumWidth(max(widths) + 2)
        super().changeEvent(event)
