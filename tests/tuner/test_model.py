import numpy as np
import pytest

from realtime_masp.errors import UserError
from realtime_masp.tuner.controls import Controls
from realtime_masp.tuner.wording import words_for
from tests.tones import moving_tone
from tests.tuner.bench import Bench, detuned, held, pluck, silence, times

A2, D3 = 110.0, 146.832


def guitar(**tuner):
    return Bench(tuning={"instrument": "guitar"}, tuner=tuner)


def marked(bench):
    return [string.name for string in bench.model.targets.strings if string.index in bench.model.marks.in_tune]


@pytest.mark.parametrize(
    ("band_cents", "cents", "verdict"),
    [(2, -2.2, "flat"), (2, 1.9, "in tune"), (2, 2.2, "sharp"), (10, -9, "in tune"), (0.1, 0.14, "sharp")],
)
def test_the_verdict_goes_by_the_in_tune_band(band_cents, cents, verdict):
    assert Bench(tuner={"in_tune_cents": band_cents}).play(held(detuned(440, cents)))[-1].verdict == verdict


def test_a_note_on_the_edge_of_the_band_does_not_flash_the_screen():
    readings = Bench().play(moving_tone(detuned(440, 2 + 1.5 * np.sin(2 * np.pi * 3 * times(3)))))[30:]
    assert {reading.verdict for reading in readings} == {"in tune", "sharp"}
    assert not any(reading.is_settled for reading in readings)


def test_a_slack_string_is_measured_against_the_nearest_open_string():
    reading = guitar().play(pluck(detuned(D3, -180)))[-1]
    assert (reading.target.name, reading.heard.name, reading.verdict) == ("D3", "C3", "flat")
    assert reading.cents == pytest.approx(-180, abs=0.1)


def test_a_stringed_instrument_can_follow_any_note():
    assert guitar(follow="notes").play(pluck(130.81))[-1].target.name == "C3"


def test_a_locked_note_stays_the_target_however_far_off():
    reading = Bench(tuner={"lock": "A0"}).play(held(detuned(27.5, 130), 1.5))[-1]
    assert (reading.target.name, reading.cents) == ("A0", pytest.approx(130, abs=0.1))


def test_a_lock_in_a_pianos_top_octaves_listens_above_the_knock():
    bench = Bench(tuning={"instrument": "piano"}, tuner={"lock": "C8"})
    knocked = pluck(detuned(4186.01, 30), 0.6, db_per_s=60) + 3 * pluck(300, 0.6, db_per_s=60)
    reading = bench.play(silence(0.2), knocked)[-1]
    assert (reading.target.name, reading.cents) == ("C8", pytest.approx(30, abs=1))


@pytest.mark.parametrize(("instrument", "lock"), [("piano", "A4"), ("piano", "B8"), ("piano", ""), ("violin", "A6")])
def test_any_other_lock_leaves_the_range_alone(instrument, lock):
    bench = Bench(tuning={"instrument": instrument}, tuner={"lock": lock})
    assert bench.model.tracker_config().analysis.min_hz == bench.config.analysis.min_hz


def test_a_held_reading_follows_a_change_of_settings():
    bench = Bench()
    bench.play(held(415), silence(0.6))
    bench.change({"tuning.a4_hz": 415, "tuning.names": "solfege"})
    assert (bench.model.reading.target.name, bench.model.reading.verdict) == ("La4", "in tune")


def test_strings_are_marked_when_in_tune_and_unmarked_when_they_slip():
    bench = guitar()
    bench.play(silence(0.2), pluck(A2), pluck(detuned(D3, 9)))
    assert marked(bench) == ["A2"]
    bench.play(pluck(detuned(D3, 1)), pluck(detuned(A2, -12)))
    assert marked(bench) == ["D3"]


def test_a_string_that_passes_through_its_note_is_not_marked():
    bench = guitar()
    bench.play(moving_tone(detuned(A2, np.interp(times(2), [0.5, 2], [-30, 6]))))
    assert marked(bench) == []


def test_a_stopped_note_leaves_its_strings_mark():
    bench = guitar()
    bench.play(silence(0.2), pluck(A2), pluck(detuned(A2, 100)))
    assert marked(bench) == ["A2"]


def test_records_survive_new_names_but_not_new_targets():
    bench = guitar()
    bench.play(pluck(A2), silence(0.2))
    bench.change({"tuning.names": "solfege", "tuner.lock": "E2"})
    assert [row.target.name for row in bench.model.table.rows()] == marked(bench) == ["La2"]
    bench.change({"tuning.a4_hz": 442})
    assert bench.model.table.rows() == marked(bench) == []


def test_the_drone_from_the_loudspeaker_marks_no_string():
    bench = guitar()
    bench.model.drone_hz = A2
    assert bench.play(held(A2, 1.5), silence(0.2))[-1].is_drone
    assert bench.model.table.rows() == marked(bench) == []


@pytest.mark.parametrize(("heard_hz", "a4_hz"), [(415, 415), (392, 392), (442.5, 442.5), (110.5, 442), (830, 415)])
def test_a4_can_be_taken_from_a_heard_a_in_any_octave(heard_hz, a4_hz):
    bench = Bench()
    bench.play(held(heard_hz))
    assert Controls(bench.model).heard_a4_hz() == pytest.approx(a4_hz, abs=0.005)


def test_a4_can_be_taken_from_any_locked_note():
    bench = Bench(tuner={"lock": "C5"})
    bench.play(held(512))
    assert Controls(bench.model).heard_a4_hz() == pytest.approx(430.54, abs=0.005)


def test_a4_cannot_be_taken_from_silence():
    with pytest.raises(UserError, match="Play or sing an A"):
        Controls(Bench().model).heard_a4_hz()


def test_a_stiff_string_shows_its_first_partial_and_its_b():
    reading = Bench().play(silence(0.2), pluck(220, stiffness=0.0005))[-1]
    assert (reading.cents, reading.inharmonicity) == (pytest.approx(0, abs=0.3), pytest.approx(0.0005, rel=0.05))


def test_the_history_shows_the_cents_and_breaks_between_notes():
    bench = Bench()
    bench.play(held(detuned(440, -5)), silence(0.5), held(detuned(220, 12)))
    history = np.array(bench.model.history_cents)
    assert history[[-180, -20]] == pytest.approx([-5, 12], abs=0.1)
    assert np.isnan(history[[0, -120]]).all()


def test_a_voice_has_a_singers_band_and_no_inharmonicity():
    reading = Bench(tuning={"instrument": "voice"}).play(held(detuned(220, 8), 1.5))[-1]
    assert (reading.verdict, reading.inharmonicity) == ("in tune", None)


@pytest.mark.parametrize(
    ("instrument", "follow", "verdict"),
    [("clarinet", "strings", "in tune"), ("violin", "notes", "in tune"), ("violin", "strings", "sharp")],
)
def test_winds_and_stopped_notes_have_a_wider_band_than_a_peg(instrument, follow, verdict):
    reading = Bench(tuning={"instrument": instrument}, tuner={"follow": follow}).play(held(detuned(440, 4)))[-1]
    assert (reading.verdict, reading.inharmonicity) == (verdict, None)


@pytest.mark.parametrize(
    ("cents", "verdict", "remark"),
    [(7, "sharp", "lengthen the string"), (0, "in tune", "")],
)
def test_low_e_at_the_twelfth_fret_is_judged_by_its_open_string(cents, verdict, remark):
    bench, open_hz = guitar(), detuned(82.407, -9)
    reading = bench.play(silence(0.2), pluck(open_hz), silence(0.1), pluck(detuned(2 * open_hz, cents)))[-1]
    assert (reading.target.name, reading.verdict, reading.cents) == ("E3", verdict, pytest.approx(cents, abs=0.3))
    assert (words_for(reading, None, 1).remark, marked(bench)) == (remark, [])


def test_a_twelfth_fret_is_not_judged_before_its_open_string_is_heard():
    reading = guitar().play(silence(0.2), pluck(detuned(164.81, -9)))[-1]
    assert (reading.target.name, reading.verdict) == ("E3", "unsure")
    assert "play E2 open" in words_for(reading, None, 1).remark


def test_a_slack_string_on_its_way_up_is_taken_for_no_fret():
    readings = guitar().play(silence(0.2), moving_tone(detuned(329.63, np.interp(times(3), [0.6, 3], [-280, -100]))))
    assert not any(reading.fret for reading in readings if reading)


def test_a_locked_string_loses_its_mark_however_flat_it_has_gone():
    bench = guitar(lock="A2")
    bench.play(silence(0.2), pluck(A2))
    assert marked(bench) == ["A2"]
    bench.play(pluck(detuned(A2, -99)))
    assert marked(bench) == []
