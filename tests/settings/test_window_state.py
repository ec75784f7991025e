from pathlib import Path

import pytest

from realtime_masp.settings.window_state import WindowState

VERSION_1 = (Path(__file__).parent.parent / "fixtures" / "window-version-1.json").read_text()


def test_version_1_opens_and_two_windows_keep_each_others_changes(tmp_path):
    (path := tmp_path / "window.json").write_text(VERSION_1)
    one, other = WindowState(path), WindowState(path)
    assert (one["view"], one["last_take"], one["geometry"]) == ("tuner", "/music/take.wav", "")
    one["view"], other["last_take"] = "monitor", "/music/Übung \udcff.wav"
    assert (WindowState(path)["view"], WindowState(path)["last_take"]) == ("monitor", "/music/Übung \udcff.wav")


@pytest.mark.parametrize("damaged", ["", VERSION_1[:-9], "[1]", "\0", VERSION_1.replace('"tuner"', "7")])
def test_a_damaged_file_is_started_afresh(tmp_path, damaged):
    (path := tmp_path / "window.json").write_text(damaged)
    assert WindowState(path)["view"] == ""
    WindowState(path)["view"] = "tuner"
    assert WindowState(path)["view"] == "tuner"


def test_a_newer_format_is_neither_used_nor_changed(tmp_path):
    (path := tmp_path / "window.json").write_text(newer := VERSION_1.replace(": 1", ": 2"))
    window_state = WindowState(path)
    assert window_state["view"] == ""
    window_state["view"] = "monitor"
    assert (window_state["view"], path.read_text()) == ("monitor", newer)
