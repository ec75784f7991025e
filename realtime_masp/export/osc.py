"""Every frame as OSC messages over UDP, for Max, Pure Data or SuperCollider."""

import math
import socket
from contextlib import suppress

from pythonosc.osc_message_builder import OscMessageBuilder

from realtime_masp.dsp.frames import Frames
from realtime_masp.errors import UserError
from realtime_masp.music.scale import Scale
from realtime_masp.storage.text import reason

MAX_BURST = 50  # frames. Older ones, after a stall, would only flood the receiver


class OscSink:
    """Sends to HOST:PORT. With no pitch, the pitch is 0 and neither note nor cents is sent."""

    is_urgent = True

    def __init__(self, address: str) -> None:
        host, _, port = address.rpartition(":")
        if not (host and port.isdecimal() and len(port) <= 5 and 1 <= int(port) <= 65535):
            raise UserError(f"--osc is {address!r}, but must be HOST:PORT with a port from 1 to 65535: 127.0.0.1:9000.")
        try:
            found = socket.getaddrinfo(host.strip("[]"), int(port), type=socket.SOCK_DGRAM)
            # Max and SuperCollider listen on IPv4 only, and "localhost" often means ::1 first.
            found.sort(key=lambda entry: entry[0] != socket.AF_INET)
            self._socket = socket.socket(found[0][0], socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise UserError(
                f"--osc: the host {host!r} cannot be found. Check its name, or give its address."
            ) from error
        self._socket.setblocking(False)
        self._name = address
        self._address = found[0][4]
        self.problem: str | None = None

    def write(self, frames: Frames, scale: Scale) -> None:
        columns = (frames.frequency, frames.confidence, frames.harmonicity)
        try:
            for hz, confidence, h in zip(*(column[-MAX_BURST:].tolist() for column in columns), strict=True):
                self._send("/masp/pitch", hz if hz > 0 else 0.0)
                if hz > 0:
                    target = scale.nearest(hz)
                    self._send("/masp/note", target.note, target.name)
                    self._send("/masp/cents", scale.cents(hz, target))
                self._send("/masp/confidence", confidence)
                self._send("/masp/harmonicity", 0.0 if math.isnan(h) else h)
            self.problem = None
        except OSError as error:  # the network may come back, so this goes on trying
            self.problem = f"OSC cannot be sent to {self._name}: {reason(error)}. Check the network."

    def close(self, timeout_s: float = 0.0) -> None:
        self._socket.close()

    def _send(self, address: str, *values: float | str) -> None:
        message = OscMessageBuilder(address)
        for value in values:
            message.add_arg(value)
        with suppress(BlockingIOError, ConnectionError):  # nobody need be listening
            self._socket.sendto(message.build().dgram, self._address)
