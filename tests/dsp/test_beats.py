"""Two strings or reeds on one note."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tones import RATE, between, cents, moving_tone, note_hz, sawtooth, tone, track, with_noise


def reeds(hz, apart_cents, softer_db=0.0, seconds=2.0, seed=0, harmonics=range(1, 9)):
    """About `hz`. Returns the sound and its two pitches."""
    low_hz, high_hz = hz * 2 ** (np.array([-apart_cents, apart_cents]) / 2400)
    low, high = (tone(sawtooth(each, harmonics), seconds, seed=seed + i) for i, each in enumerate((low_hz, high_hz)))
    return with_noise(low + high * 10 ** (-softer_db / 20), 50), low_hz, high_hz


@settings(max_examples=25)
@given(st.floats(50, 84), st.floats(6, 35), st.floats(-6, 6), st.integers(0, 99))
def test_a_unison_reads_between_its_tones_with_their_beat(midi, apart_cents, softer_db, seed):
    sound, low_hz, high_hz = reeds(note_hz(midi), apart_cents, softer_db, seed=seed)
    frames = track(sound)
    late = between(frames, 1.2)
    assert frames.beat_hz[late] == pytest.approx(high_hz - low_hz, rel=0.05, abs=0.07)
    assert cents(frames.steady_frequency[late], low_hz).min() > -1
    assert cents(frames.steady_frequency[late], high_hz).max() < 1
    assert frames.doubt_cents[late].min() > 0.45 * apart_cents


@pytest.mark.parametrize(("apart_cents", "softer_db"), [(8, 0), (31, 3)])
def test_two_reeds_on_a4_are_in_doubt_from_their_first_third_of_a_second(apart_cents, softer_db):
    frames = track(reeds(440, apart_cents, softer_db)[0])
    assert not np.any(frames.doubt_cents[between(frames, 0.3)] < 0.4 * apart_cents)


def piano_unison(midi, by_s, seeds):
    """The beats that are read from then on, as shares of the true one."""
    t, stiffness = np.arange(round((by_s + 0.3) * RATE)) / RATE, 1e-4 * 2 ** (max(midi - 45, 0) / 9)
    strings = [sawtooth(note_hz(midi + off) / np.sqrt(1 + stiffness), stiffness=stiffness) for off in (-0.02, 0.02)]
    sound = sum(tone(each, by_s + 0.3, seed=seed) for seed, each in zip(seeds, strings, strict=True)) * np.exp(
        -t * midi / 50
    )
    frames = track(with_noise(sound, 50))
    return frames.beat_hz[between(frames, by_s)] / (note_hz(midi + 0.02) - note_hz(midi - 0.02))


@pytest.mark.parametrize(
    ("midi", "by_s"), [(28, 3.6), (33, 2.7), (45, 1.6), (69, 0.6), (93, 0.5), (103, 0.5), (108, 0.5)]
)
@pytest.mark.parametrize("seeds", [(0, 1), (1, 1)], ids=["any phase", "struck as one"])
def test_a_piano_unison_four_cents_wide_is_known_to_beat(midi, by_s, seeds):
    assert piano_unison(midi, by_s, seeds) == pytest.approx(1, rel=0.2)


def test_so_are_nine_in_ten_of_the_top_keys_whose_pitch_lurches_in_each_trough():
    shares = [piano_unison(midi, 0.5, (seed, seed + 1)) for midi in range(94, 109) for seed in (10, 20)]
    assert np.mean([each == pytest.approx(1, rel=0.2) for each in shares]) >= 0.9


def test_neither_a_tremolo_nor_a_vibrato_nor_one_beating_partial_is_a_unison():
    t = np.arange(2 * RATE) / RATE
    swing = np.sin(2 * np.pi * 5.5 * t)
    for sound in (
        tone(sawtooth(220), 2) * (1 + 0.8 * swing),
        moving_tone(220 * 2 ** (40 / 1200 * swing)),
        tone([*sawtooth(220), (442, 0.5)], 2),
    ):
        assert np.isnan(track(with_noise(sound, 50)).beat_hz).all()


def test_a_vibrato_that_sweeps_its_partials_through_resonances_is_read_without_doubt():
    t, k = np.arange(2 * RATE) / RATE, np.arange(1, 9)[:, None]
    swing = np.sin(2 * np.pi * 5.5 * t)
    cycles = np.cumsum(440 * 2 ** (25 / 1200 * swing)) / RATE
    sound = (0.05 * 10 ** (0.5 * np.cos(2.4 * k) * swing) * np.sin(2 * np.pi * k * cycles) / k).sum(axis=0)
    frames = track(with_noise(sound, 50))
    late = between(frames, 0.8)
    assert np.abs(cents(frames.steady_frequency[late], 440)).max() < 2
    assert frames.doubt_cents[late].max() < 1


def test_two_pure_tones_beat():
    sound, low_hz, high_hz = reeds(440, 8, seconds=1, harmonics=[1])
    assert track(sound).beat_hz[-1] == pytest.approx(high_hz - low_hz, rel=0.05)


def test_four_reeds_on_one_key_are_in_doubt():
    sound = sum(tone(sawtooth(440 * 2 ** (off / 1200)), 2, seed=i) for i, off in enumerate((-17, -6, 0, 13)))
    frames = track(with_noise(sound, 50))
    assert not np.any(frames.doubt_cents[between(frames, 0.4)] < 2)


def test_the_beat_ends_when_one_string_is_muted():
    frames = track(np.concatenate([reeds(440, 8)[0], tone(sawtooth(440), 1.5, seed=7)]))
    assert frames.beat_hz[190] > 0
    assert np.isnan(frames.beat_hz[between(frames, 2.8)]).all()
    assert frames.doubt_cents[-1] < 0.1


def test_a_unison_that_leaps_an_octave_is_read_at_its_new_note():
    frames = track(np.concatenate([reeds(220, 10)[0], reeds(440, 10)[0]]))
    assert np.abs(cents(frames.steady_frequency[between(frames, 2.6)], 440)).max() < 6
