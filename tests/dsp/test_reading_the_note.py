"""What users of other tuners have been tripped by, and how soon and finely a note is read."""

import warnings

import numpy as np
import pytest

from realtime_masp import Config, Tracker
from tests.tones import RATE, assert_reads, between, cents, moving_tone, note_hz, sawtooth, tone, track, with_noise

B0, E2, D3, A3, A4, C8 = map(note_hz, (23, 40, 50, 57, 69, 108))
PIANO_RANGE = note_hz(np.linspace(21, 108, 24))


@pytest.mark.parametrize("first_decay", [5, 9, 15])
def test_a_plucked_d3_stays_d3_when_its_second_partial_outlasts_the_first(first_decay):
    t = np.arange(3 * RATE) / RATE
    decays = {1: first_decay, 2: 1.2, 3: 4, 4: 4, 5: 6}
    pluck = sum(0.2 / k * np.exp(-decay * t) * np.sin(2 * np.pi * k * D3 * t) for k, decay in decays.items())
    frames = track(pluck + np.random.default_rng(0).normal(0, 1e-4, len(t)))
    assert_reads(frames, D3, within_cents=5, start_s=0.1)
    assert np.abs(cents(frames.steady_frequency[between(frames, 0.4)], D3)).max() < 1


def test_a_note_played_an_octave_above_the_last_is_read_as_itself():
    for upper in (sawtooth(2 * D3), [(2 * D3, 1)]):
        frames = track(np.concatenate([tone(sawtooth(D3)), tone(upper)]))
        assert_reads(frames, 2 * D3, within_cents=1, start_s=1.15)


def test_e2_with_a_faint_fundamental_and_a_strong_fourth_partial_is_e2():
    sizes = [0.03, 0.3, 0.25, 1, 0.2, 0.15, 0.05, 0.1]
    assert_reads(track(tone([(k * E2, size) for k, size in enumerate(sizes, 1)])), E2, within_cents=1)


@pytest.mark.parametrize("first", [1, 2])
@pytest.mark.parametrize("midi", range(23, 32))
def test_the_lowest_notes_of_a_five_string_bass_read_with_or_without_the_fundamental(midi, first):
    frames = track(tone(sawtooth(note_hz(midi), range(first, 12)), seed=midi))
    assert_reads(frames, note_hz(midi), within_cents=1)


@pytest.mark.parametrize("hz", PIANO_RANGE)
def test_a_sine_reads_as_itself_from_a0_to_c8(hz):
    assert_reads(track(tone([(hz, 1)], 0.6)), hz, within_cents=0.1, start_s=0.3)


def rumble(seconds, rms):
    count = round(seconds * RATE)
    spectrum = np.fft.rfft(np.random.default_rng(1).normal(size=count))
    sound = np.fft.irfft(spectrum / (1 + (np.fft.rfftfreq(count, 1 / RATE) / 80) ** 2))
    return rms * sound / sound.std()


def test_a_high_note_is_read_over_louder_rumble():
    assert_reads(track(tone([(C8, 1)], rms=0.01) + rumble(1, 0.03)), C8, within_cents=5)


@pytest.mark.parametrize("hz", [1000, 1730])
def test_faint_whine_in_the_noise_is_no_pitch_but_a_faint_note_that_dies_into_it_is(hz):
    assert np.isfinite(track(tone([(hz, 1)], 3, rms=0.0005) + rumble(3, 0.003)).frequency).mean() < 0.02
    dying = tone([(hz, 1)], 1, rms=0.003) * np.exp(-2 * np.arange(RATE) / RATE)
    assert_reads(track(dying + rumble(1, 0.002)), hz, within_cents=5)


def test_a_quiet_source_is_read_as_a_loud_one_is():
    loud = with_noise(tone(sawtooth(A3), rms=0.1), 25)
    quiet = track(loud / 100)
    assert_reads(quiet, A3, within_cents=2)
    np.testing.assert_allclose(quiet.frequency[10:], track(loud).frequency[10:], rtol=1e-5)


def test_sound_below_the_gate_counts_as_silence():
    frames = track(tone(sawtooth(A3), rms=0.001), config=Config(analysis={"gate_db": -50}))
    assert np.isnan([frames.frequency, frames.harmonicity]).all()
    assert frames.level_db[-1] == pytest.approx(-60, abs=0.3)


@pytest.mark.parametrize("value", [0.0, 0.01, 0.5, -1.0, np.nan, np.inf, -np.inf, 1e300])
def test_silence_an_offset_or_bad_samples_give_no_pitch_and_the_next_note_reads_right(value):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        frames = track(np.concatenate([np.full(RATE, value), tone(sawtooth(A3))]))
    assert np.isnan(frames.frequency[between(frames, 0, 0.98)]).all()
    assert np.isnan(frames.harmonicity[between(frames, 0.6, 0.98)]).all()
    assert_reads(frames, A3, within_cents=0.5, start_s=1.2)


@pytest.mark.parametrize("slope", [0, 0.5, 1])
def test_white_pink_and_brown_noise_give_no_pitch(slope):
    spectrum = np.fft.rfft(np.random.default_rng(2).normal(size=10 * RATE))
    noise = np.fft.irfft(spectrum / np.maximum(np.arange(len(spectrum)), 100) ** slope)
    frames = track(0.05 * noise / noise.std())
    assert np.isfinite(frames.frequency).mean() < 0.002
    assert np.isnan(frames.steady_frequency).all()


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22050, 32000, 44100, 88200, 96000, 176400, 192000])
@pytest.mark.parametrize("hz", [41.3, 441.7, 3000.1])
def test_every_rate_gives_the_same_cents(rate, hz):
    assert_reads(track(tone(sawtooth(hz), 0.6, rate=rate), rate), hz, within_cents=0.1, start_s=0.3)


@pytest.mark.parametrize(("snr_db", "limit_cents"), [(np.inf, 0.1), (20, 2)])
@pytest.mark.parametrize("hz", PIANO_RANGE)
def test_single_frames_are_fine_from_a0_to_c8(hz, snr_db, limit_cents):
    frames = track(with_noise(tone(sawtooth(hz), 1.3, seed=3), snr_db, seed=3))
    assert_reads(frames, hz, within_cents=limit_cents, start_s=0.5, share=0.95)


def test_the_notes_that_noise_moves_most_are_within_two_cents_whatever_the_noise():
    for seed, hz in enumerate(np.geomspace(90, 130, 60)):
        frames = track(with_noise(tone(sawtooth(hz), 1.3, seed=seed), 20, seed=seed))
        assert_reads(frames, hz, within_cents=2, start_s=0.5, share=0.95)


@pytest.mark.parametrize(("hz", "limit_ms"), [(B0, 70), (E2, 40), (A3, 28), (A4, 28), (2 * A4, 28)])
def test_a_new_note_is_read_soon(hz, limit_ms):
    """Counted in samples heard, over starts from silence and from another note that fall evenly between two frames."""
    delays_ms = []
    for trial in range(20):
        before = tone(sawtooth(hz * 2 ** (3 / 12)), 0.3 + trial / 2000, seed=trial) * (trial % 2)
        tracker = Tracker(RATE)
        frames = tracker.process(np.concatenate([before, tone(sawtooth(hz), 0.3, seed=50 + trial)]))
        last_wrong = np.flatnonzero(~(np.abs(cents(frames.frequency, hz)) < 50))[-1]
        delays_ms.append(1000 * (frames.time[last_wrong + 1] + (tracker.lookahead - len(before)) / RATE))
    assert np.median(delays_ms) <= limit_ms


@pytest.mark.parametrize("hz", [110, 220, 880])
def test_a_quick_wide_vibrato_is_followed(hz):
    def bend(t):
        return 2 ** (60 / 1200 * np.sin(2 * np.pi * 7 * t))

    frames = track(moving_tone(hz * bend(np.arange(RATE) / RATE)))
    assert np.abs(cents(frames.frequency, hz * bend(frames.time))[between(frames, 0.1)]).max() < 6


def test_the_fundamental_is_said_to_be_absent_only_when_it_is():
    assert track(tone(sawtooth(A3))).fundamental_db[-1] > -1
    assert track(tone(sawtooth(A3, range(3, 12)))).fundamental_db[-1] < -40


@pytest.mark.parametrize(("hz", "mains_hz"), [(196, 50), (247, 60)])
def test_a_faint_buzz_an_octave_below_a_plucked_string_does_not_take_over(hz, mains_hz):
    pluck = tone(sawtooth(hz), 1.0) * np.exp(-3 * np.arange(RATE) / RATE)
    frames = track(np.concatenate([np.zeros(RATE), pluck]) + tone(sawtooth(mains_hz, (2, 4, 6)), 2, rms=0.001))
    assert_reads(frames, hz, within_cents=20, start_s=1.05, end_s=1.9)


def test_a_softer_note_an_octave_below_is_read_though_its_second_partial_is_far_the_strongest():
    vowel = [(k * A3, size) for k, size in enumerate([0.2, 1, 0.15, 0.3, 0.05], 1)]
    frames = track(np.concatenate([tone(sawtooth(A4)), tone(vowel, rms=0.05)]))
    assert_reads(frames, A3, within_cents=1, start_s=1.25)
