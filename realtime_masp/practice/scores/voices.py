"""Lines that one singer can follow, out of notes that sound together."""

import bisect
import math
import re
from collections.abc import Iterable, Sequence

from realtime_masp.practice.reference import ReferenceNote
from realtime_masp.practice.scores.lyrics import Syllable
from realtime_masp.practice.scores.score import Part

TOGETHER_S = 0.03  # notes that begin so close are a chord
MOST_VOICES = 4  # on one track or staff. The rest of a thicker chord is only played
_VOICE_NAME = re.compile(r"\b(?:sopran|mezzo|contralt|alt|t[eé]nor|bariton|bass|baj)\w*(?: (?:[12]|II?)\b)?", re.I)

Span = tuple[float, float]


def top_part(name: str, notes: Iterable[ReferenceNote], syllables: Sequence[Syllable]) -> Part:
    """The highest note of each chord.

    A lower note takes over only if it outlasts the one above by half its length, and no higher one is about to.
    """
    ordered = sorted(notes, key=lambda note: note[:3])
    own: list[ReferenceNote] = []
    for at, note in enumerate(ordered):
        if own and note.start < (last := own[-1]).end:
            if note.start - last.start < TOGETHER_S:
                own[-1] = max(last, note, key=lambda each: (each.pitch, each.end))
                continue
            if note.pitch < last.pitch and (last.end > (note.start + note.end) / 2 or _goes_on(last, ordered, at)):
                continue
        own.append(note)
    return Part(name, _one_at_a_time(own), own, syllables)


def lower_parts(top: Part, notes: Iterable[ReferenceNote], rests: Sequence[Span] = ()) -> list[Part]:
    """The voices that `notes` have under `top`, downwards.

    Two voices in unison are mostly written as one note, so a voice with neither a note nor one of the `rests` sings
    with the one above it. Not so if unisons are written twice.
    """
    parts, left = [top], list(notes)
    while len(parts) < MOST_VOICES:
        above = parts[-1]
        taken, heard = {id(note) for note in above.own}, {(note.start, note.pitch) for note in above.notes}
        left = [note for note in left if id(note) not in taken]
        is_unison = [(note.start, note.pitch) in heard for note in left]
        if all(is_unison):
            break
        part = top_part(voice_name(top.name, len(parts) + 1), left, top.syllables)
        shared = [] if any(is_unison) else _in_gaps(above.notes, [*rests, *(note[:2] for note in part.notes)])
        parts.append(part._replace(notes=_one_at_a_time([*part.notes, *shared]), is_lower=True))
    return parts[1:]


def voice_name(name: str, voice: int) -> str:
    """Of a voice, counted from 1, on a track or staff that has several. "Soprano/Alto" names two."""
    names = _VOICE_NAME.findall(name)
    if len(names) > 1 and voice <= len(names):
        return names[voice - 1]
    return name if voice == 1 else f"{name}, voice {voice}"


def _goes_on(last: ReferenceNote, ordered: list[ReferenceNote], at: int) -> bool:
    """Whether `last` is followed at once by a note above ordered[at], while that one still sounds."""
    first, stop = (bisect.bisect(ordered, (last.end + off_s,), at + 1) for off_s in (-TOGETHER_S, TOGETHER_S))
    following = ordered[max(first, stop - 2 * MOST_VOICES) : stop]
    return last.end - ordered[at].start > 3 * TOGETHER_S and any(note.pitch > ordered[at].pitch for note in following)


def _in_gaps(notes: Sequence[ReferenceNote], spans: list[Span]) -> list[ReferenceNote]:
    """Those that begin outside all the spans."""
    waiting, until_s, found = sorted(spans, reverse=True), -math.inf, []
    for note in notes:
        while waiting and waiting[-1][0] < note.start + TOGETHER_S:
            until_s = max(until_s, waiting.pop()[1])
        if until_s < note.start + TOGETHER_S:
            found.append(note)
    return found


def _one_at_a_time(notes: list[ReferenceNote]) -> list[ReferenceNote]:
    notes = sorted(notes, key=lambda note: note.start)
    limits_s = [*(note.start for note in notes[1:]), math.inf]
    return [
        note if note.end <= limit_s else note._replace(end=limit_s)
        for note, limit_s in zip(notes, limits_s, strict=True)
        if note.start < limit_s
    ]
