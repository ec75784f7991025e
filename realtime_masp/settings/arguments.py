"""Checks on the keywords that the library's functions share."""

from numbers import Integral

from realtime_masp.errors import UserError
from realtime_masp.settings.config import Config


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
