"""The intervals and chords of the paper's Tables I and II, with the H that it prints for each."""

from math import dist, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.spectrum.consonance import Model, harmonicity, interval_curve
from realtime_masp.lessons.roughness import roughness
from realtime_masp.lessons.timbres import WAVEFORMS, tone

ROOT_HZ = 440.0
TONE_HARMONICS = 8
CURVE_POINTS = 361  # 3 cents apart, which is under the narrowest partial
TONE_LEVEL = 0.6  # of each tone of a chord, so that two or three are about as loud as one alone


class Chord(NamedTuple):
    """Two or three tones."""

    name: str
    spelling: str  # a ratio, or semitones
    semitones: tuple[float, ...]  # of the tones above the root
    published: float

    def has(self, semitones: tuple[float, ...]) -> bool:
        """Whether these are its tones, in any order."""
        return len(semitones) == len(self.semitones) and dist(sorted(semitones), self.semitones) < 1e-6


class Rating(NamedTuple):
    """What the two models make of a chord."""

    harmonicity: float
    roughness: float


def _tempered(name: str, published: float, *steps: int) -> Chord:
    return Chord(name, " ".join(map(str, (0, *steps))), steps, published)


def _just(name: str, published: float, over: int, under: int) -> Chord:
    return Chord(name, f"{over}/{under}", (12 * log2(over / under),), published)


TEMPERED = (
    _tempered("Unison", 0.745, 0),
    _tempered("Minor second", 0.089, 1),
    _tempered("Major second", 0.105, 2),
    _tempered("Minor third", 0.133, 3),
    _tempered("Major third", 0.166, 4),
    _tempered("Fourth", 0.225, 5),
    _tempered("Tritone", 0.129, 6),
    _tempered("Fifth", 0.310, 7),
    _tempered("Minor sixth", 0.126, 8),
    _tempered("Major sixth", 0.194, 9),
    _tempered("Minor seventh", 0.130, 10),
    _tempered("Major seventh", 0.112, 11),
    _tempered("Octave", 0.506, 12),
)
JUST = (
    _just("Septimal third", 0.124, 7, 6),
    _just("Just minor third", 0.144, 6, 5),
    _just("Just major third", 0.175, 5, 4),
    _just("Just fourth", 0.225, 4, 3),
    _just("Septimal tritone", 0.139, 7, 5),
    _just("Just fifth", 0.310, 3, 2),
    _just("Just minor sixth", 0.133, 8, 5),
    _just("Just major sixth", 0.200, 5, 3),
    _just("Septimal seventh", 0.153, 7, 4),
)
INTERVALS = (*JUST, *TEMPERED)
TRIADS = (
    _tempered("Major, 2nd inversion", 0.257, 5, 9),
    _tempered("Major", 0.194, 4, 7),
    _tempered("Seventh, no fifth", 0.182, 4, 10),
    _tempered("Major, 1st inversion", 0.145, 3, 8),
    _tempered("Minor", 0.141, 3, 7),
    _tempered("Diminished, 1st inversion", 0.119, 3, 9),
    _tempered("Minor, 1st inversion", 0.115, 4, 9),
    _tempered("Diminished", 0.110, 3, 6),
)


def timbre(waveform: str) -> tuple[float, ...]:
    """The amplitudes of one tone's harmonics, as they are both heard and judged."""
    return tuple(WAVEFORMS[waveform](k) for k in range(1, TONE_HARMONICS + 1))


def frequencies_hz(semitones: tuple[float, ...]) -> list[float]:
    """The root, and the tones so far above it."""
    return [ROOT_HZ * 2 ** (step / 12) for step in (0, *semitones)]


def chord_sound(semitones: tuple[float, ...], waveform: str) -> list[tuple[float, float]]:
    tones = (tone(hz, waveform, TONE_HARMONICS) for hz in frequencies_hz(semitones))
    return [(hz, TONE_LEVEL * amplitude) for partials in tones for hz, amplitude in partials]


def describe_chord(semitones: tuple[float, ...]) -> tuple[str, str]:
    """A chord's name, or failing that its semitones, and its frequencies."""
    names = [chord.name for chord in (*INTERVALS, *TRIADS) if chord.has(semitones)]
    steps = " and ".join(f"{round(step, 2) + 0:g}" for step in semitones)
    hertz = " + ".join(f"{hz:.1f}".removesuffix(".0") for hz in frequencies_hz(semitones))
    return names[0] if names else f"{steps} semitones", f"{hertz} Hz"


def rate(semitones: tuple[float, ...], model: Model) -> Rating:
    tones_hz = frequencies_hz(semitones)
    return Rating(harmonicity(tones_hz, model), float(roughness(tones_hz, model.timbre)))


def ranked(chords: tuple[Chord, ...], model: Model) -> dict[Chord, Rating]:
    """The highest H first."""
    rows = [(chord, rate(chord.semitones, model)) for chord in chords]
    return dict(sorted(rows, key=lambda row: -round(row[1].harmonicity, 3)))  # rows that read the same keep their order


def interval_curves(model: Model) -> NDArray[np.float64]:
    """A row of H and a row of roughness, at even steps from 0 to 12 semitones."""
    h = interval_curve(model, points=CURVE_POINTS)
    tones_hz = ROOT_HZ * 2 ** np.outer(np.linspace(0, 1, len(h)), [0, 1])
    return np.stack([h, roughness(tones_hz, model.timbre)])
