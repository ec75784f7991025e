import csv
import errno
import io
import re
import signal
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import mido
import numpy as np
import pytest
from matplotlib.image import imread

from realtime_masp.audio import tracking
from realtime_masp.export.analysis import Job, analyze_file
from realtime_masp.export.take import Take
from realtime_masp.settings.config import Config
from realtime_masp.settings.store import load_settings
from tests.audio.recordings import clean, cut, save
from tests.rig import column, read_rows
from tests.tones import moving_tone, note_hz, sawtooth, tone, track


def listed(result):
    return sorted(Path(line).as_posix() for line in result.out.splitlines())


def rows_of(result):
    assert result.status == 0, result.err
    return list(csv.DictReader(result.out.splitlines()))


def test_one_file_gives_the_librarys_frames_on_standard_output_and_nothing_else(command):
    result = command("analyze", save(Path("a.wav"), clean(3), subtype="FLOAT"))
    rows, frames = rows_of(result), track(clean(3))
    assert result.err == ""
    np.testing.assert_array_equal(column(rows, "time"), np.arange(300) / 100)
    np.testing.assert_allclose(column(rows, "frequency")[: len(frames)], np.nan_to_num(frames.frequency), atol=1e-4)


@pytest.mark.parametrize("gains", [(0, 1), (1, -1), (0, 0, 0, 0, 0, 1, 0, 0)])
def test_the_signal_is_found_on_any_channel_and_in_opposite_polarity(command, gains):
    sound = np.concatenate([np.zeros(9600), clean()])
    mono = command("analyze", save(Path("mono.wav"), sound, subtype="FLOAT"))
    wide = command("analyze", save(Path("wide.wav"), np.outer(sound, gains), subtype="FLOAT"))
    assert rows_of(wide) == rows_of(mono)


def test_a_channel_can_be_chosen(command):
    save(Path("duet.wav"), np.column_stack([clean(), 0.1 * tone(sawtooth(440), 0.6)]))
    assert rows_of(command("analyze", "duet.wav"))[40]["note"] == "G3"
    assert rows_of(command("analyze", "duet.wav", "--channel", 2))[40]["note"] == "A4"


def test_flags_set_the_notes_and_what_was_changed_in_the_window_does_not(command):
    load_settings().change({"tuning.transpose": 5})
    save(Path("a.wav"), tone(sawtooth(442.5), 0.6))
    row = rows_of(command("analyze", "a.wav", "--a4", "442,5", "--transpose", 2, "--names", "german"))[40]
    assert (row["note"], round(float(row["cents"]))) == ("H4", 0)


def test_a_folder_is_searched_and_one_bad_file_stops_nothing_but_tells_in_the_status(command):
    Path("in/sub").mkdir(parents=True)
    for name in ("a.wav", "A.FLAC", "sub/a.wav", "sub/[b].ogg"):
        save(Path("in", name), clean())
    cut(save(Path("in/short.wav"), clean(1)), 0.6)
    for name in ("bad.mp3", "._a.wav", "notes.txt"):
        Path("in", name).write_text("not sound")
    result = command("analyze", "in", "-o", "out", "--midi", "out", "--jobs", 3)
    written = sorted(path.as_posix() for path in Path("out").rglob("*.csv"))
    assert written == ["out/A.FLAC.csv", "out/a.wav.csv", "out/short.csv", "out/sub/[b].csv", "out/sub/a.csv"]
    assert listed(result) == written
    assert all(read_rows(Path(path))[40]["note"] == "G3" for path in written)
    assert len(list(Path("out").rglob("*.mid"))) == 5
    assert result.status == 2
    causes = sorted(line.split(":")[0] for line in result.err.splitlines())
    assert causes == ["1 of 6 files could not be analysed.", "Warning", "in", str(Path("in/bad.mp3"))]


def test_files_of_one_name_from_two_folders_get_two_results(command):
    for folder in ("x", "y"):
        Path(folder).mkdir()
        save(Path(folder, "a.wav"), clean())
    assert listed(command("analyze", "x/a.wav", "y/a.wav", "-o", "out")) == ["out/a.wav-2.csv", "out/a.wav.csv"]
    assert listed(command("analyze", "x", "y")) == ["x/a.f0.csv", "y/a.f0.csv"]


def test_no_recording_and_no_takes_csv_is_ever_written_over(command):
    take = Take(Path("take.wav"))
    take.write_sound(clean(), 48000)
    take.close(10)
    save(Path("b.wav"), clean())
    save(Path("bare"), clean(), format="WAV")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for arguments in (
        ("take.wav", "-o", "take.csv"),
        ("take.wav", "-o", "."),
        ("-o", "b.wav", "take.wav"),
        ("--plot", "b.wav", "take.wav"),
        ("--midi", "b.wav", "take.wav"),
        ("bare", "-o", "bare"),
    ):
        assert command("analyze", *arguments).status == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_sung_phrase_with_vibrato_becomes_its_midi_notes_at_their_times(command):
    melody, t = [57, 59, 60, 64], np.arange(int(3.2 * 16000)) / 16000
    pitch = np.repeat(melody, 12800) + 0.8 * np.sin(2 * np.pi * 5.5 * t)
    save(Path("song.wav"), np.pad(moving_tone(note_hz(pitch), rate=16000), 8000), 16000)
    assert command("analyze", "song.wav", "--midi", "song.mid", "-o", "song.csv").status == 0
    now_s, struck = 0, []
    for message in mido.MidiFile("song.mid"):
        now_s += message.time
        struck += [(message.note, now_s)] if message.type == "note_on" else []
    np.testing.assert_allclose(struck, np.column_stack([melody, 0.5 + 0.8 * np.arange(4)]), atol=0.15)


def test_a_plot_needs_neither_display_nor_qt_and_shows_a_rising_pitch_rising(program, tmp_path):
    save(tmp_path / "$^^rise$ 練習.wav", moving_tone(np.geomspace(150, 600, 96000)))
    run = program("analyze", "$^^rise$ 練習.wav", "--plot", "a.png", prelude="import sys; sys.modules['PyQt6'] = None")
    assert run.finish() == 0
    red, green, blue = np.moveaxis(imread(tmp_path / "a.png")[400:800, :, :3], 2, 0)
    y, x = np.nonzero((red < 0.5) & (green > 0.8) & (blue > 0.9))
    assert np.ptp(x) > 1200
    assert np.corrcoef(x, y)[0, 1] < -0.98


@pytest.mark.parametrize("sound", [np.zeros(4800), np.ones(3), np.full(4800, np.nan)], ids=["silence", "blip", "nan"])
def test_a_file_without_a_note_gives_empty_results_and_no_complaint(command, sound):
    result = command("analyze", save(Path("a.wav"), sound, subtype="FLOAT"), "--midi", "a.mid", "--plot", "a.png")
    assert {row["frequency"] for row in rows_of(result)} == {"0"}
    assert result.err == ""
    assert not [message for message in mido.MidiFile("a.mid") if message.type == "note_on"]


def test_memory_does_not_grow_with_the_length_of_a_file(tmp_path, compiled, monkeypatch):
    monkeypatch.setattr(tracking, "BLOCK_S", 0.25)  # so that it matters little how many blocks are on their way

    def peak_bytes(seconds):
        path = save(tmp_path / "long.wav", np.tile(np.pad(clean(0.8, 16000), 1600), seconds), 16000)
        tracemalloc.start()
        analyze_file(Job(path, tmp_path / "long.csv", midi=tmp_path / "long.mid"), Config())
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    assert peak_bytes(20) + 500_000 > peak_bytes(100)


def test_ctrl_c_does_not_wait_for_the_compiler(program, tmp_path):
    save(tmp_path / "a.wav", clean())
    stuck = (
        "import time, realtime_masp.dsp.tracker as t; t.prepare = lambda: (print('in', flush=True), time.sleep(999))"
    )
    run = program("analyze", "a.wav", prelude=stuck)
    run.wait_for(lambda: run.out)
    assert run.finish(signal.SIGINT) == 130


def test_an_interrupted_analysis_leaves_the_old_result_and_no_litter(program, tmp_path):
    save(tmp_path / "a.wav", clean(10))
    (out := tmp_path / "out").mkdir()
    (out / "a.csv").write_text("old")
    slow = "import realtime_masp.audio.files as t; t.MAX_BLOCK_SAMPLES = 1"
    run = program("analyze", "a.wav", "-o", "out", prelude=slow)
    run.wait_for(lambda: len(list(out.iterdir())) == 2)
    assert run.finish(signal.SIGTERM) == 130
    assert [(path.name, path.read_text()) for path in out.iterdir()] == [("a.csv", "old")]
    assert run.err == ""


@pytest.mark.parametrize(("name", "mark"), [("x.mid", b"MThd"), ("x.MIDI", b"MThd"), ("x.png", b"\x89PNG")])
def test_an_output_is_of_the_kind_that_its_name_says(command, name, mark):
    result = command("analyze", save(Path("x.wav"), clean()), "-o", name)
    assert (result.status, result.out, Path(name).read_bytes()[:4]) == (0, "", mark)


@pytest.mark.parametrize(
    "arguments",
    ["-o x.xlsx", "-o x.json", "-o x.pdf", "-o x.mid --midi y.mid", "--midi x.csv", "--plot x.jpg", "x.wav -o x.mid"],
)
def test_a_name_of_another_kind_is_refused(command, arguments):
    result = command("analyze", save(Path("x.wav"), clean()), *arguments.split())
    assert (result.status, len(result.err.splitlines())) == (2, 1)
    assert list(Path().iterdir()) == [Path("x.wav")]


@pytest.mark.parametrize("name", ["", "analyze", "consonance", "report", "devices", "config"])
def test_the_help_names_no_python_types(command, name):
    text = command(*name.split(), "--help").out
    assert "Usage" in text
    assert not re.search(r"<(list|str|float|int|path|bool|=)|x>=", text, re.IGNORECASE)


def test_a_pattern_that_the_shell_left_alone_is_expanded(command):
    Path("[live]").mkdir()
    for name in ("a.wav", "b.wav", "c.flac", "._a.wav"):
        save(Path("[live]", name), clean(), format="WAV")
    assert listed(command("analyze", "[live]/*.wav")) == ["[live]/a.f0.csv", "[live]/b.f0.csv"]
    assert rows_of(command("analyze", "[live]/?.flac"))[40]["note"] == "G3"
    nothing = command("analyze", "*.mp3")
    assert (nothing.status, "no file matches" in nothing.err) == (2, True)


def test_a_pipe_closed_in_the_way_of_windows_ends_the_command_quietly(command, monkeypatch):
    class ClosedPipe(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    monkeypatch.setattr("realtime_masp.storage.text.sys", SimpleNamespace(platform="win32"))
    result = command("analyze", save(Path("a.wav"), clean()))
    assert (result.status, result.err) == (0, "")


def test_the_range_of_pitches_can_be_narrowed(command):
    save(Path("a.wav"), clean())
    for flags in (("--min-hz", 250), ("--max-hz", 150)):
        assert "G3" not in {row["note"] for row in rows_of(command("analyze", "a.wav", *flags))}
    assert rows_of(command("analyze", "a.wav", "--min-hz", 150, "--max-hz", 250))[40]["note"] == "G3"
    assert command("analyze", "a.wav", "--min-hz", 5).err.startswith("--min-hz is 5, but must be between 26")
    assert "must be below" in command("analyze", "a.wav", "--min-hz", 500, "--max-hz", 100).err


def test_notes_that_the_range_leaves_out_are_told_of(command):
    save(Path("a.wav"), tone(sawtooth(87), 1))
    result = command("analyze", "a.wav", "--instrument", "violin")
    assert (result.status, "outside the range" in result.err) == (0, True)
    assert command("analyze", "a.wav", "--instrument", "cello").err == ""


@pytest.mark.parametrize("output", ["-", "out.csv"])
def test_an_opening_that_misleads_about_the_channel_leaves_no_trace(command, monkeypatch, output):
    monkeypatch.setattr(tracking, "OPENING_S", 1)
    late = np.concatenate([np.zeros(6 * 16000), clean(2, 16000)])
    save(Path("a.wav"), np.column_stack([0.05 * tone(sawtooth(440), 8, rate=16000), late]), 16000)
    result = command("analyze", "a.wav", "-o", output, "--midi", "a.mid")
    assert (result.out or Path(output).read_text()) == command("analyze", "a.wav", "--channel", 2).out
    assert [message.note for message in mido.MidiFile("a.mid") if message.type == "note_on"] == [55]


def test_no_result_is_replaced_until_all_are_whole(command, monkeypatch):
    def fill_the_disk(path, notes):
        path.write_bytes(b"MT")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("realtime_masp.export.midi.save_midi", fill_the_disk)
    save(Path("a.wav"), clean())
    for name in ("a.csv", "a.png", "a.mid"):
        Path(name).write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = command("analyze", "a.wav", "-o", "a.csv", "--plot", "a.png", "--midi", "a.mid")
    assert (result.status, result.err.split(":")[0]) == (2, "a.mid")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
