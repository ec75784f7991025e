"""Which of several sounds is read. Two sounds are two notes; one sound with missing partials keeps its low pitch."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Config
from tests.tones import RATE, assert_reads, between, cents, note_hz, sawtooth, tone, track, with_noise

D3, G3 = note_hz(50), note_hz(55)
VOICE = Config(tuning={"instrument": "voice"})


def at(start_s, signal, seconds):
    return np.pad(signal, (round(start_s * RATE), round(seconds * RATE)))[: round(seconds * RATE)]


def sung(hz, seconds):
    """An "ah" that scoops up to its note, and wavers."""
    rng, t = np.random.default_rng(0), np.arange(round(seconds * RATE)) / RATE
    jitter = np.interp(t, np.arange(0, 4, 0.03), rng.normal(0, 5, 134))
    cycles = np.cumsum(hz * 2 ** ((15 * np.sin(2 * np.pi * 5.5 * t) - 80 * np.exp(-t / 0.04) + jitter) / 1200)) / RATE
    k = np.arange(1, 4000 // hz + 1)[:, None]
    formants = np.prod([1 / np.abs(1 - (k * hz / f) ** 2 + 0.2j * k * hz / f) for f in (750, 1200, 2700)], axis=0)
    voice = (formants / k * np.sin(2 * np.pi * k * cycles)).sum(axis=0)
    return with_noise(0.09 * voice / voice.std(), 35) * np.minimum(1, t / 0.03)


def plucked(hz, seconds, seed=0, decay=1.0):
    rng, t = np.random.default_rng(seed), np.arange(round(seconds * RATE)) / RATE
    return sum(
        0.1 / k * np.exp(-t * decay * k**0.5) * np.sin(2 * np.pi * (k * hz * t + rng.random())) for k in range(1, 9)
    )


def in_a_room(signal, seconds=1.5, direct_db=6):
    t = np.arange(round(seconds * RATE)) / RATE
    response = np.random.default_rng(0).normal(size=len(t)) * 10 ** (-3 * t / seconds) * (t > 0.003)
    echoes = np.fft.irfft(np.fft.rfft(signal, 2**18) * np.fft.rfft(response, 2**18))[: len(signal)]
    return signal + echoes * signal.std() / echoes.std() * 10 ** (-direct_db / 20)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(midi=st.floats(48, 76), below=st.sampled_from([5, 7, 12, 19]), drone_db=st.floats(-30, -12))
def test_a_drone_is_read_alone_then_the_singer_over_it_and_then_the_drone_again(midi, below, drone_db):
    drone = tone(sawtooth(note_hz(midi - below)), 3.5, rms=0.09 * 10 ** (drone_db / 20))
    frames = track(with_noise(drone + at(1, sung(note_hz(midi), 1.5), 3.5), 60))
    assert_reads(frames, note_hz(midi - below), within_cents=5, start_s=0.2, end_s=0.95)
    assert_reads(frames, note_hz(midi), within_cents=50, start_s=1.1, end_s=2.45, share=0.95)
    assert_reads(frames, note_hz(midi - below), within_cents=5, start_s=3)


@pytest.mark.parametrize("hz", [100, 220, 440])
@pytest.mark.parametrize("first", [2, 3, 4])
def test_a_tone_that_begins_without_its_lowest_partials_has_its_low_pitch(hz, first):
    assert_reads(track(at(0.3, tone(sawtooth(hz, range(first, 13))), 1.3)), hz, within_cents=1, start_s=0.4)


@pytest.mark.parametrize("hz", [100, 220, 440])
@pytest.mark.parametrize("fade_s", [0.01, 0.4])
def test_a_tone_keeps_its_low_pitch_while_its_partials_go_one_by_one_and_come_back(hz, fade_s):
    t, signal = np.arange(5 * RATE) / RATE, 0
    for k in range(1, 13):
        gone = np.clip((t - 0.8 * k) / fade_s, 0, 1) * np.clip((4 - t) / fade_s, 0, 1) * (k <= 3)
        signal += 0.1 / k * (1 - gone) * np.sin(2 * np.pi * k * hz * t)
    assert_reads(track(signal), hz, within_cents=5, share=0.99)


def test_a_string_plucked_while_another_rings_is_read_and_not_the_fundamental_that_they_share():
    frames = track(0.4 * plucked(D3, 2) + at(0.5, plucked(G3, 1.5, seed=1), 2))
    assert_reads(frames, G3, within_cents=20, start_s=0.6, end_s=1.9)


@pytest.mark.parametrize("midi", [45, 52, 60, 67])
def test_a_leap_of_an_octave_is_followed_in_a_live_room(midi):
    frames = track(in_a_room(np.concatenate([sung(note_hz(midi), 1), sung(note_hz(midi + 12), 1.2)])))
    assert_reads(frames, note_hz(midi + 12), within_cents=50, start_s=1.2, share=0.95)


def test_each_tine_of_a_scale_is_read_while_the_last_ones_ring():
    scale, t = note_hz(np.array([64, 66, 68, 69, 71, 73, 75, 76])), np.arange(2 * RATE) / RATE
    tines = [at(0.3 * i, 0.1 * np.sin(2 * np.pi * hz * t) * np.exp(-2.5 * t), 2.5) for i, hz in enumerate(scale)]
    frames = track(with_noise(sum(tines), 60))
    for i, hz in enumerate(scale):
        assert_reads(frames, hz, within_cents=50, start_s=0.3 * i + 0.08, end_s=0.3 * i + 0.27, share=0.9)


def test_a_voice_with_as_much_breath_as_tone_is_read():
    assert_reads(track(with_noise(sung(G3, 2), 0)), G3, within_cents=50, share=0.95)


@pytest.mark.parametrize("step", [3, 4, 5, 7, 9])
def test_two_equal_notes_begun_together_give_no_confident_note_that_neither_is(step):
    played = np.array([G3, G3 * 2 ** (step / 12)])
    frames = track(with_noise(plucked(played[0], 1) + plucked(played[1], 1, seed=1), 50))
    inside = between(frames, 0.15)
    invented = np.abs(cents(frames.frequency[:, None], played)).min(axis=1) > 50
    assert np.mean((invented & (frames.confidence > 0.7))[inside]) < 0.05
    assert np.median(frames.confidence[inside]) < np.median(track(plucked(G3, 1)).confidence) - 0.1


def test_told_that_it_is_a_voice_the_tracker_shows_nothing_while_only_the_accompaniment_plays():
    chords = sum(at(i, plucked(note_hz(key), 1, seed=key), 4) for i in range(4) for key in (48 - i % 2 * 5, 55, 64))
    frames = track(with_noise(0.25 * chords + at(0.2, sung(note_hz(67), 1.6), 4), 50), config=VOICE)
    assert_reads(frames, note_hz(67), within_cents=50, start_s=0.3, end_s=1.75, share=0.95)
    assert np.isfinite(frames.frequency[between(frames, 1.9)]).mean() < 0.2


@pytest.mark.parametrize("hz", [98, 220, 440, 880])
def test_a_lone_tone_is_still_read_as_a_voice(hz):
    for partials in (sawtooth(hz), [(hz, 1)]):
        assert_reads(track(tone(partials, 3), config=VOICE), hz, within_cents=1)


@pytest.mark.parametrize("keys", [(40, 45, 50, 55, 59, 64), (64, 59, 55, 50, 45, 40), (55, 62, 69, 76)])
def test_each_open_string_is_read_in_its_turn_though_none_is_damped(keys):
    strings = [at(0.8 * i, plucked(note_hz(key), 5, seed=key, decay=0.7), 5) for i, key in enumerate(keys)]
    frames = track(with_noise(sum(strings), 55))
    for i, key in enumerate(keys):
        assert_reads(frames, note_hz(key), within_cents=50, start_s=0.8 * i + 0.12, end_s=0.8 * i + 0.75, share=0.9)
