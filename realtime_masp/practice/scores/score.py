"""What every reader gives, and the reference that one of its parts makes."""

import bisect
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.notes import spell
from realtime_masp.practice.reference import MAX_MINUTES, Bar, Reference, ReferenceNote
from realtime_masp.practice.scores.lyrics import Syllable, share_in_step, with_lyrics

MAX_NOTES = 10_000  # of a part
MAX_BARS = 10_000  # with the repeats written out
LISTED_PARTS = 16  # in a message
_SUNG = re.compile(r"melod|vocal|voice|voix|voz|vox|canto|gesang|sing|lead|sopran", re.IGNORECASE)


class ScoreError(Exception):
    """The cause and the fix, to follow the file's name."""


class TempoMap:
    """Turns a position, in whatever unit a format counts, into seconds."""

    def __init__(self, unit_s: float, changes: Iterable[tuple[float, float]] = ()) -> None:
        """Each change is a position, and the seconds that a unit lasts from there. Of two at once, the later holds."""
        self._positions, self._times_s, self._units_s = [0.0], [0.0], [unit_s]
        for position, new_s in sorted(changes, key=lambda change: change[0]):
            self._times_s.append(self.seconds(position))
            self._positions.append(position)
            self._units_s.append(new_s)

    def seconds(self, position: float) -> float:
        at = max(bisect.bisect(self._positions, position) - 1, 0)
        return self._times_s[at] + (position - self._positions[at]) * self._units_s[at]

    def unit_s(self, time_s: float) -> float:
        return self._units_s[max(bisect.bisect(self._times_s, time_s) - 1, 0)]


class Part(NamedTuple):
    name: str
    notes: list[ReferenceNote]  # at least one; in order, and one at a time
    own: list[ReferenceNote]  # those of the score's notes that fall silent without this part
    syllables: Sequence[Syllable] = ()
    is_lower: bool = False  # made of what sounds under another part
    borrows_words: bool = False  # as a piano does that doubles the tune


class Score(NamedTuple):
    parts: list[Part]  # at least one
    notes: list[ReferenceNote]  # all that sound
    beats: TempoMap  # in which a unit is a beat to count in
    bars: Sequence[Bar] = ()
    verses: int = 1
    audio: Path | None = None
    skipped: str | None = None  # what could not be read, to follow the file's name

    def reference(self, path: Path, wanted: int | str | None) -> Reference:
        """Of a part that is given by its number or name. By default the lyrics, or the names, choose it."""
        labels = tuple(_described(part) for part in self.parts)
        if wanted is None:
            number = 1 + max(range(len(self.parts)), key=lambda at: _likeness_to_a_song(self.parts[at]))
        else:
            number = find_part(path, wanted, [part.name for part in self.parts], labels)
        part = self.parts[number - 1]
        if part.notes[-1].end > 60 * MAX_MINUTES or len(part.notes) > MAX_NOTES:
            raise UserError(
                f"{path}: is beyond the limit of {MAX_MINUTES} minutes and {MAX_NOTES} notes. Export a section."
            )
        own = {id(note) for note in part.own}  # a unison in another part is equal, but is not the same
        others = [note for note in self.notes if id(note) not in own and note.start < 60 * MAX_MINUTES]
        return Reference(
            path.stem,
            with_lyrics(part.notes, part.syllables),
            path=path,
            others=() if self.audio else tuple(sorted(others, key=lambda note: note.start)),
            parts=labels,
            part=number,
            verses=self.verses,
            bars=tuple(self.bars),
            beat_s=self.beats.unit_s(part.notes[0].start),
            warning=self.skipped and f"{path}: {self.skipped}",
        )


def find_part(path: Path, wanted: int | str, names: Sequence[str], labels: Sequence[str]) -> int:
    """Its number, from 1. `wanted` is that, or a name, or the start of a word in one, in any letter case."""
    text = str(wanted).strip().casefold()
    named = [(number, name.casefold()) for number, name in enumerate(names, 1)]
    if re.fullmatch(r"-?\d+", text):
        found = [number for number, _ in named if str(number) == text.lstrip("0")]
    else:
        found = [number for number, name in named if name == text]
        found = found or [number for number, name in named if text and re.search(rf"\b{re.escape(text)}", name)]
        # "Alto, voice 2" does not make "alt" ambiguous.
        found = [at for at in found if not names[at - 1].startswith(f"{names[found[0] - 1]}, ")]
    if len(found) == 1:
        return found[0]
    choices = (found or range(1, len(names) + 1))[:LISTED_PARTS]
    listed = "; ".join(f"{number} {labels[number - 1]}" for number in choices)
    raise UserError(f"{path}: has {'more than one' if found else 'no'} part {str(wanted)[:40]}. Choose from: {listed}.")


def _likeness_to_a_song(part: Part) -> float:
    is_named = bool(_SUNG.search(part.name.split(", voice ")[0]))
    return (
        -1
        if part.is_lower
        else share_in_step(part.notes, part.syllables) / (1 + 2 * part.borrows_words) + 0.3 * is_named
    )


def _described(part: Part) -> str:
    keys = [round(note.pitch) for note in part.notes]
    return f"{part.name} ({spell(min(keys))} to {spell(max(keys))})"
