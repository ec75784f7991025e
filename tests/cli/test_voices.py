"""Every voice reaches every output."""

import socket
from pathlib import Path

import mido
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from pythonosc.osc_message import OscMessage

from realtime_masp import Config, analyze
from realtime_masp.audio import tracking
from tests.audio.recordings import save
from tests.cli.test_other_programs import intervals_in
from tests.rig import PATIENCE_S, read_rows
from tests.tones import RATE, note_hz, sawtooth, tone

FOUR = Config(analysis={"voices": 4})
CHORD = {"A3": 57, "C#4": 61.1, "E4": 64}
TIME_S = np.arange(3 * RATE // 2) / RATE


def notes_of(*keys):
    return sum(tone(sawtooth(note_hz(key)), 1.5, rms=0.05, seed=seed) for seed, key in enumerate(keys))


@pytest.fixture
def chord(command):
    return save(Path("chord.wav"), notes_of(*CHORD.values()), subtype="FLOAT")


def test_the_csv_and_the_library_have_the_same_columns_after_the_seven(command, chord):
    command("analyze", chord, "--voices", 4, "-o", "four.csv")
    command("analyze", chord, "-o", "one.csv")
    four, ours = pd.read_csv("four.csv"), pd.DataFrame(analyze(chord, config=FOUR).to_dict())
    pd.testing.assert_frame_equal(four.iloc[:, :7], pd.read_csv("one.csv"))
    assert list(four) == list(ours)
    assert [*four.columns[7:11], four.columns[-1]] == [
        "frequency_1",
        "note_1",
        "cents_1",
        "frequency_2",
        "chord_harmonicity",
    ]
    assert sorted(four.filter(like="note_").iloc[100].dropna()) == list(CHORD)
    for name in ("frequency_2", "cents_2", "chord_harmonicity"):
        np.testing.assert_allclose(four[name].fillna(0), ours[name].fillna(0), atol=0.01)


def test_each_note_of_a_chord_has_a_voice_a_track_and_a_tier(command, chord):
    command("analyze", chord, "--voices", 4, "-o", "a.mid", "--notes", "a.TextGrid", "--plot", "a.png")
    notes = analyze(chord, config=FOUR).notes
    assert {note.name: note.midi + note.cents / 100 for note in notes} == pytest.approx(CHORD, abs=0.02)
    assert len({note.voice for note in notes}) == len(notes)
    for note in notes:
        track = mido.MidiFile("a.mid").tracks[note.voice - 1]
        assert [(each.channel, each.note) for each in track if each.type == "note_on"] == [(note.voice - 1, note.midi)]
        assert (note.start, note.end, note.name) in intervals_in("a.TextGrid", note.voice)
    red, _, blue = imread("a.png")[420:830, 800, :3].T
    assert np.count_nonzero(np.diff((blue - red > 0.3).astype(int)) == 1) == len(CHORD)


def test_a_note_is_struck_again_with_its_chord_or_alone_but_not_by_another():
    struck = np.exp(-3 * (TIME_S % 0.5))
    for sound, names in (
        (struck * notes_of(60, 64, 67), ["C4"] * 3 + ["E4"] * 3 + ["G4"] * 3),
        (0.5 * notes_of(48) + struck * notes_of(64), ["C3"] + ["E4"] * 3),
    ):
        assert sorted(note.name for note in analyze(sound, RATE, config=FOUR).notes) == names


@pytest.mark.parametrize("gains", [np.diag([0.7, 1, 0.5]), [[1, 0], [0, 1], [0, -0.7]], [[1, -1]] * 3, [[0, 1]] * 3])
def test_the_voices_of_every_channel_are_heard_and_the_pitch_in_front_stays(gains):
    sound = np.column_stack([notes_of(key) for key in CHORD.values()]) @ gains
    four, one = analyze(sound, RATE, config=FOUR), analyze(sound, RATE)
    assert sorted(note.name for note in four.notes) == list(CHORD)
    for field in ("frequency", "confidence", "harmonicity", "steady_frequency"):
        np.testing.assert_array_equal(getattr(four, field), getattr(one, field))


def test_a_part_that_enters_late_is_heard_and_a_chosen_channel_is_heard_alone(monkeypatch):
    monkeypatch.setattr(tracking, "OPENING_S", 0.5)
    duet = np.column_stack([notes_of(57), notes_of(64) * (TIME_S > 0.8)])
    assert [note.name for note in analyze(duet, RATE, config=FOUR).notes] == ["A3", "E4"]
    assert [note.name for note in analyze(duet, RATE, config=FOUR, channel=2).notes] == ["E4"]


def test_a_live_chord_reaches_the_terminal_the_csv_the_take_and_osc(program, chord):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(PATIENCE_S)
        outputs = ["--csv", "live.csv", "--record", "take", "--osc", f"127.0.0.1:{receiver.getsockname()[1]}"]
        run, heard = program("--terminal", "--input", chord, "--voices", 4, *outputs), {}
        while len(heard.get("/masp/note_off", ())) < len(CHORD):
            message = OscMessage(receiver.recv(1024))
            heard.setdefault(message.address, []).append(message.params)
    assert run.finish() == 0
    assert sorted(params[-1] for params in heard["/masp/note_on"]) == list(CHORD)
    assert sorted(heard["/masp/voices"][100]) == pytest.approx([0, *map(note_hz, CHORD.values())], rel=2e-3)
    assert any(line.split()[4::2] == list(CHORD) and line.split()[7][-1] == "<" for line in run.out.splitlines())
    for name in ("live.csv", "take.csv"):
        assert sorted(read_rows(Path(name))[100][f"note_{voice}"] for voice in "1234") == ["", *CHORD]
