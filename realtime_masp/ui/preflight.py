"""Finds what would keep a window from opening. Qt itself would abort, and often blame the wrong library."""

import ctypes
import os
import re
import socket
import sys
from importlib.util import find_spec
from pathlib import Path

# Debian's name for a library's package is the library's own, with these exceptions.
_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0", "libz.so.1": "zlib1g"}


def window_problem() -> str | None:
    """One line that says why no window can open and what to do, or None if one can."""
    if sys.platform != "linux":
        return None
    usual = "wayland;xcb" if os.environ.get("WAYLAND_DISPLAY") or _is_wayland_session() else "xcb"
    problems = []
    for choice in (os.environ.get("QT_QPA_PLATFORM") or usual).split(";"):  # Qt takes the first that works
        if not (problem := _platform_problem(choice.partition(":")[0].lower())):
            return None
        problems.append(problem)
    return problems[0]


def debian_package(library: str) -> str:
    """The package that holds a shared library: libxcb-cursor0 for libxcb-cursor.so.0."""
    name, _, version = library.lower().partition(".so")
    joint = "-" if name[-1].isdigit() else ""
    return _PACKAGES.get(library, f"{name}{joint}{version.lstrip('.')}")


def _is_wayland_session() -> bool:
    return os.environ.get("XDG_SESSION_TYPE") == "wayland" or "WAYLAND_SOCKET" in os.environ


def _platform_problem(platform: str) -> str | None:
    if platform.startswith("wayland"):
        return _unreachable_compositor() or _missing_library("wayland")
    if platform != "xcb":
        return _missing_library(platform)
    if not os.environ.get("DISPLAY"):
        return "There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set."
    return _missing_library(platform) or _unreachable_display()


def _missing_library(platform: str) -> str | None:
    spec = find_spec("PyQt6")
    if spec is None or spec.origin is None:
        return "The window needs PyQt6. Install it with: pip install PyQt6"
    qt = Path(spec.origin).parent / "Qt6"
    if not qt.is_dir():  # a distribution's own PyQt6 keeps its libraries elsewhere, and sees to them
        return None
    folder = qt / "plugins" / "platforms"
    plugins = [path for path in folder.glob("libq*.so") if path.stem in (f"libq{platform}", f"libq{platform}-generic")]
    if not plugins:
        return f"Qt has no platform named {platform!a}. Unset QT_QPA_PLATFORM."
    for path in (qt / "lib" / "libQt6Widgets.so.6", *plugins):
        try:
            ctypes.CDLL(str(path))
        except OSError as error:
            if not (match := re.search(r"lib[\w.+-]+?\.so[.\d]*", str(error))) or match[0].startswith("libQt"):
                return f"The window cannot load Qt: {error}"
            return (
                f"The window needs the library {match[0]}. "
                f"On Debian or Ubuntu: sudo apt install {debian_package(match[0])}"
            )
    return None


def _unreachable_compositor() -> str | None:
    if "WAYLAND_SOCKET" in os.environ:  # connected already
        return None
    name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    with socket.socket(socket.AddressFamily["AF_UNIX"]) as connection:  # a name that Windows lacks
        connection.settimeout(1.0)
        try:
            connection.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", "/"), name)))
        except OSError:
            return f"There is no display: nothing answers at WAYLAND_DISPLAY={name!a}."
    return None


def _unreachable_display() -> str | None:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return "The window needs the library libxcb.so.1. On Debian or Ubuntu: sudo apt install libxcb1"
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return f"There is no display: nothing answers at DISPLAY={os.environ['DISPLAY']!a}."
    # The connection stays open. An X server resets when its last client leaves, and would refuse Qt meanwhile.
    return None
