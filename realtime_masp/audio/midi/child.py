"""The process that holds a MIDI port.

RtMidi crashes once its JACK server has died, and keeps the GIL while it waits for a frozen one, so it is kept away from
the program. And when the program is killed, this process is still there to end its notes.

It prints one line of JSON: with no argument, the ports; with a port's name, why that cannot be used, or null. It then
sends the three-byte messages that come on standard input, until that ends or the port is lost.
"""

import ctypes
import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from realtime_masp.audio.midi.ports import VIRTUAL, find_port
from realtime_masp.errors import UserError

FROZEN_FLAG = "--hold-midi-port"  # a packaged program has no `python -c`, so its launcher looks for this
CLIENT = "realtime-masp"
LOOK_EVERY_S = 0.2
DRAIN_S = 0.1  # JACK sends with its next period
NOTE_OFF, NOTE_ON = 0x80, 0x90


def main(arguments: list[str]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):  # these are meant for the program, which may be playing
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    try:
        clients = _clients()
        if arguments:
            _hold(clients, arguments[0])
        else:
            _answer(list(clients))
    except UserError as error:
        _answer(str(error))
    except Exception as error:
        _answer(f"MIDI cannot be sent: {str(error).rstrip('.')}. Close any other program that holds the port.")
    finally:
        os._exit(0)


def _answer(value: object) -> None:
    os.write(1, json.dumps(value).encode() + b"\n")


def _clients() -> dict[str, Any]:
    """Each port's name, with the client of the system that it belongs to: Linux has both ALSA and JACK."""
    if sys.platform == "linux":
        # The JACK library in the wheel speaks only to a server of its own age. The system's is given precedence.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    import supriya_midi as midi

    ports: dict[str, Any] = {}
    virtual: dict[str, Any] = {}
    for api in midi.get_compiled_apis():
        if api != midi.RtMidiAPI.RTMIDI_DUMMY:
            with suppress(RuntimeError, midi.RtMidiError):  # that system is not running
                client = midi.MidiOut(api, CLIENT)
                ports |= dict.fromkeys(client.get_ports(), client)
                if api != midi.RtMidiAPI.WINDOWS_MM:
                    virtual.setdefault(VIRTUAL, client)
    return ports | virtual


def _hold(clients: dict[str, Any], name: str) -> None:
    port = find_port(list(clients), name)
    client = clients[port]
    if port == VIRTUAL:
        client.open_virtual_port(CLIENT)
    else:
        client.open_port(client.get_ports().index(port), CLIENT)
    _answer(None)
    messages: SimpleQueue[bytes | None] = SimpleQueue()
    threading.Thread(target=_read, args=(messages,), daemon=True).start()
    looked_s = time.monotonic()
    while True:
        with suppress(Empty):
            if (message := messages.get(timeout=LOOK_EVERY_S)) is None:
                break
            client.send_message(message)
        if time.monotonic() - looked_s > LOOK_EVERY_S:
            looked_s = time.monotonic()
            if port != VIRTUAL and not _is_listed(port, client):
                return
    time.sleep(DRAIN_S)


def _is_listed(port: str, client: Any) -> bool:
    with suppress(UserError):
        return bool(find_port(client.get_ports(), port))
    return False


def _read(messages: SimpleQueue[bytes | None]) -> None:
    """Pass on standard input, then a note-off for each note that it left sounding, then None."""
    sounding: set[bytes] = set()  # as the messages that would end them
    with suppress(OSError), open(0, "rb", closefd=False) as stream:
        while len(message := stream.read(3)) == 3:
            messages.put(message)
            kind, ending = message[0] & 0xF0, bytes([NOTE_OFF | message[0] & 0x0F, message[1], 0])
            if kind in (NOTE_ON, NOTE_OFF):
                (sounding.add if kind == NOTE_ON else sounding.discard)(ending)
    for last in (*sounding, None):
        messages.put(last)
