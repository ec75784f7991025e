"""Which source the live command starts with, and what it falls back on."""

from pathlib import Path

from realtime_masp.audio.channels import check_channel
from realtime_masp.audio.devices import find_input, means_default
from realtime_masp.audio.files import open_audio
from realtime_masp.audio.host import HOST
from realtime_masp.cli.messages import suggestion
from realtime_masp.errors import UserError
from realtime_masp.lessons.demos import DEFAULT_DEMO, DEMOS
from realtime_masp.live.sources import FileSource, MicrophoneSource, SignalSource, Source
from realtime_masp.settings.store import SettingsStore

DEVICES_PATIENCE_S = 4.0


def choose_source(
    store: SettingsStore,
    file: Path | None,
    demo: str | None,
    channel: int | None,
    *,
    loop: bool,
    to_record: bool = False,
) -> tuple[Source, int | None, list[str]]:
    """What a flag names must be there, or it is a mistake. What was only remembered, or assumed, has a fall-back.

    Returns the source, its channel, and a notice of each fall-back.
    """
    if file is not None:
        with open_audio(file) as opened:
            check_channel(channel, opened.channels, str(file))
            opened.read(1)
        return FileSource(file), channel, []
    if demo is not None:
        source = _demo(demo, loop)
        check_channel(channel, 1, demo)
        return source, None, []
    try:
        devices = HOST.wait_for_devices(DEVICES_PATIENCE_S)
        device = find_input(devices, None)
    except UserError as error:
        if to_record or store.origin("input.device") == "flag":
            raise
        notice = f"{str(error).rstrip('.')}. Playing the {DEFAULT_DEMO} demo instead."
        return _demo(DEFAULT_DEMO, loop), None, [notice]

    name, notices = store.config.input.device or None, []
    wanted_channel = store.config.input.channel or None
    try:
        device = find_input(devices, name)
    except UserError:
        if store.origin("input.device") == "flag":
            raise
        notices.append(f'The input "{name}" is not there, so "{device.name}" is used.')
        name, wanted_channel = None, channel
    check_channel(channel, device.channels, f'The input "{device.name}"')
    return MicrophoneSource(None if means_default(name) else device.name), wanted_channel, notices


def _demo(name: str, loop: bool) -> SignalSource:
    if name not in DEMOS:
        raise UserError(f"There is no demo named {name[:60]!r}. {suggestion(name, DEMOS)}")
    return SignalSource(DEMOS[name].signal(loop=loop), DEMOS[name].title)
