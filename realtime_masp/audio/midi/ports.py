"""The names of MIDI ports, and which one a user means."""

import re
import sys
from collections.abc import Sequence

from realtime_masp.errors import UserError

VIRTUAL = "virtual"  # a port of our own, which other programs connect to
_FOR_A_VIRTUAL_PORT = {
    "win32": "Make a port with loopMIDI, and name it.",
    "linux": "Load ALSA's sequencer (sudo modprobe snd-seq), or start JACK.",
}
_NUMBERS = re.compile(r" \d+$" if sys.platform == "win32" else r" \([\d:]+\)| \d+:\d+$")


def find_port(ports: Sequence[str], name: str) -> str:
    """The port with this name, or the only one whose name contains it."""
    wanted = _lasting(name)
    matches = (
        [port for port in ports if port == name]
        or [port for port in ports if _lasting(port) == wanted]
        or [port for port in ports if name.casefold() in port.casefold() and port != VIRTUAL]
    )
    if len(set(matches)) == 1:
        return matches[0]
    choices = ", ".join(f'"{port}"' for port in matches or ports)
    if matches:
        raise UserError(f'Several MIDI ports match "{name}". Choose one of {choices}.')
    if wanted == VIRTUAL:
        fix = _FOR_A_VIRTUAL_PORT.get(sys.platform, "Name another port.")
        raise UserError(f"This system offers no virtual MIDI port. {fix}")
    fix = f", or choose one of {choices}" if ports else ""
    raise UserError(f'There is no MIDI port named "{name}". Start its synthesiser or plug it in{fix}.')


def _lasting(name: str) -> str:
    """Without the numbers that ALSA and Windows add, which change whenever a synthesiser is started again."""
    return _NUMBERS.sub("", name).casefold()
