import random
import threading
import time

import numpy as np
import pytest
import soundfile

from realtime_masp.audio.synth import Synth
from realtime_masp.dsp.tracker import Tracker
from realtime_masp.errors import UserError
from realtime_masp.live.log import log_path, start_log
from realtime_masp.live.session import Session
from realtime_masp.live.sources import FileSource, SignalSource
from realtime_masp.settings.config import Config
from tests.audio.recordings import HZ, clean, cut, save
from tests.rig import read_rows, wait_until
from tests.tones import cents, sawtooth, tone, track


@pytest.fixture
def session(compiled):
    with Session(Config()) as session:
        session.set_audible(False)
        yield session


def newest_hz(session):
    return session.history.read(session.history.count - 1, session.history.count).frequency[0]


def wait_for_pitch(session, hz):
    wait_until(lambda: abs(cents(newest_hz(session), hz)) < 2, lambda: f"{newest_hz(session)} {session.status}")


def wait_for_state(session, state):
    wait_until(lambda: session.status.state == state, lambda: session.status)
    return session.status


def test_a_file_played_live_gives_the_very_frames_of_the_library(session, tmp_path):
    sound = clean(0.4)
    session.use(FileSource(save(tmp_path / "a.wav", np.column_stack([0 * sound, sound]), subtype="FLOAT")))
    status = wait_for_state(session, "ended")
    assert (status.name, status.channel, status.channels, status.dropped) == ("a.wav", 2, 2, 0)
    assert (status.position_s, status.duration_s, session.history.count) == (0.4, 0.4, 40)
    expected = track(sound)
    np.testing.assert_array_equal(session.history.read(0, len(expected), spectra=True).rows, expected.rows)


def test_a_seek_while_paused_shows_what_led_up_to_that_place(session, tmp_path):
    notes = np.concatenate([tone(sawtooth(hz), 10, rate=8000) for hz in (220, 330, 440)])
    session.use(FileSource(save(tmp_path / "long.flac", notes, 8000)))
    wait_for_pitch(session, 220)
    session.set_playing(False)
    session.seek(25)
    assert (session.status.position_s, session.status.duration_s) == (25, 30)
    wait_for_state(session, "running")
    wait_for_pitch(session, 440)
    now = session.history.count
    before = session.history.read(now - 1700, now).frequency[[0, 1000]]
    np.testing.assert_allclose(before, [220, 330], atol=0.5)
    assert session.status.position_s == 25

    session.seek(1e9)
    session.set_playing(True)
    wait_for_state(session, "ended")
    session.set_playing(True)
    wait_for_pitch(session, 220)


def test_a_file_resumes_where_it_was_after_another_sound(session, tmp_path):
    session.use(FileSource(save(tmp_path / "a.wav", clean(20, 8000), 8000)))
    session.seek(12)
    wait_for_pitch(session, HZ)
    file = session.source
    session.use(SignalSource(Synth([(500.0, 1.0)]), "tone"))
    wait_for_pitch(session, 500)
    session.use(file)
    wait_for_pitch(session, HZ)
    assert session.status.position_s >= 12


def test_a_bad_file_is_named_and_the_session_stays_usable(session, tmp_path):
    session.use(FileSource(tmp_path / "absent.wav"))
    assert "absent.wav: cannot be read" in wait_for_state(session, "failed").message
    session.use(FileSource(cut(save(tmp_path / "cut.wav", clean()), 0.2)))
    assert "cut off" in wait_for_state(session, "ended").message


def test_a_filter_acts_before_the_tracker_and_on_the_recent_samples(session):
    session.use(SignalSource(Synth([(300.0, 1.0)]), "tone"))
    session.set_filter(lambda block, rate: np.abs(block))
    wait_for_pitch(session, 600)
    samples, rate = session.recent_samples(480)
    assert (len(samples), rate, samples.min() >= 0) == (480, 48000, True)


def test_new_bins_apply_at_once_and_time_goes_on(session):
    session.use(SignalSource(Synth([(300.0, 1.0)]), "tone"))
    wait_for_pitch(session, 300)
    count, bins = session.history.count, len(session.history.frequencies)
    session.configure(Config(analysis={"bins_per_octave": 96}))
    wait_until(lambda: len(session.history.frequencies) > bins)
    wait_for_pitch(session, 300)
    assert session.history.count > count


def test_an_exception_in_the_tracker_is_shown_and_logged_once_and_the_take_goes_on(session, tmp_path, monkeypatch):
    start_log()
    session.start_recording(tmp_path / "take")
    with monkeypatch.context() as broken:
        broken.setattr(Tracker, "process", lambda *_: 1 / 0)
        session.use(SignalSource(Synth([(300.0, 1.0)]), "tone"))
        message = wait_for_state(session, "failed").message
        wait_until(lambda: session.history.count > 10)
    assert "ZeroDivisionError" in message
    assert str(log_path()) in message
    wait_for_pitch(session, 300)
    session.close()
    assert log_path().read_text().count("Traceback") == 1
    sound, rate = soundfile.read(tmp_path / "take.wav")
    assert len(sound) * 100 == len(read_rows(tmp_path / "take.csv")) * rate
    assert sound[2400:4800].std() > 0.05


def test_a_storm_of_requests_ends_in_the_last_one_with_no_fault_and_no_thread_left_over(session, tmp_path):
    path, rng = save(tmp_path / "a.flac", clean(5, 16000), 16000), random.Random(0)
    requests = [
        lambda: session.use(FileSource(path)),
        lambda: session.use(SignalSource(Synth([(300.0, 1.0)], seconds=rng.choice([0.01, None])), "tone")),
        lambda: session.seek(rng.uniform(-1, 6)),
        lambda: session.set_playing(rng.random() < 0.5),
        lambda: session.set_channel(rng.choice([None, 1, 9])),
        lambda: session.configure(Config(analysis={"bins_per_octave": rng.choice([36, 48]), "b": rng.random()})),
        lambda: session.start_recording(tmp_path / f"{rng.random()}.wav"),
        session.stop_recording,
    ]
    for _ in range(120):
        rng.choice(requests)()
        time.sleep(rng.choice([0, 0.002, 0.015]))
        assert session.status.state != "failed", session.status
    session.use(SignalSource(Synth([(500.0, 1.0)]), "last"))
    wait_for_pitch(session, 500)
    session.close()
    assert session.status.export_problem is None
    wait_until(lambda: not {"player", "disk"} & {thread.name for thread in threading.enumerate()})


def test_a_filter_that_raises_is_dropped(session):
    session.set_filter(lambda block, rate: block[:1])
    session.use(SignalSource(Synth([(300.0, 1.0)]), "tone"))
    wait_for_pitch(session, 300)
    assert "ValueError" in session.status.message


def test_a_take_is_complete_once_the_status_says_so_and_can_be_played(session, tmp_path):
    session.use(SignalSource(Synth([(300.0, 1.0)]), "tone"))
    wait_for_pitch(session, 300)
    session.start_recording(path := tmp_path / "take.wav")
    assert session.status.recording == path
    with pytest.raises(UserError, match="already exists"):
        session.start_recording(path)
    wait_until(lambda: len(read_rows(tmp_path / "take.csv")) > 20)
    session.stop_recording()
    wait_until(lambda: session.status.recording is None)
    session.use(FileSource(path))
    status = wait_for_state(session, "ended")
    assert status.message == ""
    assert status.duration_s == pytest.approx(len(read_rows(tmp_path / "take.csv")) / 100, abs=0.04)
