"""Keys, and the descriptions from which the list of them is made."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QAbstractSpinBox, QApplication, QWidget


def bind_key(owner: QWidget, key: str | list[str], description: str, action: Callable[[], object]) -> QShortcut:
    """Run `action` on a key (or any of several) while `owner` is visible and enabled.

    Keys with the same description share a line in the list of keys; an empty one leaves the key out.
    """
    shortcut = QShortcut(owner)
    shortcut.setKeys([QKeySequence(each) for each in ([key] if isinstance(key, str) else key)])
    shortcut.setWhatsThis(description)
    if key != "Esc":  # which leaves a box, and does no more
        shortcut.activated.connect(_leave_number_box)
    shortcut.activated.connect(action)
    return shortcut


def bind_keys(owner: QWidget, description: str, action: Callable[[Any], object], values: Mapping[str, object]) -> None:
    """Each key gives `action` its own value, such as {"Left": -1, "Right": 1}."""
    for key, value in values.items():
        bind_key(owner, key, description, partial(action, value))


def _leave_number_box() -> None:
    """What was typed counts before the key acts, and the next digit is the view's again."""
    if isinstance(box := QApplication.focusWidget(), QAbstractSpinBox):
        box.clearFocus()


def key_name(key: str | QKeySequence) -> str:
    """The key as this platform writes it."""
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


def keys_under(owner: QWidget, *, without: Iterable[QWidget]) -> dict[str, list[str]]:
    """The keys of each action bound in `owner` or its children, leaving out those inside `without`."""
    left_out = {shortcut for part in without for shortcut in part.findChildren(QShortcut)}
    keys: dict[str, list[str]] = {}
    for shortcut in owner.findChildren(QShortcut):
        if shortcut.whatsThis() and shortcut not in left_out:
            names = keys.setdefault(shortcut.whatsThis(), [])
            if (name := key_name(shortcut.key())) not in names:
                names.append(name)
    return keys
