import numpy as np
import pytest

from realtime_masp.dsp.frames import VOICE_CONFIDENCES, VOICES, Frames
from realtime_masp.lessons.ensemble import HELD_FRAMES, Ensemble
from realtime_masp.live.history import blank_rows
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from tests.tones import note_hz


def heard(*voices_hz):
    rows = blank_rows(0, HELD_FRAMES, 0)
    for column, hz in enumerate(voices_hz):
        rows[:, VOICES + column], rows[:, VOICE_CONFIDENCES + column] = hz, hz / hz
    return Ensemble.heard_in(Frames(rows, voices=4), 440)


def test_a_tone_is_the_centre_of_its_vibrato_and_a_passing_voice_is_none():
    frame = np.arange(HELD_FRAMES)
    ensemble = heard(
        330 * 2 ** (np.sin(2 * np.pi * 5.5 * frame / 100 + 1) / 24), np.where(frame > 25, 500, np.nan), 220
    )
    assert ensemble.tones_hz == pytest.approx((220, 330), abs=0.3)
    assert ensemble.fundamental_hz == pytest.approx(110, abs=0.1)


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
