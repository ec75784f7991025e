"""Missing fundamentals, tones above the range, and other sounds that have been read wrong; and background noise."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import generated
from benchmarks.trackers import PRODUCT
from realtime_masp import Config
from realtime_masp.dsp.pitch import scorer, scorer_shape
from realtime_masp.dsp.pitch.feature_table import ROW
from tests.tones import RATE, assert_reads, between, cents, sawtooth, tone, track, with_noise


@pytest.mark.parametrize("kind", generated.KINDS)
def test_nineteen_in_twenty_of_each_kind_of_generated_sound_are_read_right(kind):
    assert sum(generated.is_read(PRODUCT, kind, 7, number) for number in range(20)) >= 19


@pytest.mark.parametrize(("hz", "numbers"), [(440, (2, 3)), (200, (3, 4)), (220, (4, 5)), (150, (3, 5, 7))])
def test_a_few_harmonics_that_start_in_phase_have_their_missing_fundamental(hz, numbers):
    t = np.arange(3 * RATE) / RATE
    assert_reads(track(sum(0.1 * np.sin(2 * np.pi * k * hz * t) for k in numbers)), hz, within_cents=1)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(hz=st.floats(100, 600), sizes=st.lists(st.floats(0.3, 1), min_size=2, max_size=6), lowest=st.integers(1, 4))
def test_on_a_clear_steady_sound_the_scorer_gives_the_answer_of_the_papers_rule(hz, sizes, lowest):
    sound = tone([(k * hz, size) for k, size in enumerate(sizes, lowest)], 0.6)
    by_masp = track(sound, config=Config(analysis={"rule": "highest-peak"})).frequency[-1]
    assert_reads(track(sound), by_masp, within_cents=2, start_s=0.25)


@pytest.mark.parametrize("numbers", [(2, 5), (3, 5, 7), (2, 5, 7)])
def test_not_even_a_scorer_that_wants_a_mere_partial_of_a_clear_sound_overrules_masp(numbers, monkeypatch):
    weights = scorer.read_weights(scorer.WEIGHTS_FILE)
    for name in scorer_shape.LAYERS:
        weights[name][:] = 0
    weights["encoder"][0, [ROW.level, -1]] = 1, 3  # the louder a candidate's first harmonic, the higher its score
    weights["embedding"][0, 0] = weights["hidden"][0, 0] = 1
    weights["output"][scorer_shape.SCORE, 0], weights["masp_weight"][0] = 3, 0
    monkeypatch.setattr(scorer, "weights", lambda: scorer.packed(weights))
    sound = tone([(k * 200, 1) for k in numbers])
    assert_reads(track(sound), 200, within_cents=1, start_s=0.3)
    assert np.nanmedian(track(with_noise(sound, -5)).frequency) > 300  # where the sound is not clear, it has its way


@pytest.mark.parametrize("hz", [4600, 5274, 7040, 9000, 9400])
def test_a_tone_above_the_range_is_given_as_outside_it_and_never_as_a_low_note(hz):
    frames = track(with_noise(tone([(hz, 1), (2 * hz, 0.2)], 0.6), 40))
    assert np.isnan(frames.frequency).all()
    assert np.abs(cents(frames.outside_frequency[between(frames, 0.1)], hz)).max() < 10


def resonant(rng, seconds, peaks_hz, q):
    hz = np.fft.rfftfreq(seconds * RATE, 1 / RATE)
    gains = (1 + sum(5 / np.hypot(1, 2 * q * (hz / peak - 1)) for peak in peaks_hz)) / np.hypot(1, hz / 200)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=seconds * RATE)) * gains)
    return 0.03 * noise / noise.std()


def fan(rng, seconds):
    t = np.arange(seconds * RATE) / RATE
    hum = sum(np.sin(2 * np.pi * k * (98 * t + 0.2 * np.sin(3 * t))) / k for k in (1, 2, 3))
    return (resonant(rng, seconds, (140, 390), 4) + 0.015 * hum) * (1 + 0.3 * np.sin(2 * np.pi * 11 * t))


def crowd(rng, seconds):
    t, sound = np.arange(seconds * RATE) / RATE, 0
    for _ in range(12):
        glide, syllables = (np.interp(t, np.arange(60) / 6, rng.normal(size=60)) for _ in range(2))
        cycles = np.cumsum(rng.uniform(100, 260) * 2 ** (0.15 * glide)) / RATE
        sound += (cycles % 1 - 0.5) * np.clip(syllables + 0.7, 0, 1)
    return 0.03 * sound / sound.std()


@pytest.mark.parametrize("make", [lambda rng, seconds: resonant(rng, seconds, (65, 180), 10), fan, crowd])
def test_rumble_a_fan_and_a_crowd_have_no_pitch_but_a_note_that_is_played_over_them_has(make):
    sound = make(np.random.default_rng(0), 7)
    sound[6 * RATE :] += tone(sawtooth(233))
    frames = track(sound)
    assert np.isfinite(frames.frequency[between(frames, 0, 5.9)]).mean() < 0.02
    assert_reads(frames, 233, within_cents=20, start_s=6.1, share=0.98)
