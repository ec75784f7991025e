"""Intervals and chords: their names, their roots, and the ratios at which they do not beat."""

import math
import statistics
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from realtime_masp.music.keys import Key
from realtime_masp.music.notes import circular_mean, hz_to_note, ratio_to_cents
from realtime_masp.music.scale import Scale

_INTERVALS = (  # by semitones
    ("unison", "1"),
    ("minor second", "16/15"),
    ("major second", "9/8"),
    ("minor third", "6/5"),
    ("major third", "5/4"),
    ("fourth", "4/3"),
    ("tritone", "7/5"),
    ("fifth", "3/2"),
    ("minor sixth", "8/5"),
    ("major sixth", "5/3"),
    ("minor seventh", "9/5"),
    ("major seventh", "15/8"),
)
_COMPOUND = {12: "octave", 13: "minor ninth", 14: "major ninth", 15: "minor tenth", 16: "major tenth", 19: "twelfth"}
_MINOR_INTERVALS = {1, 3, 8, 10}

# The ratios over the root. Where the same notes have two names, the root in the bass decides, and then this order.
_CHORDS = (
    ("major", "5/4 3/2"),
    ("minor", "6/5 3/2"),
    ("diminished", "6/5 7/5"),
    ("augmented", "5/4 25/16"),
    ("suspended fourth", "4/3 3/2"),
    ("suspended second", "9/8 3/2"),
    ("seventh", "5/4 3/2 7/4"),
    ("seventh", "5/4 7/4"),
    ("seventh", "3/2 7/4"),
    ("major seventh", "5/4 3/2 15/8"),
    ("major seventh", "5/4 15/8"),
    ("minor seventh", "6/5 3/2 9/5"),
    ("minor seventh", "6/5 9/5"),
    ("half-diminished seventh", "6/5 7/5 9/5"),
    ("diminished seventh", "6/5 7/5 5/3"),
    ("sixth", "5/4 3/2 5/3"),
    ("minor sixth", "6/5 3/2 5/3"),
    ("seventh, suspended fourth", "4/3 3/2 16/9"),
    ("added ninth", "9/8 5/4 3/2"),
    ("minor, added ninth", "9/8 6/5 3/2"),
    ("ninth", "9/8 5/4 3/2 7/4"),
    ("ninth", "9/8 5/4 7/4"),
    ("major ninth", "9/8 5/4 3/2 15/8"),
    ("minor ninth", "9/8 6/5 3/2 9/5"),
    ("sixth, added ninth", "9/8 5/4 3/2 5/3"),
)


def _by_semitones(ratios: Iterable[str]) -> dict[int, Fraction]:
    return {round(12 * math.log2(ratio)): ratio for ratio in map(Fraction, ("1", *ratios))}


_INTERVAL_RATIOS = _by_semitones(ratio for _, ratio in _INTERVALS)
_CHORD_RATIOS = [(quality, _by_semitones(ratios.split())) for quality, ratios in _CHORDS]


class Chord(NamedTuple):
    """Two notes or more. Methods that take frequencies want one for each note, in the same order."""

    notes: tuple[int, ...]  # MIDI numbers, rising
    root: int  # the lowest note on the root. Of an interval, or a chord with no name, the bass
    quality: str  # such as "major third" or "minor seventh"; empty if it has no name
    ratios: tuple[Fraction, ...]  # of each note to the root, when pure

    @property
    def is_interval(self) -> bool:
        """Also if its notes are doubled at the octave."""
        return len({note % 12 for note in self.notes}) <= 2

    @property
    def harmonics(self) -> tuple[int, ...]:
        """Which harmonic of the shared fundamental each note is: (4, 5, 6) for a major triad."""
        whole = [int(ratio * math.lcm(*(each.denominator for each in self.ratios))) for ratio in self.ratios]
        return tuple(number // math.gcd(*whole) for number in whole)

    @property
    def key(self) -> Key:
        """One in which its notes are spelled as a musician would: C minor has an E flat, and no D sharp."""
        steps = {(note - self.root) % 12 for note in self.notes}
        if 4 in steps and 10 in steps:
            return Key.on(self.root + 5)  # a dominant
        if 3 in steps and 6 in steps:
            return Key.on(self.root + 1)  # on the leading note
        return Key.on(self.root, is_minor=4 not in steps and bool(steps & _MINOR_INTERVALS))

    def title(self, scale: Scale) -> str:
        """Such as "Major third" or "B♭ minor", in the scale's naming."""
        if self.is_interval:
            return self.quality.capitalize()
        root = self.root % 12 + 48  # the octave that Helmholtz leaves unmarked
        letter = str(scale.spell(root, self.key)._replace(octave="").engraved())
        return f"{letter[0].upper()}{letter[1:]} {self.quality}" if self.quality else f"{len(self.notes)} notes"

    def cents_from_pure(self, hz: Sequence[float]) -> list[float]:
        """How sharp each note is of its pure interval on the root, as that sounds."""
        root_hz = hz[self.notes.index(self.root)]
        return [ratio_to_cents(each / root_hz / ratio) for each, ratio in zip(hz, self.ratios, strict=True)]

    def fundamental_hz(self, hz: Sequence[float]) -> float:
        """The fundamental that the notes share, or would if they were pure."""
        return statistics.geometric_mean(each / number for each, number in zip(hz, self.harmonics, strict=True))

    def beats_hz(self, hz: Sequence[float]) -> float:
        """Of two notes: beats a second between the lowest partials that they share."""
        (low_hz, high_hz), (low, high) = hz, self.harmonics
        return abs(low * high_hz - high * low_hz)


def name_chord(notes: Iterable[int]) -> Chord:
    """The interval or chord of two MIDI notes or more."""
    rising = tuple(sorted(notes))
    bass = rising[0]
    root, quality, ratios = bass, "", _INTERVAL_RATIOS
    if len({note % 12 for note in rising}) <= 2:
        step = max((note - bass) % 12 for note in rising)
        quality = _interval_name(step if step and len(rising) > 2 else rising[-1] - bass)
    else:
        names = [
            (note != bass, order, note)
            for note in rising
            for order, (_, steps) in enumerate(_CHORD_RATIOS)
            if steps.keys() == {(each - note) % 12 for each in rising}
        ]
        if names:
            _, order, root = min(names)
            quality, ratios = _CHORD_RATIOS[order]
    pure = (ratios[(note - root) % 12] * Fraction(2) ** ((note - root) // 12) for note in rising)
    return Chord(rising, root, quality, tuple(pure))


def nearest_notes(hz: Iterable[float], a4_hz: float = 440.0) -> list[int]:
    """MIDI notes of tones that sound together. A chord that has sunk by a quarter tone keeps its intervals."""
    pitches = [hz_to_note(each, a4_hz) for each in hz]
    drift, _ = circular_mean(pitches, 1)
    return [round(pitch - drift) for pitch in pitches]


def _interval_name(semitones: int) -> str:
    octaves, step = divmod(semitones, 12)
    if semitones in _COMPOUND or not octaves:
        return _COMPOUND.get(semitones, _INTERVALS[step][0])
    span = "an octave" if octaves == 1 else f"{octaves} octaves"
    return f"{span} and a {_INTERVALS[step][0]}" if step else span
