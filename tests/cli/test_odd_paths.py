"""Folders and files whose names are not UTF-8, as an old disk or archive has them."""

import os
import shutil
import sys
from pathlib import Path

import pytest
import soundfile

from realtime_masp.live.ranges import check_usable
from realtime_masp.music.scale import Scale
from realtime_masp.settings.store import load_settings

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")
TESTS = Path(__file__).parent.parent


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / os.fsdecode(b"Fran\xe7ais")).mkdir()
    shutil.copy(TESTS / "fixtures" / "take-version-1.wav", folder / "\udce9t\udce9.wav")
    shutil.copy(TESTS / "music" / "data" / "slendro.scl", folder / "\udce9.scl")
    return folder


def test_a_scala_file_there_is_in_force_after_a_restart(folder, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder))
    load_settings(check=check_usable).change({"tuning.temperament": str(folder / "\udce9.scl")})
    store = load_settings(check=check_usable)
    assert (len(Scale.from_config(store.config).temperament.degrees_cents), store.notices) == (5, [])


def test_a_config_file_there_finds_the_scala_file_beside_it(folder):
    (folder / "\udce9.scl").rename(folder / "slendro.scl")
    (folder / "config.toml").write_text('tuning.temperament = "slendro.scl"')
    assert Scale.from_config(load_settings(folder / "config.toml").config).temperament.title == "slendro"


def test_the_commands_read_and_write_there(folder, command, program):
    take, out = folder / "\udce9t\udce9.wav", folder / "\udcf6"
    outputs = ["-o", f"{out}-pitch.csv", "--midi", f"{out}.mid", "--plot", f"{out}.png"]
    assert command("analyze", take, "--temperament", folder / "\udce9.scl", *outputs).status == 0
    assert command("report", take, "--reference", f"{out}.mid").status == 0
    assert program("--terminal", "--input", take, "--record", out).finish() == 0
    assert soundfile.info(os.fsencode(f"{out}.wav")).duration == pytest.approx(0.3, abs=0.02)
