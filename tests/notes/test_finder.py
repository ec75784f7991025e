import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.dsp.frames import FREQUENCY, LEVEL, Frames
from realtime_masp.live.history import blank_rows
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import NoteFinder
from realtime_masp.settings.config import Config
from tests.tones import note_hz

SCALE = Scale.from_config(Config())


def notes(pitch, level_db=-20, block=97):
    """`pitch` is one MIDI number, or NaN, for each frame."""
    rows, finder = blank_rows(0, len(pitch), 0), NoteFinder(SCALE)
    rows[:, FREQUENCY], rows[:, LEVEL] = note_hz(np.asarray(pitch, float)), level_db
    found = []
    for start in range(0, len(rows), block):
        found += finder.add(Frames(rows[start : start + block]))
    return found + finder.finish()


def numbers(*args, **options):
    return [note.midi for note in notes(*args, **options)]


def vibrato(frames, rate_hz, semitones, phase=0.0):
    return semitones * np.sin(2 * np.pi * (rate_hz * np.arange(frames) / 100 + phase))


@settings(max_examples=60)
@given(st.floats(4, 8), st.floats(0.1, 1.5), st.floats(0, 1), st.floats(-0.3, 0.3))
def test_vibrato_does_not_split_a_note(rate_hz, semitones, phase, off):
    (note,) = notes(69 + off + vibrato(150, rate_hz, semitones, phase))
    assert (note.midi, note.start) == (69, 0)
    assert note.end > 1.35


@settings(max_examples=60)
@given(st.floats(4.5, 7.5), st.floats(0, 1), st.floats(0, 1))
def test_a_legato_melody_with_vibrato_keeps_its_notes(rate_hz, semitones, phase):
    melody = [60, 62, 64, 65, 64, 69, 67]
    line = np.convolve(np.pad(np.repeat(melody, 80), 2, "edge"), np.ones(5) / 5, "valid")
    found = notes(line + vibrato(len(line), rate_hz, semitones, phase))
    assert [note.midi for note in found] == melody
    np.testing.assert_allclose([note.start for note in found], 0.8 * np.arange(7), atol=0.2)


@pytest.mark.parametrize("melody", [list(range(60, 73)), [60, 62] * 6, [67, 69, 67, 66, 67]])
def test_quick_scales_trills_and_turns_keep_every_note(melody):
    assert numbers(np.repeat(melody, 10)) == melody


def test_a_scoop_or_a_slide_belongs_to_the_note_that_it_leads_to():
    pitch = np.concatenate([np.linspace(57, 60, 12), np.full(50, 60), np.linspace(60, 67, 40), np.full(50, 67)])
    assert numbers(pitch) == [60, 67]


def test_a_quick_syllable_that_never_settles_is_still_a_note():
    assert numbers(np.linspace(59, 61, 16)) == [60]


def test_a_note_sung_between_two_keys_does_not_flutter():
    assert len(notes(60.5 + vibrato(300, 1, 0.2))) == 1


def test_a_rest_or_a_new_pluck_repeats_a_note_but_a_flaw_in_the_track_does_not():
    held = np.full(40, 60.0)
    assert numbers(np.concatenate([held, [np.nan] * 2, held, [72] * 2, held])) == [60]
    assert numbers(np.concatenate([held, [np.nan] * 10, held])) == [60, 60]
    plucks = notes(np.tile(held, 3), np.tile(np.linspace(-15, -35, 40), 3))
    np.testing.assert_allclose([note.start for note in plucks], [0, 0.4, 0.8], atol=0.02)


def test_the_beats_of_a_dying_string_are_no_new_notes_but_a_second_stroke_is():
    time_s = np.arange(200) / 100
    dying_db = -10 - 30 * time_s + 20 * np.log10(np.abs(np.cos(2 * np.pi * time_s)) + 0.1)
    assert numbers(np.full(400, 84), np.tile(dying_db, 2)) == [84, 84]


def test_a_drone_of_minutes_is_one_note():
    assert [(note.start, note.end) for note in notes(np.full(10_000, 50))] == [(0, 100)]


@given(st.lists(st.tuples(st.floats(20, 110) | st.just(np.nan), st.floats(-80, 0), st.integers(1, 15)), max_size=20))
def test_notes_never_overlap_whatever_the_track(runs):
    pitch, level_db = (np.repeat([run[i] for run in runs], [run[2] for run in runs]) if runs else [] for i in (0, 1))
    edges = [edge for note in notes(pitch, level_db) for edge in (note.start, note.end)]
    assert edges == sorted(edges)


def test_unbroken_legato_hands_out_its_notes_as_it_goes_whatever_the_blocks():
    melody = [60, 62, 64, 65, 67, 65, 64, 62] * 8
    pitch = np.repeat(melody, 40) + vibrato(40 * len(melody), 1.3, 0.1)
    assert numbers(pitch) == melody
    assert notes(pitch, block=1) == notes(pitch, block=10_000)
    rows = blank_rows(0, len(pitch), 0)
    rows[:, FREQUENCY], rows[:, LEVEL] = note_hz(pitch), -20
    assert len(NoteFinder(SCALE).add(Frames(rows))) >= len(melody) - 8


def test_a_note_has_the_pitch_on_which_it_settles():
    (note,) = notes(np.concatenate([np.linspace(67, 69.3, 20), np.full(30, 69.3), np.linspace(69.3, 68, 8)]))
    assert (note.midi, note.name, round(note.cents)) == (69, "A4", 30)


def test_a_note_begins_after_a_voiced_consonant_and_after_a_wide_overshoot():
    pitch = np.concatenate([np.full(50, 67), np.full(6, 59), np.full(50, 62)])
    level_db = np.where(np.arange(len(pitch)) < 5, -35, -20)
    assert [(note.midi, note.start) for note in notes(pitch, level_db)] == [(67, 0.05), (62, 0.56)]
