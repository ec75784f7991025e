"""What the display holds of a strum, of a double stop, and of a note that another sound bends."""

import numpy as np
import pytest

from realtime_masp.tuner.reading import FADE_S, HOLD_S
from tests.tones import note_hz, tone
from tests.tuner.bench import Bench, detuned, held, pluck, silence

OFF_CENTS = {40: -14, 45: 9, 50: 0, 55: -21, 59: 17, 64: 0.5}


def strum(notes=OFF_CENTS):
    return sum(pluck(detuned(note_hz(note), OFF_CENTS[note]), stiffness=3e-5, db_per_s=8) for note in notes) / 3


def verdicts(bench):
    return [part.verdict for part in bench.model.ensemble.parts]


@pytest.fixture
def strummed():
    bench = Bench(tuning={"instrument": "guitar"})
    bench.play(silence(0.2), strum())
    return bench


def test_a_strum_shows_every_string_in_place_of_the_needle_and_marks_those_in_tune(strummed):
    model = strummed.model
    assert verdicts(strummed) == ["flat", "sharp", "in tune", "flat", "sharp", "in tune"]
    assert [part.cents for part in model.ensemble.parts] == pytest.approx(list(OFF_CENTS.values()), abs=1.5)
    assert (model.reading, model.ensemble.interval) == (None, None)
    assert [string.name for string in model.targets.strings if string.index in model.marks.in_tune] == ["D3", "E4"]


def test_a_strum_is_held_then_goes(strummed):
    strummed.play(silence(HOLD_S - 0.2))
    assert all(part.is_held for part in strummed.model.ensemble.parts)
    assert not any(strummed.play(silence(FADE_S + 0.4)))
    assert strummed.model.ensemble is None


def test_the_next_strum_forgets_a_string_that_it_leaves_out(strummed):
    strummed.play(silence(0.3), strum([45, 50, 55, 59, 64]))
    assert verdicts(strummed) == [None, "sharp", "in tune", "flat", "sharp", "in tune"]


def test_one_pluck_brings_the_needle_back(strummed):
    assert strummed.play(silence(0.2), pluck(110, 0.6))[-1].target.name == "A2"
    assert strummed.model.ensemble is None


def test_a_double_stop_says_how_far_its_fifth_is_from_pure():
    bench = Bench(tuning={"instrument": "violin"})
    bench.play(held(detuned(440 / 1.5, 6), 1.2) + held(440, 1.2))
    assert verdicts(bench) == [None, "sharp", "in tune", None]
    assert bench.model.ensemble.interval == ("fifth", pytest.approx(-6, abs=0.2), pytest.approx(3.05, abs=0.1))


def test_a_double_stop_whose_shared_partial_beats_deeply_stays_shown():
    g = tone([(k * 195.56, 1 if k == 3 else 0.15) for k in range(1, 9)], 2)
    d = tone([(k * detuned(293.33, -8), 1 if k == 2 else 0.15) for k in range(1, 9)], 2)
    bench = Bench(tuning={"instrument": "violin"})
    bench.play(silence(0.2), g + d)
    assert verdicts(bench) == ["in tune", "flat", None, None]
    assert not any(part.is_held for part in bench.model.ensemble.parts)


def test_a_reading_that_a_tone_beside_it_bends_is_marked_or_withheld():
    note = tone([(110, 1)], 3)
    beside = tone([(detuned(110, 25), 1)], 3, rms=0.04)
    readings = [each for each in Bench().play(silence(0.2), note + beside) if each and not each.is_held]
    assert any(each.doubt_cents for each in readings)
    assert not any(each.is_settled for each in readings if each.doubt_cents)
    assert np.mean([abs(each.cents) > 10 and not each.doubt_cents for each in readings]) < 0.05
    assert not any(each.doubt_cents for each in Bench().play(silence(0.2), note) if each)
