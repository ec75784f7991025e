"""The tuner's reading."""

import numpy as np
import pytest

from realtime_masp import Config
from tests.tones import RATE, between, cents, moving_tone, note_hz, sawtooth, tone, track, with_noise

PIANO_RANGE = note_hz(np.linspace(21.1, 107.9, 24))


def errors_cents(frames, hz, start_s, end_s=np.inf):
    """No reading counts as a large error."""
    return np.nan_to_num(np.abs(cents(frames.steady_frequency, hz))[between(frames, start_s, end_s)], nan=1e4)


def pluck(hz, seconds, decay=4.0, seed=0):
    return tone(sawtooth(hz), seconds, seed=seed) * np.exp(-decay * np.arange(round(seconds * RATE)) / RATE)


@pytest.mark.parametrize(("snr_db", "limit_cents"), [(np.inf, 0.01), (20, 0.1)])
@pytest.mark.parametrize("hz", PIANO_RANGE)
def test_a_held_note_is_read_as_finely_as_by_a_strobe(hz, snr_db, limit_cents):
    frames = track(with_noise(tone(sawtooth(hz), 2.5, seed=4), snr_db, seed=4))
    assert np.percentile(errors_cents(frames, hz, 1), 95) <= limit_cents


@pytest.mark.parametrize("first", [1, 2])
@pytest.mark.parametrize("hz", PIANO_RANGE[:20])
def test_a_stiff_string_reads_as_its_first_partial_even_if_that_is_missing(hz, first):
    stiffness = 0.0005
    frames = track(tone(sawtooth(hz, range(first, 13), stiffness), 1.5))
    assert errors_cents(frames, hz * np.sqrt(1 + stiffness), 1).max() <= 0.3
    assert frames.inharmonicity[-1] == pytest.approx(stiffness, rel=0.05)


def test_a_harmonic_tone_has_no_stiffness_and_a_sine_has_none_to_measure():
    assert track(tone(sawtooth(220))).inharmonicity[-1] < 1e-6
    assert np.isnan(track(tone([(220, 1)])).inharmonicity[-1])


@pytest.mark.parametrize("hz", [41.2, 82.4, 440])
@pytest.mark.parametrize("cents_per_s", [3, 30])
def test_a_turning_peg_is_followed_within_a_fifth_of_a_second(hz, cents_per_s):
    def turned(t):
        return hz * 2 ** (cents_per_s * np.clip(t - 1.5, 0, 1.5) / 1200)

    frames = track(with_noise(moving_tone(turned(np.arange(4 * RATE) / RATE)), 40))
    assert errors_cents(frames, turned(frames.time), 1).max() < 0.2 * cents_per_s
    assert errors_cents(frames, turned(4), 3.4).max() < 0.15


@pytest.mark.parametrize("step_cents", [-1200, -100, 30, 100, 700])
def test_a_new_note_starts_afresh(step_cents):
    hz = 196 * 2 ** (step_cents / 1200)
    frames = track(np.concatenate([tone(sawtooth(196), 1.5), tone(sawtooth(hz), seed=1)]))
    assert errors_cents(frames, hz, 1.8).max() < 0.05
    shown = frames.steady_frequency[between(frames, 1.55)]
    assert not np.any(np.abs(cents(shown, hz)) > 5)


@pytest.mark.parametrize("decay", [0.0, 3.0])
@pytest.mark.parametrize("hz", [82.4, 329.6])
def test_plucking_the_same_string_again_does_not_throw_the_reading(hz, decay):
    frames = track(np.concatenate([pluck(hz, 0.7, decay, seed) for seed in range(6)]))
    errors = errors_cents(frames, hz, 0.4)
    assert np.mean(errors < 1) > 0.7
    assert errors[errors < 1e4].max() < 3


@pytest.mark.parametrize("rms", [0.002, 0.015])
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_between_plucks_is_not_read(mains_hz, rms):
    plucks = np.concatenate([pluck(196, 3, seed=seed) for seed in range(2)])
    frames = track(plucks + tone(sawtooth(mains_hz, (1, 2, 3, 5)), 6, rms=rms))
    assert not np.any(np.abs(cents(frames.steady_frequency, 196)) > 10)
    assert errors_cents(frames, 196, 3.3, 3.5).max() < 1


def test_talk_between_plucks_is_not_read():
    rng, t = np.random.default_rng(5), np.linspace(0, 1, RATE // 4)
    syllables = [
        moving_tone(rng.uniform(100, 150) * 2 ** (rng.choice([-0.2, 0.15]) * t)) * np.sin(np.pi * t) for _ in range(8)
    ]
    frames = track(np.concatenate([pluck(196, 1), *syllables, pluck(196, 1)]))
    assert np.isfinite(frames.frequency[between(frames, 1, 3)]).mean() > 0.7
    assert not np.any(np.abs(cents(frames.steady_frequency, 196)) > 10)


def test_a_soft_note_after_a_loud_one_is_read():
    frames = track(with_noise(np.concatenate([pluck(196, 2), pluck(110, 1, decay=1) / 30]), 60))
    assert errors_cents(frames, 110, 2.4).max() < 1


def test_the_clock_setting_corrects_both_readings():
    frames = track(tone(sawtooth(440), 1.5), config=Config(tuning={"clock_ppm": 100}))
    assert frames.steady_frequency[-1] == pytest.approx(440.044, abs=1e-3)
    assert frames.frequency[-1] == pytest.approx(440.044, abs=1e-3)


@pytest.mark.parametrize(("hz", "mains_hz"), [(110, 50), (110, 60), (196, 50), (247, 60)])
def test_a_dying_note_does_not_lead_the_reading_into_a_buzz_near_it_or_an_octave_below(hz, mains_hz):
    sound = np.concatenate([np.zeros(RATE), pluck(hz, 3, decay=3)]) + tone(sawtooth(mains_hz, (2, 4, 6)), 4, rms=0.001)
    frames = track(sound)
    assert errors_cents(frames, hz, 1.3, 1.4).max() < 1
    assert np.isnan(frames.steady_frequency[between(frames, 3.5)]).all()


def test_a_softer_note_sung_legato_is_read_even_an_octave_below():
    frames = track(np.concatenate([tone(sawtooth(220)), tone(sawtooth(110), rms=0.04)]))
    assert errors_cents(frames, 110, 1.5).max() < 0.1


@pytest.mark.parametrize(("pulled", "by_cents"), [(1, -15), (1, 12), (2, 8), (3, -6)])
@pytest.mark.parametrize("hz", [98, 164.8])
def test_a_partial_that_the_body_pulls_does_not_move_the_reading(hz, pulled, by_cents):
    partials = sawtooth(hz / np.sqrt(1 + 5e-5), stiffness=5e-5)
    partials[pulled - 1] = (partials[pulled - 1][0] * 2 ** (by_cents / 1200), 1.5)
    assert errors_cents(track(with_noise(tone(partials), 40)), hz, 0.4).max() < 1.5


def test_a_note_slurred_up_an_octave_is_read_as_itself():
    frames = track(np.concatenate([tone(sawtooth(220)), tone(sawtooth(440))]))
    assert errors_cents(frames, 440, 1.4).max() < 0.1


@pytest.mark.parametrize("hz", [200, 240, 300])
def test_a_faint_tone_at_a_higher_harmonic_of_the_mains_is_read_though_the_stream_begins_with_it(hz):
    assert errors_cents(track(tone(sawtooth(hz), 2, rms=0.005)), hz, 0.5).max() < 0.1


def test_a_note_that_rings_on_under_a_louder_remark_is_read_again_after_it():
    sound, t = pluck(196, 3, decay=0.7), np.linspace(0, 1, RATE // 4)
    sound[RATE : RATE + len(t)] += 2 * moving_tone(150 * 2 ** (-0.3 * t)) * np.sin(np.pi * t)
    assert errors_cents(track(sound), 196, 2).max() < 1


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("hz", [82.4, 110, 146.8, 196])
def test_a_string_that_is_damped_in_a_buzz_is_not_read_as_the_buzz(hz, mains_hz):
    damped = pluck(hz, 2, decay=1) * np.exp(-25 * np.clip(np.arange(2 * RATE) / RATE - 1, 0, None))
    frames = track(np.concatenate([np.zeros(RATE), damped]) + tone(sawtooth(mains_hz), 3, rms=0.003))
    assert errors_cents(frames, hz, 1.3, 1.9).max() < 2
    assert not np.any(np.abs(cents(frames.steady_frequency, hz)) > 10)
