"""Makes the frozen folder stand alone, and packs it twice: for Debian and its kin, and for any distribution."""

import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
NAME = "realtime-masp"
_OF_GLIBC = re.compile(r"lib(c|m|mvec|dl|rt|pthread|util|resolv|anl)\.so")
_CONTROL = """\
Package: {name}
Version: {version}
Architecture: {architecture}
Maintainer: The {name} project
Installed-Size: {size_kb}
Depends: libc6 (>= {glibc}), libasound2, libasound2-plugins, libpulse0, libfontconfig1, libxkbcommon-x11-0
Section: sound
Priority: optional
Description: Live pitch tracker, strobe tuner and classroom
 Shows the pitch of a voice or an instrument as it sounds.
"""


def add_spare_libraries(folder: Path) -> None:
    """Every library of this system that the program needs, with its licence. See spare_libraries.py."""
    inside = folder / "_internal"
    spare = inside / "spare"
    spare.mkdir()
    shutil.copy(HERE / "fonts.conf", inside)
    known = subprocess.check_output(["/sbin/ldconfig", "-p"], text=True)
    portaudio = re.search(r"libportaudio\.so\.2 .*=> (.*)", known)
    if portaudio is None:
        raise SystemExit("The package needs PortAudio: sudo apt install libportaudio2")
    binaries = [portaudio[1], *(path for path in inside.rglob("*.so*") if not path.is_symlink())]
    needs = subprocess.run(
        ["ldd", *binaries], env=os.environ | {"LD_LIBRARY_PATH": str(inside)}, capture_output=True, text=True
    ).stdout
    if missing := {name for name in re.findall(r"(\S+) => not found", needs) if not any(inside.rglob(name))}:
        raise SystemExit(f"The package needs {', '.join(sorted(missing))}. Run scripts/set-up, and try again.")
    for library in map(Path, {portaudio[1], *re.findall(r"=> (/.*) \(0x", needs)}):
        if not library.is_relative_to(folder) and not _OF_GLIBC.match(library.name):
            shutil.copyfile(library, spare / library.name)
    _add_licences([*spare.iterdir(), *inside.glob("libffi*")], inside / "licences")


def packages(work: Path, stem: Path, version: str) -> list[Path]:
    folder, root = work / "frozen" / NAME, work / "deb"
    deb, archive = Path(f"{stem}.deb"), Path(f"{stem}.tar.gz")
    icon, entry = folder / "_internal/realtime_masp/ui/assets/icon.svg", HERE / f"{NAME}.desktop"
    shutil.rmtree(root, ignore_errors=True)
    shutil.copytree(folder, root / "opt" / NAME, symlinks=True, copy_function=os.link)
    for name in ("DEBIAN", "usr/bin", "usr/share/applications", "usr/share/icons/hicolor/scalable/apps"):
        (root / name).mkdir(parents=True)
    (root / "usr/bin" / NAME).symlink_to(f"/opt/{NAME}/{NAME}")
    shutil.copyfile(entry, root / "usr/share/applications" / entry.name)
    shutil.copyfile(icon, root / f"usr/share/icons/hicolor/scalable/apps/{NAME}.svg")
    control = _CONTROL.format(
        name=NAME,
        version=version,
        architecture=subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
        size_kb=sum(file.lstat().st_size for file in folder.rglob("*")) // 1024,
        glibc=platform.libc_ver()[1],
    )
    (root / "DEBIAN/control").write_text(control)
    build = ["dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", root, deb]
    subprocess.run(build, check=True, stdout=subprocess.DEVNULL)

    shutil.copyfile(entry, folder / "_internal" / entry.name)
    shutil.copy(HERE / "add-to-menu", folder)
    pack = ["tar", "--owner=0", "--group=0", "-czf", archive, "-C", folder.parent, NAME]
    subprocess.run(pack, check=True)
    return [deb, archive]


def _add_licences(libraries: list[Path], folder: Path) -> None:
    owners = subprocess.check_output(["dpkg", "--search", *(f"*/{path.name}" for path in libraries)], text=True)
    for package in {line.partition(":")[0] for line in owners.splitlines() if not line.startswith("diversion")}:
        shutil.copyfile(f"/usr/share/doc/{package}/copyright", folder / f"{package}.txt")
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")  # which those files refer to
