"""The whole program: the real command, PortAudio on the virtual microphone, and a real window under Xvfb."""

import os
import shutil
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from PyQt6.QtGui import QImage

from tests.tones import RATE, cents, sawtooth, tone
from tests.ui.watched import Program

needs_the_virtual_microphone = pytest.mark.skipif(
    not all(map(shutil.which, ("pulseaudio", "paplay", "Xvfb"))), reason="needs PulseAudio and Xvfb"
)


@pytest.fixture
def launch(qapp, display, tmp_path, pytestconfig):
    programs = []

    def launch_(*arguments, microphone=False, **settings):
        folders = {"XDG_CONFIG_HOME": str(tmp_path), "XDG_STATE_HOME": str(tmp_path)}
        wrapper = [pytestconfig.rootpath / "scripts" / "with-virtual-mic"] if microphone else []
        programs.append(Program(arguments, os.environ | display | folders | settings, tmp_path, wrapper=wrapper))
        return programs[-1]

    yield launch_
    for program in programs:
        program.close()


@pytest.fixture
def play(tmp_path):
    """Plays into input 2 of a program's virtual microphone."""
    players = []

    def play_(program, samples):
        path = tmp_path / f"sound-{len(players)}.wav"
        soundfile.write(path, np.stack([0 * samples, samples], axis=1), RATE, "FLOAT")
        command = ["paplay", "--latency-msec=100", path]
        players.append(subprocess.Popen(command, env=os.environ | program.shown.environment, stderr=subprocess.DEVNULL))

    yield play_
    for player in players:
        player.terminate()
        player.wait()


def steady(hz, harmonics, seconds=60):
    """Whole cycles, so that a second of it can be repeated."""
    return np.tile(tone(sawtooth(hz, harmonics)), seconds)


@needs_the_virtual_microphone
def test_a_tone_without_its_first_two_partials_on_input_2_is_read_within_5_cents(launch, play):
    program = launch(microphone=True)
    silent = program.wait_until(lambda shown: shown.state == "Muted")
    assert "mute" in silent.notices[0]

    play(program, steady(197, range(3, 13)))
    start_s = program.wait_until(lambda shown: shown.note).seconds
    for later_s in (0.5, 0.75, 1):
        shown = program.wait_until(lambda shown: shown.seconds >= start_s + later_s)  # noqa: B023
        assert (shown.note, shown.absent, shown.state, shown.notices) == ("G3", True, "Listening", [])
        assert abs(cents(shown.hz, 197)) < 5
    assert "input 2" in shown.facts

    play(program, 30 * steady(197, range(3, 13)))
    assert "gain" in program.wait_until(lambda shown: shown.state == "Clipping").notices[0]
    program.press("Ctrl+Q")
    assert program.status() == 0


@needs_the_virtual_microphone
def test_a_microphone_that_falls_silent_between_notes_raises_no_card(launch, play):
    program = launch(microphone=True)
    program.wait_until(lambda shown: shown.seconds)
    play(program, steady(220, range(1, 9), seconds=1))
    program.wait_until(lambda shown: shown.note == "A3")
    assert program.wait_until(lambda shown: shown.state == "Muted").notices == []


@needs_the_virtual_microphone
def test_a_frozen_sound_server_clears_the_note_and_stops_neither_the_window_nor_quitting(launch, play):
    program = launch(microphone=True)
    server = int(program.wait_until(lambda shown: shown.seconds).environment["VMIC_PID"])
    play(program, steady(220, range(1, 9)))
    program.wait_until(lambda shown: shown.note == "A3")
    os.kill(server, signal.SIGSTOP)  # the wrapper that started it wakes and ends it afterwards
    shown = program.wait_until(lambda shown: shown.state == "Reconnecting")
    assert not shown.note
    assert shown.notices[0].startswith("Waiting for the microphone")
    program.press("Ctrl+D")
    program.wait_until(lambda shown: not shown.dark)
    program.press("Ctrl+Q")
    assert program.status() == 0


@needs_the_virtual_microphone
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_a_signal_closes_the_take_properly(launch, tmp_path, number):
    program = launch("--demo", "missing-fundamental", "--record", "take.wav", microphone=True)
    shown = program.wait_until(lambda shown: shown.recording and shown.seconds >= 0.5)
    os.kill(shown.pid, number)
    assert program.status() == 0
    seconds = soundfile.info(tmp_path / "take.wav").duration
    last_row = (tmp_path / "take.csv").read_text().splitlines()[-1].split(",")
    assert seconds >= 0.5
    assert float(last_row[0]) == pytest.approx(seconds, abs=0.04)
    assert len(last_row) == 7


@needs_the_virtual_microphone
def test_an_exception_in_a_slot_is_shown_and_logged_once_and_the_program_goes_on(launch, tmp_path):
    program = launch("--demo", "missing-fundamental", microphone=True)
    for key in ("F9", "F9", "Ctrl+D"):
        program.press(key)
    shown = program.wait_until(lambda shown: shown.note == "A3" and not shown.dark)
    [log] = tmp_path.rglob("errors.log")
    [notice] = shown.notices
    assert "ZeroDivisionError" in notice
    assert str(log) in notice
    assert log.read_text().count("Traceback") == 1


@needs_the_virtual_microphone
def test_a_first_launch_says_that_it_is_preparing_and_can_be_left_meanwhile(launch, tmp_path):
    program = launch(microphone=True, NUMBA_CACHE_DIR=str(tmp_path / "empty"))
    shown = program.wait_until(lambda shown: shown.notices)
    assert shown.state == "Preparing"
    assert shown.notices[0].startswith("Preparing")
    program.press("Ctrl+Q")
    assert program.status() == 0


@needs_the_virtual_microphone
def test_damaged_settings_are_told_and_a_screenshot_is_saved_when_the_duration_ends(launch, tmp_path):
    (tmp_path / "realtime-masp").mkdir()
    (tmp_path / "realtime-masp" / "settings.toml").write_text("[display]\ntheme = ")
    program = launch("--demo", "missing-fundamental", "--duration", 1, "--screenshot", "seen.png", microphone=True)
    assert "damaged" in program.wait_until(lambda shown: shown.note == "A3").notices[0]
    assert program.status() == 0
    picture = QImage(str(tmp_path / "seen.png"))
    assert (picture.width(), picture.height()) == (1280, 800)
