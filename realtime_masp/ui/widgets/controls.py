"""Controls that cannot be made without a tooltip and an accessible name, and that show text as text.

Each calls back only for the user's changes. `show_value` sets one from the program, silently.
"""

import html
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, ClassVar, Self

from PyQt6.QtCore import QEvent, QLocale, QObject, QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QValidator, QWheelEvent
from PyQt6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSlider,
    QWidget,
)

from realtime_masp.ui.widgets.keys import bind_key, key_name

_ARROWS = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down)
_ENTERS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def describe(widget: QWidget, name: str, tip: str, key: str | None = None) -> None:
    """Give any widget its accessible name and its tooltip. Both are plain text."""
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    hint = f" <b>{html.escape(key_name(key))}</b>" if key else ""
    widget.setToolTip(f"<qt>{html.escape(tip)}{hint}</qt>")


def work(control: QWidget) -> None:
    """Press a button, open a list, or start typing in a box."""
    if isinstance(control, QPushButton):
        control.click()
    elif isinstance(control, QComboBox):
        control.showPopup()
    else:
        control.setFocus(Qt.FocusReason.TabFocusReason)


def give_key(control: QWidget, key: str, owner: QWidget, action: Callable[[Any], object] = work) -> None:
    """Name a key in the control's tooltip. It hands the control to `action` while `owner` is in sight."""
    tip = control.accessibleDescription()
    describe(control, control.accessibleName(), tip, key)
    bind_key(owner, key, tip, partial(action, control)).setAutoRepeat(False)


def literal(text: str) -> str:
    """For a button or a menu, to which an ampersand marks a shortcut."""
    return text.replace("&", "&&")


def single_shot(parent: QObject, action: Callable[[], object]) -> QTimer:
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.timeout.connect(action)
    return timer


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup. Roles: muted, caption, title, warning."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    return result


class ShortenedLabel(QLabel):
    """One line of plain text that ends in an ellipsis rather than widen the window."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_value(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setToolTip(f"<qt>{html.escape(text)}</qt>")

    def paintEvent(self, event: QPaintEvent | None) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)


def panel(role: str = "panel") -> QFrame:
    """A surface to lay controls on: a rounded "panel", or a bar at the "top", "bottom" or right "side"."""
    result = QFrame()
    result.setProperty("role", role)
    return result


class _Control:
    """What all controls share. One that was reached by Tab keeps the keys that work it, though the view binds them."""

    kept_keys: ClassVar[Collection[Qt.Key]]

    def _set_up(
        self: Any, name: str, tip: str, key: str | None, focus: Qt.FocusPolicy = Qt.FocusPolicy.TabFocus
    ) -> None:
        describe(self, name, tip)
        self.setFocusPolicy(focus)
        if key:
            give_key(self, key, self)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            if plain and event.key() in self.kept_keys:
                event.accept()
                return True
        return super().event(event)  # type: ignore[misc]  # of the widget that it is mixed into


class Button(_Control, QPushButton):
    """A push button. A click leaves the focus alone, so that the view's keys go on working."""

    kept_keys = (Qt.Key.Key_Space,)

    def __init__(self, text: str, tip: str, on_click: Callable[[], object], *, key: str | None = None) -> None:
        super().__init__(literal(text))
        self._set_up(text, tip, key)
        self.setAutoDefault(False)
        self.clicked.connect(lambda: on_click())

    def named(self, name: str) -> Self:
        """For a screen reader, where the text is only a sign."""
        self.setAccessibleName(name)
        return self

    def pop_up(self, menu: QMenu) -> None:
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def flat(self) -> Self:
        """Without a face, for a control that should not draw the eye."""
        self.setProperty("role", "flat")
        return self


class Toggle(Button):
    """A button that stays down."""

    def __init__(self, text: str, tip: str, on_toggle: Callable[[bool], object], *, key: str | None = None) -> None:
        super().__init__(text, tip, lambda: on_toggle(self.isChecked()), key=key)
        self.setCheckable(True)

    def show_value(self, value: bool) -> None:
        self.setChecked(value)


class Choice(_Control, QComboBox):
    """A drop-down list of (text, value) options. Its key opens it."""

    kept_keys = (*_ARROWS, Qt.Key.Key_Space)

    def __init__(
        self,
        name: str,
        tip: str,
        options: Iterable[tuple[str, Any]],
        on_choose: Callable[[Any], object],
        *,
        key: str | None = None,
    ) -> None:
        super().__init__()
        self._set_up(name, tip, key)
        self.setMaxVisibleItems(24)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self._values: list[Any] = []  # kept here, as Qt would convert and compare them its own way
        self.set_options(options)
        self.activated.connect(lambda index: on_choose(self._values[index]))

    def set_options(self, options: Iterable[tuple[str, Any]]) -> None:
        pairs = list(options)
        self._values = [value for _, value in pairs]
        self.clear()
        self.addItems([text for text, _ in pairs])

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def showPopup(self) -> None:
        if view := self.view():
            view.setMinimumWidth(min(view.sizeHintForColumn(0) + 28, 600))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()  # scrolling a panel must not change what passes under the pointer


class NumberBox(_Control, QDoubleSpinBox):
    """A number that may be typed with a point or a comma, in any locale. Its key starts typing; Enter ends it.

    It keeps only the keys that can be part of its number. Any other is the view's, and ends the typing too.
    """

    kept_keys = _ENTERS

    def __init__(
        self,
        name: str,
        tip: str,
        limits: tuple[float, float],
        on_change: Callable[[float], object],
        *,
        step: float = 1,
        decimals: int = 0,
        unit: str = "",
        key: str | None = None,
    ) -> None:
        super().__init__()
        self._set_up(name, tip, key, Qt.FocusPolicy.StrongFocus)
        self.setLocale(QLocale.c())
        self.setDecimals(decimals)
        self.setRange(*limits)
        self.setSingleStep(step)
        self.setSuffix(f" {unit}" if unit else "")
        self.setKeyboardTracking(False)  # 4 and 44 are not values on the way to 442
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToPreviousValue)
        self.valueChanged.connect(on_change)
        self._has_typed = False

    def show_value(self, value: float) -> None:
        if value != self.value():
            with QSignalBlocker(self):
                self.setValue(value)

    def validate(self, text: str | None, position: int) -> tuple[QValidator.State, str, int]:
        return super().validate((text or "").replace(",", ".").replace("−", "-"), position)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self._can_hold(event):
            event.ignore()
            return True
        return super().event(event)

    def _can_hold(self, key: QKeyEvent) -> bool:
        """Its unit may be typed after a number, though it is not needed."""
        typed, unit = key.text(), self.suffix().lower() if self._has_typed else ""
        return not typed.isprintable() or typed.isdigit() or typed.lower() in "+-−.," + unit

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        super().keyPressEvent(event)
        self._has_typed |= bool(event and event.text().isdigit())
        if event and event.key() in _ENTERS:
            self.clearFocus()  # hands the letter keys back to the view

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        self._has_typed = False
        super().focusInEvent(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        elif event:
            event.ignore()


class TextBox(_Control, QLineEdit):
    """A line of text. While it has the focus, nothing that is typed is a shortcut."""

    kept_keys = (*_ENTERS, *_ARROWS)

    def __init__(self, name: str, tip: str, text: str = "", *, example: str) -> None:
        super().__init__(text)
        self._set_up(name, tip, None, Qt.FocusPolicy.StrongFocus)
        self.setPlaceholderText(example)


class Slider(_Control, QSlider):
    """A slider over real numbers."""

    kept_keys = _ARROWS

    def __init__(
        self,
        name: str,
        tip: str,
        limits: tuple[float, float],
        on_change: Callable[[float], object],
        *,
        step: float = 1,
        vertical: bool = False,
    ) -> None:
        super().__init__(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
        self._set_up(name, tip, None)
        self._low, self._step = limits[0], step
        self.setRange(0, round((limits[1] - limits[0]) / step))
        self.valueChanged.connect(lambda _: on_change(self.number()))

    def number(self) -> float:
        return round(self._low + self.value() * self._step, 9)

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(round((value - self._low) / self._step))

    def nudge(self, steps: int) -> None:
        self.setValue(self.value() + steps)
