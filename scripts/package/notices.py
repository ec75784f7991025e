"""Gathers the notices of all that a package brings. Runs in the Python that is packaged."""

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
LIBRARIES = tomllib.loads((HERE / "licences" / "libraries.toml").read_text(encoding="utf-8"))
_LICENCE = re.compile(r"licen[cs]e|copying|copyright|notice|authors", re.IGNORECASE)
_CREDITS = re.compile(r"^\| Recordings \| Credit \|\n.*\n((?:\|.*\n)+)", re.MULTILINE)


def needed(requirements: Iterable[str], found: dict[str, metadata.Distribution]) -> dict[str, metadata.Distribution]:
    from packaging.requirements import Requirement

    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            package = metadata.distribution(requirement.name)
            if package.name not in found:
                found[package.name] = package
                needed(package.requires or (), found)
    return found


def without_notice(files: Iterable[str]) -> list[str]:
    """Of the shared libraries that a wheel carries beside its own modules."""
    known = re.compile(rf"(lib)?({'|'.join(each['files'] for each in LIBRARIES.values() if 'files' in each)})[-.]")
    return [path.name for path in map(Path, files) if path.parent.name.endswith("libs") and not known.match(path.name)]


def data_credits() -> str:
    """From the manual's tables."""
    pages = (path.read_text(encoding="utf-8") for path in sorted((HERE.parents[1] / "docs").glob("*.md")))
    rows = (row for page in pages for table in _CREDITS.findall(page) for row in table.splitlines())
    lines = (row.strip("| ").replace(" | ", ": ") for row in rows)
    return "\n\n".join(["The networks were fitted on these recordings. None is in this package.", *lines]) + "\n"


def gather(folder: Path, requirements: Iterable[str]) -> None:
    """Each package's own files, and its description, which names its licence and where its source is."""
    if unknown := without_notice(map(str, metadata.files("av") or ())):
        sys.exit(f"No notice is known for {', '.join(unknown)}. Add each to scripts/package/licences/libraries.toml.")
    shutil.copytree(HERE / "licences", folder)
    (folder / "DATA.txt").write_text(data_credits(), encoding="utf-8")
    packages = needed(requirements, {"pyinstaller": metadata.distribution("pyinstaller")})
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
