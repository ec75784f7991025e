"""Every frame and every note as OSC messages over UDP, for Max, Pure Data or SuperCollider."""

import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np
from pythonosc.osc_message_builder import build_msg

from realtime_masp.dsp.frames import Frames
from realtime_masp.errors import UserError
from realtime_masp.export.note_events import NoteEvent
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
        newest = frames.with_rows(np.nan_to_num(frames.without_spectra().rows[-MAX_BURST:]))
        front = newest.frequency, newest.confidence, newest.harmonicity, newest.level_db
        columns = (each.tolist() for each in (*front, newest.voice_frequency, newest.chord_harmonicity))
        with self._sending():
            for hz, confidence, h, level_db, voices, chord_h in zip(*columns, strict=True):
                self._send("/masp/pitch", hz)
                if hz > 0:
                    target = scale.nearest(hz)
                    self._send("/masp/note", target.note, target.name)
                    self._send("/masp/cents", scale.cents(hz, target))
                self._send("/masp/confidence", confidence)
                self._send("/masp/level", level_db)
                if voices:
                    self._send("/masp/voices", *voices)
                    self._send("/masp/chord_harmonicity", chord_h)
                self._send("/masp/harmonicity", h)  # last, as a patch may take it for the end of a frame

    def play(self, events: Sequence[NoteEvent]) -> None:
        with self._sending():
            for event in events:
                if event.kind == "on":
                    self._send("/masp/note_on", event.key, event.velocity, event.voice, event.hz, event.name)
                elif event.kind == "off":
                    self._send("/masp/note_off", event.key, 0, event.voice)

    def close(self, timeout_s: float = 0.0) -> None:
        self._socket.close()

    @contextmanager
    def _sending(self) -> Iterator[None]:
        try:
            yield
            self.problem = None
        except OSError as error:  # the network may come back, so this goes on trying
            self.problem = f"OSC cannot be sent to {self._name}: {reason(error)}. Check the network."

    def _send(self, address: str, *values: float | str) -> None:
        with suppress(BlockingIOError, ConnectionError):  # nobody need be listening
            self._socket.sendto(build_msg(address, list(values)).dgram, self._address)
