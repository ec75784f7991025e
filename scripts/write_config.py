"""Writes the top-level config.toml from the settings' own descriptions, defaults and limits.

.venv/bin/python scripts/write_config.py
"""

import textwrap
from pathlib import Path
from typing import Any

import tomlkit

from realtime_masp.settings.config import Config
from realtime_masp.settings.config_file import VERSION, VERSION_KEY
from realtime_masp.settings.mistakes import limits
from realtime_masp.settings.tuning import Instrument
from realtime_masp.storage.text import write_atomically

PATH = Path(__file__).resolve().parent.parent / "config.toml"
INTRODUCTION = (
    "Every setting of realtime-masp, at its default. The program reads this file when it is started in this folder, "
    "or with --config. Keep only the lines that you change, if you like. What you change in the window, and flags, "
    "win over this file; `realtime-masp config` shows what is in force."
)
EXAMPLE_INSTRUMENT = Instrument(strings=("G2", "D3", "A3", "D4")).model_dump(mode="json")


def comment(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def table(name: str, schema: dict[str, Any], values: dict[str, Any], *, prefix: str = "") -> list[str]:
    lines = [f"{prefix}[{name}]"]
    for key, field in schema["properties"].items():
        allowed = limits(field)
        lines += ["", *comment(field["description"] + (f" {allowed[0].upper()}{allowed[1:]}." if allowed else ""))]
        lines.append(f"{prefix}{key} = {tomlkit.item(values[key]).as_string()}")
    return lines


def config_text() -> str:
    schemas = Config.model_json_schema()["$defs"]
    lines = [*comment(INTRODUCTION), "", *comment("Marks the file as this program's, and gives its format.")]
    lines.append(f"{VERSION_KEY} = {VERSION}")
    for name, section in Config():
        if name != "instruments":
            schema = schemas[type(section).__name__]
            lines += ["", "", *comment(schema["description"]), *table(name, schema, section.model_dump(mode="json"))]
    lines += [
        "",
        "",
        *comment("Your own instruments, one table each. An instrument needs strings, or a range, or both."),
    ]
    lines += table("instruments.bouzouki", schemas["Instrument"], EXAMPLE_INSTRUMENT, prefix="# ")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    write_atomically(PATH, config_text())
