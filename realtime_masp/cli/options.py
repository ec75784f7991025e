"""The flags that several commands share, and how they become settings."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from realtime_masp.errors import UserError
from realtime_masp.music.scale import Scale
from realtime_masp.settings.analysis import MAX_VOICES
from realtime_masp.settings.input import MAX_CHANNELS
from realtime_masp.settings.mistakes import SettingError
from realtime_masp.settings.store import SettingsStore, load_settings

_KEYS = {
    "a4": "tuning.a4_hz",
    "temperament": "tuning.temperament",
    "tonic": "tuning.tonic",
    "transpose": "tuning.transpose",
    "names": "tuning.names",
    "instrument": "tuning.instrument",
    "min_hz": "analysis.min_hz",
    "max_hz": "analysis.max_hz",
    "voices": "analysis.voices",
    "midi_out": "output.midi_port",
    "device": "input.device",
    "channel": "input.channel",
}


def number(text: str) -> float:
    """Takes a decimal comma too: no number on this command line is large enough to need a thousands mark."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise typer.BadParameter(f"{text[:40]!r} is not a number. Give one without a unit.") from None


def count_up_to(most: int) -> Callable[[str], int]:
    """A parser of whole numbers from 1. Typer's own would put its range into the help, as a formula."""

    def count(text: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}", text.strip()) or int(text) < 1:
            raise typer.BadParameter(f"it is {text[:40]!r}, but must be greater than or equal to 1, and whole.")
        if int(text) > most:
            raise typer.BadParameter(f"it is {text}, but the limit is {most}.")
        return int(text)

    return count


def _setting(flag: str, metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Settings", **more)


ConfigFile = Annotated[Path | None, _setting("--config", "FILE", "Take the settings from this file alone.")]
A4 = Annotated[float | None, _setting("--a4", "HZ", "Frequency of A4, from 300 to 600.", parser=number)]
Temperament = Annotated[
    str | None, _setting("--temperament", "NAME", "equal, just, pythagorean, 19-edo and others, or a Scala file.")
]
Tonic = Annotated[str | None, _setting("--tonic", "NOTE", "Note on which the temperament is built, such as Bb.")]
Transpose = Annotated[
    int | None, _setting("--transpose", "SEMITONES", "Added to the sounding note: 2 for a B-flat trumpet.")
]
Names = Annotated[str | None, _setting("--names", "NAMING", "english, german, solfege, helmholtz or sargam.")]
Instrument = Annotated[
    str | None, _setting("--instrument", "NAME", "Narrows the range: guitar, bass, violin, piano, voice and others.")
]
MinHz = Annotated[float | None, _setting("--min-hz", "HZ", "Lowest pitch to report, from 26.", parser=number)]
MaxHz = Annotated[float | None, _setting("--max-hz", "HZ", "Highest pitch to report, up to 4500.", parser=number)]
Voices = Annotated[
    int | None,
    _setting(
        "--voices", "N", f"Hear up to so many pitches at once: 1 to {MAX_VOICES}.", parser=count_up_to(MAX_VOICES)
    ),
]
Channel = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        parser=count_up_to(MAX_CHANNELS),
        help="Channel, from 1. By default, the one that carries the signal.",
    ),
]


def settings_from(context: typer.Context, config: Path | None, *, saved: bool) -> SettingsStore:
    """Load the settings under the flags that the command was given, and blame a flag's mistake on that flag."""
    values = {key: context.params[flag] for flag, key in _KEYS.items() if context.params.get(flag) is not None}
    try:
        return load_settings(config, values, saved=saved, check=Scale.from_config)
    except SettingError as error:
        flag = next((f"--{flag}".replace("_", "-") for flag, key in _KEYS.items() if key == error.key), error.key)
        raise UserError(str(error).replace(error.key, flag, 1)) from error
