"""The built-in exercises, and the range that they are moved into."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.music.keys import Key
from realtime_masp.notes.finder import Note
from realtime_masp.practice.reference import Reference, ReferenceNote
from realtime_masp.settings.practice import Practice

BEAT_S = 0.6
USUAL_RANGE = (57, 72)  # A3 to C5: most voices have it, in this octave or the one below
HELD_S = 0.4  # a note counts towards the range if it is held so long
NARROWEST_RANGE = 5

Phrase = tuple[tuple[int, float], ...]  # semitones above the first note, and beats


class Exercise(NamedTuple):
    title: str
    phrases: tuple[Phrase, ...]
    slide_beats: float = 0  # from each note to the next


def _up_and_down(*steps: int, above: int = 0) -> Phrase:
    return (*((above + step, 1) for step in (*steps, *steps[-2:0:-1])), (above + steps[0], 2))


EXERCISES = {
    "held-notes": Exercise("Held notes", tuple(((step, 6),) for step in (0, 2, 4, 5, 7))),
    "five-notes": Exercise("Five notes", tuple(_up_and_down(0, 2, 4, 5, 7, above=key) for key in range(3))),
    "scale": Exercise("Major scale", (_up_and_down(0, 2, 4, 5, 7, 9, 11, 12),)),
    "minor-scale": Exercise("Minor scale", (_up_and_down(0, 2, 3, 5, 7, 8, 10, 12),)),
    "arpeggio": Exercise("Arpeggios", tuple(_up_and_down(0, 4, 7, 12, above=key) for key in range(3))),
    "intervals": Exercise("Intervals", tuple(((0, 1.5), (step, 1.5), (0, 2)) for step in (2, 4, 5, 7, 9, 12))),
    "siren": Exercise("Siren", (((0, 2), (12, 2), (0, 2)),) * 2, slide_beats=3),
}


def exercise(name: str, settings: Practice) -> Reference:
    """In the middle of the singer's range."""
    title, phrases, slide_beats = EXERCISES[find_exercise(name)]
    lowest, highest = known_range(settings) or USUAL_RANGE
    first = round((lowest + highest - max(step for phrase in phrases for step, _ in phrase)) / 2 - 0.25)
    notes, beat = [], 0.0
    for phrase in phrases:
        steps = [step - phrase[0][0] for step, _ in phrase]
        key = Key.on(first + phrase[0][0] * (len(phrase) > 1), is_minor=3 in steps)  # held notes climb one scale
        for at, (step, beats) in enumerate(phrase):
            span_s = beat * BEAT_S, (beat + beats) * BEAT_S
            notes.append(ReferenceNote(*span_s, first + step, starts_line=at == 0, key=key))
            beat += beats + slide_beats
        beat += 2 - slide_beats
    contour = None
    if slide_beats:
        time_s = np.arange(round(notes[-1].end * FRAME_RATE)) / FRAME_RATE
        contour = np.interp(
            time_s, np.ravel([note[:2] for note in notes]), np.repeat([note.pitch for note in notes], 2)
        )
        for before, note in pairwise(notes):
            if note.starts_line:
                contour[(before.end <= time_s) & (time_s < note.start)] = np.nan
    return _ExerciseReference(title, tuple(notes), contour, beat_s=BEAT_S)


class _ExerciseReference(Reference):
    """Its phrases are as written, and not guessed."""

    @property
    def phrases(self) -> list[range]:
        firsts = [at for at, note in enumerate(self.notes) if note.starts_line]
        return [range(first, stop) for first, stop in zip(firsts, [*firsts[1:], len(self.notes)], strict=True)]


def find_exercise(name: str) -> str:
    """Its name in EXERCISES, from that, its title, or the start of either."""
    wanted = "-".join(name.lower().replace("_", " ").split()).removesuffix("s")
    for key, (title, *_) in EXERCISES.items():
        if wanted and any(known.startswith(wanted) for known in (key, title.lower().replace(" ", "-"))):
            return key
    raise UserError(f"There is no exercise {name[:40]!r}. Choose from: {', '.join(EXERCISES)}.")


def known_range(settings: Practice) -> tuple[int, int] | None:
    return (settings.lowest_note, settings.highest_note) if 0 < settings.lowest_note < settings.highest_note else None


def sung_range(notes: list[Note]) -> tuple[int, int] | None:
    """The lowest and the highest note that were held."""
    held = [note.midi for note in notes if note.end - note.start >= HELD_S]
    return (min(held), max(held)) if held else None
