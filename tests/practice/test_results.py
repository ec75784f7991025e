import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.practice import wording
from realtime_masp.practice.results import judge
from realtime_masp.practice.review import laid_over
from realtime_masp.practice.speech import Speech
from realtime_masp.practice.trace import FLAT, IN_TUNE, SHARP, UNJUDGED, Targets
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
    assert trace.kinds(25)[at].tolist() == [IN_TUNE, FLAT, SHARP, UNJUDGED]
    np.testing.assert_allclose(trace.pitch[at], [60, 61.6, 64.4, 60])


def test_speech_has_figures_for_the_last_sentence_and_since_the_start():
    speech, pause, band = Speech(), np.full(80, np.nan), (165, 220)
    assert (speech.sentence(band), speech.whole(band)) == (None, None)
    for hz in (np.full(300, 120.0), pause, np.linspace(150, 250, 101), pause, np.full(5, 400.0), pause):
        speech.add(hz)
    assert speech.sentence(band) == pytest.approx((155, 200, 245, 56 / 101))
    assert speech.whole(band) == pytest.approx((120, 120, 230, 56 / 401))
