import pytest

from realtime_masp.lessons.ensemble import Ensemble
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from tests.tones import note_hz


def heard(*hz):
    return Ensemble.of(hz, 440)


def test_a_chord_between_two_keys_and_its_fundamental_are_named_alike():
    ensemble, scale = heard(240, 300), Scale.from_config(Config())
    assert [*ensemble.names(scale), ensemble.fundamental_name(scale)] == ["B♭3", "D4", "B♭1"]


@pytest.mark.parametrize(
    ("notes", "semitones"),
    [
        ([60], ()),
        ([60, 60.1], (0.1,)),
        ([60, 63.86], (3.86,)),
        ([60, 72.1], (12.1,)),
        ([48, 64], (4,)),
        ([48, 60, 67], (7,)),
        ([48, 55, 64, 72], (4, 7)),
        ([55, 59, 62, 65], (4, 7, 10)),
    ],
)
def test_a_chords_place_is_in_one_octave_without_its_doubled_notes(notes, semitones):
    assert heard(*map(note_hz, notes)).semitones == pytest.approx(semitones)


def test_a_fundamental_under_the_range_of_hearing_is_not_named():
    assert Ensemble((note_hz(48), note_hz(49))).fundamental_hz is None
