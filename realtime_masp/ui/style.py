"""Dresses Qt's own controls in a theme."""

import ctypes
import sys
from dataclasses import asdict
from pathlib import Path
from string import Template

from PyQt6.QtCore import QDir
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication

from realtime_masp.ui.theme import Theme, colour, font, palette

_ASSETS = Path(__file__).with_name("assets")


def application() -> QApplication:
    """Qt's one application object. The caller that makes it must keep it."""
    running: object = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    if sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)  # Wine 8 crashes when Qt asks it for the desktop's colours
    return QApplication(["realtime-masp"])


def apply_theme(app: QApplication, theme: Theme) -> None:
    if app.property("theme") == theme.name:
        return  # restyling visits every widget
    if app.property("theme") is None:
        app.setStyle("Fusion")
        app.setFont(font())
        app.setWindowIcon(QIcon(str(_ASSETS / "icon.svg")))
        QDir.setSearchPaths("assets", [str(_ASSETS)])
    app.setProperty("theme", theme.name)
    app.setPalette(palette(theme))
    tints = {
        f"{job}_tint": "rgba({}, {}, {}, {})".format(*colour(getattr(theme, job), 0.16).getRgb())
        for job in ("accent", "warning", "danger")
    }
    sheet = Template((_ASSETS / "style.qss").read_text(encoding="utf-8"))
    app.setStyleSheet(sheet.substitute(asdict(theme), **tints))
