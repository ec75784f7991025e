"""Scala .scl files: a description, a count, then that many pitches as cents or ratios. "!" starts a comment."""

import math
import re
from pathlib import Path

from realtime_masp.errors import UserError
from realtime_masp.settings.text import read_text

MAX_DEGREES = 1200
# Ten octaves span all hearing, so a pitch further from the tonic is a slip.
MAX_CENTS = 12_000
# Notes that lie closer on average cannot be told apart by name, and there would be no end of them.
MIN_MEAN_STEP_CENTS = 1.0
# The format reads a whole number as a ratio, but one this large is far likelier to be cents without their point.
_SUSPECT_WHOLE_NUMBER = 100

# Any text may follow a value, but none that could be meant as part of it.
_END = r"(?=$|[\s!])"
_CENTS = re.compile(r"([+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+))(?:cents?|c)?" + _END + r"(?!\s*/)")
_RATIO = re.compile(r"([0-9]{1,200})(?:\s*/\s*([0-9]{1,200}))?" + _END + r"(?!\s*/)")
_COUNT = re.compile(r"[0-9]{1,9}" + _END)


def read_scala(path: Path) -> list[float]:
    """The file's pitches in cents above the tonic, in its order. The last is the period."""
    return parse_scala(read_text(path), source=str(path))


def parse_scala(text: str, *, source: str) -> list[float]:
    def refusal(number: int, problem: str) -> UserError:
        return UserError(f"{source}, line {number}: {problem}")

    every_line = [line.strip() for line in re.split(r"\r\n|\r|\n", text.rstrip())]
    lines = [(number, line) for number, line in enumerate(every_line, 1) if not line.startswith("!")]
    # Blank lines may stand around the description, which may itself be blank.
    while len(lines) > 1 and (not lines[1][1] or (not lines[0][1] and not _COUNT.fullmatch(lines[1][1].split()[0]))):
        del lines[0 if lines[1][1] else 1]
    if len(lines) < 2:
        raise refusal(len(every_line), "the file ends before the number of notes. Is it a Scala scale?")
    count_number, count_line = lines[1]
    match = _COUNT.match(count_line)
    count = int(match[0]) if match else 0
    if not 1 <= count <= MAX_DEGREES:
        raise refusal(
            count_number,
            f"{count_line[:40]!r} should be the number of notes, from 1 to {MAX_DEGREES}, after a line of description.",
        )
    pitches = []
    for number, line in lines[2 : 2 + count]:
        try:
            pitches.append(_pitch_cents(line))
        except ValueError as problem:
            raise refusal(number, str(problem)) from None
    if len(pitches) < count:
        raise refusal(
            count_number, f"the count is {count}, but {len(pitches)} notes follow. Add the rest, or mend the count."
        )
    if pitches[-1] < count * MIN_MEAN_STEP_CENTS:
        raise refusal(
            lines[1 + count][0],
            f"the last note is where the scale repeats, and must be at least {count * MIN_MEAN_STEP_CENTS:g} cents. "
            "For an octave, write 2/1.",
        )
    return pitches


def _pitch_cents(line: str) -> float:
    line = line.replace("−", "-")
    if not line:
        raise ValueError("a note is missing. Remove the blank line, or write cents (701.955) or a ratio (3/2).")
    if comma := re.match(r"[+-]?[0-9]{1,9},[0-9]{1,20}", line):
        raise ValueError(f"{comma[0]} has a decimal comma. Write {comma[0].replace(',', '.')}.")
    if match := _CENTS.match(line):
        cents = float(match[1])
    elif (match := _RATIO.match(line)) and int(match[1]) and int(match[2] or 1):
        cents = 1200 * (math.log2(int(match[1])) - math.log2(int(match[2] or 1)))
        if not match[2] and int(match[1]) >= _SUSPECT_WHOLE_NUMBER:
            whole = match[1][:20]
            raise ValueError(f"without a point, {whole} is a ratio. For cents, write {whole}.0; else write {whole}/1.")
    else:
        raise ValueError(f"{line[:40]!r} is not a pitch. Write cents with a point (701.955) or a ratio (3/2).")
    if abs(cents) > MAX_CENTS:
        raise ValueError(f"{line[:40]!r} is over ten octaves from the tonic. Is its point in the wrong place?")
    return cents
