"""Which files `analyze` reads, and where each result goes."""

import glob
import itertools
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.cli.messages import say
from realtime_masp.cli.outputs import MIDI_SUFFIXES, NOTES_SUFFIXES, OTHER_FORMATS, check_output, check_suffix
from realtime_masp.errors import UserError
from realtime_masp.export.analysis import Job
from realtime_masp.export.csv import STANDARD_OUTPUT
from realtime_masp.storage.text import unwritable

BESIDE_SUFFIX = ".f0.csv"  # as CREPE names it, and clear of a take's own CSV
MOST_NAMED = 20  # of the files in a folder that are passed over
_BESIDE_A_SOUND = re.compile(r"(\.(f0|notes|practice))?\.(csv|json|png|mid|txt|TextGrid|PitchTier|html)$")
NAME = "{name}"  # in an output's name, stands for each sound file's


class _Result(NamedTuple):
    flag: str
    suffixes: tuple[str, ...]  # that its name may have; none for a CSV, which takes any
    in_a_folder: str  # what follows the sound file's name there


# By the fields of a Job.
_RESULTS = {
    "csv": _Result("-o", (), ".csv"),
    "pitch_tier": _Result("-o", (".PitchTier",), ".PitchTier"),
    "plot": _Result("--plot", (".png",), ".png"),
    "midi": _Result("--midi", MIDI_SUFFIXES, ".mid"),
    "notes": _Result("--notes", NOTES_SUFFIXES, ".notes.csv"),
}
_BY_SUFFIX = {".pitchtier": "pitch_tier", ".png": "plot", ".textgrid": "notes", **dict.fromkeys(MIDI_SUFFIXES, "midi")}


def plan_jobs(
    paths: list[Path], output: str | None, channel: int | None, **others: str | None
) -> tuple[list[Job], list[UserError]]:
    """The jobs, and a mistake for each folder without sound. Raises UserError for an output that cannot be right.

    `others` are the names that were given for the plot, the MIDI file and the notes.
    """
    paths = [match for path in paths for match in _matches(path)]
    sounds, mistakes = _find_sounds(paths)
    if not sounds:
        return [], mistakes
    is_batch = len(paths) > 1 or os.path.isdir(paths[0])  # noqa: PTH112 - unlike Path's, it never raises
    given = {field: name for field, name in others.items() if name is not None}
    if output is not None:
        is_folder = _names_a_folder(output) or (is_batch and NAME not in output)
        field = "csv" if is_folder else _BY_SUFFIX.get(Path(output).suffix.lower(), "csv")
        given["csv" if field in given else field] = output
    elif not is_batch and not (given and sys.stdout.isatty()):  # who asks for a plot wants no flood
        given["csv"] = str(STANDARD_OUTPUT)
    stems = _distinct_stems(list(sounds.values()))
    places = {field: _places(name, _RESULTS[field], stems, is_batch=is_batch) for field, name in given.items()}
    if output is None and is_batch:
        places["csv"] = [Path(f"{stem}{BESIDE_SUFFIX}") for stem in _distinct_stems(list(sounds))]
    _check_distinct([path for each in places.values() for path in each], list(sounds))
    results = [dict(zip(places, files, strict=True)) for files in zip(*places.values(), strict=True)]
    return [Job(sound, **files, channel=channel) for sound, files in zip(sounds, results, strict=True)], mistakes


def _places(given: str, result: _Result, stems: list[str], *, is_batch: bool) -> list[Path]:
    """Where one kind of result goes, for each sound file."""
    target = Path(given)
    if NAME in given:
        check_suffix(target, result.flag, *result.suffixes)
        return [Path(given.replace(NAME, stem)) for stem in stems]
    if is_batch or _names_a_folder(given):
        _make_folder(target, result.flag)
        return [target / f"{stem}{result.in_a_folder}" for stem in stems]
    if result.suffixes or target != STANDARD_OUTPUT:
        check_output(target, result.flag, *result.suffixes)
    return [target]


def _check_distinct(results: list[Path], sounds: list[Path]) -> None:
    """No result may take the place of another, or of a sound file."""
    heard = {_identity(sound) for sound in sounds}
    for path, count in Counter(Path(os.path.normpath(result)) for result in results).items():
        if path != STANDARD_OUTPUT and _identity(path) in heard:
            raise UserError(f"{path}: is the sound file itself. Give the result another name.")
        if count > 1:
            raise UserError(f"{path}: two results would have this name. Give each its own.")


def _identity(path: Path) -> object:
    """The same for all names of one file."""
    try:
        status = path.stat()
    except OSError:
        return object()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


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
        inside = [file.relative_to(path) for file in sorted(path.rglob("*")) if not file.is_dir()]
        # Hidden files include the ._NAME.wav that macOS leaves on a memory stick.
        inside = [name for name in inside if not any(part.startswith(".") for part in name.parts)]
        found = {path / name: name for name in inside if name.suffix.lower() in SUFFIXES}
        _name_those_passed_over(path, [name for name in inside if path / name not in found], found.values())
        if not found:
            mistakes.append(UserError(f"{path}: holds no sound files. Check the folder."))
        sounds = sounds | {file: name for file, name in found.items() if file not in sounds}
    return sounds, mistakes


def _name_those_passed_over(folder: Path, others: list[Path], sounds: Iterable[Path]) -> None:
    """But not the results and records that lie beside a sound file under its name."""
    stems = {str(stem) for name in sounds for stem in (name, name.with_suffix(""))}
    names = [str(name) for name in others if _BESIDE_A_SOUND.sub("", str(name)) not in stems]
    if names:
        more = f", and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
        say(f"{folder}: passed over, as not named like sound: {', '.join(names[:MOST_NAMED])}{more}.")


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
    looks_like_a_file = folder == STANDARD_OUTPUT or folder.suffix.lower() in (".csv", ".txt", *OTHER_FORMATS)
    if not folder.is_dir() and (folder.exists() or looks_like_a_file):
        raise UserError(f"{folder}: with several files, {flag} needs a folder, or a name with {NAME} in it.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from error
