import codecs
import tomllib

import pytest

from realtime_masp import Config
from realtime_masp.errors import UserError
from realtime_masp.settings.config_file import VERSION_KEY, flatten
from realtime_masp.settings.store import load_settings
from realtime_masp.storage.text import MAX_TEXT_BYTES
from scripts.write_config import PATH, config_text

CLEAN = '# für Zoë\n[tuning]\na4_hz = 442.5\n\n[input]\ndevice = "Micro d’entrée"\n'


@pytest.fixture
def load(tmp_path):
    def load_(content):
        (path := tmp_path / "mine.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_settings(path).config

    return load_


def test_the_top_level_config_lists_every_key_at_its_default():
    assert PATH.read_text() == config_text(), "run scripts/write_config.py"
    listed = tomllib.loads(PATH.read_text())
    del listed[VERSION_KEY]
    assert flatten(listed) == flatten(Config().model_dump(mode="json"))


def test_every_setting_is_described_and_every_number_has_limits():
    for name, section in Config.model_json_schema()["$defs"].items():
        for key, field in section["properties"].items():
            assert field.get("description"), (name, key)
            if field.get("type") in ("number", "integer"):
                assert {"minimum", "maximum"} <= set(field), (name, key)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" = ", "\xa0=\xa0").encode(),
        CLEAN.encode() + b"\x1a",
    ],
)
def test_a_config_reads_the_same_however_an_editor_saved_it(load, saved):
    assert load(saved) == Config(tuning={"a4_hz": 442.5}, input={"device": "Micro d’entrée"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tuning]\n\na4_hz = 442,5", "line 3: .*decimal point. Write 442.5"),
        ('[tuning]\na4_hz = "442,5"', "line 2: .*decimal point. Write 442.5"),
        (
            "[tuning]\na4_hz = 4400",
            r"line 2: tuning.a4_hz is 4400, but must be between 300 and 600. Did you mean 440\?",
        ),
        ("[tuning]\na4_hz = 442 Hz", "line 2: .*no unit. Write 442"),
        ("[tuning]\na4_hz = nan", "line 2: .*finite"),
        ("[tuning]\na4 = 442", r"line 2: tuning.a4 is not a setting. Did you mean tuning.a4_hz\?"),
        ("[analysis]\nb = 1\na4_hz = 442", r"line 3: .*Did you mean tuning.a4_hz\?"),
        ("\n[Tuning]\na4_hz = 442", r"line 2: Tuning is not a setting. Did you mean tuning\?"),
        ("tuning.a4_hz = 1", "line 1: tuning.a4_hz is 1"),
        ("[tuning]\nnames = german", 'line 2: .*Write "german"'),
        ("[tuning]\nnames = “german”", "line 2: .*straight quotes"),
        ('[tuning]\nnames = "dutch"', "line 2: .*must be 'english', 'german'"),
        ('[tuning]\ntemperament = "C:\\Users\\me.scl"', "line 2: .*single quotes"),
        ("[display]\nfollow = False", "line 2: .*lower case"),
        ("[analysis]\nb = true", "line 2: .*must be a number"),
        ("[analysis]\nb = 1\nb = 2", "line 3: .*twice"),
        ("[analysis]\nmin_hz = 900\nmax_hz = 100", "line 1: .*must be below max_hz"),
        ('[instruments.oud]\nstrings = ["C2", "H2"]', "line 2: .*'H2' is not a note"),
        ("realtime_masp_format = 2", "line 1: has format 2.*Update"),
        ("a = " + "[" * 5000, "line 1: "),
        ("#" * (MAX_TEXT_BYTES + 1), "limit of 1 MB"),
        ("RIFF\0\0\0\1WAVEfmt and so on", "not a text file"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named_in_one_line_with_its_place_and_the_fix(load, text, message):
    with pytest.raises(UserError, match=f"mine.toml.*{message}") as caught:
        load(text)
    assert "\n" not in str(caught.value)


def test_a_scala_file_is_looked_for_beside_the_config(load, tmp_path):
    assert load('[tuning]\ntemperament = "mine.scl"').tuning.temperament == str(tmp_path / "mine.scl")


def test_the_library_refuses_a_bad_value_in_one_line():
    with pytest.raises(ValueError, match=r"^analysis.b is 9, but must be between 0 and 4\.$"):
        Config(analysis={"b": 9})
