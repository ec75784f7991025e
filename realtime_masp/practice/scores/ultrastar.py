"""An UltraStar song as a score. Each singer of a duet is a part."""

import re
import statistics
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from realtime_masp.practice.reference import ReferenceNote
from realtime_masp.practice.scores.code_pages import decode
from realtime_masp.practice.scores.lyrics import plain, spaced_syllables
from realtime_masp.practice.scores.score import Part, Score, ScoreError, TempoMap

MAX_BYTES = 1_000_000  # a long duet takes a fiftieth of this
NEWEST_VERSION = 2
MIDDLE_C = 60
HIGHEST_MEDIAN = 96  # C7. Above it, the pitches were written as MIDI numbers and not from middle C
_HEADER = re.compile(r"^[ \t]*#([^:\n]*):(.*)$", re.MULTILINE)
_NOTE = re.compile(r"([!-~])[ \t]*(-?\d{1,9})[ \t]+(\d{1,9})[ \t]+(-?\d{1,3})(?:[ \t](.*))?")
_LINE_END = re.compile(r"-[ \t]*(-?\d{1,9})?(?:[ \t]+(-?\d{1,9}))?.*")
_SINGER = re.compile(r"P[ \t]*(\d)\s*")
_TEMPO = re.compile(r"B[ \t]+(\d{1,9})[ \t]+(\S+)\s*")
_PITCHED = ":*"  # plain and golden. Freestyle and rap have no pitch


@dataclass
class _Singer:
    notes: list[tuple[int, int, int]] = field(default_factory=list)  # first beat, beats, and pitch
    texts: list[tuple[int, str]] = field(default_factory=list)
    origin: int = 0  # of the line's beats


def is_ultrastar(opening: str) -> bool:
    return re.search(r"^[ \t]*#[ \t]*(TITLE|ARTIST|BPM)[ \t]*:", opening.replace("\r", "\n"), re.I | re.M) is not None


def read_ultrastar(data: bytes, folder: Path) -> Score:
    if len(data) > MAX_BYTES:
        raise ScoreError("is larger than the limit of 1 MB for an UltraStar song. Is it the right file?")
    stated = re.search(rb"#ENCODING: *([\w-]+)", data, re.IGNORECASE)
    text = re.sub(r"\r\n?", "\n", decode(data, stated[1].decode() if stated else ""))
    text = re.split(r"^E[ \t]*$", text, maxsplit=1, flags=re.MULTILINE)[0]
    headers = {key.strip().upper(): value.strip() for key, value in _HEADER.findall(text) if value.strip()}
    minute_s = _minute_s(headers)
    if not 1 <= (bpm := _number(headers.get("BPM", ""))) <= 100_000:
        raise ScoreError("has no tempo that can be used. Give it a line such as #BPM:300.")
    singers, tempos, unread = _body(text, is_relative=headers.get("RELATIVE", "").lower() == "yes")
    beats = TempoMap(minute_s / bpm, ((beat, minute_s / new) for beat, new in tempos))
    gap_s = _number(headers.get("GAP", "")) / 1000
    parts = [
        part
        for number, singer in sorted(singers.items())
        if (part := _part(_name(headers, number, len(singers)), singer, beats, gap_s)).notes
    ]
    if not parts:
        raise ScoreError("has no notes with a pitch. Choose a song with a melody.")
    audio, lack = _audio(headers, folder)
    skipped = [f"line {unread[0]} cannot be read; {len(unread)} in all were skipped."] if unread else []
    notes = [note for part in parts for note in part.notes]
    return Score(parts, notes, TempoMap(4 * minute_s / bpm), audio=audio, skipped=" ".join(skipped + lack) or None)


def _minute_s(headers: dict[str, str]) -> float:
    """The time in which #BPM beats pass. Before version 2 it is a quarter of a minute."""
    version = _number(headers.get("VERSION", "").split(".")[0])
    if version > NEWEST_VERSION:
        raise ScoreError(f"is in version {version:.0f} of the UltraStar format. Save it as version 1 or 2.")
    return 60 if version == NEWEST_VERSION else 15


def _number(text: str) -> float:
    """0 for anything else."""
    found = re.match(r"-?\d{1,9}([.,]\d+)?", text)
    return float(found[0].replace(",", ".")) if found else 0.0


def _body(text: str, *, is_relative: bool) -> tuple[dict[int, _Singer], list[tuple[int, float]], list[int]]:
    """The singers by their numbers, the changes of tempo, and the numbers of the lines that make no sense."""
    singers, tempos, unread = {1: (singer := _Singer())}, [], []
    for number, line in enumerate(map(str.lstrip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        if found := _LINE_END.fullmatch(line):
            singer.texts.append((0, "\n"))
            singer.origin += int(found[2] or found[1] or 0) * is_relative
        elif found := _SINGER.fullmatch(line):
            singer = singers.setdefault(int(found[1]), _Singer())
        elif (found := _TEMPO.fullmatch(line)) and _number(found[2]) >= 1:
            tempos.append((singer.origin + int(found[1]), _number(found[2])))
        elif found := _NOTE.fullmatch(line):
            beat, length, is_pitched = singer.origin + int(found[2]), int(found[3]), found[1] in _PITCHED
            singer.notes += [(beat, length, int(found[4]))] if is_pitched and length else []
            singer.texts.append((beat, (found[5] or "").replace("~", "") if is_pitched else " "))
        else:
            unread.append(number)
    return singers, tempos, unread


def _name(headers: dict[str, str], number: int, singers: int) -> str:
    name = headers.get(f"P{number}") or headers.get(f"DUETSINGERP{number}")
    return plain(name or (f"Singer {number}" if singers > 1 else "Voice"))


def _part(name: str, singer: _Singer, beats: TempoMap, gap_s: float) -> Part:
    written = sorted(singer.notes)
    zero = MIDDLE_C * (MIDDLE_C + statistics.median([pitch for *_, pitch in written] or [0]) <= HIGHEST_MEDIAN)
    notes = []
    for at, (beat, length, pitch) in enumerate(written, 1):
        end = min([beat + length, *(following for following, *_ in written[at : at + 1])])
        start_s, end_s = max(gap_s + beats.seconds(beat), 0), gap_s + beats.seconds(end)
        if start_s < end_s and 0 <= zero + pitch < 128:
            notes.append(ReferenceNote(start_s, end_s, zero + pitch))
    texts = [(0, " \n"), *singer.texts]  # even a song of one word has spaces between its words
    return Part(name, notes, notes, spaced_syllables((gap_s + beats.seconds(beat), text) for beat, text in texts))


def _audio(headers: dict[str, str], folder: Path) -> tuple[Path | None, list[str]]:
    """The first that is there, without the voice if possible; or else why there is none."""
    names = [headers[key] for key in ("INSTRUMENTAL", "AUDIO", "MP3") if key in headers]
    found = next(filter(None, (_within(folder, name) for name in names)), None)
    if found or not names:
        return found, []
    return None, [f'its audio "{plain(names[-1])}" is not in its folder, so there is no accompaniment.']


def _within(folder: Path, name: str) -> Path | None:
    """Found among what the folders list, so that no name leads outside or to another machine. Letter case is free."""
    path = folder
    with suppress(OSError, KeyError):
        for step in re.split(r"[\\/]", name.removeprefix("./")):
            listed = {each.name: each for each in path.iterdir()}
            path = listed.get(step) or {key.casefold(): each for key, each in listed.items()}[step.casefold()]
        if path.resolve().is_relative_to(folder.resolve()) and path.is_file():
            return path
    return None
