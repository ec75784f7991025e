"""Syllables, the words that they make, and the notes that they are sung to."""

import bisect
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from realtime_masp.practice.reference import ReferenceNote

MAX_TEXT = 40  # characters of a syllable or a name
REACH_S = 0.15  # between a syllable and its note
_CONTROLS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff]+")


class Syllable(NamedTuple):
    time_s: float
    text: str
    starts_line: bool = False
    joins_next: bool = False


def plain(text: str) -> str:
    """One short line."""
    return _CONTROLS.sub(" ", text).strip()[:MAX_TEXT]


def spaced_syllables(pieces: Iterable[tuple[float, str]]) -> list[Syllable]:
    """From timed pieces of a running text, in which a space parts two words and a newline two lines.

    A hyphen after a piece joins it to the next. Where the pieces have no spaces between them at all, nothing else does.
    """
    pieces = list(pieces)
    has_spaces = any(text != text.strip(" ") for _, text in pieces)
    syllables: list[Syllable] = []
    between = ""
    for time_s, text in pieces:
        if not (word := plain(text)):
            between += text[:MAX_TEXT]
            continue
        between += text[: len(text) - len(text.lstrip())]
        if syllables and has_spaces and not between:
            syllables[-1] = syllables[-1]._replace(joins_next=True)
        has_hyphen = word.endswith("-") and bool(word.strip("-"))
        syllables.append(Syllable(time_s, word.rstrip("- ") if has_hyphen else word, "\n" in between, has_hyphen))
        between = text[len(text.rstrip()) :]
    return syllables


def with_lyrics(notes: Sequence[ReferenceNote], syllables: Sequence[Syllable]) -> tuple[ReferenceNote, ...]:
    sung, starts_s = list(notes), [note.start for note in notes]
    for time_s, text, starts_line, joins_next in syllables:
        note = sung[at := _nearest(starts_s, time_s)]
        if note.start - 1 <= time_s <= note.end + REACH_S:
            lyric = plain(note.lyric + " " * (not note.joins_next) + text)
            sung[at] = note._replace(lyric=lyric, starts_line=note.starts_line or starts_line, joins_next=joins_next)
    return tuple(sung)


def share_in_step(notes: Sequence[ReferenceNote], syllables: Sequence[Syllable]) -> float:
    """1 if every note has a syllable and every syllable a note."""
    starts_s, sample = [note.start for note in notes], syllables[:: len(syllables) // 100 + 1]
    met = sum(abs(starts_s[_nearest(starts_s, each.time_s)] - each.time_s) < REACH_S for each in sample)
    return 2 * met / max(len(sample), 1) * len(syllables) / (len(syllables) + len(starts_s))


def _nearest(starts_s: list[float], time_s: float) -> int:
    after = bisect.bisect(starts_s, time_s)
    return min(range(max(after - 1, 0), min(after + 1, len(starts_s))), key=lambda at: abs(starts_s[at] - time_s))
