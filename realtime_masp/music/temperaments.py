"""Temperaments: the built-in ones, equal divisions of the octave, and Scala files."""

import difflib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.scala import MAX_DEGREES, read_scala
from realtime_masp.storage.paths import path_of

PURE_FIFTH_CENTS = ratio_to_cents(3 / 2)
_PYTHAGOREAN_COMMA = 12 * PURE_FIFTH_CENTS - 7 * 1200
_SYNTONIC_COMMA = ratio_to_cents(81 / 80)
_SCHISMA = _PYTHAGOREAN_COMMA - _SYNTONIC_COMMA


class Temperament(NamedTuple):
    """One period of a scale."""

    title: str
    degrees_cents: tuple[float, ...]  # above the tonic, which comes first, as 0
    period_cents: float = 1200.0


def equal_division(count: int) -> Temperament:
    title = "Equal" if count == 12 else f"{count} equal divisions"
    return Temperament(title, tuple(1200 * step / count for step in range(count)))


def _chain(title: str, narrowing_cents: Sequence[float], *, below_tonic: int = 0) -> Temperament:
    """Twelve notes from eleven rising fifths, each so much narrower than pure. The twelfth takes what is left."""
    chain = [0.0]
    for narrowing in narrowing_cents:
        chain.append(chain[-1] + PURE_FIFTH_CENTS - narrowing)
    return Temperament(title, tuple(sorted((cents - chain[below_tonic]) % 1200 for cents in chain)))


_JUST_RATIOS = (1, 16 / 15, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 45 / 32, 3 / 2, 8 / 5, 5 / 3, 9 / 5, 15 / 8)

# With the tonic on C, a chain starts at C unless it says otherwise; three below is Eb, which puts the wolf at G#-Eb.
TEMPERAMENTS = {
    "equal": equal_division(12),
    "pythagorean": _chain("Pythagorean", [0] * 11, below_tonic=3),
    "just": Temperament("Just", tuple(map(ratio_to_cents, _JUST_RATIOS))),
    "quarter-comma-meantone": _chain("Quarter-comma meantone", [_SYNTONIC_COMMA / 4] * 11, below_tonic=3),
    "sixth-comma-meantone": _chain("Sixth-comma meantone", [_SYNTONIC_COMMA / 6] * 11, below_tonic=3),
    "werckmeister-iii": _chain(
        "Werckmeister III", [_PYTHAGOREAN_COMMA / 4 * tempered for tempered in (1, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0)]
    ),
    "kirnberger-iii": _chain("Kirnberger III", [_SYNTONIC_COMMA / 4] * 4 + [0, 0, _SCHISMA, 0, 0, 0, 0]),
    "vallotti": _chain("Vallotti", [_PYTHAGOREAN_COMMA / 6] * 6 + [0] * 5, below_tonic=1),
    "young": _chain("Young II", [_PYTHAGOREAN_COMMA / 6] * 6 + [0] * 5),
}
_SHORT_NAMES = {
    "meantone": "quarter-comma-meantone",
    "quarter-comma": "quarter-comma-meantone",
    "sixth-comma": "sixth-comma-meantone",
    "werckmeister": "werckmeister-iii",
    "werckmeister3": "werckmeister-iii",
    "kirnberger": "kirnberger-iii",
    "kirnberger3": "kirnberger-iii",
    "young-ii": "young",
}


_read: dict[Path, Temperament] = {}


def _from_scala(path: Path) -> Temperament:
    """A file that is moved while the program runs stays in force as it was last read."""
    if path.absolute() not in _read or path.exists():
        *degrees, period = read_scala(path) or [1200.0]  # a scale of no notes is its tonic, in every octave
        _read[path.absolute()] = Temperament(path.stem, (0.0, *degrees), period)
    return _read[path.absolute()]


def find_temperament(name: str) -> Temperament:
    """The temperament that a setting names: a built-in one, a division such as 19-edo, or a Scala file."""
    key = re.sub(r"[\s_]+", "-", name.strip().lower())
    key = _SHORT_NAMES.get(key, key)
    if key in TEMPERAMENTS:
        return TEMPERAMENTS[key]
    if division := re.fullmatch(r"([0-9]{1,9})-?(?:edo|tet)", key):
        count = int(division[1])
        if not 1 <= count <= MAX_DEGREES:
            raise UserError(f"An octave can be divided into 1 to {MAX_DEGREES} steps, not {count}. Try 19-edo.")
        return equal_division(count)
    if key.endswith(".scl"):
        return _from_scala(path_of(name.strip()))
    close = difflib.get_close_matches(key, TEMPERAMENTS, n=1)
    choices = f"Choose {', '.join(TEMPERAMENTS)}, a division such as 19-edo, or a Scala file ending in .scl."
    raise UserError(f"There is no temperament {name[:60]!r}. " + (f"Did you mean {close[0]}?" if close else choices))
