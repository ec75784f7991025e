import numpy as np
import pytest

from tests.tones import moving_tone, with_noise
from tests.tuner.bench import Bench, detuned, held, names, pluck, silence, times, vibrato


@pytest.mark.parametrize(("hz", "name"), [(65.406, "C2"), (220, "A3"), (1318.51, "E6")])
@pytest.mark.parametrize(("rate_hz", "extent_cents"), [(4, 12), (4, 100), (5.33, 30), (6.72, 60), (8, 12), (8, 100)])
def test_rate_and_extent_are_measured_and_intonation_is_judged_at_the_centre(hz, name, rate_hz, extent_cents):
    readings = Bench().play(silence(0.2), with_noise(vibrato(detuned(hz, 8), rate_hz, extent_cents), 30))
    assert names(readings) == [name]
    for reading in readings[-15:]:
        assert reading.vibrato.rate_hz == pytest.approx(rate_hz, abs=0.1)
        assert reading.vibrato.extent_cents == pytest.approx(extent_cents, rel=0.05)
        assert reading.cents == pytest.approx(8, abs=0.5 + 0.03 * extent_cents)


def test_vibrato_is_measured_without_the_fundamental():
    found = Bench().play(silence(0.2), vibrato(196, 6, 25, harmonics=range(3, 10)))[-1].vibrato
    assert (found.rate_hz, found.extent_cents) == (pytest.approx(6, abs=0.1), pytest.approx(25, rel=0.05))


def test_the_centre_follows_a_note_that_sags():
    t = times(3)
    reading = Bench().play(moving_tone(detuned(330, 40 * np.sin(2 * np.pi * 6 * t) - 8 * t)))[-1]
    assert reading.hz == pytest.approx(detuned(330, -23), rel=0.001)


def test_straight_notes_and_a_change_of_note_have_no_vibrato():
    readings = Bench().play(silence(0.2), with_noise(held(220), 15), held(233.08), pluck(110, stiffness=1e-4))
    assert not any(reading.vibrato for reading in readings if reading)


def test_vibrato_goes_when_the_note_straightens():
    t = times(3.5)
    readings = Bench().play(moving_tone(detuned(440, 30 * np.sin(2 * np.pi * 6 * t) * (t < 2))))
    assert readings[60].vibrato
    assert readings[-1].vibrato is None
