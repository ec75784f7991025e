"""What the display does through a pluck's decay and the gap after it, on the real tracker's frames."""

import numpy as np
import pytest

from realtime_masp.tuner.reading import FADE_S, HOLD_S
from tests.tones import RATE, moving_tone, tone, with_noise
from tests.tuner.bench import Bench, detuned, held, names, pluck, silence, times

E2, A2, D3, G3 = 82.407, 110.0, 146.832, 195.998


def talk(seconds, seed=0):
    """Syllables of a fifth to a third of a second, whose pitch rises or falls as a speaker's does."""
    rng, syllables = np.random.default_rng(seed), []
    while sum(map(len, syllables)) < seconds * RATE:
        share = np.linspace(0, 1, round(rng.uniform(0.2, 0.35) * RATE))
        glide_cents = rng.choice([-1, 1]) * rng.uniform(80, 400) * share
        syllables.append(moving_tone(detuned(rng.uniform(95, 220), glide_cents)) * np.sin(np.pi * share) ** 0.5)
        syllables.append(silence(rng.uniform(0.03, 0.15)))
    return np.concatenate(syllables)


def hum(hz, seconds, rms):
    return tone([(hz, 1), (2 * hz, 0.7), (3 * hz, 0.5), (5 * hz, 0.2)], seconds, rms=rms)


def test_silence_and_noise_show_nothing():
    assert not any(Bench().play(silence(0.5), np.random.default_rng(0).normal(0, 0.05, 2 * RATE)))


def test_a_pluck_shows_within_a_third_of_a_second():
    assert Bench().play(silence(0.3), pluck(E2, 0.33))[-1].target.name == "E2"


def test_the_last_reading_is_held_then_fades_then_goes():
    bench = Bench()
    bench.play(silence(0.2), pluck(detuned(A2, -7)))
    holding, fading = bench.play(silence(HOLD_S - 0.2)), bench.play(silence(FADE_S))
    assert [reading.cents for reading in holding + fading] == pytest.approx([-7] * len(holding + fading), abs=0.3)
    assert {reading.strength for reading in holding} == {1}
    assert holding[-1].is_held
    strengths = [reading.strength for reading in fading]
    assert strengths == sorted(strengths, reverse=True)
    assert strengths[-1] < 0.15
    assert bench.play(silence(0.5))[-1] is None


def test_a_string_that_dies_into_noise_does_not_leap():
    sound = np.concatenate([silence(0.3), pluck(detuned(D3, 4), 4, db_per_s=20)])
    readings = Bench().play(sound + np.random.default_rng(1).normal(0, 1e-3, len(sound)))
    assert names(readings) == ["D3"]
    assert max(abs(reading.cents - 4) for reading in readings if reading) < 3


def test_a_d3_whose_second_partial_outlasts_the_first_stays_d3():
    t = times(4)
    sound = sum(0.1 * np.sin(2 * np.pi * k * D3 * t) * 10 ** (-db * t / 20) for k, db in ((1, 35), (2, 8), (3, 40)))
    assert names(Bench().play(silence(0.3), sound)) == ["D3"]


@pytest.mark.parametrize("seed", range(3))
def test_talk_between_plucks_does_not_move_the_display(seed):
    bench = Bench()
    bench.play(silence(0.3), pluck(detuned(A2, 5)))
    during = bench.play(talk(3, seed))
    assert {round(reading.cents) for reading in during if reading} == {5}
    assert names(during + bench.play(pluck(D3))) == ["A2", "D3"]


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("hum_rms", [0.001, 0.01])
def test_hum_before_and_between_plucks_is_never_shown(mains_hz, hum_rms):
    plucks = np.concatenate([silence(1.5), pluck(D3, 4), silence(1), pluck(G3, 1)])
    assert names(Bench().play(plucks + hum(mains_hz, 7.5, hum_rms))) == ["D3", "G3"]


def test_a_fan_that_was_there_all_along_does_not_come_back_between_plucks():
    plucks = np.concatenate([silence(0.5), pluck(D3, 5)])
    assert names(Bench().play(plucks + hum(173, 5.5, 0.004)))[-1] == "D3"


def test_a_bass_string_plucked_at_the_mains_frequency_is_still_read():
    assert Bench().play(silence(0.3), pluck(50.0))[-1].hz == pytest.approx(50, abs=0.02)


def test_a_soft_pluck_after_a_loud_one_is_read():
    assert names(Bench().play(silence(0.3), 3 * pluck(A2), silence(0.3), 0.01 * pluck(D3))) == ["A2", "D3"]


def test_slurred_notes_and_a_slurred_octave_are_each_read():
    hz = np.repeat([220, 246.94, 493.88, 440], round(0.6 * RATE))
    assert names(Bench().play(silence(0.3), moving_tone(hz))) == ["A3", "B3", "B4", "A4"]


def test_the_needle_follows_a_turning_peg():
    bench = Bench()
    bench.play(silence(0.2))
    readings = bench.play(moving_tone(detuned(A2, np.interp(times(3), [0.8, 2.8], [-40, 0]))))
    halfway = readings[round(1.8 / 0.03)]
    assert halfway.cents == pytest.approx(-20, abs=3)  # 3 cents is 0.15 s of lag
    assert not any(reading.is_held for reading in readings if reading)


def test_a_wavering_voice_without_vibrato_is_read():
    waver = np.interp(times(2), np.linspace(0, 2, 12), np.random.default_rng(3).uniform(-18, 18, 12))
    readings = Bench().play(silence(0.2), with_noise(moving_tone(detuned(220, waver)), 25))
    assert names(readings) == ["A3"]
    assert not readings[-1].is_held


def test_a_pitch_halfway_between_two_notes_does_not_flicker():
    hz = detuned(440, 50 + 3 * np.sin(2 * np.pi * times(3)))
    assert len(names(Bench().play(silence(0.2), moving_tone(hz)))) == 1


def test_a_quiet_source_reads_as_a_loud_one():
    assert Bench().play(silence(0.2), 0.01 * held(detuned(G3, 3)))[-1].cents == pytest.approx(3, abs=0.05)
