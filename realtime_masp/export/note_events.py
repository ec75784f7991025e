"""Notes as a synthesiser takes them: each is switched on, bent with every frame, and switched off."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np

from realtime_masp.dsp.frames import Frames
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import lines_of
from realtime_masp.notes.follower import NoteFollower

SOFTEST_DB, LOUDEST_DB = -70.0, -6.0  # velocities 1 and 127


class NoteEvent(NamedTuple):
    kind: Literal["on", "bend", "off"]
    voice: int  # counted from 1
    key: int  # MIDI number of the sounding note. It and the name and velocity are those of the onset
    name: str
    velocity: int
    hz: float


@runtime_checkable
class NoteSink(Protocol):
    """Takes events from the worker, and never makes it wait."""

    def play(self, events: Sequence[NoteEvent]) -> None: ...


def velocity_of(level_db: float) -> int:
    return 1 + round(126 * min(max((level_db - SOFTEST_DB) / (LOUDEST_DB - SOFTEST_DB), 0), 1))


class NoteEvents:
    """Turns consecutive frames into events. Every note that is switched on is switched off, at the latest by `end`."""

    def __init__(self, voices: int) -> None:
        self.voices = voices
        self._followers = [NoteFollower() for _ in range(voices)]
        self._sounding: dict[int, NoteEvent] = {}  # by voice

    def add(self, frames: Frames, scale: Scale) -> list[NoteEvent]:
        lines = [np.column_stack(line).tolist() for line in lines_of(frames, self.voices)]
        events = []
        for frame in zip(*lines, strict=True):
            for voice, values in enumerate(frame, 1):
                events += self._follow(voice, values, scale)
        return events

    def end(self) -> list[NoteEvent]:
        """Switch everything off. What is still heard after this begins anew."""
        self._followers = [NoteFollower() for _ in self._followers]
        return [self._off(voice) for voice in list(self._sounding)]

    def _follow(self, voice: int, values: list[float], scale: Scale) -> list[NoteEvent]:
        follower = self._followers[voice - 1]
        before, note = follower.note, follower.add(*values)
        if note is before:
            return [self._sounding[voice]._replace(kind="bend", hz=note.hz)] if note else []
        events = [self._off(voice)] if before else []
        if note:
            target = scale.nearest(note.hz)
            self._sounding[voice] = NoteEvent(
                "on", voice, target.note, target.name, velocity_of(note.level_db), note.hz
            )
            events.append(self._sounding[voice])
        return events

    def _off(self, voice: int) -> NoteEvent:
        return self._sounding.pop(voice)._replace(kind="off")
