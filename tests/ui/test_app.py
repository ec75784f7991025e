"""The whole program: the real command, PortAudio on the virtual microphone, and a real window under Xvfb."""

import os
import signal

import numpy as np
import pytest
import soundfile
from PyQt6.QtGui import QImage

from tests.tones import cents, sawtooth, tone
from tests.ui.watched import WatchedProgram


@pytest.fixture
def launch(qapp, display, tmp_path, virtual_mic, compiled):
    programs = []

    def launch_(*arguments, **settings):
        folders = {"XDG_CONFIG_HOME": str(tmp_path), "XDG_STATE_HOME": str(tmp_path)}
        programs.append(
            WatchedProgram(arguments, os.environ | display | virtual_mic.env | folders | settings, tmp_path)
        )
        return programs[-1]

    yield launch_
    for program in programs:
        program.close()


def on_input_2(hz, harmonics=range(1, 9), rms=0.1):
    """A second of whole cycles, which can be looped."""
    samples = tone(sawtooth(hz, harmonics), rms=rms)
    return np.stack([0 * samples, samples], axis=1)


def test_a_tone_without_its_first_two_partials_on_input_2_is_read_within_5_cents(launch, virtual_mic):
    program = launch()
    silent = program.wait_until(lambda shown: shown.state == "Muted")
    assert "mute" in silent.notices[0]

    virtual_mic.play(on_input_2(197, range(3, 13)))
    start_s = program.wait_until(lambda shown: shown.note).seconds
    for later_s in (0.5, 0.75, 1):
        shown = program.wait_until(lambda shown: shown.seconds >= start_s + later_s)  # noqa: B023
        assert (shown.note, shown.absent, shown.state, shown.notices) == ("G3", True, "Listening", [])
        assert abs(cents(shown.hz, 197)) < 5
    assert "input 2" in shown.facts

    virtual_mic.play(on_input_2(197, rms=3))
    assert "gain" in program.wait_until(lambda shown: shown.state == "Clipping").facts
    program.press("Ctrl+Q")
    assert program.status() == 0


def test_the_window_follows_a_microphone_that_falls_silent_is_unplugged_and_comes_back(launch, virtual_mic):
    virtual_mic.play(on_input_2(220))
    program = launch()
    program.wait_until(lambda shown: shown.note == "A3")
    virtual_mic.stop()
    assert program.wait_until(lambda shown: shown.state == "Muted").notices == []  # as a noise gate does between notes
    virtual_mic.unplug()
    assert "Plug it in" in program.wait_until(lambda shown: shown.state == "Reconnecting").notices[0]
    virtual_mic.plug_in()
    virtual_mic.play(on_input_2(330))
    assert program.wait_until(lambda shown: shown.note == "E4" and shown.state == "Listening").notices == []


def test_a_frozen_sound_server_clears_the_note_and_stops_neither_the_window_nor_quitting(launch, virtual_mic):
    program = launch()
    virtual_mic.play(on_input_2(220))
    program.wait_until(lambda shown: shown.note == "A3")
    virtual_mic.freeze()
    shown = program.wait_until(lambda shown: shown.state == "Reconnecting")
    assert not shown.note
    assert shown.notices[0].startswith("Waiting for the microphone")
    program.press("Ctrl+D")
    program.wait_until(lambda shown: not shown.dark)
    program.press("Ctrl+Q")
    assert program.status() == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_a_signal_closes_the_take_properly(launch, tmp_path, number):
    program = launch("--demo", "missing-fundamental", "--record", "take.wav")
    program.wait_until(lambda shown: shown.recording and shown.seconds >= 0.5)
    program.process.send_signal(number)
    assert program.status() == 0
    seconds = soundfile.info(tmp_path / "take.wav").duration
    last_row = (tmp_path / "take.csv").read_text().splitlines()[-1].split(",")
    assert seconds >= 0.5
    assert float(last_row[0]) == pytest.approx(seconds, abs=0.04)
    assert len(last_row) == 7


def test_an_exception_in_a_slot_is_shown_and_logged_once_and_the_program_goes_on(launch, tmp_path):
    program = launch("--demo", "missing-fundamental")
    for key in ("F9", "F9", "Ctrl+D"):
        program.press(key)
    shown = program.wait_until(lambda shown: shown.note == "A3" and not shown.dark)
    [log] = tmp_path.rglob("errors.log")
    [notice] = shown.notices
    assert "ZeroDivisionError" in notice
    assert str(log) in notice
    assert log.read_text().count("Traceback") == 1


def test_a_first_launch_says_that_it_is_preparing_and_can_be_left_meanwhile(launch, tmp_path):
    program = launch(NUMBA_CACHE_DIR=str(tmp_path / "empty"))
    shown = program.wait_until(lambda shown: shown.notices)
    assert shown.state == "Preparing"
    assert shown.notices[0].startswith("Preparing")
    program.press("Ctrl+Q")
    assert program.status() == 0


def test_damaged_settings_are_told_and_a_screenshot_is_saved_when_the_duration_ends(launch, tmp_path):
    (tmp_path / "realtime-masp").mkdir()
    (tmp_path / "realtime-masp" / "settings.toml").write_text("[display]\ntheme = ")
    program = launch("--demo", "missing-fundamental", "--duration", 3, "--screenshot", "seen.png")
    assert "damaged" in program.wait_until(lambda shown: shown.note == "A3").notices[0]
    assert program.status() == 0
    picture = QImage(str(tmp_path / "seen.png"))
    assert (picture.width(), picture.height()) == (1280, 800)
