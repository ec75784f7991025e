"""The tones that pupils hold together, and what the lesson says of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from realtime_masp.music.chords import Chord, name_chord, nearest_notes
from realtime_masp.music.scale import Scale

VOICES = 4
LOWEST_AUDIBLE_HZ = 20.0


@dataclass(frozen=True)
class Ensemble:
    tones_hz: tuple[float, ...] = ()  # rising
    a4_hz: float = 440.0

    @classmethod
    def of(cls, heard_hz: Iterable[float], a4_hz: float) -> Self:
        """Of a doubled note only the lowest is kept, unless that would leave one tone.

        The others change neither the chord nor its fundamental, and are the likeliest to be a mere partial.
        """
        found = sorted(heard_hz, reverse=True)
        lowest = {note % 12: hz for note, hz in zip(nearest_notes(found, a4_hz), found, strict=True)}
        return cls(tuple(sorted(lowest.values() if len(lowest) > 1 else found[-2:])), a4_hz)

    @cached_property
    def chord(self) -> Chord | None:
        return name_chord(nearest_notes(self.tones_hz, self.a4_hz)) if len(self.tones_hz) > 1 else None

    @property
    def fundamental_hz(self) -> float | None:
        """The one that the tones share, or would if they were pure; None if it is too low to be a pitch."""
        hz = self.chord.fundamental_hz(self.tones_hz) if self.chord else 0.0
        return hz if hz >= LOWEST_AUDIBLE_HZ else None

    @property
    def semitones(self) -> tuple[float, ...]:
        """Of the upper tones above the bass, brought into one octave."""
        if not self.chord:
            return ()
        octaves = np.maximum(np.subtract(self.chord.notes[1:], self.chord.notes[0] + 1), 0) // 12
        return tuple(sorted((12 * (np.log2(np.divide(self.tones_hz[1:], self.tones_hz[0])) - octaves)).tolist()))

    def names(self, scale: Scale) -> list[str]:
        """Of the tones. They fit the chord, also where it lies halfway between two keys."""
        if not self.chord:
            return [scale.nearest(hz).label for hz in self.tones_hz]
        return [str(scale.spell(note, self.chord.key).engraved()) for note in self.chord.notes]

    def fundamental_name(self, scale: Scale) -> str:
        if not self.chord:
            return ""
        note = self.chord.notes[0] - round(12 * np.log2(self.chord.harmonics[0]))
        return str(scale.spell(note, self.chord.key).engraved())
