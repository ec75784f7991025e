"""Scala .scl files: a description, a count, then that many pitches as cents or ratios. "!" starts a comment."""

import math
import re
from pathlib import Path

from realtime_masp.errors import UserError
from realtime_masp.storage.text import read_text

MAX_DEGREES = 1200
MAX_CENTS = 31 * 1200  # the format asks for ratios of up to 2^31
# Notes that lie closer on average cannot be told apart by name, and there would be no end of them.
MIN_MEAN_STEP_CENTS = 1.0

# Whatever follows a value is ignored, but a value is never cut short: 3/x is no ratio, and 3/2/1 has a slash too many.
_CENTS = re.compile(r"[+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+)")
_RATIO = re.compile(r"([0-9]{1,200})(?:\s*/\s*([0-9]{1,200})|(?!\s*/))(?![0-9/]|\.[0-9])")
_COUNT = re.compile(r"[0-9]{1,9}(?![0-9/]|\.[0-9])")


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
    count = int(match[0]) if match else -1
    if not 0 <= count <= MAX_DEGREES:
        raise refusal(
            count_number,
            f"{count_line[:40]!r} should be the number of notes, at most {MAX_DEGREES}, after a line of description.",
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
    if pitches and pitches[-1] < count * MIN_MEAN_STEP_CENTS:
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
        cents = float(match[0])
    elif (match := _RATIO.match(line)) and int(match[1]) and int(match[2] or 1):
        cents = 1200 * (math.log2(int(match[1])) - math.log2(int(match[2] or 1)))
    else:
        raise ValueError(f"{line[:40]!r} is not a pitch. Write cents with a point (701.955) or a ratio (3/2).")
    if abs(cents) > MAX_CENTS:
        raise ValueError(f"{line[:40]!r} is over 31 octaves from the tonic. Is its point in the wrong place?")
    return cents
