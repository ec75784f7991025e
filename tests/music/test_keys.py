import pytest
from hypothesis import given
from hypothesis import strategies as st

from realtime_masp import Config
from realtime_masp.music.keys import Key
from realtime_masp.music.notes import parse_note, spell
from realtime_masp.music.scale import Scale

MAJOR, HARMONIC_MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11)


@pytest.mark.parametrize(
    ("names", "is_minor"),
    [
        ("Bb3 C4 D4 Eb4 F4 G4 A4", False),
        ("F#4 G#4 A#4 B4 C#5 D#5 E#5", False),
        ("D4 E4 F4 G4 A4 Bb4 C#5", True),
        ("Eb4 F4 Gb4 Ab4 Bb4 Cb5 D5", True),
        ("C#4 D#4 E4 F#4 G#4 A4 B#4", True),
    ],
)
def test_a_scale_has_each_letter_once(names, is_minor):
    tonic = parse_note(names.split()[0])
    key = Key.on(tonic, is_minor=is_minor)
    assert [str(spell(tonic + step, key=key)) for step in (HARMONIC_MINOR if is_minor else MAJOR)] == names.split()


@given(st.integers(13, 118), st.integers(-7, 7), st.booleans())
def test_a_name_in_any_key_is_read_back_as_its_note(note, fifths, is_minor):
    assert parse_note(str(spell(note, key=Key(fifths, is_minor)))) == note


@pytest.mark.parametrize(
    ("tuning", "names"),
    [
        ({}, "Bb4 Eb5"),
        ({"accidentals": "sharps"}, "A#4 D#5"),
        ({"names": "german"}, "B4 Es5"),
        ({"transpose": 3}, "Db5 Gb5"),
    ],
)
def test_a_scale_in_b_flat_keeps_its_naming_and_transposition(tuning, names):
    scale = Scale.from_config(Config(tuning=tuning)).in_key(Key(-2))
    assert [scale.nearest(hz).name for hz in (466.16, 622.25)] == names.split()


def test_a_melody_without_a_signature_is_given_the_one_that_fits():
    assert Key.fitting(map(parse_note, ["Bb3", "D4", "Eb4", "F4", "A4"])) == Key(-2)
    assert Key.fitting([]) == Key(0)
