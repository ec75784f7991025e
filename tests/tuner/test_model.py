import numpy as np
import pytest

from realtime_masp.errors import UserError
from realtime_masp.music.pianos import Piano
from tests.tones import moving_tone, note_hz, tone
from tests.tuner.bench import Bench, detuned, held, names, pluck, silence, times, vibrato

A2, D3 = 110.0, 146.832


def guitar(**tuner):
    return Bench(tuning={"instrument": "guitar"}, tuner=tuner)


def marked(bench):
    return [string.name for string in bench.model.strings if string.index in bench.model.marks.in_tune]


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
    reading = Bench(**dict(bench.model.tracker_config())).play(silence(0.2), knocked)[-1]
    assert (reading.target.name, reading.cents) == ("C8", pytest.approx(30, abs=1))


@pytest.mark.parametrize(("instrument", "lock"), [("piano", "A4"), ("piano", "B8"), ("piano", ""), ("violin", "A6")])
def test_any_other_lock_leaves_the_range_alone(instrument, lock):
    bench = Bench(tuning={"instrument": instrument}, tuner={"lock": lock})
    assert bench.model.tracker_config() == bench.config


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


def test_the_table_gives_each_notes_mean_error_and_spread():
    bench = Bench()
    for sound in (held(detuned(440, 4)), vibrato(detuned(329.628, -10), 6, 40), held(detuned(440, 10))):
        bench.play(sound, silence(0.4))
    a, e = bench.model.table.rows()
    assert (a.target.name, a.times, e.target.name, e.times) == ("A4", 2, "E4", 1)
    assert (a.mean_cents, a.spread_cents) == pytest.approx((7, 3), abs=0.3)
    assert (e.mean_cents, e.spread_cents) == pytest.approx((-10, 0), abs=1)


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
    assert bench.model.a4_from_heard_note() == pytest.approx(a4_hz, abs=0.005)


def test_a4_can_be_taken_from_any_locked_note():
    bench = Bench(tuner={"lock": "C5"})
    bench.play(held(512))
    assert bench.model.a4_from_heard_note() == pytest.approx(430.54, abs=0.005)


def test_a4_cannot_be_taken_from_silence():
    with pytest.raises(UserError, match="Play or sing an A"):
        Bench().model.a4_from_heard_note()


def test_a_stiff_string_shows_its_first_partial_and_its_b():
    reading = Bench().play(silence(0.2), pluck(220, stiffness=0.0005))[-1]
    assert (reading.cents, reading.inharmonicity) == (pytest.approx(0, abs=0.3), pytest.approx(0.0005, rel=0.05))


def test_a_few_piano_notes_give_the_stretch_that_their_true_b_gives():
    true = {33: 0.00024, 45: 0.00016, 57: 0.00033, 69: 0.00078, 81: 0.0021}
    bench = Bench(tuning={"instrument": "piano"})
    bench.model.piano.is_measuring = True
    readings = bench.play(silence(0.2), *(pluck(note_hz(note), stiffness=b) for note, b in true.items()))
    assert names(readings) == ["A1", "A2", "A3", "A4", "A5"]
    assert bench.model.piano.work.measured == pytest.approx(true, rel=0.05)
    measured, expected = (Piano.from_measurements(each).cents for each in (bench.model.piano.work.measured, true))
    assert measured == pytest.approx(expected, abs=1)


def test_an_undone_piano_note_is_measured_again_only_when_struck_again():
    bench, note = Bench(), pluck(220, 2, stiffness=0.0004)
    bench.model.piano.is_measuring = True
    bench.play(silence(0.2), note[: len(note) // 2])
    assert list(bench.model.piano.work.measured) == [57]
    bench.model.piano.undo()
    bench.play(note[len(note) // 2 :])
    assert not bench.model.piano.work.measured
    bench.play(pluck(220, stiffness=0.0003))
    assert bench.model.piano.work.measured == {57: pytest.approx(0.0003, rel=0.05)}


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
    ("sound", "obstacle"),
    [
        (pluck(220, 0.4, stiffness=0.0004), "Hold it"),
        (tone([(220, 1)], 1.5), "Too few of its partials"),
        (held(220, 1.5), "not stretched"),
        (moving_tone(detuned(220, 15 * times(2))), "pitch moved"),
    ],
    ids=["short", "sine", "organ", "turning pin"],
)
def test_a_piano_note_that_is_shown_but_not_measured_has_a_reason(sound, obstacle):
    bench = Bench(tuning={"instrument": "piano"})
    log = bench.model.piano
    log.is_measuring = True
    bench.play(silence(0.2), sound)
    assert (log.work.measured, log.unmeasured[0]) == ({}, 57)
    assert obstacle in log.unmeasured[1]
    bench.play(silence(0.3), pluck(220, stiffness=0.0004))
    assert (list(log.work.measured), log.unmeasured) == ([57], None)


def test_a_pianos_keys_are_ticked_while_they_are_in_tune_with_the_targets_in_force():
    bench = Bench(tuning={"instrument": "piano"})
    bench.play(silence(0.2), pluck(220), pluck(detuned(440, 9)), pluck(note_hz(105), 0.4), pluck(110))
    assert bench.model.piano.tuned == {45, 57, 105}
    bench.play(pluck(detuned(220, -8)))
    bench.change({"tuning.a4_hz": 442})
    assert bench.model.piano.tuned == set()
    bench.change({"tuning.a4_hz": 440})
    assert bench.model.piano.tuned == {45, 105}
