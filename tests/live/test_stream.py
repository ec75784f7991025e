"""The worker's path, driven by hand so that it can be made to fall behind."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.export.take import Take
from realtime_masp.live.desired_state import DesiredState
from realtime_masp.live.history import History
from realtime_masp.live.log import Faults
from realtime_masp.live.stream import Stream
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from tests.rig import column, read_rows
from tests.tones import cents, sawtooth, tone

RATE = 16000


class Rig:
    def __init__(self, config=None, *, rate=RATE, take=None):
        config = config or Config()
        self.desired = DesiredState(config, Scale.from_config(config), take=take)
        self.ring, self.history = RingBuffer(rate, 1, 3 * rate), History()
        self.stream = Stream(self.ring, 0, self.desired, self.history, (), Faults())

    def hear(self, samples, block=160):
        for start in range(0, len(samples), block):
            self.ring.write(np.float32(samples[start : start + block]))
            self.stream.pump()

    def state(self):
        return self.stream.levels.state(self.desired.config.analysis.gate_db, is_microphone=True)

    def pitch_hz(self, at_s):
        return self.history.read(round(at_s * 100), round(at_s * 100) + 1).frequency[0]


def note(hz, seconds, rate=RATE, **more):
    return tone(sawtooth(hz), seconds, rate=rate, **more)


@pytest.mark.parametrize("stall_s", [2, 5])
def test_a_worker_that_falls_behind_skips_to_the_present_counts_the_loss_and_keeps_time(tmp_path, stall_s):
    rig = Rig(take=(take := Take(tmp_path / "take.wav")))
    rig.hear(note(220, 0.5))
    rig.hear(note(330, stall_s), block=stall_s * RATE)
    rig.hear(note(440, 0.5))
    rig.stream.finish()
    take.close(10)
    assert rig.history.count == 100 + 100 * stall_s
    assert rig.stream.dropped == (stall_s - 0.2) * RATE
    assert np.isnan(rig.pitch_hz(1.5))
    assert abs(cents(rig.pitch_hz(stall_s + 0.45), 330)) < 5
    assert abs(cents(rig.pitch_hz(stall_s + 0.6), 440)) < 5
    # The take keeps whatever the ring still held, analysed or not.
    sound, _ = soundfile.read(take.path)
    assert len(sound) == (1 + stall_s) * RATE
    np.testing.assert_allclose(sound[-RATE * 5 // 2 : -RATE // 2], note(330, stall_s)[-2 * RATE :], atol=1e-6)


def test_sound_that_a_thawed_server_sends_late_does_not_take_its_time_twice(monkeypatch):
    clock_s = 0.0
    monkeypatch.setattr(time, "perf_counter", lambda: clock_s)
    rig = Rig()
    rig.hear(note(220, 0.5))
    clock_s += 2
    rig.stream.fill_gap()
    rig.hear(note(220, 2))
    for block in np.split(note(330, 1.5), 150):
        clock_s += 0.01
        rig.hear(block)
    assert rig.history.count == pytest.approx(400, abs=6)
    assert rig.stream.dropped == pytest.approx(2 * RATE, rel=0.05)
    assert abs(cents(rig.pitch_hz(2.7), 330)) < 5


def test_a_take_begun_in_mid_stream_has_sound_and_pitch_on_one_axis_through_a_change_of_rate(tmp_path):
    first = Rig()
    first.hear(np.zeros(5000), block=137)
    take = Take(tmp_path / "take.wav")
    first.stream.follow(replace(first.desired, take=take))
    first.hear(np.concatenate([np.zeros(3333), note(880, 0.2), np.zeros(1234)]), block=137)
    first.stream.finish()
    second = Rig(rate=44100, take=take)
    second.hear(np.concatenate([np.zeros(9999), note(660, 0.2, rate=44100), np.zeros(5000)]), block=441)
    second.stream.finish()
    take.close(10)

    (sound, rate), rows = soundfile.read(take.path), read_rows(tmp_path / "take.csv")
    assert rate == RATE
    assert len(sound) / rate == pytest.approx(len(rows) / 100, abs=0.001)
    loud_s = np.flatnonzero(np.abs(sound) > 0.02) / rate
    for hz, sounding_s in ((880, loud_s[loud_s < 0.6]), (660, loud_s[loud_s > 0.6])):
        read_s = column(rows, "time")[np.abs(column(rows, "frequency") - hz) < 10]
        assert read_s.mean() == pytest.approx(sounding_s.mean(), abs=0.015)


@pytest.mark.parametrize(
    ("sound", "state", "advice"),
    [
        (np.zeros(2 * RATE), "muted", "may use the microphone"),
        (note(220, 2, rms=1e-4), "too quiet", "gate of -70 dBFS"),
        (np.clip(note(220, 2, rms=0.9), -1, 1), "clipping", "gain down"),
        (note(220, 2, rms=1e-3), "running", ""),
    ],
)
def test_trouble_with_the_level_is_named_and_passes_with_its_cause(sound, state, advice):
    rig = Rig(Config(analysis={"gate_db": -70}))
    rig.hear(sound)
    assert rig.state()[0] == state
    assert advice in rig.state()[1]
    rig.hear(note(220, 2), block=1600)
    assert rig.state() == ("running", "")


def test_memory_is_flat_however_long_it_runs():
    rig, minute = Rig(), note(220, 60).astype(np.float32)
    tracemalloc.start()
    rig.hear(minute[: 10 * RATE], block=1600)
    before, _ = tracemalloc.get_traced_memory()
    for _ in range(3):  # the history wraps round
        rig.hear(minute, block=1600)
    after, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert after - before < 20_000
    assert (rig.stream.dropped, rig.history.count) == (0, pytest.approx(19_000, abs=3))


def test_samples_that_are_not_numbers_reach_neither_the_meter_nor_the_next_note():
    rig = Rig()
    rig.hear(np.concatenate([np.tile([np.nan, np.inf, -np.inf, 0], 400), note(220, 0.5)]))
    assert -20 < rig.stream.levels.peak_db < 0
    assert np.isfinite(rig.stream.analyser.recent.latest(RATE)).all()
    assert abs(cents(rig.pitch_hz(0.5), 220)) < 2


def test_a_filter_hears_lost_sound_as_silence_and_so_keeps_time():
    rig, heard = Rig(), []
    rig.stream.follow(replace(rig.desired, filter=lambda block, _: heard.append(len(block)) or block))
    rig.hear(note(220, 5), block=5 * RATE)  # more than the ring holds
    time.sleep(0.02)
    rig.stream.fill_gap()
    assert rig.stream.dropped > 0
    assert sum(heard) == rig.stream.analyser.position > 5 * RATE
