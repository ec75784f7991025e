import json
import shutil
from pathlib import Path

import pytest
import soundfile

from realtime_masp.errors import UserError
from realtime_masp.music.pianos import Piano, delete_piano, load_piano, rename_piano, save_piano, saved_pianos
from tests.music.scales import read
from tests.rig import read_rows
from tests.tones import RATE, tone

VERSION_1 = Path(__file__).with_name("data") / "piano-version-1.json"
UPRIGHT = Piano.from_measurements({33: 0.0003, 57: 0.0004, 81: 0.0026})


@pytest.mark.parametrize("name", ["Hall upright", "Flügel 2/3", "../up", "CON", "50%2F <b>", "a.json", "钢琴" * 25])
def test_a_piano_comes_back_under_any_name_and_stays_in_its_folder(name, config_folder):
    save_piano(name, UPRIGHT)
    assert saved_pianos() == [name]
    assert load_piano(name) == UPRIGHT
    assert [path.parent for path in config_folder.parent.rglob("*.json")] == [config_folder / "pianos"]


@pytest.mark.parametrize("name", ["", "x" * 51, "two\nlines"])
def test_an_unusable_name_is_refused(name):
    with pytest.raises(UserError, match="needs a name"):
        save_piano(name, UPRIGHT)


def test_a_saved_piano_is_not_replaced_unasked():
    other = Piano.from_measurements({33: 0.0001, 57: 0.0003, 81: 0.002})
    save_piano("Hall", UPRIGHT)
    with pytest.raises(UserError, match="already"):
        save_piano("Hall", other)
    assert load_piano("Hall") == UPRIGHT
    save_piano("Hall", other, replace=True)
    assert load_piano("Hall") == other


def test_the_ends_of_a_piano_are_in_tune_on_its_curve():
    save_piano("Hall", UPRIGHT)
    for name, hz, cents in (("A0", 27.5, UPRIGHT.cents[0]), ("A4", 440, 0), ("C8", 4186.009, UPRIGHT.cents[-1])):
        assert read(hz * 2 ** (cents / 1200), instrument="piano", stretch="Hall") == (name, pytest.approx(0, abs=0.01))


def test_analyze_measures_against_the_curve(program, tmp_path):
    shutil.copy(VERSION_1, tmp_path / "hall.json")
    (tmp_path / "mine.toml").write_text('[tuning]\nstretch = "hall.json"\n')
    soundfile.write(tmp_path / "a6.wav", tone([(1760 * 2 ** (12 / 1200), 1)]), RATE)
    assert program("analyze", "a6.wav", "--config", "mine.toml", "-o", "a6.csv").finish() == 0
    row = read_rows(tmp_path / "a6.csv")[50]
    assert (row["note"], float(row["cents"])) == ("A6", pytest.approx(0, abs=0.1))


def test_a_pianos_curve_does_not_bend_a_guitar():
    save_piano("Hall", UPRIGHT)
    assert read(110, instrument="guitar", stretch="Hall") == ("A2", pytest.approx(0, abs=1e-6))


def test_a_file_of_version_1_opens_with_the_curve_that_it_was_saved_with():
    piano = load_piano(str(VERSION_1))
    assert piano.measurements() == {33: 0.0003, 57: 0.0004, 81: 0.0026}
    assert (piano.cents[0], piano.cents[48], piano.cents[87]) == (-24, 0, 19.5)


def test_a_newer_file_is_neither_read_nor_replaced(config_folder):
    save_piano("Hall", UPRIGHT)
    path = config_folder / "pianos" / "piano-Hall.json"
    path.write_text(newer := '{"realtime_masp_piano": 2}')
    with pytest.raises(UserError, match="newer"):
        load_piano("Hall")
    with pytest.raises(UserError, match="newer"):
        save_piano("Hall", UPRIGHT, replace=True)
    assert path.read_text() == newer


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (VERSION_1.read_text()[:60], "is not valid JSON"),
        ("[1, 2]", "is not a stretch curve"),
        (json.dumps(json.loads(VERSION_1.read_text()) | {"cents": [0, 1]}), "'cents' is wrong"),
        (VERSION_1.read_text().replace(" 19.5", " NaN"), "'cents.87' is wrong"),
    ],
    ids=["cut short", "other JSON", "too few keys", "not a number"],
)
def test_a_damaged_file_is_named_with_its_fault(tmp_path, text, complaint):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(UserError, match=rf"bad\.json.*{complaint}"):
        load_piano(str(tmp_path / "bad.json"))


def test_an_unknown_piano_lists_the_saved_ones():
    save_piano("Hall", UPRIGHT)
    with pytest.raises(UserError, match="Choose 'Hall'"):
        load_piano("Home")


@pytest.mark.parametrize(
    ("measured", "advice"), [({33: 1e-4, 69: 1e-3}, "at least 3"), ({33: 0.05, 45: 0.05, 57: 0.05}, "odd notes")]
)
def test_too_few_or_absurd_measurements_give_no_curve(measured, advice):
    with pytest.raises(UserError, match=advice):
        Piano.from_measurements(measured)


def test_a_piano_is_renamed_but_never_over_another():
    for name in ("Hall", "Home"):
        save_piano(name, UPRIGHT)
    for name, advice in (("Home", "already"), ("", "needs a name")):
        with pytest.raises(UserError, match=advice):
            rename_piano("Hall", name)
    rename_piano("Hall", "Church")
    delete_piano("Home")
    assert (saved_pianos(), load_piano("Church")) == (["Church"], UPRIGHT)
