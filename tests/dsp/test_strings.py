"""Strings that sound together: left ringing, strummed or bowed in pairs. And a kettledrum's modes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Config, Tracker
from realtime_masp.dsp.frames import join
from realtime_masp.music.instruments import all_instruments, chosen_instrument
from realtime_masp.music.notes import parse_note
from tests.tones import RATE, between, cents, moving_tone, note_hz, sawtooth, tone, track

MISTUNED_CENTS = (-14, 9, 0, -21, 17, -8, 5, -6, 12, 12, -3, -3)
STRINGED = [name for name, each in all_instruments(Config()).items() if each.strings]


def config_for(name, **tuning):
    return Config(tuning={"instrument": name, **tuning})


def open_hz(config, mistuned_cents=MISTUNED_CENTS):
    notes = np.array([parse_note(note) for note in chosen_instrument(config).strings])
    return note_hz(notes + np.array(mistuned_cents[: len(notes)]) / 100) * config.tuning.a4_hz / 440


def pluck(hz, seconds=1.5, seed=0):
    """A slightly stiff string with its first partial at `hz`. The higher a partial, the sooner it dies."""
    t, k = np.arange(round(seconds * RATE)) / RATE, np.arange(1, 13)[:, None]
    cycles = k * hz * np.sqrt((1 + 3e-5 * k * k) / (1 + 3e-5)) * t + np.random.default_rng(seed).random((12, 1))
    return 0.05 * (np.sin(2 * np.pi * cycles) * np.exp(-(0.7 + 0.15 * k) * t) / k).sum(axis=0)


def in_turn(all_hz, apart_s, seconds):
    """Each string rings on to the end. NaN is a string that is left out."""
    sound = np.random.default_rng(0).normal(0, 1e-4, round(seconds * RATE))
    for place, hz in enumerate(all_hz):
        if hz > 0:
            start = round((0.2 + place * apart_s) * RATE)
            sound[start:] += pluck(hz, (len(sound) - start) / RATE, seed=place)
    return sound


GUITAR, TWELVE = config_for("guitar"), config_for("guitar-12-string")


@pytest.mark.parametrize("name", STRINGED)
def test_a_strum_reads_every_string_of_every_preset_within_about_a_second(name):
    config = config_for(name)
    frames = track(in_turn(open_hz(config), 0.015, 1.45), config=config)
    assert np.abs(cents(frames.string_frequency[-1], open_hz(config))).max() < 2
    assert frames.is_chord[-1]
    assert np.isnan(frames.steady_frequency[between(frames, 0.7)]).all()


def test_a_guitar_in_tune_reads_its_b_and_e_although_they_lie_on_partials_of_lower_strings():
    all_hz = open_hz(GUITAR, [0] * 6)
    assert np.abs(cents(track(in_turn(all_hz, 0.015, 1.5), config=GUITAR).string_frequency[-1], all_hz)).max() < 2


def test_the_strings_follow_a_capo_and_the_reference():
    config = config_for("guitar", shift=2, a4_hz=415)
    frames = track(in_turn(open_hz(config), 0.015, 1.5), config=config)
    assert np.abs(cents(frames.string_frequency[-1], open_hz(config))).max() < 2


@pytest.mark.parametrize("missing", range(6))
def test_a_string_left_out_of_a_strum_shows_nothing(missing):
    all_hz = np.where(np.arange(6) == missing, np.nan, open_hz(GUITAR))
    shown = np.isfinite(track(in_turn(all_hz, 0.015, 1.5), config=GUITAR).string_frequency)
    assert not shown[:, missing].any()
    assert shown[-1].sum() == 5


@pytest.mark.parametrize("off_cents", [-12, 5, 8])
@pytest.mark.parametrize("course", range(4))
def test_the_octave_string_of_a_course_is_read_beside_its_low_one(course, off_cents):
    all_hz = np.full(12, np.nan)
    all_hz[2 * course : 2 * course + 2] = open_hz(TWELVE, [off_cents, 0] * 6)[2 * course : 2 * course + 2]
    frames = track(in_turn(all_hz, 0.005, 1.5), config=TWELVE)
    np.testing.assert_allclose(cents(frames.string_frequency[-1], 440), cents(all_hz, 440), atol=1.5)
    assert frames.is_chord[-1]


def test_a_unison_course_has_the_needle_and_a_beat_and_shows_both_its_strings():
    low_hz, high_hz = note_hz(np.array([58.95, 59.07]))
    frames = track(in_turn([high_hz, low_hz], 0.005, 1.5), config=TWELVE)
    assert frames.beat_hz[-1] == pytest.approx(high_hz - low_hz, rel=0.05)
    assert np.abs(cents(frames.string_frequency[-1, 8:10], [low_hz, high_hz])).max() < 1.5
    assert not frames.is_chord.any()


@pytest.mark.parametrize("note", ["E2", "A2", "B3", "E4", "B2", "E3", "A3"])
def test_one_note_shows_on_no_string_but_its_own_and_has_the_needle(note):
    hz = note_hz(parse_note(note) + 0.07)
    frames = track(in_turn([hz], 0, 1.3), config=GUITAR)
    shown = np.isfinite(frames.string_frequency).any(axis=0)
    assert list(shown) == [string == note for string in chosen_instrument(GUITAR).strings]
    assert not frames.is_chord.any()
    assert abs(cents(frames.steady_frequency[-1], hz)) < 0.1


@pytest.mark.parametrize("name", ["guitar", "chromatic"])
@pytest.mark.parametrize("order", [1, -1], ids=["upwards", "downwards"])
def test_strings_left_ringing_do_not_bend_the_newest(name, order):
    all_hz = open_hz(GUITAR)[::order]
    frames = track(in_turn(all_hz, 0.8, 5), config=config_for(name))
    errors = cents(frames.steady_frequency[90::80], all_hz)
    assert np.abs(errors).max() < 2


def test_a_stopped_note_with_a_weak_fundamental_is_not_taken_for_the_string_an_octave_above():
    hz = note_hz(47.05)
    sound = tone([(k * hz, 0.1 if k == 1 else 1 / k) for k in range(1, 13)], 1.2)
    frames = track(sound, config=GUITAR)
    assert np.abs(cents(frames.steady_frequency[between(frames, 0.3)], hz)).max() < 1


def test_after_a_strum_one_pluck_has_the_needle_again():
    all_hz = open_hz(GUITAR)
    sound = in_turn(all_hz, 0.015, 3)
    sound[2 * RATE :] += pluck(all_hz[2], 1, seed=9)
    frames = track(sound, config=GUITAR)
    assert (frames.is_chord[190], frames.is_chord[-1]) == (True, False)
    assert abs(cents(frames.steady_frequency[-1], all_hz[2])) < 1


def test_damped_strings_show_nothing():
    frames = track(np.concatenate([in_turn(open_hz(GUITAR), 0.015, 1.2), np.zeros(RATE // 2)]), config=GUITAR)
    assert np.isnan(frames.string_frequency[between(frames, 1.3)]).all()


@pytest.mark.parametrize("mains_hz", [50, 60, 0])
def test_neither_buzz_nor_noise_is_a_string(mains_hz):
    noise = np.random.default_rng(1).normal(0, 1e-4 if mains_hz else 0.03, 3 * RATE)
    buzz = tone(sawtooth(mains_hz, range(1, 13)), 3, rms=0.01) if mains_hz else 0
    assert np.isnan(track(noise + buzz, config=GUITAR).string_frequency).all()


def test_two_bowed_strings_are_both_read_and_follow_the_peg():
    t = np.arange(3 * RATE) / RATE
    d_hz = 293.33 * 2 ** (np.interp(t, [1.2, 2], [-20, 0]) / 1200)
    frames = track(moving_tone(d_hz) + tone(sawtooth(440), 3), config=config_for("violin"))
    for at, right_hz in ((100, d_hz[0]), (270, d_hz[-1])):
        assert np.abs(cents(frames.string_frequency[at, 1:3], [right_hz, 440])).max() < 0.3
    assert np.isnan(frames.string_frequency[:, [0, 3]]).all()
    assert np.isnan(frames.steady_frequency[between(frames, 0.4)]).all()


@pytest.mark.parametrize("principal", [1.0, 0.15], ids=["strong", "weak"])
@pytest.mark.parametrize("hz", [73.4, 110, 196])
def test_a_kettledrum_reads_as_its_principal_tone(hz, principal):
    t = np.arange(round(1.2 * RATE)) / RATE
    modes = {0.85: (1, 25), 1: (principal, 2.5), 1.49: (0.8, 1.2), 1.97: (0.6, 1.2), 2.44: (0.4, 1.5), 2.9: (0.3, 2)}
    stroke = sum(
        0.1 * size * np.sin(2 * np.pi * ratio * hz * t) * np.exp(-decay * t) for ratio, (size, decay) in modes.items()
    )
    frames = track(stroke, config=config_for("timpani"))
    assert np.abs(cents(frames.steady_frequency[between(frames, 0.7)], hz)).max() < 1
    assert not np.any(np.abs(cents(frames.frequency, hz)) > 1)


@settings(max_examples=5)
@given(st.lists(st.integers(0, RATE), max_size=6))
def test_the_strings_do_not_depend_on_how_the_sound_is_cut(cuts):
    sound, tracker = in_turn(open_hz(GUITAR), 0.015, 1), Tracker(RATE, GUITAR)
    pieces = join([tracker.process(piece) for piece in np.split(sound, sorted(cuts))])
    np.testing.assert_array_equal(pieces.string_frequency, Tracker(RATE, GUITAR).process(sound).string_frequency)
