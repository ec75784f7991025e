"""Notes as a standard MIDI file, at their true times and sounding pitch."""

from collections.abc import Iterable
from pathlib import Path

import mido

from realtime_masp.notes.finder import Note

TICKS_PER_BEAT = 500
TEMPO_US = 500_000  # MIDI's default of 120 beats a minute, which makes a tick a millisecond
SOFTEST_DB, LOUDEST_DB = -70.0, -6.0  # velocities 1 and 127


def save_midi(path: Path, notes: Iterable[Note]) -> None:
    """`notes` are in order, and do not overlap."""
    track = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=TEMPO_US)])
    now_ms = 0
    for note in notes:
        start_ms, end_ms = round(note.start * 1000), round(note.end * 1000)
        loudness = min(max((note.level_db - SOFTEST_DB) / (LOUDEST_DB - SOFTEST_DB), 0), 1)
        key = min(max(note.midi, 0), 127)
        track.append(mido.Message("note_on", note=key, velocity=1 + round(126 * loudness), time=start_ms - now_ms))
        track.append(mido.Message("note_off", note=key, time=end_ms - start_ms))
        now_ms = end_ms
    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[track]).save(path)
