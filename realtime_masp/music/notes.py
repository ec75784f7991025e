"""Note names. A note is a MIDI number: C4 is 60, and A4 is 69."""

import cmath
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.keys import Key
from realtime_masp.settings.tuning import NOTE_PATTERN, PITCH_CLASS_PATTERN, Accidentals, Naming

A4 = 69
NAMINGS: tuple[tuple[str, Naming], ...] = (
    ("English", "english"),
    ("German", "german"),
    ("Solfège", "solfege"),
    ("Helmholtz", "helmholtz"),
    ("Sargam", "sargam"),
)
NATURALS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ALTERATIONS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_LETTERS = {pitch_class: letter for letter, pitch_class in NATURALS.items()}
_SYLLABLES = {"C": "Do", "D": "Re", "E": "Mi", "F": "Fa", "G": "Sol", "A": "La", "B": "Si"}
_GERMAN = {"B": "H", "Bis": "His", "Bes": "B", "Ees": "Es", "Aes": "As"}  # the exceptions to -is and -es
_GERMAN_FLATS = {"usual": (3, 8, 10), "sharps": (10,)}  # Es, As and B
# A flat marks a komal note, and the sharp tivra Ma.
_SARGAM = ("Sa", "Reb", "Re", "Gab", "Ga", "Ma", "Ma#", "Pa", "Dhab", "Dha", "Nib", "Ni")
_LOWEST_MIDDLE_SA = 55  # the unmarked octave starts on the tonic from G3 to F#4
_SIGNS = str.maketrans({"#": "♯", "b": "♭", "'": "′", "-": "−"})


class Spelling(NamedTuple):
    """A name in the parts that a display sets in different sizes."""

    letter: str
    accidental: str
    octave: str
    offset: str = ""  # cents from the named note, such as "+50", where a scale has other than twelve notes

    def __str__(self) -> str:
        return "".join(self)

    def engraved(self) -> "Spelling":
        """With real sharp, flat, prime and minus signs in place of ASCII."""
        return Spelling(self.letter, *(part.translate(_SIGNS) for part in self[1:]))


def parse_note(text: str) -> int:
    """MIDI number of an English name such as C#4 or Bb3."""
    match = re.fullmatch(NOTE_PATTERN, text.strip())
    if not match:
        raise UserError(f"{text[:40]!r} is not a note. Write it in English, like E2, F#3 or Bb4.")
    letter, accidental, octave = match.groups()
    return 12 * (int(octave) + 1) + NATURALS[letter.upper()] + _ALTERATIONS[accidental]


def parse_pitch_class(text: str) -> int:
    """Semitones above C of an English name without an octave, such as F# or Bb."""
    match = re.fullmatch(PITCH_CLASS_PATTERN, text.strip())
    if not match:
        raise UserError(f"{text[:40]!r} is not a note. Write it in English, like C, F# or Bb.")
    letter, accidental = match.groups()
    return (NATURALS[letter.upper()] + _ALTERATIONS[accidental]) % 12


def is_natural(note: int) -> bool:
    return note % 12 in _LETTERS


def spell(
    note: int, names: Naming = "english", accidentals: Accidentals = "usual", *, tonic: int = 0, key: Key | None = None
) -> Spelling:
    """The note's name, in ASCII. Sargam counts from `tonic`, in semitones above C; `key` says what is usual."""
    if names == "sargam":
        octaves, degree = divmod(note - _LOWEST_MIDDLE_SA - (tonic - _LOWEST_MIDDLE_SA) % 12, 12)
        syllable = _SARGAM[degree].rstrip("b#")
        return Spelling(syllable, _SARGAM[degree].removeprefix(syllable), "'" * octaves + "," * -octaves)
    if key is not None and accidentals == "usual":
        letter, alteration = key.letter_and_alteration(note)
    else:
        is_flat = accidentals == "flats" or (names == "german" and note % 12 in _GERMAN_FLATS[accidentals])
        alteration = 0 if is_natural(note) else -1 if is_flat else 1
        letter = _LETTERS[(note - alteration) % 12]
    octave, accidental = (note - alteration) // 12 - 1, ("", "#", "b")[alteration]
    if names == "german":
        name = letter + ("", "is", "es")[alteration]
        return Spelling(_GERMAN.get(name, name), "", str(octave))
    if names == "helmholtz":
        if octave >= 3:
            return Spelling(letter.lower(), accidental, "'" * (octave - 3))
        return Spelling(letter, accidental, "," * (2 - octave))
    return Spelling(_SYLLABLES[letter] if names == "solfege" else letter, accidental, str(octave))


def tonic_label(tonic: str, names: Naming) -> str:
    """A tonic from the settings, as a screen names it. It keeps the sharp or flat that it was written with."""
    accidentals: Accidentals = "flats" if _ALTERATIONS[tonic[1:]] < 0 else "sharps"
    spelling = spell(parse_pitch_class(tonic), "english" if names == "sargam" else names, accidentals)
    return str(spelling._replace(octave="").engraved())


def note_to_hz(note: float, a4_hz: float = 440.0) -> float:
    """Frequency in equal temperament."""
    return a4_hz * 2 ** ((note - A4) / 12)


def hz_to_note(hz: float, a4_hz: float = 440.0) -> float:
    """MIDI number, with its fraction, in equal temperament."""
    return A4 + 12 * math.log2(hz / a4_hz)


def ratio_to_cents(ratio: float) -> float:
    return 1200 * math.log2(ratio)


def circular_mean(values: Iterable[float], period: float, weights: Sequence[float] = ()) -> tuple[float, float]:
    """Of values that repeat, as cents from the nearest note do: their mean, and how well they agree, from 0 to 1."""
    turns = [cmath.exp(math.tau * 1j * value / period) for value in values]
    weights = weights or [1] * len(turns)
    mean = sum(turn * weight for turn, weight in zip(turns, weights, strict=True)) / (sum(weights) or 1)
    return cmath.phase(mean) / math.tau * period, abs(mean)


def signed(value: float, decimals: int = 0) -> str:
    """With a plus or a real minus sign, which are equally wide. Zero has neither."""
    digits = f"{abs(value):.{decimals}f}"
    return digits if not float(digits) else ("+" if value > 0 else "−") + digits
