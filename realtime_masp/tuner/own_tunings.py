"""Making, changing and deleting the user's own tunings, each as one change of the settings."""

import re

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import all_instruments, chosen_instrument, instrument_name, instrument_title
from realtime_masp.music.notes import parse_note
from realtime_masp.settings.config import Config
from realtime_masp.settings.tuning import MAX_STRINGS, Instrument


def own_tuning(config: Config) -> str:
    """The name of the chosen instrument if it is the user's own, or else nothing."""
    name = instrument_name(config)
    return name if name in config.instruments else ""


def saving(config: Config, old_name: str, name: str, strings: str, *, pure_fifths: bool) -> dict[str, object]:
    """With no `old_name` it is a new tuning, played as the instrument in force is. UserError says what to retype."""
    name, notes = name.strip(), tuple(re.findall(r"[^\s,;]+", strings))
    if not (name and name.isprintable()):
        raise UserError("Type a name for this tuning.")
    others = [other for other in all_instruments(config) if other != old_name]
    if name.casefold() in {text.casefold() for other in others for text in (other, instrument_title(other))}:
        raise UserError(f"There is already an instrument called {name}. Choose another name.")
    for note in notes:
        parse_note(note)
    if not 0 < len(notes) <= MAX_STRINGS:
        raise UserError(f"Type the notes of 1 to {MAX_STRINGS} strings, such as D2 A2 D3 G3 B3 E4.")
    kept = config.instruments[old_name].model_dump() if old_name else {}
    kind = "bowed" if chosen_instrument(config).kind == "bowed" else "plain"
    instrument = Instrument.model_validate(kept | {"strings": notes, "pure_fifths": pure_fifths, "kind": kind})
    changes = deleting(old_name) | {"tuning.shift": config.tuning.shift} if old_name else {"tuning.shift": 0}
    table = instrument.model_dump(mode="json", exclude_defaults=True)
    return {**changes, f"instruments.{name}": table, "tuning.instrument": name, "tuner.lock": ""}


def deleting(name: str) -> dict[str, object]:
    return {f"instruments.{name}": None, "tuning.instrument": "chromatic", "tuning.shift": 0, "tuner.lock": ""}
