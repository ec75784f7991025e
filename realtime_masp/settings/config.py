"""All settings, as one immutable value."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, Self

from pydantic import Field, ValidationError

from realtime_masp.errors import UserError
from realtime_masp.settings.analysis import Analysis
from realtime_masp.settings.display import Display
from realtime_masp.settings.input import Input
from realtime_masp.settings.mistakes import SettingError, explain
from realtime_masp.settings.output import Output
from realtime_masp.settings.practice import Practice
from realtime_masp.settings.section import Section
from realtime_masp.settings.tuning import Instruments, Tuner, Tuning


class Config(Section):
    """Every setting, by the tables of config.toml: `Config(analysis={"b": 0.25})`.

    A bad value raises a ValueError whose one line names the key and its range.
    """

    input: Input = Input()
    output: Output = Output()
    analysis: Analysis = Analysis()
    tuning: Tuning = Tuning()
    tuner: Tuner = Tuner()
    practice: Practice = Practice()
    display: Display = Display()
    instruments: Instruments = Field(default_factory=dict)

    def __init__(self, /, **tables: Any) -> None:
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise explain(error, type(self)) from None

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A copy with some values changed, given by dotted key: `{"analysis.b": 0.25}`."""
        tables = self.model_dump()
        for key, value in values.items():
            table, dot, name = key.partition(".")
            if dot and isinstance(tables.get(table), dict):
                _refuse_truth_for_number(key, value, tables[table].get(name))
                tables[table][name] = value
            else:
                tables[table] = {name: value} if dot else value
        return type(self)(**tables)


def _refuse_truth_for_number(key: str, value: object, old: object) -> None:
    """Pydantic would take true for 1."""
    if isinstance(value, bool) and type(old) in (int, float):
        raise SettingError(f"{key} is {str(value).lower()}, but must be a number.", key)


def checked_config(config: object) -> Config:
    if config is None or isinstance(config, Config):
        return config or Config()
    example = 'Config(analysis={"min_hz": 60})'
    raise UserError(f"config is a {type(config).__name__}, but must be a realtime_masp.Config, such as {example}")


def checked_channel(channel: object) -> int | None:
    if channel is None:
        return None
    if isinstance(channel, bool) or not isinstance(channel, Integral) or int(channel) < 1:
        raise UserError(f"channel is {channel!r}, but channels are counted from 1; leave it out to have it found")
    return int(channel)
