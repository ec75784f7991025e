"""Controls tied to a setting: they take its limits and description, change it, and follow it."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

from pydantic.fields import FieldInfo
from PyQt6.QtCore import QObject, pyqtSlot

from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Choice, NumberBox, Toggle

ACCIDENTALS = (("Usual", "usual"), ("Sharps", "sharps"), ("Flats", "flats"))


def setting_number(context: Context, setting: str, name: str, **options: Any) -> NumberBox:
    """A box for a numeric setting such as "analysis.b", with the options of a `NumberBox`."""
    field = _field(context, setting)
    low, high = (next(getattr(rule, end) for rule in field.metadata if hasattr(rule, end)) for end in ("ge", "le"))
    kind, tip = round if field.annotation is int else float, field.description or name
    box = NumberBox(name, tip, (low, high), lambda value: context.change({setting: kind(value)}), **options)
    _Follower(context, setting, box)
    return box


def setting_choice(
    context: Context, setting: str, name: str, options: Iterable[tuple[str, Any]], *, key: str | None = None
) -> Choice:
    tip = _field(context, setting).description or name
    choice = Choice(name, tip, options, lambda value: context.change({setting: value}), key=key)
    _Follower(context, setting, choice)
    return choice


def setting_toggle(context: Context, setting: str, name: str, *, key: str | None = None) -> Toggle:
    tip = _field(context, setting).description or name
    toggle = Toggle(name, tip, lambda value: context.change({setting: value}), key=key)
    _Follower(context, setting, toggle)
    return toggle


def _field(context: Context, setting: str) -> FieldInfo:
    section, name = setting.split(".")
    return type(getattr(context.config, section)).model_fields[name]


class _Follower(QObject):
    """A child of the control, so that the connection ends when the control does."""

    def __init__(self, context: Context, setting: str, control: NumberBox | Choice | Toggle) -> None:
        super().__init__(control)  # type: ignore[arg-type]  # the stubs want a parent of the same class
        self._context, self._setting, self._control = context, setting, control
        self._show()
        context.config_changed.connect(self._show)

    @pyqtSlot()
    def _show(self) -> None:
        value: Any = reduce(getattr, self._setting.split("."), self._context.config)
        self._control.show_value(value)
