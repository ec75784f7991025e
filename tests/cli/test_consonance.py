import subprocess
import sys

import pytest

from realtime_masp.cli.consonance import consonance
from realtime_masp.errors import UserError


def printed_h(capsys, tones, **options):
    consonance(tones.split(), **options)
    return float(capsys.readouterr().out.split()[-1])


@pytest.mark.parametrize(
    "tones",
    [
        "0 7",
        "60 67",
        "1 3/2",
        "2:3",
        "1/1 1.5",
        "C4 G4",
        "bb2 F3",
        "440Hz 660hz",
        "A4 660Hz",
        "C G",
        "f# c#",
        "G2 D",
        "C, G",
    ],
)
def test_a_fifth_gives_table_one_in_every_form(capsys, tones):
    assert printed_h(capsys, tones) == 0.310


def test_a_triad_is_the_same_in_notes_and_semitones(capsys):
    assert printed_h(capsys, "C4 E4 G4") == printed_h(capsys, "0 4 7") == printed_h(capsys, "7 0 4")


@pytest.mark.parametrize(
    ("notes", "semitones"),
    [("C E G", "0 4 7"), ("G,C,E", "0 5 9"), ("C E G C", "0 4 7 12"), ("Bb D F", "0 4 7"), ("A A", "0 12")],
)
def test_notes_without_octaves_rise_from_the_first(capsys, notes, semitones):
    assert printed_h(capsys, notes) == printed_h(capsys, semitones)


@pytest.mark.parametrize("options", [{"b": 1}, {"sigma": 0.3}, {"timbre": "sawtooth"}])
def test_each_option_changes_h(capsys, options):
    assert abs(printed_h(capsys, "0 7", **options) - 0.310) > 0.005


@pytest.mark.parametrize(
    ("tones", "advice"),
    [
        ("7", "two or more"),
        ("440 660", "write 440Hz"),
        ("0,4,7", "spaces"),
        ("1 3/0", "ratio above 0"),
        ("1: 2", "ratio above 0"),
        ("C4 7", "one form"),
        ("C4 H4", "not a note"),
        ("C X", "like C, F# or Bb"),
        pytest.param("C " * 2000, "limit of 32", id="2000 notes"),
        ("0 nan", "note"),
        ("0Hz 440Hz", "must be between"),
    ],
)
def test_a_mistake_is_named_with_its_fix(tones, advice):
    with pytest.raises(UserError, match=advice):
        consonance(tones.split())


def test_the_command_takes_negative_semitones_and_refuses_in_one_line():
    def run(*words):
        command = [sys.executable, "-m", "realtime_masp", "consonance", *words]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    good, bad = run("-7", "0"), run("0", "7", "--timbre", "kazoo")
    assert (good.returncode, good.stdout.split()[-1]) == (0, "0.310")
    assert (bad.returncode, bad.stdout, len(bad.stderr.splitlines())) == (2, "", 1)
