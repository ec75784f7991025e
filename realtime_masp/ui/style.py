"""Dresses Qt's own controls in a theme."""

import ctypes
import re
import sys
from dataclasses import asdict
from pathlib import Path
from string import Template

from PyQt6.QtCore import QDir
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication

from realtime_masp.ui.theme import TEXT_PX, Theme, colour, font, palette

_ASSETS = Path(__file__).with_name("assets")


def application() -> QApplication:
    """Qt's one application object. The caller that makes it must keep it."""
    running: object = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    if sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)  # Wine 8 crashes when Qt asks it for the desktop's colours
    return QApplication(["realtime-masp"])


def apply_theme(app: QApplication, theme: Theme, zoom: float = 1.0) -> None:
    if app.property("theme") == (theme.name, zoom):
        return  # restyling visits every widget
    if app.property("theme") is None:
        app.setStyle("Fusion")
        app.setWindowIcon(QIcon(str(_ASSETS / "icon.svg")))
        QDir.setSearchPaths("assets", [str(_ASSETS)])
    app.setProperty("theme", (theme.name, zoom))
    app.setFont(font(TEXT_PX * zoom))
    app.setPalette(palette(theme))
    tints = {
        f"{job}_tint": "rgba({}, {}, {}, {})".format(*colour(getattr(theme, job), 0.16).getRgb())
        for job in ("accent", "warning", "danger")
    }
    sheet = Template((_ASSETS / "style.qss").read_text(encoding="utf-8")).substitute(asdict(theme), **tints)
    app.setStyleSheet(re.sub(r"(\d+)px", lambda px: f"{max(int(int(px[1]) * zoom + 0.25), 1)}px", sheet))
