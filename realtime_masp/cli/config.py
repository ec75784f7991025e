"""`realtime-masp config`."""

from typing import Any

import typer

from realtime_masp.cli import options
from realtime_masp.cli.messages import say
from realtime_masp.settings.config_file import VERSION, VERSION_KEY, flatten
from realtime_masp.storage.text import printable

ORIGIN_COLUMN = 40


def config(
    context: typer.Context,
    config: options.ConfigFile = None,
    a4: options.A4 = None,
    temperament: options.Temperament = None,
    tonic: options.Tonic = None,
    transpose: options.Transpose = None,
    names: options.Names = None,
    instrument: options.Instrument = None,
    voices: options.Voices = None,
) -> None:
    """Print each setting in force, and where it came from. The output is itself a valid config file."""
    import tomlkit

    store = options.settings_from(context, config, saved=True)
    for notice in store.notices:
        say(notice)
    print(f"{VERSION_KEY} = {VERSION}")
    for key, value in flatten(store.config.model_dump(mode="json")).items():
        line = f"{tomlkit.key(key.split('.', 1)).as_string()} = {_as_toml(value)}"
        print(printable(f"{line:{ORIGIN_COLUMN}}  # {store.origin(key)}"))


def _as_toml(value: Any) -> str:
    import tomlkit

    if not isinstance(value, dict):
        return str(tomlkit.item(value).as_string())
    table = tomlkit.inline_table()
    table.update(value)
    return table.as_string()
