"""A file as a reference. Its content decides whether it is a score or a recording."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from realtime_masp.audio.files import Progress
from realtime_masp.errors import UserError
from realtime_masp.practice.recordings import accompaniment, check_recording, read_recording
from realtime_masp.practice.reference import Reference
from realtime_masp.practice.scores import xml_file
from realtime_masp.practice.scores.code_pages import decode
from realtime_masp.practice.scores.midi import read_midi
from realtime_masp.practice.scores.midi_events import is_midi
from realtime_masp.practice.scores.musicxml import read_musicxml
from realtime_masp.practice.scores.score import Score, ScoreError
from realtime_masp.practice.scores.ultrastar import is_ultrastar, read_ultrastar
from realtime_masp.settings.config import Config
from realtime_masp.storage.text import read_bytes, reading

_MIDI = (".mid", ".midi", ".kar", ".rmi")
SCORE_SUFFIXES = (*_MIDI, ".musicxml", ".mxl", ".xml", ".txt")
OPENING_BYTES = 4096  # tell a file's kind


def check_reference(path: Path, part: int | str | None = None, *, verse: int = 1) -> Reference | None:
    """Raises UserError at once if the file cannot be used. A score is read whole; a recording gives None."""
    try:
        with reading(path):
            if path.exists() and not path.is_file():
                raise UserError(f"{path}: is not a file. Give a score or a recording.")
            score = _read_score(path, verse)
    except ScoreError as error:
        raise UserError(f"{path}: {error}") from error
    if not 1 <= verse <= (verses := score.verses if score else 1):
        raise UserError(f"{path}: has no verse {verse}. It has {verses}.")
    if score is None:
        check_recording(path, part)
        return None
    reference = score.reference(path, part)
    reference = replace(reference, verse=verse, identities=_identities(path, str(reference.part)))
    try:
        return replace(reference, accompaniment=accompaniment(score.audio) if score.audio else None)
    except UserError as error:
        return replace(reference, warning=f"{reference.warning or ''} There is no accompaniment. {error}".lstrip())


def open_reference(
    path: Path, config: Config, part: int | str | None = None, on_progress: Progress = lambda _: None, *, verse: int = 1
) -> Reference:
    """`part` is a number from 1, or a name. Takes a few seconds for a long recording."""
    if reference := check_reference(path, part, verse=verse):
        return reference
    reference, is_default = read_recording(path, config, check_recording(path, part), on_progress)
    return replace(reference, identities=_identities(path, "1" if is_default else f"channel {reference.part}"))


def is_score(path: Path) -> bool:
    """Rather than a recording. It reads only the file's opening."""
    with suppress(OSError, UserError):
        return path.is_file() and _kind(read_bytes(path, OPENING_BYTES)) is not None
    return False


def _kind(opening: bytes) -> str | None:
    text = decode(opening)
    if is_midi(opening):
        return "midi"
    if xml_file.is_zip(opening) or text.lstrip().startswith("<"):
        return "musicxml"
    return "ultrastar" if is_ultrastar(text) and "\0" not in text else None


def _read_score(path: Path, verse: int) -> Score | None:
    """None for what may be a recording."""
    if kind := _kind(opening := read_bytes(path, OPENING_BYTES)):
        data = read_bytes(path, xml_file.MAX_BYTES + 1)
        if kind == "musicxml":
            return read_musicxml(data, verse)
        return read_midi(data) if kind == "midi" else read_ultrastar(data, path.parent)
    if opening.startswith(b"%PDF"):
        raise ScoreError("is a PDF, which has only a picture of the notes. Ask for the score as MusicXML or MIDI.")
    if (suffix := path.suffix.lower()) in SCORE_SUFFIXES or (opening and b"\0" not in opening):
        with suppress(UserError):  # a recording under a score's name
            check_recording(path, None)
            return None
        kind = "a MIDI file" if suffix in _MIDI else "MusicXML, MIDI, an UltraStar song or a recording"
        raise ScoreError(f"is not {kind}. Export it again, as MusicXML or a standard MIDI file.")
    return None


def _identities(path: Path, part: str) -> tuple[str, ...]:
    """A hash of the whole file, then of its first 4 MiB, which is all that release 1.0 took."""
    with reading(path), path.open("rb") as file:
        digests = hashlib.file_digest(file, "sha256"), hashlib.sha256(read_bytes(path, 2**22))
    return tuple(f"{digest.hexdigest()[:16]}:{part}" for digest in digests)
