"""Notes as a standard MIDI file, at their true times and sounding pitch."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import mido

from realtime_masp.export.note_events import velocity_of
from realtime_masp.notes.finder import Note

TICKS_PER_BEAT = 500
TEMPO_US = 500_000  # MIDI's default of 120 beats a minute, which makes a tick a millisecond


def save_midi(path: Path, voices: Sequence[Iterable[Note]]) -> None:
    """Each voice has a track and a channel. Its notes are in order, and do not overlap."""
    tracks = [_track(notes, channel) for channel, notes in enumerate(voices)]
    tracks[0].insert(0, mido.MetaMessage("set_tempo", tempo=TEMPO_US))
    if len(tracks) > 1:
        for number, track in enumerate(tracks, 1):
            track.name = f"Voice {number}"
    mido.MidiFile(type=int(len(tracks) > 1), ticks_per_beat=TICKS_PER_BEAT, tracks=tracks).save(path)


def _track(notes: Iterable[Note], channel: int) -> mido.MidiTrack:
    track, now_ms = mido.MidiTrack(), 0
    for note in notes:
        start_ms, end_ms = round(note.start * 1000), round(note.end * 1000)
        key = {"channel": channel, "note": min(max(note.midi, 0), 127)}
        track.append(mido.Message("note_on", **key, velocity=velocity_of(note.level_db), time=start_ms - now_ms))
        track.append(mido.Message("note_off", **key, time=end_ms - start_ms))
        now_ms = end_ms
    return track
