"""Makes the frozen folder stand alone, and packs it twice: for Debian and its kin, and for any distribution."""

import gzip
import mmap
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
NAME = "realtime-masp"
_OF_GLIBC = re.compile(r"lib(c|m|mvec|dl|rt|pthread|util|resolv|anl)\.so")
_LIBRARY = re.compile(r"\.so[.\d]*$")
# Libraries that wheels bring under names of their own, padded to megabytes. Our spares serve for them.
_WHEELS_COPY = re.compile(r"(libjack|libasound|libXau|libxcb(?:-shm|-shape|-xfixes)?)-[0-9a-f]{8}\.so.*")
_CONTROL = """\
Package: {name}
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {size_kb}
Depends: libc6 (>= {glibc}), libasound2, libasound2-plugins, libpulse0, libfontconfig1, libxkbcommon-x11-0
Section: sound
Priority: optional
Description: Live pitch tracker, strobe tuner and classroom
 Shows the pitch of a voice or an instrument as it sounds.
"""
_COPYRIGHT = """\
{name} is copyright its authors, who have stated no licence for it.

It comes with the work of others, whose copyright notices and licences are in /opt/{name}/_internal/licences.
PyQt6 and FFmpeg are under the GNU General Public License, version 3: see /usr/share/common-licenses/GPL-3.
"""
_CHANGELOG = """\
{name} ({version}) unstable; urgency=medium

  * Built from commit {commit}.

 -- {maintainer}  {date}
"""


def strip(folder: Path) -> None:
    """Drop symbols and debugging sections. `strip` misplaces the segments of some that wheels have patched."""
    for library in [path for path in folder.rglob("*.so*") if _LIBRARY.search(path.name) and not path.is_symlink()]:
        stripped = library.with_name("stripped")
        subprocess.run(["strip", "--strip-unneeded", "-o", stripped, library], check=True, stderr=subprocess.DEVNULL)
        segments = re.findall(r"LOAD +(\S+) (\S+)", subprocess.check_output(["readelf", "-lW", stripped], text=True))
        if all((int(offset, 16) - int(address, 16)) % mmap.PAGESIZE == 0 for offset, address in segments):
            stripped.replace(library)
        stripped.unlink(missing_ok=True)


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
    for copy in [path for path in inside.rglob("lib*") if _WHEELS_COPY.match(path.name) and not path.is_symlink()]:
        copy.unlink()
        copy.symlink_to(os.path.relpath(next(spare.glob(_WHEELS_COPY.sub(r"\1.so.*", copy.name))), copy.parent))
    for needless in [*inside.rglob("libdb-5-*"), *inside.rglob("libcrypto-*"), *inside.glob("supriya_midi./libopus*")]:
        needless.unlink()  # only that JACK wanted these
    _add_licences([*spare.iterdir(), *inside.glob("libffi*")], inside / "licences")


def describe(root: Path, version: str, *, size_kb: int) -> None:
    """What Debian's policy asks of a package. Its maintainer is DEBFULLNAME and DEBEMAIL, or the last committer."""
    last = subprocess.check_output(["git", "-C", HERE, "log", "-1", "--format=%h%n%cD%n%cn%n%ce"], text=True)
    commit, date, committer, address = last.splitlines()
    values = {
        "name": NAME,
        "version": version,
        "commit": commit,
        "date": date,
        "maintainer": f"{os.environ.get('DEBFULLNAME', committer)} <{os.environ.get('DEBEMAIL', address)}>",
        "architecture": subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
        "size_kb": size_kb,
        "glibc": platform.libc_ver()[1],
    }
    control, documents = root / "DEBIAN", root / "usr/share/doc" / NAME
    for folder in (control, documents):
        folder.mkdir(parents=True)
    (control / "control").write_text(_CONTROL.format_map(values))
    (documents / "copyright").write_text(_COPYRIGHT.format_map(values))
    (documents / "changelog.gz").write_bytes(gzip.compress(_CHANGELOG.format_map(values).encode(), mtime=0))


def packages(work: Path, stem: Path, version: str) -> list[Path]:
    folder, root = work / "frozen" / NAME, work / "deb"
    deb, archive = Path(f"{stem}.deb"), Path(f"{stem}.tar.gz")
    icon, entry = folder / "_internal/realtime_masp/ui/assets/icon.svg", HERE / f"{NAME}.desktop"
    shutil.rmtree(root, ignore_errors=True)
    shutil.copytree(folder, root / "opt" / NAME, symlinks=True, copy_function=os.link)
    for name in ("usr/bin", "usr/share/applications", "usr/share/icons/hicolor/scalable/apps"):
        (root / name).mkdir(parents=True)
    (root / "usr/bin" / NAME).symlink_to(f"/opt/{NAME}/{NAME}")
    shutil.copyfile(entry, root / "usr/share/applications" / entry.name)
    shutil.copyfile(icon, root / f"usr/share/icons/hicolor/scalable/apps/{NAME}.svg")
    describe(root, version, size_kb=sum(file.lstat().st_size for file in folder.rglob("*")) // 1024)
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
