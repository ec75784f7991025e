"""Two strings or reeds on one note, or an octave apart."""

import pytest

from realtime_masp.tuner.wording import describe_interval, words_for
from tests.tuner.bench import Bench, detuned, held, pluck, silence


@pytest.mark.parametrize(("apart_cents", "softer"), [(8, 1), (31, 0.71)])
def test_two_reeds_on_one_key_show_their_beat_and_are_never_in_tune(apart_cents, softer):
    low_hz, high_hz = detuned(440, -apart_cents / 2), detuned(440, apart_cents / 2)
    readings = Bench(tuning={"instrument": "accordion"}).play(held(low_hz, 2.5) + softer * held(high_hz, 2.5))
    assert {reading.verdict for reading in readings[30:]} == {"beating"}
    assert not any(reading.is_settled for reading in readings if reading)
    assert words_for(readings[-1], None, 1).remark == f"{high_hz - low_hz:.1f} beats a second"


@pytest.mark.parametrize(("instrument", "hz"), [("piano", 440), ("piano", 220), ("mandolin", 440)])
def test_a_unison_4_cents_wide_gets_no_tick_and_loses_the_one_that_it_had(instrument, hz):
    bench = Bench(tuning={"instrument": instrument})
    wide = sum(pluck(detuned(hz, cents), 2.5, db_per_s=6) for cents in (-2, 2))
    bench.play(silence(0.2))
    for start in range(0, len(wide), 4800):
        bench.play(wide[start : start + 4800])
        assert not bench.model.marks.in_tune
    bench.play(silence(0.3), pluck(hz))
    assert bench.model.marks.in_tune
    assert bench.play(silence(0.3), wide)[-1].verdict == "beating"
    assert (bench.model.marks.in_tune, bench.model.piano.tuned) == (set(), set())


def test_a_twelve_strings_octave_string_8_cents_sharp_is_shown_beside_its_partner():
    bench = Bench(tuning={"instrument": "guitar-12-string"})
    bench.play(silence(0.2), pluck(110, 2.5, db_per_s=6) + pluck(detuned(220, 8), 2.5, db_per_s=6))
    course = bench.model.ensemble
    sounding = [(str(part.name), part.verdict, part.cents) for part in course.parts if part.verdict]
    assert sounding == [("A3", "sharp", pytest.approx(8, abs=1.5)), ("A2", "in tune", pytest.approx(0, abs=1))]
    assert "cents wider than pure: 1.0 beats a second" in describe_interval(course)
