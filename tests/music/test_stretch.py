import numpy as np
import pytest

from realtime_masp.music.stretch import KEYS, inharmonicity_of_keys, stretch_cents

GRAND = {33: 0.00008, 45: 0.0001, 57: 0.00026, 69: 0.0007, 81: 0.0019}
UPRIGHT = {33: 0.0003, 45: 0.00025, 57: 0.0004, 69: 0.0009, 81: 0.0026}


def partial_hz(piano, cents, note, k):
    b = inharmonicity_of_keys(piano)[note - 21]
    return 440 * 2 ** ((note - 69) / 12 + cents[note - 21] / 1200) * k * np.sqrt((1 + b * k * k) / (1 + b))


def test_b_passes_through_the_measured_notes():
    assert inharmonicity_of_keys(UPRIGHT)[np.array(list(UPRIGHT)) - 21] == pytest.approx(list(UPRIGHT.values()))


@pytest.mark.parametrize("piano", [GRAND, UPRIGHT])
def test_the_curve_rises_smoothly_from_a_flat_bass_through_a4_to_a_sharp_treble(piano):
    cents = stretch_cents(piano)
    assert cents[69 - 21] == 0
    assert -35 < cents[0] < -5
    assert 15 < cents[-1] < 50
    assert np.diff(cents).min() > 0
    assert abs(np.diff(cents, 2)).max() < 0.3


@pytest.mark.parametrize("piano", [GRAND, UPRIGHT])
@pytest.mark.parametrize(
    ("notes", "lower", "upper"), [(range(21, 40), 6, 3), (range(52, 64), 4, 2), (range(78, 97), 2, 1)]
)
def test_octaves_beat_under_a_third_as_fast_as_unstretched(piano, notes, lower, upper):
    def beats_hz(cents):
        return sum(abs(partial_hz(piano, cents, n, lower) - partial_hz(piano, cents, n + 12, upper)) for n in notes)

    assert beats_hz(stretch_cents(piano)) < beats_hz(np.zeros(len(KEYS))) / 3


def test_stiffer_strings_need_more_stretch():
    assert stretch_cents(UPRIGHT)[0] < stretch_cents(GRAND)[0]
    assert stretch_cents(UPRIGHT)[-1] > stretch_cents(GRAND)[-1]
