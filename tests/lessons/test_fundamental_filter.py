import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.audio.synth import MAX_PEAK, MAX_RMS
from realtime_masp.lessons.feedback import FeedbackGuard
from realtime_masp.lessons.fundamental_filter import HOP_S, OVERLAP, FundamentalFilter
from tests.lessons.listening import amplitude_at, click_db
from tests.tones import RATE, assert_reads, between, cents, moving_tone, sawtooth, tone, track

DELAY_S = OVERLAP * HOP_S


def test_with_nothing_removed_the_sound_is_only_delayed():
    samples, delay = tone(sawtooth(150), 0.4), round(DELAY_S * RATE)
    assert np.allclose(FundamentalFilter()(samples, RATE)[delay:], samples[:-delay], atol=1e-6)


@pytest.mark.parametrize(("hz", "removed", "rate"), [(82, 1, 48000), (110, 3, 44100), (220, 2, 16000), (700, 1, 96000)])
def test_the_lowest_partials_go_and_the_pitch_stays(hz, removed, rate):
    samples = tone(sawtooth(hz, range(1, 13)), rate=rate)
    thin = FundamentalFilter(removed)(samples, rate)
    kept = [amplitude_at(thin[rate // 2 :], k * hz, rate) / amplitude_at(samples, k * hz, rate) for k in range(1, 6)]
    assert max(kept[:removed]) < 0.01
    assert min(kept[removed:]) > 0.9
    assert_reads(track(thin, rate), hz, within_cents=3, start_s=0.5)


def test_the_filter_follows_a_voice_that_slides_an_octave_with_vibrato():
    time_s = np.arange(3 * RATE) / RATE
    hz = 130 * 2 ** (time_s / 3 + 0.02 * np.sin(2 * np.pi * 5 * time_s))
    frames = track(FundamentalFilter(1)(moving_tone(hz), RATE))
    settled = between(frames, 0.4)
    assert np.abs(cents(frames.frequency, np.interp(frames.time - DELAY_S, time_s, hz))[settled]).max() < 40
    assert frames.fundamental_db[settled].max() < -30


def test_switching_the_filter_does_not_click():
    samples, filter_, blocks = tone(sawtooth(200)) * np.hanning(RATE), FundamentalFilter(), []
    for index, block in enumerate(np.split(np.append(samples, np.zeros(RATE // 5)), 12)):
        filter_.removed = index % 3
        blocks.append(filter_(block, RATE))
    assert click_db(np.concatenate(blocks), above_hz=5000) < -70


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.lists(st.integers(0, 12_000), max_size=8))
def test_the_result_does_not_depend_on_block_sizes(cuts):
    samples, filter_ = tone(sawtooth(200), 0.25), FundamentalFilter(1)
    pieces = [filter_(block, RATE) for block in np.split(samples, sorted(cuts))]
    assert np.array_equal(np.concatenate(pieces), FundamentalFilter(1)(samples, RATE))


def in_a_room(voice, *, loop_gain, delay_s=0.05, removed=1, rate=16000):
    """What is played when the microphone also hears the speakers, with a few echoes."""
    guard, block = FeedbackGuard(), round(delay_s * rate)
    filter_, played = FundamentalFilter(removed, guard), [np.zeros(block)] * 3
    for start in range(0, len(voice) - block, block):
        echo = loop_gain * (played[-1] + 0.3 * played[-2] - 0.1 * played[-3])
        played.append(filter_(np.clip(voice[start : start + block] + echo, -1, 1), rate))
    return guard, np.concatenate(played)


@pytest.mark.parametrize(
    ("loop_gain", "delay_s", "removed"), [(1.2, 0.02, 0), (2, 0.05, 1), (10, 0.2, 3), (15, 0.05, 1)]
)
def test_feedback_is_never_loud_and_is_cut_off(loop_gain, delay_s, removed):
    word = np.append(tone(sawtooth(200), 0.3, rate=16000, rms=0.03), np.zeros(6 * 16000))
    guard, played = in_a_room(word, loop_gain=loop_gain, delay_s=delay_s, removed=removed)
    assert guard.tripped
    assert not played[-16000:].any()
    assert np.abs(played).max() <= MAX_PEAK
    assert np.sqrt(np.convolve(played**2, np.ones(1600) / 1600).max()) < 1.5 * MAX_RMS


@pytest.mark.parametrize(("rms", "loop_gain"), [(0.3, 0), (0.3, 0.1), (0.03, 0.3)])
def test_a_singer_is_not_taken_for_feedback(rms, loop_gain):
    guard, played = in_a_room(tone(sawtooth(200), 4, rate=16000, rms=rms), loop_gain=loop_gain)
    assert not guard.tripped
    assert played.std() > 0.01
