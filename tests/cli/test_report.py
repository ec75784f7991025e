import base64
import io
import json
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from tests.practice.songs import TUNE, in_time, meta, presses, save_midi, save_sound
from tests.tones import note_hz

FIXTURES = Path(__file__).parents[1] / "fixtures"
ERRORS = [0, -40, 10, 0, 0, 0, None, 35, 0, 0, -5, 0]


@pytest.fixture
def files(tmp_path):
    """A singer who is late, slow and an octave down."""
    sung = [None if cents is None else key - 12 + cents / 100 for key, cents in zip(TUNE, ERRORS, strict=True)]
    save_sound(tmp_path / "take.wav", in_time(sung, beat_s=0.55, start_s=2))
    save_sound(tmp_path / "teacher.wav", in_time(TUNE))
    save_midi(tmp_path / "tune.mid", [*presses(in_time(TUNE)), meta(0.5, 0x05, b"$\\x$\x1b[2J")])


@pytest.fixture
def practised(tmp_path):
    save_sound(tmp_path / "old.wav", in_time([60, 62.4], start_s=0.5))
    return Path(shutil.copy(FIXTURES / "take-practice-version-1.json", tmp_path / "old.practice.json"))


def reported(command, *arguments):
    result = command("report", *arguments, "--json")
    assert result.status == 0, result.err
    return json.loads(result.out)


@pytest.mark.parametrize("reference", ["tune.mid", "teacher.wav"])
def test_each_target_has_its_error_and_a_skipped_one_is_null(command, files, reference):
    report = reported(command, "take.wav", "--reference", reference)
    assert [target["midi"] for target in report["targets"]] == list(TUNE)
    cents = np.array([target["cents"] for target in report["targets"]], float)
    np.testing.assert_allclose(cents, np.array(ERRORS, float), atol=2)
    assert (report["lowest_hz"], report["highest_hz"]) == pytest.approx((note_hz(48), note_hz(57)), abs=0.3)
    assert (len(report["notes"]), report["notes"][0]["start"]) == (11, pytest.approx(2, abs=0.05))


def test_the_text_and_the_plot_tell_what_to_mend(command, files, tmp_path):
    result = command("report", "take.wav", "--reference", "tune.mid", "--plot", "take.png")
    assert (result.status, result.err) == (0, "")
    assert "9 of 11 notes within 25 cents\n  1 not sung\n  Range C3 to A3" in result.out
    assert "40 cents flat" in result.out
    assert "\x1b" not in result.out
    assert imread(tmp_path / "take.png").std() > 0.05


def test_silence_has_no_pitch_and_no_target_sung(command, files, tmp_path):
    soundfile.write(tmp_path / "rest.wav", np.zeros(8000), 8000)
    report = reported(command, "rest.wav", "--reference", "tune.mid", "--plot", "rest.png", "--page", "rest.html")
    assert [report[key] for key in ("lowest_hz", "highest_hz", "median_hz", "notes")] == [None, None, None, []]
    assert [target["cents"] for target in report["targets"]] == [None] * 12


def test_a_take_of_format_1_opens_without_a_reference(command):
    report = reported(command, FIXTURES / "take-version-1.wav")
    assert report["median_hz"] > 0
    assert "targets" not in report


def test_a_take_that_lost_sound_is_not_trusted(command, practised):
    assert command("report", "old.wav").err == ""
    practised.write_text(practised.read_text().replace('"lost_s":0.0', '"lost_s":1.5'))
    assert "1.50 s of sound were lost, so the guide may" in command("report", "old.wav").err


def test_a_take_remembers_its_reference_unless_it_has_been_recorded_anew(command, practised, tmp_path):
    targets = reported(command, "old.wav")["targets"]
    assert [(target["lyric"], round(target["cents"] / 5)) for target in targets] == [("Ma", 0), ("ry", 8)]
    save_sound(tmp_path / "old.wav", in_time(TUNE))
    assert "targets" not in reported(command, "old.wav")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":1', '"version":3', "newer"),
        ("0.925", "NaN", "damaged"),
        ("]]", "", "damaged"),
        ("60.0", "1e99", "damaged"),
    ],
)
def test_a_record_that_cannot_be_used_is_told_and_kept(command, practised, old, new, cause):
    practised.write_text(text := practised.read_text().replace(old, new))
    result = command("report", "old.wav")
    assert (result.status, practised.read_text()) == (0, text)
    assert cause in result.err
    assert "2 notes" in result.out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report absent.wav", "absent.wav"),
        ("report take.wav --part 2", "--reference"),
        ("report take.wav --reference tune.mid --part 2", "has no part 2"),
        ("report take.wav --reference teacher.wav --part 2", "has no part 2"),
        ("report take.wav --reference absent.mid", "absent.mid: cannot be read"),
        ("report take.wav --plot take.wav", ".png"),
        ("report take.wav --page take.wav", ".html"),
        ("report tune.mid", "tune.mid"),
        ("--exercise yodel", "Choose from"),
        ("--exercise scale --reference tune.mid", "Give only one"),
        ("--exercise scale --terminal", "needs the Practice view"),
        ("--reference tune.mid --view tuner", "needs the Practice view"),
        ("--reference tune.mid --part 0", "has no part 0"),
    ],
)
def test_a_mistake_is_one_line(command, files, line, message):
    result = command(*line.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_each_target_says_how_late_it_was_in_the_singer_s_tempo(command, files, tmp_path):
    sung = in_time([None if at == 8 else key for at, key in enumerate(TUNE)], beat_s=0.6)
    sung[2] = (1.4, 1.7, 64)
    save_sound(tmp_path / "late.wav", sung)
    late_s = np.array(
        [each["late_s"] for each in reported(command, "late.wav", "--reference", "tune.mid")["targets"]], float
    )
    np.testing.assert_allclose(late_s, [0, 0, 0.2, 0, 0, 0, 0, 0, np.nan, 0, 0, 0], atol=0.03)


def test_the_page_has_the_plot_and_every_note_and_its_words_stay_text(command, files, tmp_path):
    save_midi(tmp_path / "A &amp; B.mid", [*presses(in_time(TUNE)), meta(0.5, 0x05, b"<script>$\\x$")])
    assert command("report", "take.wav", "--reference", "A &amp; B.mid", "--page", "send.html").status == 0
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        texts.append,
    )
    parser.feed(page := (tmp_path / "send.html").read_text("utf-8"))
    assert {"A &amp; B", "<script>$\\x$", "not sung", "flat"} <= set(texts)
    assert ([tag for tag, _ in tags].count("tr"), "<script" in page, str(tmp_path) in page) == (13, False, False)
    [source] = [attributes["src"] for _, attributes in tags if "src" in attributes]
    assert imread(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,")))).std() > 0.03


def test_the_range_is_spelt_as_the_song_is(command, tmp_path):
    in_b_flat = in_time([58, 62, 63, 65, 70])
    save_sound(tmp_path / "take.wav", in_b_flat)
    save_midi(tmp_path / "tune.mid", presses(in_b_flat))
    assert "Range Bb3 to Bb4" in command("report", "take.wav", "--reference", "tune.mid").out


def test_a_note_that_is_dead_on_has_no_sign(command, files):
    arguments = "report", "teacher.wav", "--reference", "tune.mid"
    assert not re.search(r"[-+]0\b(?!\.\d*[1-9])", command(*arguments).out + command(*arguments, "--json").out)
