"""Instruments: the presets of instruments.toml and the user's own, with their strings and ranges."""

import difflib
import re
import tomllib
from functools import cache
from importlib.resources import files

from realtime_masp.errors import UserError
from realtime_masp.music.notes import A4, note_to_hz, parse_note, spell
from realtime_masp.music.temperaments import PURE_FIFTH_CENTS
from realtime_masp.settings.config import Config
from realtime_masp.settings.tuning import Instrument

# A new or slack string starts well below its note, yet the octave below must stay out of range.
SLACK_SEMITONES = 7
SHARP_SEMITONES = 2
FINGERBOARD_SEMITONES = 24
_HIGHEST_NOTE = parse_note("B9")

_TITLES = {
    "guitar-drop-d": "Guitar, drop D",
    "guitar-dadgad": "Guitar, DADGAD",
    "guitar-open-g": "Guitar, open G",
    "guitar-7-string": "Guitar, seven strings",
    "guitar-12-string": "Guitar, twelve strings",
    "bass-5-string": "Bass, five strings",
    "clarinet": "Clarinet in B♭",
    "clarinet-in-a": "Clarinet in A",
    "trumpet": "Trumpet in B♭",
    "horn": "Horn in F",
}


@cache
def _presets() -> dict[str, Instrument]:
    table = tomllib.loads(files(__package__).joinpath("instruments.toml").read_text(encoding="utf-8"))
    return {name: Instrument(**fields) for name, fields in table.items()}


def all_instruments(config: Config) -> dict[str, Instrument]:
    """The presets, then the user's own. One of the user's replaces a preset of the same name."""
    return _presets() | config.instruments


def instrument_title(name: str) -> str:
    words = name.replace("-", " ") if name in _presets() else name
    return _TITLES.get(name, words[:1].upper() + words[1:])


def instrument_name(config: Config) -> str:
    """The chosen instrument's key in `all_instruments`, however its case and spaces were typed."""
    known, name = all_instruments(config), config.tuning.instrument
    if name in known:
        return name
    plain = {_plain(key): key for key in known}
    if _plain(name) in plain:
        return plain[_plain(name)]
    close = difflib.get_close_matches(_plain(name), plain, n=1)
    fix = f"Did you mean {plain[close[0]]!r}?" if close else f"Choose {', '.join(_presets())}, or one of your own."
    raise UserError(f"There is no instrument {name!r}. {fix}")


def chosen_instrument(config: Config) -> Instrument:
    """With its strings where the shift or the capo puts them."""
    instrument, shift = all_instruments(config)[instrument_name(config)], config.tuning.shift
    if not (shift and instrument.strings):
        return instrument

    def shifted(note: str) -> str:
        return note and str(spell(min(max(parse_note(note) + shift, 0), _HIGHEST_NOTE)))

    strings, lowest = tuple(map(shifted, instrument.strings)), shifted(instrument.lowest)
    return instrument.model_copy(update={"strings": strings, "lowest": lowest})


def band_setting(config: Config, *, in_chord: bool = False) -> str:
    """The key, under [tuner], of the in-tune band that is in force."""
    kind = chosen_instrument(config).kind
    if kind == "voice":
        return "voice_in_tune_cents"
    # A peg sets an open string more finely than a finger, a lip or a breath can hold a note.
    is_played = in_chord or kind == "wind" or (kind == "bowed" and config.tuner.follow == "notes")
    return "player_in_tune_cents" if is_played else "in_tune_cents"


def in_tune_cents(config: Config, *, in_chord: bool = False) -> float:
    return float(getattr(config.tuner, band_setting(config, in_chord=in_chord)))


def note_range(instrument: Instrument) -> tuple[int, int]:
    """Lowest and highest note that it plays."""
    notes = [parse_note(note) for note in (*instrument.strings, instrument.lowest, instrument.highest) if note]
    return min(notes), max(notes) + (0 if instrument.highest else FINGERBOARD_SEMITONES)


def pitch_range_hz(config: Config) -> tuple[float, float]:
    """Where to look for a pitch: the analysis range, narrowed to the instrument's."""
    lowest, highest = note_range(chosen_instrument(config))
    analysis, a4_hz = config.analysis, config.tuning.a4_hz
    low_hz = max(analysis.min_hz, note_to_hz(lowest - SLACK_SEMITONES, a4_hz))
    high_hz = min(analysis.max_hz, note_to_hz(highest + SHARP_SEMITONES, a4_hz))
    if low_hz >= high_hz:
        raise UserError(
            f"The instrument {config.tuning.instrument!r} plays nothing between analysis.min_hz ({analysis.min_hz:g}) "
            f"and analysis.max_hz ({analysis.max_hz:g}). Widen that range, or choose another instrument."
        )
    return low_hz, high_hz


def pure_fifths_cents(note: int) -> float:
    """How far from equal temperament a note lies when reached from A by pure fifths and octaves."""
    fifths_from_a = ((note - A4) * 7 + 6) % 12 - 6
    return fifths_from_a * (PURE_FIFTH_CENTS - 700)


def _plain(name: str) -> str:
    return re.sub(r"[\s_,-]+", "-", name.strip().casefold())
