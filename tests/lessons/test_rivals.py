"""Where the paper says that each model fails. All of them hear the sound itself, never its recipe."""

from functools import cache

import numpy as np
import pytest

from realtime_masp import Tracker
from realtime_masp.audio.synth import RATE
from realtime_masp.lessons.masp_pitch import pitches_hz
from realtime_masp.lessons.rivals import MODELS, agrees, compare
from realtime_masp.lessons.spectrum import measure_partials
from realtime_masp.lessons.timbres import tone
from tests.lessons.listening import hear

SOUNDS = {
    "sawtooth": (tone(100, "sawtooth", 20), (100,)),
    "sawtooth without 1": (tone(100, "sawtooth", 20, without=[1]), (100,)),
    "sawtooth without 1 and 2": (tone(100, "sawtooth", 20, without=[1, 2]), (100,)),
    "square": (tone(100, "square", 20), (100,)),
    "square without 1": (tone(100, "square", 20, without=[1]), (100,)),
    "inharmonic": ([(hz, 1) for hz in (930, 1770, 2730, 3570, 4530, 5370)], (900,)),
    "ambiguous": ([(hz, 1) for hz in range(900, 1701, 200)], (186, 217)),
}


@cache
def estimates(sound):
    samples, frames, frequencies = hear(SOUNDS[sound][0])
    return compare(measure_partials(samples, RATE), frequencies, frames.masp.mean(axis=0))


def is_right(model, sound):
    return agrees(estimates(sound)[model].hz, SOUNDS[sound][1])


@pytest.mark.parametrize("model", MODELS)
def test_every_model_hears_a_whole_sawtooth(model):
    assert is_right(model, "sawtooth")


def test_the_lowest_partial_fails_on_a_missing_fundamental():
    assert estimates("sawtooth without 1")["Lowest partial"].hz == pytest.approx(200, abs=0.1)


def test_spacing_survives_a_missing_fundamental_but_fails_on_a_square_wave():
    assert is_right("Partial spacing", "sawtooth without 1")
    assert estimates("square")["Partial spacing"].hz == pytest.approx(200, abs=0.1)


@pytest.mark.parametrize("model", ["Greatest common divisor", "Subharmonic histogram"])
def test_the_discrete_models_hear_every_harmonic_sound_but_fail_on_mistuned_partials(model):
    assert [sound for sound in SOUNDS if not is_right(model, sound)] == ["inharmonic", "ambiguous"]


def test_the_divisor_of_the_inharmonic_complex_is_30_hz():
    assert estimates("inharmonic")["Greatest common divisor"].hz == pytest.approx(30, abs=0.01)


def test_the_histogram_has_too_many_peaks():
    histogram = estimates("sawtooth")["Subharmonic histogram"]
    assert histogram.evidence_hz[histogram.evidence == 1] == pytest.approx([25, 100 / 3, 50, 100], abs=0.1)


def test_one_missing_harmonic_cancels_the_plain_product_at_the_pitch():
    product = estimates("sawtooth without 1")["Harmonic product (HPS)"]
    assert np.interp(100, product.evidence_hz, product.evidence) == 0
    assert product.hz == pytest.approx(200, rel=0.01)
    assert estimates("square")["Harmonic product (HPS)"].hz is None


def test_masp_alone_is_right_on_every_sound():
    assert [model for model in MODELS if all(is_right(model, sound) for sound in SOUNDS)] == ["MASP"]


@pytest.mark.parametrize("level", [0, 0.1], ids=["silence", "noise"])
def test_no_model_answers_where_there_is_no_partial(level):
    samples, tracker = np.random.default_rng(0).normal(0, level, RATE // 2), Tracker(RATE)
    answers = compare(measure_partials(samples, RATE), tracker.frequencies, tracker.process(samples).masp[-1])
    assert [estimate.hz for estimate in answers.values()] == [None] * len(MODELS)


def test_the_two_ends_of_a_slide_are_not_two_pitches():
    frequencies = 100 * 2 ** (np.arange(200) / 96)

    def peaks(*hz):
        return sum(np.exp(-((100 * np.log2(frequencies / each)) ** 2)) / (1 + at / 10) for at, each in enumerate(hz))

    assert pitches_hz(frequencies, peaks(304, 318)) == pytest.approx([304], abs=0.5)
    assert pitches_hz(frequencies, peaks(185, 217)) == pytest.approx([185, 217], abs=0.5)
