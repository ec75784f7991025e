"""Input devices, known by name: their numbers change whenever one is plugged in.

PortAudio lists an input once for each way of reaching it. Here it is listed once, as the system names it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from realtime_masp.audio.sound_server import Server, Source
from realtime_masp.errors import UserError
from realtime_masp.settings.input import MAX_CHANNELS

NO_MICROPHONE = "No microphone was found. Plug one in, and check the system's sound settings."
WASAPI, JACK = "Windows WASAPI", "JACK Audio Connection Kit"
_MME, _DIRECT_SOUND, _KERNEL_STREAMING = "MME", "Windows DirectSound", "Windows WDM-KS"
_PULSE, _PULSE_DEFAULT = "PulseAudio", "Default Source"  # a host API of newer builds. Its default cannot be opened
_MME_NAME_LENGTH = 31
_WINDOWS_MAPPERS = ("Microsoft Sound Mapper - Input", "Primary Sound Capture Driver")

# Through ALSA, a sound server claims 32 channels or more at 44.1 kHz, whatever microphone is behind it.
_SERVER_NAMES = ("pipewire", "pulse", "default")
_SERVER_CLAIMS_CHANNELS = 32
_GUESSED_RATE, _GUESSED_CHANNELS = 48000, 2  # where it cannot be asked
# ALSA's other ways to a card that is listed already.
_ALSA_PLUG_INS = re.compile(r"sysdefault|front|dsnoop|iec958|spdif|lavrate|samplerate|speex(rate)?|upmix|vdownmix|jack")
_CARD_NUMBER = re.compile(r" \(hw:(\d+),(\d+)\)")


@dataclass(frozen=True)
class Device:
    """An input. `index` is PortAudio's, and holds only until the devices are listed again."""

    name: str
    index: int
    rate: int
    channels: int
    is_default: bool
    api: str = ""
    aliases: tuple[str, ...] = ()  # its other names, which a user may have saved
    fallback: "Device | None" = None  # the same input, for when this way to it fails
    source: Source | None = None  # of a sound server, whose ALSA device is `index`

    @property
    def is_monitor(self) -> bool:
        """Whether it carries what an output plays."""
        return self.source is not None and self.source.is_monitor


class Inputs(tuple[Device, ...]):
    """The inputs to offer. The `unlisted` are further ways to them, and are used only when asked for by name."""

    unlisted: tuple[Device, ...]

    def __new__(cls, listed: Iterable[Device] = (), unlisted: Iterable[Device] = ()) -> Self:
        inputs = super().__new__(cls, listed)
        inputs.unlisted = tuple(unlisted)
        return inputs


def list_inputs(sd: Any, server: Server | None = None) -> Inputs:
    """The inputs that the module `sounddevice` knows, and those of a sound server."""
    infos = [info for info in sd.query_devices() if info["max_input_channels"] > 0]
    if not infos:
        return Inputs()
    apis = sd.query_hostapis()
    found = [
        Device(
            name=info["name"],
            index=info["index"],
            rate=round(info["default_samplerate"]),
            channels=min(info["max_input_channels"], MAX_CHANNELS),
            is_default=info["index"] == sd.default.device[0],
            api=apis[info["hostapi"]]["name"],
        )
        for info in infos
    ]
    if any(device.api == WASAPI for device in found):
        return _on_windows(found, next(api["default_input_device"] for api in apis if api["name"] == WASAPI))
    if any(device.api == _MME for device in found):
        return _without_wasapi(found)
    found = [device for device in found if (device.api, device.name) != (_PULSE, _PULSE_DEFAULT)]
    claims = {info["name"]: info["max_input_channels"] for info in infos}
    bridges = [d for name in _SERVER_NAMES for d in found if d.name == name and claims[name] >= _SERVER_CLAIMS_CHANNELS]
    if server and bridges:
        return _behind_server(server, bridges[0], [device for device in found if device not in bridges])
    found = _numbered(replace(d, rate=_GUESSED_RATE, channels=_GUESSED_CHANNELS) if d in bridges else d for d in found)
    if server and any(d.api == _PULSE for d in found):  # the only way to the server
        default = [source.description for source in server.sources if source.name == server.default]
        found = [replace(d, is_default=d.api == _PULSE and d.name in default) for d in found]
    return _parted(found, [d for d in found if _ALSA_PLUG_INS.fullmatch(d.name) and not d.is_default])


def find_input(devices: Sequence[Device], name: str | None) -> Device:
    """The device with this name, or the only one whose name contains it. No name means the system's default."""
    if not devices:
        raise UserError(NO_MICROPHONE)
    if not name or name == _PULSE_DEFAULT:
        return next((device for device in devices if device.is_default), devices[0])
    wanted, unlisted = _comparable(name), devices.unlisted if isinstance(devices, Inputs) else ()
    known = (*devices, *unlisted)
    # An interface's name is also part of that of its output's monitor.
    guessed = [device for device in known if not device.is_monitor or wanted.startswith("monitor")]
    matches = (
        [device for device in devices if device.name == name]
        or [device for device in known if name in (device.name, *device.aliases)][:1]
        or [device for device in known if wanted in map(_comparable, (device.name, *device.aliases))]
        or [device for device in guessed if device in devices and wanted in _comparable(device.name)]
        or [device for device in guessed if any(wanted in _comparable(each) for each in (device.name, *device.aliases))]
    )
    if len(matches) == 1:
        return matches[0]
    choices = ", ".join(f'"{device.name}"' for device in matches or devices)
    if matches:
        raise UserError(f'Several inputs match "{name}". Choose one of {choices}.')
    raise UserError(f'There is no input named "{name}". Plug it in, or choose one of {choices}.')


def means_default(name: str | None) -> bool:
    """Whether this name follows the system's choice, whichever input that is at the moment."""
    return not name or name in (*_SERVER_NAMES, _PULSE_DEFAULT, *_WINDOWS_MAPPERS)


def _on_windows(found: list[Device], default_index: int) -> Inputs:
    """WASAPI has the whole names and the device's own format. MME, which cuts names short, is the fall-back."""

    def of(*apis: str) -> list[Device]:
        return [device for device in found if device.api in apis]

    # Version 1.0 listed these, under names that users have saved.
    mme_names = {device.name for device in of(_MME)}
    saved = {d.index: d for d in _numbered(d for d in found if d.api == _MME or d.name not in mme_names)}
    listed, spare = [], of(_MME, _DIRECT_SOUND)
    # The default comes first in the other lists, and that tells two of a kind apart.
    for device in sorted(of(WASAPI), key=lambda device: device.index != default_index):
        names = (device.name, device.name[:_MME_NAME_LENGTH].rstrip())
        mme, direct = (
            [twin for twin in spare if twin.api == api and twin.name.rstrip() in names][:1]
            for api in (_MME, _DIRECT_SOUND)
        )
        is_default = device.index == default_index
        mappers = [*of(_MME)[:1], *of(_DIRECT_SOUND)[:1]] if is_default else []  # they stand for the default
        twins = [device, *mme, *direct, *mappers]
        spare = [other for other in spare if other not in twins]
        aliases = tuple(saved[twin.index].name for twin in twins if twin.index in saved)
        listed.append(replace(device, is_default=is_default, aliases=aliases, fallback=next(iter(mme), None)))
    listed += [device for device in found if device.api not in (WASAPI, _MME, _DIRECT_SOUND, _KERNEL_STREAMING)]
    # Kernel streaming has names of its own, and takes a device away from all other programs.
    unlisted = [saved[device.index] for device in (*spare, *of(_KERNEL_STREAMING)) if device.index in saved]
    return Inputs(_numbered(sorted(listed, key=lambda device: device.index)), unlisted)


def _without_wasapi(found: list[Device]) -> Inputs:
    """MME's inputs, with the whole names that DirectSound has for them. Each list begins with its mapper."""
    mapper, *cut = (device for device in found if device.api == _MME)
    whole = {d.name[:_MME_NAME_LENGTH]: d.name for d in found if d.api == _DIRECT_SOUND}
    named = (replace(device, name=whole.get(device.name, device.name), aliases=(device.name,)) for device in cut)
    return Inputs(_numbered(named) or [mapper], [device for device in found if device not in cut])


def _behind_server(server: Server, bridge: Device, others: list[Device]) -> Inputs:
    sources = sorted(server.sources, key=lambda source: (source.is_monitor, source.name))
    default = next((source for source in sources if source.name == server.default), sources[0] if sources else None)
    served = [
        replace(
            bridge,
            name=source.description,
            rate=source.rate,
            channels=min(source.channels, MAX_CHANNELS),
            is_default=source is default,
            aliases=(source.name, *(_SERVER_NAMES if source is default else ())),
            source=source,
        )
        for source in sources
    ]

    def is_served(device: Device) -> bool:
        """A card is offered by itself only if it has more inputs than the server shows."""
        if device.api == _PULSE:
            return True
        if card := _CARD_NUMBER.search(device.name):
            return device.channels <= sum(source.channels for source in sources if source.card == card[1])
        return server.is_pipewire if device.api == JACK else bool(_ALSA_PLUG_INS.fullmatch(device.name))

    found = _numbered([*served, *(replace(device, is_default=False) for device in others)])
    return _parted(found, [device for device in found if not device.source and is_served(device)])


def _parted(found: list[Device], unlisted: list[Device]) -> Inputs:
    return Inputs((device for device in found if device not in unlisted), unlisted)


def _numbered(devices: Iterable[Device]) -> list[Device]:
    """The second of one name gets a #2."""
    seen: Counter[str] = Counter()
    numbered = []
    for device in devices:
        seen[device.name] += 1
        numbered.append(
            replace(device, name=f"{device.name} #{seen[device.name]}") if seen[device.name] > 1 else device
        )
    return numbered


def _comparable(name: str) -> str:
    """Without letter case, and without ALSA's card number, which depends on the order of plugging in."""
    return _CARD_NUMBER.sub(r" (\2)", name).casefold()
