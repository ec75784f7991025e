"""`realtime-masp consonance`: the harmonicity of an interval or chord."""

import math
import re
from typing import Annotated

import typer

from realtime_masp.dsp.spectrum.consonance import MAX_TONES, Model, harmonicity
from realtime_masp.errors import UserError
from realtime_masp.lessons.intervals import timbre as harmonics_of
from realtime_masp.lessons.timbres import WAVEFORMS
from realtime_masp.music.notes import note_to_hz, parse_note, parse_pitch_class

MAX_SEMITONES = 127  # so MIDI numbers serve, and a bare 440 is caught
_MIDDLE_C = 60
_NUMBER = r"(?:[0-9]{1,9}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_FORMS = "semitones (0 4 7), ratios (1 3/2, or 4:5:6), notes (C E G, or C4 E4 G4) or frequencies (440Hz 660Hz)"


def consonance(
    tones: Annotated[list[str], typer.Argument(metavar="TONE", hidden=True)],
    b: Annotated[float, typer.Option("--b", metavar="NUMBER", help="Smoothing exponent, from 0 to 4.")] = Model.b,
    sigma: Annotated[float, typer.Option(metavar="SEMITONES", help="Width of each partial.")] = Model.sigma_semitones,
    timbre: Annotated[str, typer.Option(metavar="NAME", help=f"Of every tone: {', '.join(WAVEFORMS)}.")] = "sine",
) -> None:
    """Print the harmonicity H of an interval or chord. Higher is more consonant.

    Give two or more tones: semitones (0 4 7), ratios (4:5:6), notes (C E G, C4 E4 G4) or frequencies (440Hz 660Hz).
    """
    if timbre not in WAVEFORMS:
        raise UserError(f"--timbre is {timbre[:40]!r}, but must be one of {', '.join(WAVEFORMS)}.")
    words = " ".join(tones).split()
    if any(word[0].isalpha() for word in words):  # among notes, a comma cannot be a decimal one
        words = re.sub(r"(?<![0-9]),|,(?![0-9])", " ", " ".join(words)).split()
    kind, frequencies = read_tones(words)
    value = harmonicity(frequencies, Model(b, sigma, timbre=harmonics_of(timbre)))
    typer.echo(f"{kind} {' '.join(words)}: H = {value:.3f}")


def read_tones(words: list[str]) -> tuple[str, list[float]]:
    """How the words were understood, and their frequencies. One fraction makes all the numbers ratios."""
    if len(words) > MAX_TONES:
        raise UserError(f"{len(words)} tones are more than the limit of {MAX_TONES}. Leave some out.")
    if any("/" in word or ":" in word for word in words):
        kind, frequencies = "Ratios", [_ratio(part) for word in words for part in word.split(":")]
    elif any(word[0].isalpha() or word.lower().endswith("hz") for word in words):
        kind, frequencies = "Tones", _pitches_hz(words)
    else:
        kind, frequencies = "Semitones", [2 ** (_semitones(word) / 12) for word in words]
    if len(frequencies) < 2:
        raise UserError(f"Consonance needs two or more tones. Give them as {_FORMS}.")
    return kind, frequencies


def _ratio(word: str) -> float:
    match = re.fullmatch(f"({_NUMBER})(?:/({_NUMBER}))?", word)
    if not match or not (over := float(match[1])) or not (under := float(match[2] or 1)):
        raise _unreadable(word, "a ratio above 0")
    return over / under


def _pitches_hz(words: list[str]) -> list[float]:
    """A note without an octave is the next of its name above the tone before it, so C E G C spans an octave."""
    pitches: list[float] = []
    for word in words:
        if match := re.fullmatch(f"({_NUMBER})hz", word.lower()):
            pitches.append(float(match[1]))
        elif not word[0].isalpha():
            raise _unreadable(word, "a note or a frequency")
        elif word[-1].isdigit():
            pitches.append(note_to_hz(parse_note(word)))
        else:
            hz = note_to_hz(_MIDDLE_C + parse_pitch_class(word))
            octaves = math.floor(round(math.log2(pitches[-1] / hz), 6)) + 1 if pitches and pitches[-1] else 0
            pitches.append(hz * 2.0**octaves)
    return pitches


def _semitones(word: str) -> float:
    if not re.fullmatch(f"[-+]?{_NUMBER}", word):
        raise _unreadable(word, "a number of semitones")
    if abs(float(word)) > MAX_SEMITONES:
        raise UserError(f"{word} semitones is beyond the limit of {MAX_SEMITONES}. For a frequency, write {word}Hz.")
    return float(word)


def _unreadable(word: str, expected: str) -> UserError:
    commas = "Part the tones with spaces, and write decimals with a point."
    return UserError(f"{word[:40]!r} is not {expected}. " + (commas if "," in word else f"Keep to one form: {_FORMS}."))
