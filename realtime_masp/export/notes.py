"""All the notes of a file, kept until it ends."""

from realtime_masp.dsp.frames import Frames
from realtime_masp.music import note_finder
from realtime_masp.music.scale import Scale


class NoteFinder:
    def __init__(self, scale: Scale) -> None:
        self._finder = note_finder.NoteFinder(scale)
        self._notes: list[note_finder.Note] = []

    def add(self, frames: Frames) -> None:
        self._notes += self._finder.add(frames)

    def finish(self) -> list[note_finder.Note]:
        return self._notes + self._finder.finish()
