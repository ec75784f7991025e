"""Runs first in the Linux package: loads our copy of each library that the system lacks.

The system's own must win. ALSA, JACK, OpenGL and the C++ library load plug-ins that are made for them.
"""

import ctypes
import ctypes.util
import os
import sys
from pathlib import Path


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _load_spares() -> None:
    missing = [str(path) for path in Path(sys._MEIPASS, "spare").iterdir() if not _loads(path.name)]
    while (left := [path for path in missing if not _loads(path)]) != missing:  # one may need another
        missing = left


_load_spares()
if not Path("/etc/fonts/fonts.conf").exists():
    os.environ.setdefault("FONTCONFIG_FILE", str(Path(sys._MEIPASS, "fonts.conf")))
# Python would ask ldconfig, which knows no spare, and then a compiler.
ctypes.util.find_library = {"portaudio": "libportaudio.so.2", "c": "libc.so.6", "m": "libm.so.6"}.get
# A file manager that we start must not get our Qt. The compiler's child sets the path again by itself.
os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")
os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
