"""`realtime-masp devices`."""

from realtime_masp.audio.devices import NO_MICROPHONE
from realtime_masp.audio.host import HOST
from realtime_masp.audio.midi.output import list_ports
from realtime_masp.audio.midi.ports import VIRTUAL
from realtime_masp.cli.messages import say
from realtime_masp.cli.quiet import libraries_kept_quiet
from realtime_masp.errors import UserError
from realtime_masp.storage.text import printable

PATIENCE_S = 5.0


def devices() -> None:
    """List the inputs and the MIDI ports. --device and --midi-out take a name, or any part of one."""
    with libraries_kept_quiet():  # which also takes standard error back from a PortAudio that is stuck
        found = HOST.wait_for_devices(PATIENCE_S)
    if not found:
        say(NO_MICROPHONE)
    width = max((len(printable(device.name)) for device in found), default=0)
    for device in found:
        channels = f"{device.channels:3} channel{'s' if device.channels > 1 else ' '}"
        default = "  (used by default)" if device.is_default else ""
        print(f"{printable(device.name):{width}}  {channels}  {device.rate:6} Hz{default}")
    try:
        ports = list_ports()
    except UserError as error:
        say(error)
        return
    if ports:
        print("\nMIDI ports, for --midi-out:")
    for port in ports:
        print(printable(port) + ("  (a new port, for other programs to connect to)" if port == VIRTUAL else ""))
