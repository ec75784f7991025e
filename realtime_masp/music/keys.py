"""Keys, and how each spells its notes. A spelling is a place on the line of fifths: F is -1, C is 0 and F# is 6."""

from collections.abc import Iterable
from typing import NamedTuple, Self

LETTERS_BY_FIFTHS = "FCGDAEB"
_FLATTEST, _SHARPEST = -8, 12  # Fb and B#. Further out, a note needs two accidentals
_USUAL = range(-6, 11)  # Gb to A#: no white key has an accidental


class Key(NamedTuple):
    """A key signature, as MIDI and MusicXML give it."""

    fifths: int  # sharps, or flats if negative
    is_minor: bool = False

    @classmethod
    def on(cls, tonic: int, *, is_minor: bool = False) -> Self:
        """The key on a note that has the fewest accidentals: B flat major, never A sharp."""
        fifths = 7 * (tonic + 3 * is_minor)
        return cls((fifths + 5 + is_minor) % 12 - 5 - is_minor, is_minor)  # F sharp major, but E flat minor

    @classmethod
    def fitting(cls, notes: Iterable[int]) -> Self:
        """The signature that leaves the fewest of these notes outside it, for a melody that states none."""
        places = [7 * note for note in notes]
        return cls(min(sorted(range(-5, 7), key=abs), key=lambda key: sum((at + 1 - key) % 12 > 6 for at in places)))

    def transposed(self, semitones: int) -> Self:
        tonic = 7 * self.fifths - 3 * self.is_minor
        return self.on(tonic + semitones, is_minor=self.is_minor) if semitones % 12 else self

    def letter_and_alteration(self, note: int) -> tuple[str, int]:
        """Such as ("B", -1) for B flat. A note outside the key is spelled as its nearest relative in fifths."""
        flattest = self.fifths - 4 + self.is_minor
        place = flattest + (7 * note - flattest) % 12
        is_in_key = -1 <= place - self.fifths <= 5 or (self.is_minor and place - self.fifths == 8)  # the leading note
        if place not in _USUAL and not (is_in_key and _FLATTEST <= place <= _SHARPEST):
            place += 12 if place < 0 else -12
        alteration, letter = divmod(place + 1, 7)
        return LETTERS_BY_FIFTHS[letter], alteration
