"""Saving any widget as a PNG."""

import re
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint, Qt
from PyQt6.QtWidgets import QMenu, QWidget

from realtime_masp.storage.text import saving
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.dialogs import save_as

PNG_NAME = "png_name"  # the property that marks a widget as a plot which can be saved


def png_of(widget: QWidget) -> bytes:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    return buffer.data().data()


def write_png(png: bytes, path: Path) -> None:
    with saving(path) as draft:
        draft.write_bytes(png)


def save_png(widget: QWidget, context: Context, name: str) -> None:
    png = png_of(widget)  # what was on screen when the user asked, not when they had found a folder
    save_as(context, widget, "Save as PNG", f"{name}.png", partial(write_png, png))


def offer_png(widget: QWidget, context: Context, name: str) -> None:
    """Let `widget` be saved from its right-click menu, and by Ctrl+S while the pointer is on it."""

    def show_menu(point: QPoint) -> None:
        menu = QMenu(widget)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Save as PNG…", lambda: save_png(widget, context, name))
        menu.popup(widget.mapToGlobal(point))

    name = re.sub(r"\W+", "-", name.lower()).strip("-")
    widget.setProperty(PNG_NAME, name)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show_menu)
