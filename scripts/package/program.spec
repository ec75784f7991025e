"""What PyInstaller freezes. freeze.py runs this in the work folder."""

import os
import re
import sys
import tomllib
from pathlib import Path

NAME = "realtime-masp"
HERE, WORK = Path(SPECPATH), Path.cwd()
ROOT = HERE.parent.parent
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]

UNUSED_MODULES = [
    *("tkinter", "sqlite3", "ssl", "_ssl", "_hashlib", "readline", "curses", "pydoc_data", "setuptools", "pkg_resources"),
    *("scipy", "pandas", "pytest", "hypothesis", "mypy", "pydantic.mypy", "pydantic.v1", "IPython", "numpy.f2py"),
    *("numba.np.ufunc.tbbpool", "numba.np.ufunc.omppool", "numba.tests", "numba.testing", "numba.pycc"),
    *("PIL._avif", "PIL._webp", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk"),
    *("PyQt6.QtNetwork", "PyQt6.QtDBus", "PyQt6.QtPrintSupport", "pyqtgraph.examples", "pyqtgraph.opengl"),
]
UNUSED_FILES = re.compile(
    r"opengl32sw|d3dcompiler|Qt6/translations|mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts))"
    r"|mpl-data/fonts/ttf/(STIX|cm|DejaVuSerif|DejaVuSansMono|DejaVuSans.*Oblique)"
    r"|libportaudio.*(-asio|32bit|arm64)\.dll|^av/.*\.(pxd|pyx|pyi|h)$"
)

own = [path.relative_to(ROOT) for path in (ROOT / "realtime_masp").rglob("*.*") if "__pycache__" not in path.parts]
modules = [".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in own if path.suffix == ".py"]
# The kernels' file is named by a digest of the sources of dsp.
files = [(ROOT / path, path.parent) for path in own if path.suffix != ".py" or path.parts[1] == "dsp"]

analysis = Analysis(
    [HERE / "launcher.py"],
    pathex=[str(ROOT)],
    hiddenimports=modules,
    datas=[(str(source), str(folder)) for source, folder in (*files, (WORK / "extras", "."))],
    excludes=UNUSED_MODULES,
    hookspath=[str(HERE / "hooks")],
    runtime_hooks=[str(HERE / "spare_libraries.py")] if sys.platform == "linux" else [],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
)


def is_wanted(name, source, kind):
    """Linux's own libraries come back as spares, but for those that it takes to load a spare."""
    is_of_system = sys.platform == "linux" and kind == "BINARY" and re.match(r"(/usr)?/lib", source)
    if is_of_system and "-packages" not in source and not name.startswith(("libpython", "libffi")):
        return False
    return not UNUSED_FILES.search(name.replace("\\", "/"))


# With that hook, Matplotlib would list all fonts anew for each plot.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_mplconfig"]
archive = PYZ(analysis.pure)


def executable(name, *, console):
    return EXE(
        archive,
        scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=str(WORK / "icon.ico") if sys.platform == "win32" else None,
        codesign_identity=os.environ.get("CODESIGN_IDENTITY"),
        entitlements_file=str(HERE / "entitlements.plist"),
    )


executables = [executable(NAME, console=sys.platform != "darwin")]
if sys.platform == "win32":
    executables.append(executable(f"{NAME}-window", console=False))
folder = COLLECT(
    *executables, [entry for entry in analysis.binaries + analysis.datas if is_wanted(*entry)], name=NAME, upx=False
)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=f"{NAME}.app",
        icon=str(WORK / "icon.icns"),
        bundle_identifier=f"org.{NAME}.app",
        version=VERSION,
        info_plist={
            # Without this sentence macOS does not ask, and ends the program when it opens the microphone.
            "NSMicrophoneUsageDescription": "It listens to show the pitch of your voice or instrument.",
            "NSHighResolutionCapable": True,
            "LSMinimumSystemVersion": os.environ["MACOSX_DEPLOYMENT_TARGET"],
            "LSApplicationCategoryType": "public.app-category.music",
            "LSEnvironment": {"REALTIME_MASP_DESKTOP": "1"},
        },
    )
