"""Input devices, known by name: their numbers change whenever one is plugged in."""

import os
import re
import subprocess
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from realtime_masp.errors import UserError
from realtime_masp.settings.input import MAX_CHANNELS

NO_MICROPHONE = "No microphone was found. Plug one in, and check the system's sound settings."

# Through ALSA, a sound server claims 32 channels or more at 44.1 kHz, whatever microphone is behind it.
_SERVER_NAMES = ("default", "pulse", "pipewire")
_SERVER_CLAIMS_CHANNELS = 32
_SERVER_GUESS = (48000, 2)
_SERVER_PATIENCE_S = 1.0
_CARD_NUMBER = re.compile(r" \(hw:\d+,(\d+)\)")


@dataclass(frozen=True)
class Device:
    """An input. `index` is PortAudio's, and holds only until the devices are listed again."""

    name: str
    index: int
    rate: int
    channels: int
    is_default: bool


def list_inputs(sd: Any) -> tuple[Device, ...]:
    """The inputs that the module `sounddevice` knows."""
    found = [info for info in sd.query_devices() if info["max_input_channels"] > 0]
    if not found:
        return ()
    default_index, default_api = sd.default.device[0], sd.default.hostapi
    # Windows lists every device once for each of its sound interfaces.
    usual = {info["name"] for info in found if info["hostapi"] == default_api}
    devices, server = [], None
    seen: Counter[str] = Counter()
    for info in found:
        name, rate, channels = info["name"], round(info["default_samplerate"]), info["max_input_channels"]
        if info["hostapi"] != default_api and name in usual:
            continue
        if name in _SERVER_NAMES and channels >= _SERVER_CLAIMS_CHANNELS:
            rate, channels = server = server or _ask_sound_server()
        if channels == 0:
            continue
        seen[name] += 1
        name += f" #{seen[name]}" if seen[name] > 1 else ""
        devices.append(Device(name, info["index"], rate, min(channels, MAX_CHANNELS), info["index"] == default_index))
    return tuple(devices)


def find_input(devices: Sequence[Device], name: str | None) -> Device:
    """The device with this name, or the only one whose name contains it. No name means the system's default."""
    if not devices:
        raise UserError(NO_MICROPHONE)
    if not name:
        return next((device for device in devices if device.is_default), devices[0])
    wanted = _comparable(name)
    matches = (
        [device for device in devices if device.name == name]
        or [device for device in devices if _comparable(device.name) == wanted]
        or [device for device in devices if wanted in _comparable(device.name)]
    )
    if len(matches) == 1:
        return matches[0]
    choices = ", ".join(f'"{device.name}"' for device in matches or devices)
    if matches:
        raise UserError(f'Several inputs match "{name}". Choose one of {choices}.')
    raise UserError(f'There is no input named "{name}". Plug it in, or choose one of {choices}.')


def _comparable(name: str) -> str:
    """Without letter case, and without ALSA's card number, which depends on the order of plugging in."""
    return _CARD_NUMBER.sub(r" (\1)", name).casefold()


def _ask_sound_server() -> tuple[int, int]:
    """Rate and channels of the default source of PulseAudio or PipeWire, if `pactl` is there to say.

    A server with no source at all has 0 channels.
    """

    def pactl(*words: str) -> str:
        return subprocess.run(
            ["pactl", *words],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
            timeout=_SERVER_PATIENCE_S,
            env=os.environ | {"LC_ALL": "C"},
        ).stdout.decode(errors="replace")

    try:
        sources = pactl("list", "short", "sources")
        if not sources.strip():
            return 0, 0
        source = os.environ.get("PULSE_SOURCE") or pactl("get-default-source").strip()
        found = re.search(rf"\t{re.escape(source)}\t.* (\d+)ch (\d+)Hz", sources)
    except (OSError, subprocess.SubprocessError):
        return _SERVER_GUESS
    return (int(found[2]), int(found[1])) if found else _SERVER_GUESS
