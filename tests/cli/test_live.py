"""The live command in a process of its own, without a sound card."""

import signal
import socket
import subprocess

import numpy as np
import pytest
import soundfile
from pythonosc.osc_message import OscMessage

from tests.audio.recordings import HZ, clean, save
from tests.rig import PATIENCE_S, column, needs_linux, needs_posix, read_rows

FAST_CLOCK = "import realtime_masp.audio.output as p; p.Pacer.wait = lambda *_: None"
NO_QT = "import sys; sys.modules['PyQt6'] = None"
NO_PORTAUDIO = "import ctypes.util; ctypes.util.find_library = lambda name: None"


@needs_linux
def test_with_no_microphone_display_or_terminal_the_demo_plays_once_and_says_so(program):
    run = program(prelude=FAST_CLOCK)
    assert run.finish() == 0
    for words in ("no display", "Using the terminal", "No microphone", "missing-fundamental demo", "plays silently"):
        assert words in run.err
    assert any("A3" in line and "220.0" in line and "fundamental absent" in line for line in run.out.splitlines())


@needs_linux
def test_a_missing_portaudio_is_one_line_that_names_the_package(program):
    live = program("--terminal", "--duration", 0.3, prelude=f"{NO_PORTAUDIO}\n{NO_QT}")
    devices = program("devices", prelude=NO_PORTAUDIO)
    assert (live.finish(), devices.finish()) == (0, 2)
    assert (live.err.count("libportaudio2"), devices.err.count("\n"), "libportaudio2" in devices.err) == (1, 1, True)
    assert "A3" in live.out


def test_a_file_goes_to_the_csv_and_to_osc(program, tmp_path):
    save(tmp_path / "a.flac", np.concatenate([np.zeros(4800), clean(0.3)]))
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(PATIENCE_S)
        run = program(
            "--terminal", "--input", "a.flac", "--csv", "-", "--osc", f"127.0.0.1:{receiver.getsockname()[1]}"
        )
        frames = [{}]
        while "/masp/note_off" not in frames[-1]:
            message = OscMessage(receiver.recv(1024))
            frames[-1][message.address] = message.params
            frames += [{}] * (message.address == "/masp/harmonicity")
    assert run.finish() == 0
    row = dict(zip(*(run.out.splitlines()[line].split(",") for line in (0, 31)), strict=True))
    assert (len(run.out.splitlines()), row["time"], row["note"]) == (41, "0.30", "G3")
    assert frames[0] == {"/masp/pitch": [0], "/masp/confidence": [0], "/masp/level": [-140], "/masp/harmonicity": [0]}
    notes = [frame[address][:3] for frame in frames for address in frame if address.startswith("/masp/note_")]
    assert notes == [[55, pytest.approx(100, abs=20), 1], [55, 0, 1]]
    assert frames[30] == {
        "/masp/pitch": [pytest.approx(HZ, abs=0.1)],
        "/masp/note": [55, "G3"],
        "/masp/level": [pytest.approx(float(row["level_db"]), abs=0.1)],
        **{
            f"/masp/{name}": [pytest.approx(float(row[name]), abs=0.01)]
            for name in ("cents", "confidence", "harmonicity")
        },
    }


def start_take(program, tmp_path, **options):
    run = program("--terminal", "--demo", "missing-fundamental", "--duration", 600, "--record", "take", **options)
    return run, lambda: (soundfile.info(tmp_path / "take.wav").duration, read_rows(tmp_path / "take.csv"))


@needs_posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_ctrl_c_and_sigterm_close_the_take_properly(program, tmp_path, name):
    run, take = start_take(program, tmp_path)
    run.wait_for(lambda: "A3" in run.out)
    assert run.finish(signal.Signals[name]) == 0
    seconds, rows = take()
    assert round(seconds * 100, 6) == len(rows) >= 20
    assert "Traceback" not in run.err


def test_after_kill_9_all_but_the_last_second_of_a_take_opens(program, tmp_path):
    run, take = start_take(program, tmp_path)
    run.wait_for(lambda: "1.6 s" in run.out)
    run.process.kill()
    run.finish()
    heard_s, (seconds, rows) = float(run.out.splitlines()[-1].split()[0]), take()
    assert min(seconds, len(rows) / 100) > heard_s - 1
    assert np.median(column(rows, "frequency")) == pytest.approx(220, abs=0.1)


@needs_posix
def test_a_full_disk_ends_the_take_but_not_the_session_and_keeps_what_came_before(program, tmp_path):
    room = 3 * 48000 * 3 // 2
    limit = (
        "import resource, realtime_masp.dsp.tracker as t; t.prepare()\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    )
    run, take = start_take(program, tmp_path, prelude=limit)
    run.wait_for(lambda: "writing stopped" in run.err)
    lines = run.out.count("\n")
    run.wait_for(lambda: run.out.count("\n") > lines)
    assert run.finish(signal.SIGINT) == 2
    seconds, rows = take()
    assert min(seconds, len(rows) / 100) > 1.5 - 1
    assert run.err.count("writing stopped") == 1


@pytest.mark.parametrize("flags", [(), ("--csv", "-")])
def test_a_reader_that_has_had_enough_ends_the_session_quietly(program, flags):
    run = program("--terminal", "--demo", "melody", "--duration", 600, *flags, stdout=subprocess.PIPE)
    run.process.stdout.readline()
    run.process.stdout.close()
    assert run.finish() == 0
    assert "pipe" not in run.err


@needs_linux
def test_a_screenshot_needs_no_display(program, tmp_path):
    run = program("--demo", "melody", "--duration", 0.3, "--screenshot", "window.png")
    assert run.finish() == 0, run.err
    assert (tmp_path / "window.png").read_bytes().startswith(b"\x89PNG")
