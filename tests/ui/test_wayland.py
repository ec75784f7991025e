"""The real window on a private Weston."""

import os
import signal

import soundfile

from tests.rig import Server, needs_linux, read_rows

pytestmark = needs_linux


def test_the_window_reads_a_note_and_its_take_is_whole_when_the_compositor_dies(program, tmp_path):
    with Server("wayland", tmp_path) as weston:
        run = program("--demo", "missing-fundamental", "--record", "take.wav", env=weston.env)
        run.wait_for(lambda: any(row["note"] == "A3" for row in read_rows(tmp_path / "take.csv")))
        os.kill(int(weston.env["SERVER_PID"]), signal.SIGKILL)
        assert run.finish() == 1
    assert "The window cannot go on, so all files were closed. Qt says: The Wayland connection" in run.err
    sound = soundfile.info(tmp_path / "take.wav")
    assert sound.frames == sound.samplerate // 100 * len(read_rows(tmp_path / "take.csv"))


def test_a_stale_display_gives_the_terminal(program, tmp_path):
    stale = {"WAYLAND_DISPLAY": "wayland-0", "XDG_RUNTIME_DIR": str(tmp_path), "XDG_SESSION_TYPE": "wayland"}
    run = program("--demo", "missing-fundamental", "--duration", 0.5, env=stale)
    assert run.finish() == 0
    assert "nothing answers at WAYLAND_DISPLAY='wayland-0'. Using the terminal instead." in run.err
    assert "A3" in run.out
