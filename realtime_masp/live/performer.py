"""Plays a session's notes on a MIDI port and to the sinks that take notes, and lets none of them hang."""

import threading
from collections.abc import Sequence

from realtime_masp.audio.midi.output import MidiOutput
from realtime_masp.dsp.frames import Frames
from realtime_masp.export.mpe import MpeEncoder, setup_messages
from realtime_masp.export.note_events import NoteEvent, NoteEvents, NoteSink
from realtime_masp.live.desired_state import DesiredState
from realtime_masp.music.scale import Scale


class Performer:
    """A sink. The worker has it `follow` the desired state, and `rest` when frames stop coming."""

    def __init__(self, sinks: Sequence[NoteSink]) -> None:
        self._sinks = sinks
        self._midi: MidiOutput | None = None
        self._encoder = MpeEncoder()
        self._events = NoteEvents(1)
        self._is_paused = self._is_closed = False
        self._lock = threading.RLock()  # only `close` comes from another thread

    @property
    def is_urgent(self) -> bool:
        return bool(self._sinks or self._midi)

    @property
    def problem(self) -> str | None:
        midi = self._midi
        return midi.problem if midi and not self._is_closed else None

    def follow(self, desired: DesiredState) -> None:
        port, voices = desired.config.output.midi_port, desired.config.analysis.voices
        with self._lock:
            self._is_paused = desired.paused or not desired.playing
            is_rerouted = port != (self._midi.name if self._midi else "") and not self._is_closed
            if self._is_paused or is_rerouted or voices != self._events.voices:
                self.rest()
                self._events = NoteEvents(voices)
            if is_rerouted:
                if self._midi:
                    self._midi.close()
                self._midi = MidiOutput(port, setup_messages()) if port else None

    def write(self, frames: Frames, scale: Scale) -> None:
        with self._lock:
            if self.is_urgent and not (self._is_paused or self._is_closed):
                self._play(self._events.add(Frames(frames.rows, voices=self._events.voices), scale))

    def rest(self) -> None:
        with self._lock:
            self._play(self._events.end())

    def close(self, timeout_s: float = 0.0) -> None:
        with self._lock:
            self.rest()
            self._is_closed = True
        if self._midi:
            self._midi.close(timeout_s)

    def _play(self, events: Sequence[NoteEvent]) -> None:
        for sink in self._sinks if events else ():
            sink.play(events)
        if self._midi and (messages := self._encoder.encode(events)):
            self._midi.send(messages)
