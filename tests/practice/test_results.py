import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.notes.verdict import sides_of
from realtime_masp.practice import wording
from realtime_masp.practice.exercises import exercise
from realtime_masp.practice.results import judge
from realtime_masp.practice.review import laid_over
from realtime_masp.practice.trace import Targets, take_trace
from realtime_masp.settings.config import Config
from tests.practice.songs import SCALE, TUNE, in_time, pitch_track, reference_of, voice_of

TARGETS = reference_of(in_time(TUNE)).targets(SCALE)


def judged(errors_cents, *, octaves=0, targets=TARGETS, **timing):
    """None is a note that is left out."""
    pairs = zip(targets, errors_cents, strict=True)
    sung = [None if cents is None else target.pitch + 12 * octaves + cents / 100 for target, cents in pairs]
    return judge(voice_of(pitch_track(in_time(sung, **timing))), targets, 25)


def cents_of(results):
    return [None if each.cents is None else round(each.cents) for each in results.outcomes]


@settings(max_examples=60)
@given(
    st.lists(st.integers(-45, 45), min_size=12, max_size=12),
    st.sets(st.integers(0, 11), max_size=2),
    st.integers(-2, 1),
    st.floats(0.45, 0.55),
    st.floats(0, 2),
)
def test_lateness_tempo_octave_and_skipped_notes_are_no_error_of_pitch(errors, skipped, octaves, beat_s, start_s):
    errors = [None if at in skipped else cents for at, cents in enumerate(errors)]
    assert cents_of(judged(errors, octaves=octaves, beat_s=beat_s, start_s=start_s)) == errors


@pytest.mark.parametrize("errors", [[0, 0, -100, 0, 0, 0, 200, 0, 0, 0, 0, 0], [-130] * 12, [0] * 5 + [None] * 7])
def test_a_wrong_note_a_wrong_key_and_an_early_stop_are_told_as_they_are(errors):
    assert cents_of(judged(errors)) == errors


def test_a_long_song_stays_in_step_past_a_verse_that_is_left_out():
    rng = np.random.default_rng(0)
    targets = reference_of(in_time(rng.integers(55, 70, 600).tolist(), beat_s=0.3)).targets(SCALE)
    errors = [None if 200 <= at < 260 else int(rng.integers(-40, 40)) for at in range(600)]
    assert cents_of(judged(errors, targets=targets, beat_s=0.32)) == errors
    without_waiting = in_time([target.pitch for target in targets[:200] + targets[260:]], beat_s=0.32)
    results = judge(voice_of(pitch_track(without_waiting)), targets, 25)
    assert (len(results.missed), any(map(wording.is_off_time, results.outcomes))) == (60, False)


def test_a_scrap_in_a_rest_is_not_the_note_but_staccato_is():
    notes = in_time(TUNE)
    staccato = [(start, start + 0.12, pitch) for start, _, pitch in notes]
    assert cents_of(judge(voice_of(pitch_track(staccato)), TARGETS, 25)) == [0] * 12
    assert cents_of(judge(voice_of(pitch_track([*notes[:11], staccato[11]])), TARGETS, 25)) == [0] * 11 + [None]


def test_repeated_notes_that_are_sung_as_one_are_all_sung():
    targets = reference_of(in_time([60, 64, 64, 64, 67])).targets(SCALE)
    results = judge(voice_of(pitch_track([(0, 0.45, 60), (0.5, 1.95, 63.8), (2, 2.4, 67)])), targets, 25)
    assert cents_of(results) == [0, -20, -20, -20, 0]


def test_the_places_are_the_worst_notes_and_the_share_is_of_the_time():
    results = judged([0, -60, 0, 0, 0, 0, None, 0, 30, 0, 45, 0])
    assert [wording.fault_text(results.outcomes[at], 25) for at in results.places] == [
        "F4 at 0:03.0: not sung",
        "D4 at 0:00.5: 60 cents flat",
        "G4 at 0:05.0: 45 cents sharp",
    ]
    assert results.share_in_tune == pytest.approx(8 / 11, abs=0.01)
    assert judged([0] * 12).places == []


def test_sinking_is_drift_with_a_reference_and_without():
    results = judged(range(0, -84, -7))
    assert results.drift_cents == pytest.approx(-56, abs=1)
    assert judge(results.voice, None, 25).drift_cents == pytest.approx(-56, abs=2)
    assert "Drifted 56 cents down" in wording.facts(results)


def test_vibrato_is_measured_and_is_neither_out_of_tune_nor_unsteady():
    pitch = 60.1 + 0.7 * np.sin(2 * np.pi * 5.5 * np.arange(200) / 100)
    results = judge(voice_of(pitch), reference_of([(0, 2, 60)]).targets(SCALE), 25)
    [note] = results.outcomes
    assert (note.cents, *note.vibrato[:2]) == pytest.approx((10, 5.5, 70), abs=2)
    assert (results.share_in_tune, round(note.spread_cents / 5)) == (1, 0)


def test_a_second_take_is_laid_over_the_first_note_by_note():
    first, second = judged([0] * 12), judged([-30] * 12, octaves=-1, beat_s=0.56, start_s=1.5)
    middles = [round(50 * (target.start + target.end)) for target in TARGETS]
    np.testing.assert_allclose(laid_over(first, second.voice)[middles], np.array(TUNE) - 0.3)


def test_the_live_trace_forgives_octave_and_lateness_but_not_pitch():
    sung = pitch_track([(0.2, 0.6, 48), (0.7, 1.1, 49.6), (1.2, 1.6, 52.4), (8, 8.5, 60)])
    trace = Targets(TARGETS, 600).trace(sung, 0)
    at = [55, 105, 155, 820]
    np.testing.assert_equal(sides_of(trace.cents[at], 25), [0, -1, 1, np.nan])
    np.testing.assert_allclose(trace.pitch[at], [60, 61.6, 64.4, 60])


def with_vibrato(cents, extent_cents):
    pitch = 60 + (cents + extent_cents * np.sin(2 * np.pi * 5.5 * np.arange(200) / 100)) / 100
    return judge(voice_of(pitch), reference_of([(0, 2, 60)]).targets(SCALE), 25)


@pytest.mark.parametrize(
    ("cents", "extent_cents", "share"), [(20, 0, 1), (20, 12, 1), (20, 14, 1), (25.3, 0, 1), (25.7, 0, 0), (29, 12, 0)]
)
def test_the_headline_the_count_and_the_colours_give_one_verdict(cents, extent_cents, share):
    results = with_vibrato(cents, extent_cents)
    assert (results.share_in_tune, results.notes_in_tune, len(results.places)) == (share, share, 1 - share)
    assert set(sides_of(take_trace(results).cents[10:-40], 25)) == {1 - share}


def test_a_slurred_leap_is_two_notes():
    pitch = pitch_track(in_time(TUNE))
    pitch[150:215] = np.concatenate([np.linspace(59.5, 60.8, 15), np.linspace(60.8, 67, 50)])
    assert len(voice_of(pitch).notes) == 11
    results = judge(voice_of(pitch), TARGETS, 25)
    assert [each.start for each in results.outcomes] == pytest.approx([each.start for each in TARGETS], abs=0.12)
    assert (cents_of(results)[4], results.places) == (0, [])


@pytest.mark.parametrize("errors", [[-300] + [0] * 11, [0, -150, -150, -150, -200] + [0] * 7, [0] * 11 + [200]])
def test_wrong_notes_shift_nothing_and_are_the_first_advice(errors):
    results = judged(errors)
    assert (cents_of(results), errors[results.places[0]] != 0) == (errors, True)


def test_no_advice_comes_from_a_pairing_that_is_in_doubt():
    sung = in_time(TUNE)
    sung[4:5] = [(2, 2.22, 70), (2.27, 2.45, 64)]  # either may have been meant for the G
    results = judge(voice_of(pitch_track(sung)), TARGETS, 25)
    assert ([at for at, each in enumerate(results.outcomes) if each.is_in_doubt], results.places) == ([4], [])


@pytest.mark.parametrize("targets", [TARGETS, None], ids=["with a score", "free"])
@pytest.mark.parametrize(("length_s", "level_db"), [(0.2, -3), (0.7, -25)], ids=["thump", "hum"])
def test_a_stray_sound_sets_neither_the_range_nor_the_plot(targets, length_s, level_db):
    pitch = pitch_track([(0.1, 0.1 + length_s, 33), *in_time(TUNE, start_s=2)])
    results = judge(voice_of(pitch, np.where(pitch < 40, level_db, 0.0)), targets, 25)
    assert ([note.midi for note in results.range], results.pitch_limits) == ([60, 69], pytest.approx((60, 69)))


def test_a_held_note_that_the_score_lacks_is_in_the_range_unless_it_is_a_starting_note():
    results = judge(voice_of(pitch_track([(0, 1, 45), *in_time(TUNE, start_s=2), (9, 10, 84)])), TARGETS, 25)
    assert [note.midi for note in results.range] == [60, 84]


def test_targets_beyond_the_take_s_end_are_not_held_against_the_singer():
    results = judged([0, 0, None, 0, 0, 0] + [None] * 6)
    assert wording.facts(results)[:2] == ["5 of 5 notes within 25 cents", "1 not sung, 6 not reached"]


def test_what_the_loudspeakers_may_have_hidden_is_no_fault():
    results = replace(judged([0, -10, None, -20, -30, None, -20, -20, -20, -20, -20, -20]), is_masked=True)
    assert (results.missed, results.drift_cents, results.places) == ([], None, [4])
    assert wording.facts(results)[1] == "2 not heard"


def timed(notes):
    return judge(voice_of(pitch_track(notes)), TARGETS, 25)


@settings(max_examples=40)
@given(st.integers(0, 11), st.floats(-0.15, 0.2), st.floats(0.45, 0.8))
def test_one_note_out_of_time_is_the_only_one_at_any_tempo(at, late_s, beat_s):
    notes = [(start, start + 0.6 * beat_s, key) for start, _, key in in_time(TUNE, beat_s=beat_s, start_s=1)]
    notes[at] = (notes[at][0] + late_s, notes[at][1] + late_s / 3, TUNE[at])
    found = [each.late_s for each in timed(notes).outcomes]
    assert found == pytest.approx([late_s * (other == at) for other in range(12)], abs=0.035)


def test_slowing_down_is_in_time_and_a_wait_makes_one_note_late():
    slowing = [(start + 0.02 * start**2, end + 0.02 * end**2, key) for start, end, key in in_time(TUNE)]
    assert [wording.timing_text(each) for each in timed(slowing).outcomes] == [""] * 12
    waited = in_time(TUNE[:6]) + in_time(TUNE[6:], start_s=3.4)
    assert [wording.timing_text(each) for each in timed(waited).outcomes] == [""] * 6 + ["0.40 s late"] + [""] * 5


def test_notes_that_are_cut_short_are_told():
    notes = in_time(TUNE)
    notes[3] = (1.5, 1.68, 60)
    assert [(at, each.due_end) for at, each in enumerate(timed(notes).outcomes) if each.is_cut_short] == [
        (3, pytest.approx(1.925))
    ]
    starts_s = np.cumsum(np.random.default_rng(0).uniform(0.25, 0.8, 12))
    ragged = timed([(start, start + 0.13, key) for start, key in zip(starts_s, TUNE, strict=True)])
    assert re.fullmatch(r"\d early, \d late, ([89]|1\d) cut short", wording.facts(ragged)[1])


@pytest.mark.parametrize("first", [1, 4, 7])
def test_singing_on_in_time_after_several_notes_left_out_shifts_nothing(first):
    errors = [None if first <= at < first + 4 else 90 for at in range(12)]
    assert cents_of(judged(errors)) == errors


def test_the_slides_of_a_siren_do_not_make_its_notes_unsteady():
    siren = exercise("siren", Config().practice)
    results = judge(voice_of(siren.contour - 0.1), siren.targets(SCALE), 25)
    assert (cents_of(results), results.share_in_tune, results.places) == ([-10] * 6, 1, [])


@pytest.mark.parametrize("ease_frames", [1, 30, 70])
@pytest.mark.parametrize("pace", [0.9, 1, 1.1])
def test_a_siren_is_neither_early_nor_late_however_its_slides_are_rounded(ease_frames, pace):
    siren = exercise("siren", Config().practice)
    line = siren.contour[(np.arange(round(pace * len(siren.contour))) / pace).astype(int)]
    eased = np.convolve(np.nan_to_num(line, nan=line[0]) - line[0], np.ones(ease_frames) / ease_frames, "same")
    results = judge(voice_of(np.where(np.isnan(line), np.nan, line[0] + eased)), siren.targets(SCALE), 25)
    assert [wording.timing_text(each) for each in results.outcomes] == [""] * 6
    assert [each.late_s is None for each in results.outcomes] == [False, True, True] * 2
