import numpy as np
import pytest

from realtime_masp.tuner.stiffness import b_in_samples
from tests.tones import RATE, sawtooth, tone, with_noise
from tests.tuner.bench import Bench, detuned, silence, times


@pytest.mark.parametrize(("hz", "b"), [(27.5, 0.0006), (110, 0.0001), (440, 0.0007), (1760, 0.006)])
def test_b_is_found_in_noise_from_bass_to_treble(hz, b):
    sound = with_noise(tone(sawtooth(hz, range(1, 25), b), 1.2), 20)
    assert b_in_samples(sound, RATE, hz) == pytest.approx(b, rel=0.02)


def test_a_bass_string_whose_low_partials_are_pulled_by_the_soundboard_still_gives_its_b():
    pulls_cents = [-7, 3, -4, 0, 2] + [0] * 15
    partials = sawtooth(110, range(1, 21), 0.00009)
    sound = tone([(detuned(hz, pull), size) for (hz, size), pull in zip(partials, pulls_cents, strict=True)], 1.6)
    assert Bench().play(silence(0.2), sound)[-1].inharmonicity == pytest.approx(0.00009, rel=0.05)


def test_a_harmonic_tone_has_no_stiffness():
    assert b_in_samples(tone(sawtooth(196)), RATE, 196) < 1e-6


@pytest.mark.parametrize(
    "sound",
    [silence(1), np.random.default_rng(0).normal(0, 0.1, RATE), tone([(220, 1)])],
    ids=["silence", "noise", "sine"],
)
def test_too_few_partials_give_no_b(sound):
    assert b_in_samples(sound, RATE, 220) is None


def test_a_string_is_not_measured_for_a_stretch_curve_while_its_pin_turns():
    t, bench = times(2), Bench(tuning={"instrument": "piano"})
    bench.model.piano.is_measuring = True
    cycles = np.cumsum(detuned(110, 15 * t)) / RATE
    bench.play(sum(size * np.sin(2 * np.pi * hz * cycles) / 10 for hz, size in sawtooth(1, stiffness=0.0002)))
    assert bench.model.reading.inharmonicity == pytest.approx(0.0002, rel=0.2)
    assert not bench.model.piano.work.measured
