"""A MIDI input on a private JACK server, which notes what a synthesiser would be playing."""

import os
import subprocess
import sys
import threading

import mido

from tests.tones import note_hz

_INPUT = """
import ctypes, sys
ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
import supriya_midi as midi
port = midi.MidiIn(midi.RtMidiAPI.UNIX_JACK, sys.argv[1])
port.set_callback(lambda message, *_: print(bytes(message).hex(), flush=True))
port.open_port(port.get_ports().index(sys.argv[2])) if sys.argv[2:] else port.open_virtual_port("in")
print(flush=True)
sys.stdin.read()
port.delete()
"""


class Synthesiser:
    """Its port is NAME:in, unless it connects to a `source`."""

    def __init__(self, server, name="synth", *source):
        self.messages = []
        self._process = subprocess.Popen(
            [sys.executable, "-c", _INPUT, name, *source],
            env=os.environ | server.env,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        assert self._process.stdout.readline()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.stdin.close()
        self._process.wait()
        self._reader.join()
        self._process.stdout.close()

    def _read(self):
        self.messages.extend(mido.Message.from_hex(line) for line in self._process.stdout if line.strip())

    @property
    def sounding(self):
        return sounding(self.messages[:])

    @property
    def keys(self):
        return [message.note for message in self.messages[:] if message.type == "note_on"]


def sounding(messages):
    """The Hz on each channel, counted from 1, after these messages, by MPE's range of 48 semitones."""
    keys, bends = {}, {}
    for message in messages:
        if message.type == "note_on":
            assert message.channel not in keys
            keys[message.channel] = message.note
        elif message.type == "note_off" and keys.get(message.channel) == message.note:
            del keys[message.channel]
        elif message.type == "pitchwheel":
            bends[message.channel] = 48 * message.pitch / 8192
    return {channel + 1: note_hz(key + bends[channel]) for channel, key in keys.items()}
