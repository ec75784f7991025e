"""Turns a failed validation into one sentence that names the key, the cause and the fix."""

import difflib
import re
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from realtime_masp.errors import UserError

_BOUNDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "exclusiveMaximum": "below"}
_OUT_OF_RANGE = {"greater_than", "greater_than_equal", "less_than", "less_than_equal"}
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")


class SettingError(UserError):
    """A setting that cannot be used. `key` is its dotted name."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


def explain(error: ValidationError, model: type[BaseModel]) -> SettingError:
    """The first of the mistakes that `model` found."""
    mistake = error.errors()[0]
    key = ".".join(str(part) for part in mistake["loc"] if part != "[key]")
    value, kind = mistake["input"], mistake["type"]
    schema = model.model_json_schema()
    if kind == "extra_forbidden":
        return unknown_key(key, _keys_beside(schema, key))
    if kind == "missing":
        return SettingError(f"{key} is missing. Add it.", key)
    if kind == "value_error":
        return SettingError(f"{key}: {mistake['msg'].removeprefix('Value error, ').rstrip('.')}.", key)
    field = _lookup(schema, key.split("."))
    if kind in _OUT_OF_RANGE and limits(field):
        fix = f"must be {limits(field)}.{_slipped_decimal_point(value, field)}"
    elif isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value.strip()):
        fix = f"numbers take a decimal point. Write {value.strip().replace(',', '.')}."
    elif kind in ("model_type", "dict_type"):
        fix = f"must be a table of settings. Put its keys under a line [{key}]."
    else:
        fix = re.sub(r"^\w+ should", "must", mistake["msg"]).split(", unable")[0] + "."
    return SettingError(f"{key} is {reprlib.repr(value).removesuffix('.0')}, but {fix}", key)


def unknown_key(key: str, known: Iterable[str]) -> SettingError:
    """Suggests the known key whose last part is most like this one's, preferring the same table."""
    table, _, name = key.rpartition(".")
    ordered = sorted(known, key=lambda other: other.rpartition(".")[0] == table)
    by_name = {other.rpartition(".")[2]: other for other in ordered}
    close = difflib.get_close_matches(name.lower(), by_name, n=1) or [n for n in by_name if n.startswith(f"{name}_")]
    fix = f"Did you mean {by_name[close[0]]}?" if close else "Remove it; `realtime-masp config` lists the settings."
    return SettingError(f"{key[:80]} is not a setting. {fix}", key)


def limits(field: Mapping[str, Any]) -> str:
    """The values that a field of the JSON schema allows, in words; empty if its type says it all."""
    if "enum" in field:
        return "one of " + ", ".join(str(choice) for choice in field["enum"])
    if "minimum" in field and "maximum" in field:
        return f"between {field['minimum']:g} and {field['maximum']:g}"
    bounds = [f"{words} {field[name]:g}" for name, words in _BOUNDS.items() if name in field]
    for name, unit in (("maxLength", "characters"), ("maxItems", "items"), ("maxProperties", "entries")):
        if name in field:
            bounds.append(f"at most {field[name]} {unit}")
    return " and ".join(bounds)


def _slipped_decimal_point(value: object, field: Mapping[str, Any]) -> str:
    """Suggests 440 for 4400, but only where the range is too narrow for that to be a coincidence."""
    low, high = field.get("minimum", 0), field.get("maximum", 0)
    if isinstance(value, int | float) and abs(value) < 1e9 and 0 < high < 10 * low:
        for meant in (value / 10, value / 100, value * 10):
            if low <= meant <= high:
                return f" Did you mean {meant:g}?"
    return ""


def _lookup(schema: Mapping[str, Any], path: Iterable[str]) -> Mapping[str, Any]:
    node = schema
    for part in path:
        node = node.get("properties", {}).get(part) or node.get("additionalProperties") or node.get("items") or {}
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
    return node


def _keys_beside(schema: Mapping[str, Any], key: str) -> list[str]:
    """Every table and setting, and the keys of the nested table that `key` stands in."""
    tables = [[], *([name] for name in schema["properties"]), key.split(".")[:-1]]
    return [".".join([*table, name]) for table in tables for name in _lookup(schema, table).get("properties", ())]
