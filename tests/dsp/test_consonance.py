import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import chord_harmonicity
from realtime_masp.dsp.spectrum.consonance import Model, harmonicity, interval_curve, triad_map

SAWTOOTH = tuple(1 / k for k in range(1, 9))
MODELS = [Model(), Model(0, 0.05, timbre=SAWTOOTH), Model(2, 0.5, timbre=(1, 0, 0.3)), Model(0, 1, 64, (1,) * 16)]


def by_the_equations(tones_hz, model):
    """Equations 3, 4 and 13 to 16 as printed, for each partial, on a fine linear grid from a root of 440 Hz."""
    hz = np.arange(0.02, 1000, 0.04)
    powers = np.square(model.timbre) / np.sum(np.square(model.timbre))
    joint = np.ones(len(hz))
    for tone_hz in tones_hz:
        centres = tone_hz * np.arange(1, len(powers) + 1)[:, None]
        sigmas = centres * model.sigma_semitones * np.log(2) / 12
        products = np.ones((len(powers), len(hz)))
        for k in range(1, model.harmonics + 1):
            spectra = np.exp(-0.5 * ((k * hz - centres) / sigmas) ** 2) / (sigmas * np.sqrt(2 * np.pi))
            a = 1 / (1 + k**model.b)
            products *= a * spectra + (1 - a) / 30_000
            products /= products.sum()
        joint *= powers @ products
        joint /= joint.sum()
    return hz @ joint / np.mean([powers @ np.arange(1, len(powers) + 1) * tone_hz for tone_hz in tones_hz])


@pytest.mark.parametrize("model", [Model(), Model(0.1, 0.3, 12, (1, 0.5, 0.3)), Model(4, 0.2, 3)])
@pytest.mark.parametrize("tones_hz", [(440, 660), (440, 467), (440, 554, 659), (440, 1500, 600, 700)])
def test_h_is_what_the_equations_give(tones_hz, model):
    assert harmonicity(tones_hz, model) == pytest.approx(by_the_equations(tones_hz, model), abs=1e-4)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(st.floats(100, 2000), min_size=2, max_size=5), st.floats(0.01, 10))
def test_h_depends_on_the_ratios_alone(tones_hz, scale):
    assert chord_harmonicity(scale * np.array(tones_hz[::-1])) == pytest.approx(chord_harmonicity(tones_hz))


@pytest.mark.parametrize("model", MODELS)
def test_the_curve_and_the_map_agree_with_single_chords(model):
    curve, triads = interval_curve(model), triad_map(model)
    assert min(triads.shape) >= 200
    for second, third in [(0, 12), (0.35, 7), (4, 7), (9.05, 5), (12, 12)]:
        tones = 2 ** (np.array([0, second, third]) / 12)
        assert curve[round(60 * second)] == pytest.approx(harmonicity(tones[:2], model), abs=1e-4)
        assert triads[round(20 * second), round(20 * third)] == pytest.approx(harmonicity(tones, model), abs=1e-4)


def test_the_curve_peaks_at_simple_ratios():
    curve = interval_curve(Model())
    peaks = 1 + np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] > curve[2:]))
    peaks = peaks[(peaks > 60) & (peaks < 660)]  # clear of the shoulders of the unison and the octave
    highest = peaks[np.argsort(-curve[peaks])[:5]]
    assert 2 ** (highest / (len(curve) - 1)) == pytest.approx([3 / 2, 4 / 3, 5 / 3, 5 / 4, 7 / 4], rel=0.002)


def test_the_best_triad_of_three_different_notes_is_the_major_in_second_inversion():
    inside = np.tril(triad_map(Model())[20:-20, 20:-20], -20)  # a semitone clear of the edges and the diagonal
    assert 1 + np.array(np.unravel_index(inside.argmax(), inside.shape)) / 20 == pytest.approx([9, 5], abs=0.2)


def test_the_largest_chord_does_not_overflow():
    assert 0 < chord_harmonicity([440] * 32, b=0, timbre=SAWTOOTH) < 1


@pytest.mark.parametrize(
    ("tones_hz", "options", "named"),
    [
        ([440], {}, "number of tones is 1"),
        ([440] * 33, {}, "between 2 and 32"),
        ([440, 0], {}, "frequency is 0"),
        ([440, np.nan], {}, "frequency is nan"),
        ([440, np.inf], {}, "frequency is inf"),
        ([440, 660], {"b": -1}, "b is -1"),
        ([440, 660], {"sigma_semitones": 0}, "sigma is 0"),
        ([440, 660], {"harmonics": 2.5}, "whole number"),
        ([440, 660], {"timbre": [0, 0]}, "not all 0"),
        ([440, 660], {"timbre": []}, "partials in the timbre"),
    ],
)
def test_a_bad_value_is_named(tones_hz, options, named):
    with pytest.raises(ValueError, match=named):
        chord_harmonicity(tones_hz, **options)
