"""Which files `analyze` reads, and where each result goes."""

import glob
import itertools
import os
import sys
from collections import Counter
from pathlib import Path

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.cli.outputs import MIDI_SUFFIXES, OTHER_FORMATS, check_output
from realtime_masp.errors import UserError
from realtime_masp.export.analysis import Job
from realtime_masp.export.csv import STANDARD_OUTPUT
from realtime_masp.storage.text import unwritable

BESIDE_SUFFIX = ".f0.csv"  # as CREPE names it, and clear of a take's own CSV


def plan_jobs(
    paths: list[Path], output: str | None, plot: str | None, midi: str | None, channel: int | None
) -> tuple[list[Job], list[UserError]]:
    """The jobs, and a mistake for each folder without sound. Raises UserError for an output that cannot be right."""
    paths = [match for path in paths for match in _matches(path)]
    sounds, mistakes = _find_sounds(paths)
    if not sounds:
        return [], mistakes
    is_batch = len(paths) > 1 or os.path.isdir(paths[0])  # noqa: PTH112 - unlike Path's, it never raises
    stems = _distinct_stems(list(sounds.values()))

    def place(given: str | None, flag: str, *suffixes: str) -> list[Path | None]:
        if given is None:
            return [None] * len(sounds)
        target = Path(given)
        if is_batch or _names_a_folder(given):
            _make_folder(target, flag)
            return [target / f"{stem}{suffixes[0]}" for stem in stems]
        if flag == "-o" and target == STANDARD_OUTPUT:
            return [target]
        check_output(target, flag, *(() if flag == "-o" else suffixes))
        if target.exists() and paths[0].exists() and target.samefile(paths[0]):
            raise UserError(f"{target}: is the sound file itself. Give {flag} another name.")
        return [target]

    kind = Path(output).suffix.lower() if output and not is_batch and not _names_a_folder(output) else ""
    csvs: list[Path | None] = [None]
    if kind in MIDI_SUFFIXES and midi is None:
        midi = output
    elif kind == ".png" and plot is None:
        plot = output
    elif output is not None:
        csvs = place(output, "-o", ".csv")
    elif is_batch:
        csvs = [Path(f"{stem}{BESIDE_SUFFIX}") for stem in _distinct_stems(list(sounds))]
    elif not ((plot or midi) and sys.stdout.isatty()):  # who asks for a plot wants no flood
        csvs = [STANDARD_OUTPUT]
    outputs = zip(sounds, csvs, place(plot, "--plot", ".png"), place(midi, "--midi", *MIDI_SUFFIXES), strict=True)
    return [Job(*files, channel=channel) for files in outputs], mistakes


def _matches(path: Path) -> list[Path]:
    """What a pattern such as *.wav stands for, since the shells of Windows leave that to the program."""
    if not _is_pattern(path):
        return [path]
    pattern = str(path).replace("[", "[[]")  # on Windows, brackets are only ever part of a name
    matches = sorted(glob.glob(pattern))  # noqa: PTH207 - Path.glob takes no absolute pattern
    return [Path(match) for match in matches] or [path]


def _is_pattern(path: Path) -> bool:
    return ("*" in str(path) or "?" in str(path)) and not os.path.lexists(path)


def _names_a_folder(name: str) -> bool:
    return name.endswith(("/", os.sep)) or os.path.isdir(name)  # noqa: PTH112


def _find_sounds(paths: list[Path]) -> tuple[dict[Path, Path], list[UserError]]:
    """Each sound file, with its name within the folder that it was found in."""
    sounds: dict[Path, Path] = {}
    mistakes = []
    for path in paths:
        if _is_pattern(path):
            mistakes.append(UserError(f"{path}: no file matches. Check the folder and the pattern."))
            continue
        if not os.path.isdir(path):  # noqa: PTH112
            sounds.setdefault(path, Path(path.name))
            continue
        inside = [file.relative_to(path) for file in sorted(path.rglob("*")) if file.suffix.lower() in SUFFIXES]
        # Hidden files include the ._NAME.wav that macOS leaves on a memory stick.
        found = {path / name: name for name in inside if not any(part.startswith(".") for part in name.parts)}
        found = {file: name for file, name in found.items() if not file.is_dir()}
        if not found:
            mistakes.append(UserError(f"{path}: holds no sound files. Check the folder."))
        sounds = sounds | {file: name for file, name in found.items() if file not in sounds}
    return sounds, mistakes


def _distinct_stems(names: list[Path]) -> list[str]:
    """Names without their suffix, unless two would then be one, even on a disk that ignores letter case."""
    stems = [str(name.parent / name.stem) for name in names]
    counts = Counter(stem.casefold() for stem in stems)
    taken: set[str] = set()
    distinct = []
    for name, stem in zip(names, stems, strict=True):
        base = stem if counts[stem.casefold()] == 1 else str(name)
        choices = itertools.chain([base], (f"{base}-{number}" for number in itertools.count(2)))
        distinct.append(next(choice for choice in choices if choice.casefold() not in taken))
        taken.add(distinct[-1].casefold())
    return distinct


def _make_folder(folder: Path, flag: str) -> None:
    looks_like_a_file = folder == STANDARD_OUTPUT or folder.suffix.lower() in (".csv", *OTHER_FORMATS)
    if not folder.is_dir() and (folder.exists() or looks_like_a_file):
        raise UserError(f"{folder}: with several files, {flag} needs a folder, to hold one result for each.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from error
