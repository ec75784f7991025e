"""Synthetic singers, for a class that has no microphone and no recording."""

import numpy as np

from realtime_masp.audio.synth import Partials

PHRASE_SEMITONES = (0, 0, 4, 7, 12, 12, 7, 4, 0, 0)  # an arpeggio over G3
LOWEST_HZ = 196.0
NOTE_S = 0.6
SLIDE_S = 0.12
BREATH_S = 0.6
VIBRATO_HZ, VIBRATO_SEMITONES = 5.5, 0.25
FORMANTS_HZ = np.array([(700, 160), (1150, 180), (2700, 260)])  # the centre and width of each, for the vowel "ah"
HARMONICS = np.arange(1, 17)

DUET_HZ = 293.66
DUET_TIMES_S, DUET_CENTS = (0, 2, 5, 8, 9), (-35, -35, 0, 0, -35)  # of the upper voice, from a pure major third

_TIMES_S = (NOTE_S * np.arange(len(PHRASE_SEMITONES))[:, None] + (0, NOTE_S - SLIDE_S)).ravel()


def singer(time_s: float) -> Partials:
    """The score of the phrase, over and over."""
    sung_s = NOTE_S * len(PHRASE_SEMITONES)
    time_s %= sung_s + BREATH_S
    semitones = np.interp(time_s, _TIMES_S, np.repeat(PHRASE_SEMITONES, 2))
    hz = LOWEST_HZ * 2 ** ((semitones + VIBRATO_SEMITONES * np.sin(2 * np.pi * VIBRATO_HZ * time_s)) / 12)
    return _vowel(hz, float(np.interp(time_s, (0, 0.1, sung_s - 0.2, sung_s), (0, 1, 1, 0))))


def duet(time_s: float) -> Partials:
    """One voice holds D4. The other starts a flat third above it, and tunes that until it is pure."""
    cents = np.interp(time_s % DUET_TIMES_S[-1], DUET_TIMES_S, DUET_CENTS)
    return [*_vowel(DUET_HZ, 0.6), *_vowel(DUET_HZ * 5 / 4 * 2 ** (cents / 1200), 0.6)]


def _vowel(pitch_hz: float, level: float) -> Partials:
    hz = HARMONICS * pitch_hz
    resonance = np.sum(1 / (1 + ((hz[:, None] - FORMANTS_HZ[:, 0]) / FORMANTS_HZ[:, 1]) ** 2), axis=1)
    return list(zip(hz, level * (0.6 + 2 * resonance) / HARMONICS**1.2, strict=True))
