"""Runs in the Python that is packaged, and in the work folder. Makes what program.spec needs, then runs PyInstaller."""

import ctypes
import json
import os
import platform
import shutil
import sys
import sysconfig
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = Path("extras")  # copied into the package as it is


def bring_kernels() -> None:
    """They are kept between builds. The file's name tells which sources and tools it was made from."""
    os.environ |= {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(Path.cwd())}
    from realtime_masp.dsp.native import compiling

    compiling.prepare()
    folder = EXTRAS / compiling.BROUGHT.relative_to(ROOT)
    folder.mkdir(parents=True)
    shutil.copy(compiling.cached_file(), folder)


def draw_icons() -> None:
    from PIL import Image
    from PyQt6.QtGui import QImage, QPainter
    from PyQt6.QtSvg import QSvgRenderer

    image = QImage(1024, 1024, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "realtime_masp" / "ui" / "assets" / "icon.svg")).render(painter)
    image.save("icon.png")
    with Image.open("icon.png") as picture:
        picture.save("icon.icns" if sys.platform == "darwin" else "icon.ico")


def main() -> None:
    sys.path[:0] = str(ROOT), str(HERE)
    import notices

    if sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        vars(sys.modules["_winapi"]).pop("CopyFile2", None)  # Wine 8 lacks it, and shutil can do without
    shutil.rmtree(EXTRAS, ignore_errors=True)
    is_x86 = sysconfig.get_platform() == "win-amd64" or platform.machine() == "x86_64"
    if is_x86:
        bring_kernels()
    draw_icons()
    notices.gather(EXTRAS / "licences", PROJECT["dependencies"])
    own = EXTRAS / f"realtime_masp-{PROJECT['version']}.dist-info" / "METADATA"  # for --version
    own.parent.mkdir()
    own.write_text(f"Metadata-Version: 2.1\nName: {PROJECT['name']}\nVersion: {PROJECT['version']}\n")

    import PyInstaller.__main__

    PyInstaller.__main__.run([str(HERE / "program.spec"), "--noconfirm", "--distpath=frozen", "--workpath=pyinstaller"])
    built = {
        "system": {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform),
        "machine": "x86_64" if is_x86 else platform.machine().lower(),
        "version": PROJECT["version"],
        "brings_kernels": is_x86,
    }
    Path("built.json").write_text(json.dumps(built))


if __name__ == "__main__":
    main()
