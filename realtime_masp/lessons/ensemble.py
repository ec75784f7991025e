"""The tones that pupils hold together, and what the lesson says of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from realtime_masp.dsp.frames import Frames
from realtime_masp.music.chords import Chord, name_chord, nearest_notes

VOICES = 4
HELD_FRAMES = 36  # two cycles of a vibrato
HELD_SHARE = 0.6  # of those frames, in which a voice must have kept its note
SAME_NOTE_SEMITONES = 1.0
LOWEST_AUDIBLE_HZ = 20.0


@dataclass(frozen=True)
class Ensemble:
    tones_hz: tuple[float, ...] = ()  # rising
    a4_hz: float = 440.0

    @classmethod
    def heard_in(cls, frames: Frames, a4_hz: float) -> Self:
        """From the last HELD_FRAMES. A tone is the mean of its voice's pitch."""
        tones_hz = []
        for voice in np.log2(frames.voice_frequency[-HELD_FRAMES:]).T:
            sung = voice[np.isfinite(voice)]
            held = sung[12 * np.abs(sung - np.median(sung)) < SAME_NOTE_SEMITONES] if len(sung) else sung
            if len(held) >= HELD_SHARE * HELD_FRAMES:
                tones_hz.append(float(2 ** held.mean()))
        return cls(tuple(sorted(tones_hz)), a4_hz)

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
        """Above the bass, brought into one octave, with each doubled note once. A bare unison or octave stays one."""
        if not self.chord:
            return ()
        bass = self.chord.notes[0]
        places: dict[int, float] = {}
        for note, hz in zip(self.chord.notes[1:], self.tones_hz[1:], strict=True):
            octaves = max(note - bass - 1, 0) // 12
            places.setdefault((note - bass) % 12, float(12 * (np.log2(hz / self.tones_hz[0]) - octaves)))
        return tuple(sorted(place for step, place in places.items() if step)) or (places[0],)
