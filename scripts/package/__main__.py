"""Builds the package for the system that it runs on, from the versions in uv.lock, into dist/.

    python scripts/package [--python PATH] [--out FOLDER]

It needs nothing but Python's standard library, and on Windows NSIS.
"""

import argparse
import json
import math
import os
import platform
import shutil
import struct
import subprocess
import sys
import wave
from pathlib import Path

sys.path.insert(1, str(Path(__file__).resolve().parent.parent))

import linux
from set_up import ROOT, find_uv, install_uv, say

HERE = Path(__file__).resolve().parent
NAME = "realtime-masp"
OLDEST_MACOS = "13.0"


def wheel_options(system: str, machine: str) -> list[str]:
    """Left alone, uv picks the wheels for the Mac that builds, which may not load on the oldest that is promised."""
    return ["--python-platform", f"{machine.replace('arm64', 'aarch64')}-apple-darwin"] if system == "darwin" else []


def locked_python(work: Path) -> Path:
    """An environment of its own, so that no tool of the tests finds its way into the package."""
    venv = work / "venv"
    sync = ["sync", "--project", ROOT, "--frozen", "--no-dev", "--group", "package", "--no-install-project", "--quiet"]
    sync += wheel_options(sys.platform, platform.machine())
    environment = os.environ | {"UV_PROJECT_ENVIRONMENT": str(venv), "VIRTUAL_ENV": str(venv)}
    subprocess.run([find_uv() or install_uv(), *sync, "--python", sys.executable], env=environment, check=True)
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run_in(python: Path, work: Path, *words: str | Path) -> str:
    """Through pipes, as Python under Wine can write to nothing else."""
    done = subprocess.run(
        [python, *words], cwd=work, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThe package could not be built: see above.")
    return done.stdout + done.stderr


def try_out(python: Path, work: Path, program: Path, *, brings_kernels: bool) -> None:
    """The frozen program must read a note and draw it, with an empty cache."""
    with wave.open(str(work / "a3.wav"), "wb") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<h", round(9000 * math.sin(n * 0.0288))) for n in range(48000)))
    shutil.rmtree(work / "cache", ignore_errors=True)
    start = (
        "import os, subprocess, sys; os.environ.update(NUMBA_CACHE_DIR='cache');"
        "sys.exit(subprocess.call([os.path.abspath(sys.argv[1]), *sys.argv[2:]]))"
    )
    command = ("-c", start, program.relative_to(work))
    said = run_in(python, work, *command, "analyze", "a3.wav", "-o", "-", "--plot", "a3.png", "--midi", "a3.mid")
    if said.count(",A3,") < 50 or (brings_kernels and any((work / "cache").rglob("*.kernels"))):
        sys.exit(f"{said}\nThe frozen program does not read A3 with the kernels that it brings.")


def windows_installer(work: Path, stem: Path, version: str, *, is_test: bool) -> list[Path]:
    folders = [os.environ["PATH"], str(Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS"))]
    makensis = shutil.which("makensis", path=os.pathsep.join(folders))
    if makensis is None:
        sys.exit("The installer needs NSIS: `winget install NSIS.NSIS`, or Debian's package nsis.")
    installer = Path(f"{stem}-setup.exe")
    size_kb = sum(file.stat().st_size for file in (work / "frozen" / NAME).rglob("*")) // 1024
    values = {"VERSION": version, "WORK": work, "INSTALLER": installer, "SIZE_KB": size_kb}
    values["COMPRESSOR"] = "zlib" if is_test else "lzma"  # the second packs tighter, but takes minutes
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run([makensis, "-V2", *defines, HERE / "installer.nsi"], check=True)
    return [installer]


def macos_image(work: Path, stem: Path) -> list[Path]:
    content, image = work / "image", Path(f"{stem}.dmg")
    shutil.rmtree(content, ignore_errors=True)
    subprocess.run(["ditto", work / "frozen" / f"{NAME}.app", content / f"{NAME}.app"], check=True)
    (content / "Applications").symlink_to("/Applications")
    create = ["hdiutil", "create", "-quiet", "-ov", "-format", "ULMO", "-volname", NAME, "-srcfolder", content, image]
    subprocess.run(create, check=True)
    return [image]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "--python",
        type=Path,
        help="make a test build with this Python and the packages that it has, PyInstaller among them. "
        "It may be a script that starts Windows' Python under Wine",
    )
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the packages, and for the work")
    options = parser.parse_args()
    os.environ["MACOSX_DEPLOYMENT_TARGET"] = OLDEST_MACOS  # for uv, and for the app's own promise
    out = options.out.resolve()
    work = out / ("work-test" if options.python else "work")
    work.mkdir(parents=True, exist_ok=True)
    python = options.python.absolute() if options.python else locked_python(work)

    say("Compiling the kernels and freezing the program. That takes a few minutes.")
    (work / "freeze.log").write_text(run_in(python, work, HERE / "freeze.py"), encoding="utf-8")
    built = json.loads((work / "built.json").read_text())
    system, version, folder = built["system"], built["version"], work / "frozen" / NAME
    if system == "linux":
        linux.strip(folder)
        linux.add_spare_libraries(folder)
    program = {"windows": folder / f"{NAME}.exe", "macos": Path(f"{folder}.app", "Contents", "MacOS", NAME)}
    try_out(python, work, program.get(system, folder / NAME), brings_kernels=built["brings_kernels"])

    say("Packing it.")
    stem = out / f"{NAME}-{version}-{system}-{built['machine']}{'-test' if options.python else ''}"
    if system == "windows":
        packages = windows_installer(work, stem, version, is_test=bool(options.python))
    else:
        packages = macos_image(work, stem) if system == "macos" else linux.packages(work, stem, version)
    size = sum(file.lstat().st_size for file in folder.rglob("*"))
    for package in packages:
        print(f"{package}: {package.stat().st_size / 1e6:.0f} MB, and {size / 1e6:.0f} MB installed")


if __name__ == "__main__":
    main()
