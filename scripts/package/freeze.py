"""Runs in the Python that is packaged, and in the work folder. Makes what program.spec needs, then runs PyInstaller."""

import ctypes
import json
import os
import platform
import re
import shutil
import sys
import sysconfig
import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = Path("extras")  # copied into the package as it is
_LICENCE = re.compile(r"licen[cs]e|copying|copyright|notice|authors", re.IGNORECASE)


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


def needed(requirements: Iterable[str], found: dict[str, metadata.Distribution]) -> dict[str, metadata.Distribution]:
    from packaging.requirements import Requirement

    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            package = metadata.distribution(requirement.name)
            if package.name not in found:
                found[package.name] = package
                needed(package.requires or (), found)
    return found


def gather_licences() -> None:
    """Each package's own files, and its description, which names its licence and where its source is."""
    folder = EXTRAS / "licences"
    shutil.copytree(HERE / "licences", folder)
    packages = needed(PROJECT["dependencies"], {"pyinstaller": metadata.distribution("pyinstaller")})
    for name, package in packages.items():
        for file in package.files or ():
            is_text = file.suffix not in (".py", ".pyc") and _LICENCE.search(str(file))
            if is_text or file.name == "METADATA":
                inside = [part for part in file.parts if not part.endswith(".dist-info") and part != "licenses"]
                copy = folder.joinpath(f"{name}-{package.version}", *inside[-3:])  # Windows limits a path's length
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file.locate(), copy)
    homes = (sysconfig.get_path("stdlib"), sys.base_prefix)
    python = next(path for home in homes if (path := Path(home, "LICENSE.txt")).exists())
    shutil.copyfile(python, folder / f"Python-{platform.python_version()}.txt")


def main() -> None:
    sys.path.insert(0, str(ROOT))
    if sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        vars(sys.modules["_winapi"]).pop("CopyFile2", None)  # Wine 8 lacks it, and shutil can do without
    shutil.rmtree(EXTRAS, ignore_errors=True)
    is_x86 = sysconfig.get_platform() == "win-amd64" or platform.machine() == "x86_64"
    if is_x86:
        bring_kernels()
    draw_icons()
    gather_licences()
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
