import re
from pathlib import Path

import pytest

from realtime_masp.settings.store import load_settings
from tests.audio.recordings import clean, save
from tests.rig import needs_linux, needs_posix


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--a4 4400", r"--a4 is 4400, but must be between 300 and 600. Did you mean 440\?"),
        ("--a4 442Hz", "--a4.*not a number"),
        ("--a4 nan", "--a4.*finite"),
        ("--names dutch", "--names is 'dutch', but must be 'english'"),
        ("--tonic X", "--tonic: 'X' is not a note"),
        ("--transpose 99", "--transpose is 99, but must be between -36 and 36"),
        ("--temperament absent.scl", "absent.scl"),
        ("--instrument gitar", "guitar"),
        ("--config absent.toml", "absent.toml: cannot be read"),
        ("--channel 0", "--channel.*must be greater than or equal to 1"),
        ("--duration 0", "--duration is 0, but must be above 0"),
        ("--duration inf", "--duration is inf"),
        ("--view radar", "--view.*monitor"),
        ("--terminl", "--terminal"),
        ("a.wav", "use --input FILE"),
        ("analyse a.wav", "analyze"),
        ("--a4 442 analyze a.wav", "Options go after the command"),
        ("--input a.wav --demo melody", "Give only one"),
        ("--terminal --screenshot a.png", "needs the window"),
        ("--screenshot a.jpg", "ends in .png"),
        ("--screenshot nowhere/a.png", "folder does not exist"),
        ("--demo melodie", r"Did you mean melody\?"),
        ("--input absent.wav", "absent.wav: cannot be read"),
        ("--terminal --input a.wav --channel 2", "a.wav: has no channel 2"),
        ("--osc 9000", "HOST:PORT"),
        ("--terminal --demo melody --osc 127.0.0.1:99999", "HOST:PORT"),
        ("--record a.wav", "a.wav: already exists"),
        ("--record b.flac", "Name it b.wav"),
        ("--record b.wav --csv b.csv", "already writes"),
        ("--csv a.wav", "ends in .csv"),
        ("analyze", "Missing argument.*analyze --help"),
        ("analyze a.wav --jobs 0", "--jobs"),
        ("analyze a.wav --channel 3", "a.wav: has no channel 3"),
        ("analyze a.wav a.wav -o one.csv", "needs a folder"),
        ("analyze a.wav -o nowhere/a.csv", "folder does not exist"),
        ("analyze empty", "empty: holds no sound files"),
        pytest.param("analyze a.wav -o /dev/full", "no space left", marks=needs_linux),
        pytest.param("analyze " + "x" * 300, "too long", marks=needs_posix),
        ("analyze \x1b[2J.wav", r"^\\x1b\[2J.wav"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_one_line_with_status_2_and_leaves_no_trace(command, line, message):
    save(Path("a.wav"), clean(0.1))
    Path("empty").mkdir()
    result = command(*line.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1), result.err
    assert re.search(message, result.err), result.err
    assert sorted(path.name for path in Path().iterdir()) == ["a.wav", "empty"]


def test_config_says_where_each_value_came_from_and_is_itself_a_config(command):
    Path("config.toml").write_text('realtime_masp_format = 1\n[instruments."my oud"]\nstrings = ["C2"]')
    load_settings().change({"analysis.b": 0.25})
    out = command("config", "--a4", 415).out
    for line in (
        r"tuning.a4_hz = 415.0 +# flag",
        r"analysis.b = 0.25 +# .*settings.toml",
        r"my oud.*C2.*# config.toml",
    ):
        assert re.search(line, out)
    Path("copy.toml").write_text(out)
    assert load_settings(Path("copy.toml")).config == load_settings(flags={"tuning.a4_hz": 415}).config


def test_help_and_version_are_results(command):
    assert re.fullmatch(r"realtime-masp \d+\.\d+\.\d+\n", command("--version").out)
    result = command("analyze", "--help")
    assert (result.status, "several" in result.out) == (0, True)
