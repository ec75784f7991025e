"""`realtime-masp consonance`: the harmonicity of an interval or chord."""

import re
from typing import Annotated

import typer

from realtime_masp.dsp.spectrum.consonance import Model, harmonicity
from realtime_masp.errors import UserError
from realtime_masp.lessons.intervals import timbre as harmonics_of
from realtime_masp.lessons.timbres import WAVEFORMS
from realtime_masp.music.notes import note_to_hz, parse_note

MAX_SEMITONES = 127  # so MIDI numbers serve, and a bare 440 is caught
_NUMBER = r"(?:[0-9]{1,9}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_FORMS = "semitones (0 4 7), ratios (1 3/2, or 4:5:6), notes (C4 E4 G4) or frequencies (440Hz 660Hz)"


def consonance(
    tones: Annotated[list[str], typer.Argument(metavar="TONE...", help=f"Two or more tones, as {_FORMS}.")],
    b: Annotated[float, typer.Option("--b", help="Smoothing exponent. Lower it for rich timbres.")] = Model.b,
    sigma: Annotated[float, typer.Option(help="Width of each partial, in semitones.")] = Model.sigma_semitones,
    timbre: Annotated[str, typer.Option(help=f"Of every tone: {', '.join(WAVEFORMS)}.")] = "sine",
) -> None:
    """Print the harmonicity H of an interval or chord. Higher is more consonant."""
    if timbre not in WAVEFORMS:
        raise UserError(f"--timbre is {timbre[:40]!r}, but must be one of {', '.join(WAVEFORMS)}.")
    words = " ".join(tones).split()
    kind, frequencies = read_tones(words)
    value = harmonicity(frequencies, Model(b, sigma, timbre=harmonics_of(timbre)))
    typer.echo(f"{kind} {' '.join(words)}: H = {value:.3f}")


def read_tones(words: list[str]) -> tuple[str, list[float]]:
    """How the words were understood, and their frequencies. One fraction makes all the numbers ratios."""
    if any("/" in word or ":" in word for word in words):
        kind, frequencies = "Ratios", [_ratio(part) for word in words for part in word.split(":")]
    elif any(word[0].isalpha() or word.lower().endswith("hz") for word in words):
        kind, frequencies = "Tones", [_pitch_hz(word) for word in words]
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


def _pitch_hz(word: str) -> float:
    if word[0].isalpha():
        return note_to_hz(parse_note(word))
    if not (match := re.fullmatch(f"({_NUMBER})hz", word.lower())):
        raise _unreadable(word, "a note or a frequency")
    return float(match[1])


def _semitones(word: str) -> float:
    if not re.fullmatch(f"[-+]?{_NUMBER}", word):
        raise _unreadable(word, "a number of semitones")
    if abs(float(word)) > MAX_SEMITONES:
        raise UserError(f"{word} semitones is beyond the limit of {MAX_SEMITONES}. For a frequency, write {word}Hz.")
    return float(word)


def _unreadable(word: str, expected: str) -> UserError:
    commas = "Part the tones with spaces, and write decimals with a point."
    return UserError(f"{word[:40]!r} is not {expected}. " + (commas if "," in word else f"Keep to one form: {_FORMS}."))
