"""Melodies as MIDI files, as pitch tracks and as sound. A note is (start, end, pitch)."""

import struct
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import soundfile

from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import find_notes
from realtime_masp.practice.reference import Reference, ReferenceNote
from realtime_masp.practice.voice import Voice
from realtime_masp.settings.config import Config
from tests.tones import moving_tone, note_hz

SCALE = Scale.from_config(Config())
TICKS_PER_S = 1000  # at the default tempo
TUNE = (60, 62, 64, 60, 67, 67, 65, 64, 62, 69, 67, 60)


def in_time(pitches, *, beat_s=0.5, start_s=0.0):
    """None is a rest."""
    spans = ((start_s + at * beat_s, start_s + (at + 0.85) * beat_s, pitch) for at, pitch in enumerate(pitches))
    return [span for span in spans if span[2] is not None]


def reference_of(notes):
    return Reference("Tune", tuple(ReferenceNote(*note) for note in notes))


def pitch_track(notes, rate=100):
    pitch = np.full(round((notes[-1][1] + 0.3) * rate), np.nan)
    for start, end, value in notes:
        pitch[round(start * rate) : round(end * rate)] = value
    return pitch


def voice_of(pitch, level_db=None):
    frames = SimpleNamespace(frequency=note_hz(pitch), level_db=np.zeros(len(pitch)) if level_db is None else level_db)
    return Voice(pitch, find_notes(frames, SCALE), frames.level_db)


def sound_of(notes, rate=16000):
    pitch = pitch_track(notes, rate)
    edge = np.hanning(rate // 100)
    return moving_tone(note_hz(np.nan_to_num(pitch)), rate=rate) * np.convolve(pitch > 0, edge / edge.sum(), "same")


def save_sound(path, notes):
    soundfile.write(path, sound_of(notes), 16000)
    return path


def presses(notes, channel=0):
    """Events are (seconds at the default tempo, bytes)."""
    return [
        event
        for start, end, key in notes
        for event in ((start, bytes([0x90 + channel, key, 64])), (end, bytes([0x80 + channel, key, 0])))
    ]


def meta(time_s, kind, data):
    return time_s, bytes([0xFF, kind, len(data)]) + data


def midi_bytes(*tracks, kind=1):
    data = struct.pack(">4sIHHH", b"MThd", 6, kind, len(tracks), TICKS_PER_S // 2)
    for events in tracks:
        body, now = b"", 0
        for time_s, event in sorted(events, key=lambda event: event[0]):
            delta, now = round(time_s * TICKS_PER_S) - now, round(time_s * TICKS_PER_S)
            body += bytes([*(0x80 | delta >> shift & 0x7F for shift in (21, 14, 7)), delta & 0x7F]) + event
        data += struct.pack(">4sI", b"MTrk", len(body) + 4) + body + b"\0\xff\x2f\0"
    return data


def save_midi(path, *tracks, kind=1):
    path.write_bytes(midi_bytes(*tracks, kind=kind))
    return path


def keys(reference):
    return tuple(note.pitch for note in reference.notes)


def assert_singable(reference):
    assert all(0 <= note.start < note.end for note in reference.notes)
    assert all(note.end <= following.start for note, following in pairwise(reference.notes))
    assert reference.beat_s > 0
    assert len(reference.targets(SCALE)) == len(reference.notes)
