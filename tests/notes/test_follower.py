"""Notes as they are played."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.note_on import delay_ms, generated
from realtime_masp.notes.follower import NoteFollower
from tests.notes.test_finder import vibrato
from tests.tones import note_hz


def onsets(pitch, level_db=-20):
    """The frame in which each note began, and its key then."""
    follower, found = NoteFollower(), []
    for at, frame in enumerate(np.broadcast(note_hz(np.asarray(pitch, float)), level_db)):
        before = follower.note
        if (note := follower.add(*frame)) and note is not before:
            found.append((at, round(69 + 12 * np.log2(note.hz / 440))))
    return found


def test_a_clear_note_or_step_begins_in_its_second_frame_and_a_leap_in_its_third():
    assert onsets(np.repeat([np.nan, 60, 61, 68], 20)) == [(21, 60), (41, 61), (62, 68)]


@settings(max_examples=60)
@given(st.floats(4.5, 7.5), st.floats(0, 0.8), st.floats(0, 1))
def test_vibrato_does_not_strike_a_note_again(rate_hz, semitones, phase):
    assert len(onsets(69 + vibrato(200, rate_hz, semitones, phase))) == 1


def test_a_scoop_is_named_after_the_note_that_it_reaches():
    assert [key for _, key in onsets(np.r_[np.linspace(58, 60, 10), np.full(30, 60)])] == [60]


def test_a_rest_or_a_new_pluck_repeats_a_note_but_a_flaw_in_the_track_does_not():
    held = np.full(40, 60.0)
    assert len(onsets(np.r_[held, [np.nan] * 2, held, [72] * 2, held])) == 1
    assert len(onsets(np.r_[held, [np.nan] * 5, held])) == 2
    assert [at for at, _ in onsets(np.tile(held, 3), np.tile(np.linspace(-15, -35, 40), 3))] == pytest.approx(
        [1, 41, 81], abs=1
    )


@pytest.mark.parametrize(("step", "is_struck"), [(None, True), (0, True), (5, True), (2, False)])
def test_note_on_follows_a_clear_onset_within_60_ms_of_sound(step, is_struck):
    assert max(delay_ms(*case) for case in generated(step, is_struck=is_struck, keys=range(40, 89, 12))) <= 60
