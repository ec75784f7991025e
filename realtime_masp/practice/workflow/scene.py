"""What the plot and the headline are to show. Pitches are MIDI numbers, and tracks have one for each frame."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from realtime_masp.music.keys import Key
from realtime_masp.music.notes import Spelling
from realtime_masp.notes.verdict import Verdict
from realtime_masp.practice.outcomes import Outcome
from realtime_masp.practice.plan import Plan
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.results import Results
from realtime_masp.practice.trace import Trace, take_trace
from realtime_masp.practice.voice import Pitches

MARGIN_SEMITONES = 2.0
LEAST_SEMITONES = 12.0

Kind = Literal["target", "example", "missed"]  # an example is not judged


class Headline(NamedTuple):
    title: str = ""
    detail: str = ""
    is_live: bool = False  # room is kept for a verdict, so that nothing moves when one comes
    verdict: Verdict | None = None
    cents: float | None = None
    word: str = ""  # in place of the verdict's own


class Note(NamedTuple):
    """A target where it is to be sung, or where it was."""

    start: float
    end: float
    target: TargetNote
    kind: Kind = "target"
    outcome: Outcome | None = None
    place: int = 0  # among those worth another try, from 1


@dataclass(frozen=True, eq=False)
class Scene:
    limits: tuple[float, float]
    trace: Callable[[int, int], Trace] | None = None  # from one frame up to another
    notes: Sequence[Note] = ()  # in order
    line: Pitches | None = None  # of the reference
    other: Pitches | None = None  # of a second take
    marks: Sequence[tuple[float, str]] = ()  # the clicks of the count-in, and the bar lines
    band: tuple[float, float] | None = None  # to speak in, or the range that was sung
    is_in_hz: bool = False
    key: Key | None = None  # that spells the notes which are no targets


def engraved(name: str) -> str:
    """With real sharp and flat signs."""
    return str(Spelling(name[:1], name[1:], "").engraved())


def limits_for(pitches: Iterable[float]) -> tuple[float, float]:
    ordered = sorted(pitches) or [55, 69]
    middle, half = (ordered[0] + ordered[-1]) / 2, (ordered[-1] - ordered[0]) / 2 + MARGIN_SEMITONES
    return middle - max(half, LEAST_SEMITONES / 2), middle + max(half, LEAST_SEMITONES / 2)


def plan_scene(plan: Plan, trace: Callable[[int, int], Trace] | None = None) -> Scene:
    notes = [Note(target.start, target.end, target) for target in plan.targets]
    notes += [Note(target.start, target.end, target, "example") for target in plan.examples]
    marks = [(click_s, str(len(plan.clicks_s) - count)) for count, click_s in enumerate(plan.clicks_s)]
    marks += [
        (plan.time_of(turn, bar.start), f"Bar {bar.number}")
        for turn in plan.turns
        for bar in plan.reference.bars
        if turn.from_s <= bar.start < turn.until_s
    ]
    limits, key = limits_for(note.target.pitch for note in notes), plan.reference.key.transposed(plan.options.key)
    return Scene(limits, trace, sorted(notes, key=lambda note: note.start), plan.line, marks=marks, key=key)


def take_scene(results: Results) -> Scene:
    places, whole = {at: number for number, at in enumerate(results.places, 1)}, take_trace(results)
    missed = {each.target for each in results.missed}

    def kind_of(outcome: Outcome) -> Kind:
        return "target" if outcome.cents is not None else "missed" if outcome.target in missed else "example"

    notes = [
        Note(each.start, each.end, each.target, kind_of(each), each, places.get(at, 0))
        for at, each in enumerate(results.outcomes)
        if each.is_reached
    ]
    bars = ["", *(note.target.bar for note in notes)]
    marks = [
        (note.start, f"Bar {note.target.bar}") for note, bar in zip(notes, bars, strict=False) if note.target.bar != bar
    ]
    limits = limits_for(results.pitch_limits or ())
    return Scene(limits, lambda start, stop: whole.cut(slice(start, stop)), notes, marks=marks, key=results.key)
