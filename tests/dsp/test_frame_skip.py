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


@pytest.mark.parametrize("frames", [50, 51])
@pytest.mark.parametrize("to_hz", [233, 294, 440])
def test_a_change_of_note_is_never_skipped_and_is_read_by_the_next_frame(to_hz, frames):
    """The frame of the change holds as much of one note as of the other, and may show either."""
    signal = with_noise(np.concatenate([tone(sawtooth(220), frames / 100), tone(sawtooth(to_hz), 0.2)]), 50)
    skipped, hz = skipped_and_hz(signal)
    assert not skipped[frames : frames + 2].any()
    assert 0 <= np.argmax(np.abs(cents(hz, to_hz)) < 50) - frames <= 1
