import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.lessons.agreement import rank_correlation
from realtime_masp.lessons.intervals import timbre
from realtime_masp.lessons.roughness import roughness

SINE, SAWTOOTH = timbre("sine"), timbre("sawtooth")


def test_two_sines_are_roughest_a_quarter_of_a_critical_band_apart_and_smooth_far_apart():
    gaps_hz = np.linspace(0, 200, 2001)
    curve = roughness(np.column_stack([440 - gaps_hz / 2, 440 + gaps_hz / 2]), SINE)
    assert gaps_hz[curve.argmax()] == pytest.approx(1.72 * 440**0.65 / 4, abs=0.1)
    assert (curve[0], curve.max(), curve[-1]) == pytest.approx((0, 0.5, 0), abs=1e-4)


@pytest.mark.parametrize("ratio", [2, 3 / 2, 4 / 3, 5 / 3])
def test_sawtooth_tones_are_smoothest_at_simple_ratios(ratio):
    flat, pure, sharp = roughness([[440, 440 * ratio * 2 ** (cents / 1200)] for cents in (-30, 0, 30)], SAWTOOTH)
    assert pure < min(flat, sharp)


def test_a_third_is_rougher_in_the_bass():
    assert roughness([65, 82], SAWTOOTH) > 2 * roughness([520, 656], SAWTOOTH)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(st.floats(50, 2000), min_size=2, max_size=4), st.floats(0.01, 10))
def test_roughness_depends_on_neither_the_order_of_the_tones_nor_their_level(tones_hz, gain):
    assert roughness(tones_hz[::-1], [-gain * a for a in SAWTOOTH]) == pytest.approx(roughness(tones_hz, SAWTOOTH))


@pytest.mark.parametrize(
    ("votes", "expected"),
    [([1, 5, 6, 99], 1), ([9, 3, 2, 0], -1), ([1, 3, 2, 4], 0.8), ([1, 1, 2, 2], 2 / 5**0.5), ([7, 7, 7, 7], None)],
)
def test_agreement_goes_by_order_alone_and_ties_share_their_places(votes, expected):
    assert rank_correlation(votes, [0.1, 0.2, 0.3, 0.4]) == pytest.approx(expected)
