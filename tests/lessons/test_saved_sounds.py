import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from realtime_masp.lessons.mixer import Mix
from realtime_masp.lessons.saved_sounds import SavedSounds
from realtime_masp.settings.folders import config_folder

VERSION_1 = Path(__file__).parent.parent / "fixtures" / "sounds-version-1.json"
BELL = replace(Mix().with_waveform("triangle").toggled(1), fundamental_hz=261.6, shift_hz=-30)


@pytest.fixture
def path():
    config_folder().mkdir(parents=True)
    return shutil.copy(VERSION_1, config_folder() / "sounds.json")


def test_version_1_opens_and_two_windows_keep_each_others_sounds(path):
    one, other = SavedSounds(), SavedSounds()
    assert one.all() == {"Glöckchen": BELL}
    one.save("plain", Mix())
    other.save("hollow", Mix().toggled(1))
    one.delete("Glöckchen")
    assert list(SavedSounds().all()) == ["hollow", "plain"]


@pytest.mark.parametrize(("good", "bad"), [("261.6", "NaN"), ("261.6", "26160"), ('"level_db": 0', '"level_db": 60')])
def test_a_sound_beyond_the_mixers_limits_is_never_played(path, good, bad):
    path.write_text(path.read_text().replace(good, bad))
    sounds = SavedSounds()
    assert (sounds.all(), "is wrong" in sounds.store.problem) == ({}, True)
