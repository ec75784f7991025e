"""Files for Praat, Audacity and tables, read back by Praat itself, mir_eval and pandas."""

from pathlib import Path

import mir_eval
import numpy as np
import pandas as pd
import parselmouth
import pytest
from parselmouth.praat import call

from realtime_masp import analyze
from tests.audio.recordings import save
from tests.tones import RATE, moving_tone, note_hz


@pytest.fixture
def song(command):
    """A3 and C4 slurred, a rest, and E4 to the very end."""
    slur, last = (moving_tone(note_hz(np.repeat(keys, RATE // 2))) for keys in ([57, 60], [64]))
    return analyze(save(Path("song.wav"), np.concatenate([slur, np.zeros(RATE // 4), last]), subtype="FLOAT"))


def intervals_in(path, tier=1):
    grid = parselmouth.read(str(path))
    questions = ("Get start time of interval", "Get end time of interval", "Get label of interval")
    count = call(grid, "Get number of intervals", tier)
    return [tuple(call(grid, question, tier, at + 1) for question in questions) for at in range(count)]


def test_praat_reads_every_frame_that_has_a_pitch(command, song):
    assert command("analyze", "song.wav", "-o", "song.PitchTier").status == 0
    tier = parselmouth.read("song.PitchTier")
    points = call(call(tier, "Down to TableOfReal", "Hertz"), "To Matrix").values
    np.testing.assert_allclose(points, np.column_stack([song.time, song.frequency])[song.frequency > 0], atol=1e-4)
    assert call(tier, "Get end time") == 1.75


def test_praat_reads_an_interval_for_each_note_and_no_gap(command, song):
    assert command("analyze", "song.wav", "--notes", "song.TextGrid").status == 0
    starts, ends, names = zip(*(intervals := intervals_in("song.TextGrid")), strict=True)
    assert [each for each in intervals if each[2]] == [(note.start, note.end, note.name) for note in song.notes]
    assert (list(filter(None, names)), (0, *ends)) == (["A3", "C4", "E4"], (*starts, 1.75))


def test_praat_reads_the_files_of_a_silence(command):
    save(Path("rest.wav"), np.zeros(4800))
    assert command("analyze", "rest.wav", "-o", "rest.pitchtier", "--notes", "rest.textgrid").status == 0
    assert call(parselmouth.read("rest.pitchtier"), "Get number of points") == 0
    assert intervals_in("rest.textgrid") == [(0, 0.1, "")]


def test_labels_are_a_start_an_end_and_a_name_between_tabs(command, song):
    command("analyze", "song.wav", "--notes", "song.txt")
    times, names = mir_eval.io.load_labeled_intervals("song.txt", delimiter="\t")
    assert (times.tolist(), names) == ([[note.start, note.end] for note in song.notes], ["A3", "C4", "E4"])


def test_the_table_is_the_librarys_notes(command, song):
    command("analyze", "song.wav", "--notes", "notes.csv")
    pd.testing.assert_frame_equal(pd.read_csv("notes.csv"), pd.DataFrame(song.notes), atol=0.05, check_dtype=False)
    command("analyze", "song.wav", "--notes", "notes.csv", "--names", "helmholtz", "--transpose", -24)
    assert pd.read_csv("notes.csv").name.tolist() == ["A,", "C", "E"]


def test_a_folder_gives_files_named_after_each_sound(command, song):
    Path("in").mkdir()
    for name in "ab":
        Path(f"in/{name}.wav").write_bytes(Path("song.wav").read_bytes())
    result = command("analyze", "in", "-o", "praat/{name}.PitchTier", "--notes", "praat/{name}.TextGrid")
    assert sorted(Path(line).name for line in result.out.splitlines()) == ["a.PitchTier", "b.PitchTier"]
    assert intervals_in("praat/a.TextGrid") == intervals_in("praat/b.TextGrid")
    assert command("analyze", "in", "-o", "out", "--notes", "out").status == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.csv", "a.notes.csv", "b.csv", "b.notes.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--notes a.xlsx", "ends in .csv or .TextGrid or .txt"),
        ("-o {name}.wav", "ends in .csv"),
        ("-o a.csv --notes ./a.csv", "two results"),
        ("--voices 7", "the limit is 6"),
        ("--voices 0", "greater than or equal to 1"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(command, arguments, message):
    result = command("analyze", save(Path("a.wav"), np.zeros(4800)), *arguments.split())
    assert (result.status, message in result.err, list(Path().iterdir())) == (2, True, [Path("a.wav")])
