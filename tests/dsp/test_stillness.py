"""Which frames keep the verdict of the one before."""

import numpy as np
import pytest

from realtime_masp import Config, Tracker
from tests.tones import RATE, cents, sawtooth, tone, with_noise


def kept_and_hz(signal, **analysis):
    tracker, kept, hz = Tracker(RATE, Config(analysis=analysis)), [], []
    for block in signal.reshape(-1, RATE // 100):
        for frequency in tracker.process(block).frequency:
            kept.append(tracker._state[0]["stillness"]["kept"])
            hz.append(frequency)
    return np.array(kept), np.array(hz)


def test_a_clear_held_note_is_judged_at_every_other_frame():
    kept = kept_and_hz(tone(sawtooth(220), 1))[0][50:]
    assert np.all(kept[1:] != kept[:-1])


def test_noise_and_the_papers_rule_are_judged_at_every_frame():
    assert not kept_and_hz(np.random.default_rng(0).normal(0, 0.1, RATE))[0].any()
    assert not kept_and_hz(tone(sawtooth(220), 1), rule="highest-peak")[0].any()


@pytest.mark.parametrize("to_hz", [233, 294, 440])
def test_the_next_note_is_read_as_soon_whether_or_not_it_falls_on_a_kept_frame(to_hz):
    delays = []
    for frames in (50, 51):
        signal = with_noise(np.concatenate([tone(sawtooth(220), frames / 100), tone(sawtooth(to_hz), 0.2)]), 50)
        delays.append(np.argmax(np.abs(cents(kept_and_hz(signal)[1], to_hz)) < 50) - frames)
    assert 0 <= delays[0] == delays[1] <= 2
