import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.music.temperaments import TEMPERAMENTS
from tests.music.scales import read, scale_with

TONICS = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
ANY_TEMPERAMENT = [*TEMPERAMENTS, "1-edo", "5-edo", "19-edo", "24-edo", "53-edo"]


@pytest.mark.parametrize("a4_hz", [300, 392, 415, 442.5, 600])
def test_the_reference_is_a4_at_zero_cents(a4_hz):
    assert read(a4_hz, a4_hz=a4_hz) == ("A4", 0)


@pytest.mark.parametrize("temperament", ANY_TEMPERAMENT)
def test_a4_stays_on_the_reference_on_every_tonic(temperament):
    assert {read(415, a4_hz=415, temperament=temperament, tonic=tonic) for tonic in TONICS} == {("A4", 0)}


def test_just_intonation_on_d_has_a_pure_d_major_triad():
    scale = scale_with(temperament="just", tonic="D")
    d, f_sharp, a = (scale.find(note).hz for note in ("D4", "F#4", "A4"))
    assert (f_sharp / d, a / d) == pytest.approx((5 / 4, 3 / 2))


def test_sharp_is_positive():
    assert read(441) == ("A4", pytest.approx(3.93, abs=0.01))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from(ANY_TEMPERAMENT), st.sampled_from(TONICS), st.floats(20, 10_000))
def test_no_target_is_nearer_than_the_nearest(temperament, tonic, hz):
    scale = scale_with(temperament=temperament, tonic=tonic)
    least = min(abs(scale.cents(hz, target)) for target in scale.targets_between(0, math.inf))
    assert abs(scale.cents(hz, scale.nearest(hz))) == pytest.approx(least)


@pytest.mark.parametrize("temperament", ANY_TEMPERAMENT)
def test_every_target_can_be_locked_whatever_it_is_called(temperament):
    scale = scale_with(temperament=temperament, tonic="Eb", names="helmholtz", transpose=9)
    targets = scale.targets_between(26, 4500)
    assert [scale.find(target.setting) for target in targets] == targets
    assert len({target.name for target in targets}) == len(targets)


def test_stepping_through_the_targets_stops_at_the_ends():
    scale = scale_with()
    assert [scale.beside(scale.find("B3"), step).name for step in (-1, 0, 1)] == ["A#3", "B3", "C4"]
    assert [scale.beside(scale.find("A4"), step).name for step in (-500, 500)] == ["C0", "B8"]


@pytest.mark.parametrize("temperament", ["equal", "just", "31-edo", "1200-edo"])
def test_a_grid_has_seven_white_keys_and_one_c_in_an_octave(temperament):
    octave = scale_with(temperament=temperament).targets_between(254, 508)
    assert sum(target.is_natural for target in octave) == 7
    assert [target.note for target in octave if target.is_c] == [60]


def test_a_transposed_grid_marks_the_written_c():
    assert [target.note for target in scale_with(transpose=2).targets_between(200, 400) if target.is_c] == [58]
