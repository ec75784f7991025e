"""One centre and one verdict, whatever the vibrato."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.notes.centre import LOOK_BACK_FRAMES, centre_line, centre_now
from realtime_masp.notes.measure import measure, share_in_tune
from realtime_masp.notes.verdict import sides_of, verdict_on
from tests.notes.test_finder import notes, vibrato
from tests.tones import note_hz

VIBRATOS = st.floats(4.5, 7.5), st.floats(0, 0.2) | st.floats(0, 1), st.floats(0, 1)


@settings(max_examples=100)
@given(*VIBRATOS)
def test_a_note_20_cents_sharp_is_equally_in_tune_with_any_vibrato(rate_hz, semitones, phase):
    pitch = 60.2 + vibrato(200, rate_hz, semitones, phase)
    note = measure(pitch)
    assert note.cents_from(60) == pytest.approx(20, abs=1)
    assert (share_in_tune([(note, 60)], 25), share_in_tune([(note, 60)], 15)) == (1, 0)
    assert not sides_of(100 * (note.line - 60), 25).any()
    assert notes(pitch)[0].cents == pytest.approx(20, abs=1)
    assert 1200 * np.log2(centre_now(note_hz(pitch[-LOOK_BACK_FRAMES:])) / note_hz(60)) == pytest.approx(20, abs=4)


@settings(max_examples=50)
@given(st.lists(st.tuples(st.floats(-60, 60) | st.floats(24, 27), st.integers(6, 80)), min_size=1, max_size=4))
def test_the_share_in_tune_is_whole_or_nothing_just_when_the_notes_are(sung):
    noise = np.random.default_rng(0).normal
    measured = [measure(noise(60 + cents / 100, 0.03, frames)) for cents, frames in sung]
    in_tune = [verdict_on(note.cents_from(60), 25) == "in tune" for note in measured]
    share = share_in_tune([(note, 60) for note in measured], 25)
    assert (share == 1, share == 0) == (all(in_tune), not any(in_tune))


def test_a_slide_through_the_target_is_unsteady_and_in_tune_only_as_it_passes():
    note = measure(np.linspace(59, 61, 300))
    assert not note.is_steady
    assert share_in_tune([(note, 60)], 25) == pytest.approx(0.27, abs=0.02)


@given(st.floats(-100, 100) | st.sampled_from([25.3, 25.5, -24.5]), st.integers(5, 50))
def test_a_trace_has_the_verdict_of_the_digits_beside_it(cents, band_cents):
    word = verdict_on(cents, band_cents)
    assert (word == "in tune") == (abs(int(f"{cents:.0f}")) <= band_cents)
    assert ("in tune", "sharp", "flat")[int(sides_of(np.array([cents]), band_cents)[0])] == word


def test_the_centre_keeps_steps_sharp_and_rests_empty():
    pitch = np.repeat([60, 61, np.nan, 60.7], 30)
    np.testing.assert_allclose(centre_line(pitch), pitch)


def test_the_centre_now_is_no_average_over_a_leap_and_no_blip():
    assert centre_now(np.repeat([220.0, 330.0], [88, 12])) == pytest.approx(330)
    for new_frames, expected in ((6, 246.9), (12, 261.6)):
        assert centre_now(np.repeat([246.9, 261.6], [88, new_frames])) == pytest.approx(expected)
    assert centre_now(np.repeat([np.nan, 330.0], [97, 3])) is None


@settings(max_examples=60)
@given(st.integers(35, 60), *VIBRATOS)
def test_a_short_note_is_judged_at_the_centre_of_its_vibrato_too(frames, rate_hz, semitones, phase):
    assert measure(60 + vibrato(frames, rate_hz, semitones, phase)).cents_from(60) == pytest.approx(0, abs=15)
