from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.errors import UserError
from realtime_masp.music.scala import parse_scala, read_scala
from tests.music.scales import read, scale_with

SLENDRO = Path(__file__).with_name("data") / "slendro.scl"
SLENDRO_CENTS = pytest.approx([231, 474.5, 701.955, 955, 1200], abs=1e-3)


def parse(text):
    return parse_scala(text, source="my.scl")


def scale_file(folder, *pitches):
    path = folder / "Ma gamme.SCL"
    path.write_text("\n".join(["A scale", str(len(pitches)), *map(str, pitches)]))
    return str(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_cents_and_ratios_are_read_however_the_file_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "saved.scl"
    path.write_text(SLENDRO.read_text(encoding="utf-8"), encoding=encoding, newline=newline)
    assert read_scala(path) == SLENDRO_CENTS


@pytest.mark.parametrize(
    "text",
    [
        "! blank description\n\n2\n3/2\n2/1",
        "\n\n! blank lines first\nA fifth\n\n2\n3/2\n2/1\n\n",
        "\n\n\n2\n3/2\n2/1",
        "53\n2 notes\n3 / 2\tG\n2/1\nand words after the last note",
    ],
)
def test_loose_but_unambiguous_files_are_read(text):
    assert parse(text) == pytest.approx([701.955, 1200], abs=1e-3)


@pytest.mark.parametrize(
    ("line", "cents"),
    [
        ("5/4;third", 386.314),
        ("386.3(E)", 386.3),
        ("128", 8400),
        ("5/4E", 386.314),
        ("408.", 408),
        ("-5.0", -5),
        ("10/20", -1200),
        ("100.0 /C#", 100),
        ("2147483647/1", 37200),
    ],
)
def test_a_value_is_read_as_the_format_says_whatever_follows_it(line, cents):
    assert parse(f"Mine\n2\n{line}\n2/1")[0] == pytest.approx(cents, abs=1e-3)


def test_a_scale_of_no_notes_is_its_tonic(tmp_path):
    targets = scale_with(temperament=scale_file(tmp_path), tonic="A").targets_between(200, 900)
    assert [target.hz for target in targets] == [220, 440, 880]


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        (["2", "701,955", "2/1"], "line 4: 701,955 has a decimal comma. Write 701.955."),
        (["2", "", "2/1"], "line 4: a note is missing"),
        (["2", "fifth", "2/1"], "line 4: 'fifth' is not a pitch"),
        (["2", "3/0", "2/1"], "line 4: '3/0' is not a pitch"),
        (["2", "-3/2", "2/1"], "line 4: '-3/2' is not a pitch"),
        (["2", "3 / x", "2/1"], "line 4: '3 / x' is not a pitch"),
        (["2", "3/2/1", "2/1"], "line 4: '3/2/1' is not a pitch"),
        (["2", "31/2.5", "2/1"], "line 4: '31/2.5' is not a pitch"),
        (["2", "700.0", "99999.0"], "line 5: '99999.0' is over 31 octaves"),
        (["2", "3/2", "1/1"], "line 5: the last note is where the scale repeats"),
        (["3", "3/2", "2/1"], "line 3: the count is 3, but 2 notes follow"),
        (["3/2", "2/1"], "line 3: '3/2' should be the number of notes"),
        (["1201"], "line 3: '1201' should be the number of notes"),
        ([], "line 2: the file ends before the number of notes"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_the_fix(lines, complaint):
    with pytest.raises(UserError) as refusal:
        parse("\n".join(["! my.scl", "Mine", *lines]))
    assert str(refusal.value).startswith(f"my.scl, {complaint}")


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.text("0123/.-! x", max_size=4), max_size=7))
def test_any_text_gives_a_scale_or_a_line_number(lines):
    try:
        outcome = all(period > 0 for period in parse("\n".join(lines))[-1:])
    except UserError as error:
        outcome = str(error).startswith("my.scl, line ")
    assert outcome


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UserError, match=r"gone\.scl: cannot be read"):
        scale_with(temperament=str(tmp_path / "gone.scl"))


def test_twelve_notes_keep_the_usual_names_however_far_they_stray(tmp_path):
    path = scale_file(tmp_path, 30.0, *(100.0 * step for step in range(2, 13)))
    assert read(261.626 * 2 ** (30 / 1200), temperament=path) == ("C#4", pytest.approx(0, abs=0.01))


def test_notes_listed_out_of_order_keep_their_keys(tmp_path):
    path = scale_file(tmp_path, 200.0, 100.0, *(100.0 * step for step in range(3, 13)))
    assert [read(hz, temperament=path)[0] for hz in (277.18, 293.66)] == ["D4", "C#4"]


def test_other_scales_are_named_by_the_nearest_note_and_its_cents():
    targets = scale_with(temperament=str(SLENDRO), tonic="A").targets_between(439, 881)
    assert [target.name for target in targets] == ["A4", "B4+31", "D5-26", "E5+2", "G5-45", "A5"]


def test_a_scale_may_repeat_at_other_than_the_octave(tmp_path):
    targets = scale_with(temperament=scale_file(tmp_path, "5/3", "3/1"), tonic="A").targets_between(100, 1400)
    assert [target.hz for target in targets] == pytest.approx([440 / 3, 440 * 5 / 9, 440, 440 * 5 / 3, 1320])
