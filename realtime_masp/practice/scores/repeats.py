"""The order in which bars are played: repeats, endings, da capo, dal segno, coda and fine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from realtime_masp.practice.scores.score import MAX_BARS, ScoreError

TOO_MANY_BARS = f"is beyond the limit of {MAX_BARS} bars, with its repeats. Export a section."


@dataclass
class Signs:
    """What a bar says about the order. A sign's name tells several segni or codas apart."""

    opens: bool = False  # a repeat
    times: int = 0  # that the repeat which it closes is played
    repeats_after_jump: bool = False
    opens_ending: frozenset[int] = frozenset()  # for these passes
    closes_ending: bool = False
    marks: dict[str, str] = field(default_factory=dict)  # segno, coda, dacapo, dalsegno, tocoda, fine; with names


@dataclass
class _Repeat:
    start: int
    passes: int = 1
    current: int = 1
    is_taken_after_jump: bool = False


def playing_order(bars: Sequence[Signs]) -> list[int]:
    """Indices into `bars`."""
    order = []
    for steps, (at, is_played) in enumerate(_walk(bars)):
        order += [at] * is_played
        if len(order) > MAX_BARS or steps > 10 * MAX_BARS:
            raise ScoreError(TOO_MANY_BARS)
    return order


def _walk(bars: Sequence[Signs]) -> Iterator[tuple[int, bool]]:
    endings, closed = _structure(bars)
    jumped: set[int] = set()
    at = 0
    while at < len(bars):
        repeat, passes = endings.get(at, (None, frozenset()))
        is_played = repeat is None or min(repeat.current, repeat.passes) in passes
        yield at, is_played
        marks, repeat = bars[at].marks, closed.get(at)
        if not is_played:
            at += 1
        elif repeat and repeat.current < repeat.passes:
            repeat.current += 1
            for inner in filter(None, map(closed.get, range(repeat.start, at))):
                inner.current = inner.current if inner is repeat else 1
            at = repeat.start
        elif at not in jumped and (back := _jump_back(bars, at)) is not None:
            jumped.add(at)
            for end, each in closed.items():
                each.current = 1 if end > at or each.is_taken_after_jump else each.passes
            at = back
        elif jumped and "fine" in marks:
            return
        elif jumped and "tocoda" in marks:
            at = _marked(bars, "coda", marks["tocoda"], range(at + 1, len(bars))) or at + 1
        else:
            at += 1


def _structure(bars: Sequence[Signs]) -> tuple[dict[int, tuple[_Repeat, frozenset[int]]], dict[int, _Repeat]]:
    """For each bar of an ending, its repeat and its passes; and for each bar that closes a repeat, that repeat.

    A repeat that no sign opens goes back to the end of the last one, or else to the start.
    """
    endings: dict[int, tuple[_Repeat, frozenset[int]]] = {}
    closed: dict[int, _Repeat] = {}
    opened: list[int] = []
    after_last, ending = 0, None
    for at, bar in enumerate(bars):
        before = endings.get(at - 1)
        if bar.opens_ending and before and 1 not in bar.opens_ending:  # a further ending of the same repeat
            ending = before[0], bar.opens_ending
            opened += [at] * bar.opens
        else:
            opened += [at] * bar.opens
            ending = None if bar.opens else ending
            if bar.opens_ending:
                ending = _Repeat(opened.pop() if opened else after_last), bar.opens_ending
        if ending:
            endings[at] = ending
        if bar.times and ending:
            closed[at] = ending[0]
            ending[0].passes = max(ending[0].passes, max(ending[1]) + 1)
        elif bar.times:
            closed[at] = _Repeat(opened.pop() if opened else after_last, bar.times, 1, bar.repeats_after_jump)
        if bar.times or bar.closes_ending:
            after_last, ending = at + 1, None
    return {at: ending for at, ending in endings.items() if ending[0].passes > 1}, closed


def _jump_back(bars: Sequence[Signs], at: int) -> int | None:
    marks = bars[at].marks
    if "dalsegno" in marks:
        return _marked(bars, "segno", marks["dalsegno"], range(at, -1, -1))
    return 0 if "dacapo" in marks else None


def _marked(bars: Sequence[Signs], sign: str, name: str, among: range) -> int | None:
    """The first with the sign of that name, or else of any."""
    found = [at for at in among if sign in bars[at].marks]
    return next((at for at in found if bars[at].marks[sign] == name), found[0] if found else None)
