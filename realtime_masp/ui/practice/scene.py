"""What the pitch plot shows. Pitches are MIDI numbers, and tracks have one for each frame."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from realtime_masp.practice.plan import Plan
from realtime_masp.practice.results import Results
from realtime_masp.practice.trace import Trace, take_trace
from realtime_masp.practice.voice import Pitches

MARGIN_SEMITONES = 2.0
LEAST_SEMITONES = 12.0


class Bar(NamedTuple):
    start: float
    end: float
    pitch: float
    lyric: str
    kind: Literal["target", "example", "missed"] = "target"
    cents: float | None = None  # as it was sung
    place: int = 0  # among those worth another try, from 1


@dataclass(frozen=True, eq=False)
class Scene:
    limits: tuple[float, float]
    trace: Callable[[int, int], Trace] | None = None  # from one frame up to another
    bars: Sequence[Bar] = ()  # in order
    line: Pitches | None = None  # of the reference
    other: Pitches | None = None  # of a second take
    clicks_s: Sequence[float] = ()
    band: tuple[float, float] | None = None  # to speak in, or the range that was sung
    is_in_hz: bool = False
    has_lyrics: bool = False


def limits_for(pitches: Iterable[float]) -> tuple[float, float]:
    ordered = sorted(pitches) or [55, 69]
    middle, half = (ordered[0] + ordered[-1]) / 2, (ordered[-1] - ordered[0]) / 2 + MARGIN_SEMITONES
    return middle - max(half, LEAST_SEMITONES / 2), middle + max(half, LEAST_SEMITONES / 2)


def plan_scene(plan: Plan, trace: Callable[[int, int], Trace] | None = None) -> Scene:
    bars = [Bar(target.start, target.end, target.pitch, target.lyric) for target in plan.targets]
    bars += [Bar(target.start, target.end, target.pitch, target.lyric, "example") for target in plan.examples]
    limits, has_lyrics = limits_for(bar.pitch for bar in bars), any(bar.lyric for bar in bars)
    return Scene(limits, trace, sorted(bars), plan.line, clicks_s=plan.clicks_s, has_lyrics=has_lyrics)


def take_scene(results: Results) -> Scene:
    places, whole = {at: number for number, at in enumerate(results.places, 1)}, take_trace(results)
    bars = [
        Bar(
            start,
            end,
            target.pitch,
            target.lyric,
            "missed" if cents is None else "target",
            cents,
            places.get(at, 0),
        )
        for at, (target, start, end, cents, *_) in enumerate(results.outcomes)
    ]
    limits = limits_for(bar.pitch + off for bar in bars for off in (0, (bar.cents or 0) / 100))
    has_lyrics = any(bar.lyric for bar in bars)
    return Scene(limits, lambda start, stop: whole.cut(slice(start, stop)), bars, has_lyrics=has_lyrics)
