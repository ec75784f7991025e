"""Which frames keep the pitch of the one before."""

import numpy as np
import pytest

from realtime_masp import Config, Tracker
from tests.tones import RATE, cents, sawtooth, tone, with_noise


def skipped_and_hz(signal, **analysis):
    tracker, skipped, hz = Tracker(RATE, Config(analysis=analysis)), [], []
    for block in signal.reshape(-1, RATE // 100):
        for frequency in tracker.process(block).frequency:
            skipped.append(tracker._state[0]["frame_skip"]["skipped"])
            hz.append(frequency)
    return np.array(skipped), np.array(hz)


def test_a_clear_held_note_is_scored_at_every_other_frame():
    skipped = skipped_and_hz(tone(sawtooth(220), 1))[0][50:]
    assert np.all(skipped[1:] != skipped[:-1])


def test_noise_and_the_papers_rule_are_scored_at_every_frame():
    assert not skipped_and_hz(np.random.default_rng(0).normal(0, 0.1, RATE))[0].any()
    assert not skipped_and_hz(tone(sawtooth(220), 1), rule="highest-peak")[0].any()


@pytest.mark.parametrize("to_hz", [233, 294, 440])
def test_the_next_note_is_read_as_soon_whether_or_not_it_falls_on_a_skipped_frame(to_hz):
    delays = []
    for frames in (50, 51):
        signal = with_noise(np.concatenate([tone(sawtooth(220), frames / 100), tone(sawtooth(to_hz), 0.2)]), 50)
        delays.append(np.argmax(np.abs(cents(skipped_and_hz(signal)[1], to_hz)) < 50) - frames)
    assert 0 <= delays[0] == delays[1] <= 2
