import pytest
from hypothesis import given
from hypothesis import strategies as st

from realtime_masp import Config
from realtime_masp.music.chords import name_chord, nearest_notes
from realtime_masp.music.notes import note_to_hz, parse_note
from realtime_masp.music.scale import Scale

SCALE = Scale.from_config(Config())


def chord_of(names):
    return name_chord(map(parse_note, names.split()))


@pytest.mark.parametrize(
    ("names", "title", "harmonics"),
    [
        ("A3 C#4", "Major third", (4, 5)),
        ("G3 D4 G4", "Fifth", (2, 3, 4)),
        ("C3 E4", "Major tenth", (2, 5)),
        ("C3 C5", "2 octaves", (1, 4)),
        ("C3 A4", "An octave and a major sixth", (3, 10)),
        ("Bb2 F3 D4", "B♭ major", (2, 3, 5)),
        ("E3 G3 C4", "C major", (5, 6, 8)),
        ("C4 Eb4 G4", "C minor", (10, 12, 15)),
        ("C3 E3 G3 Bb3", "C seventh", (4, 5, 6, 7)),
        ("A3 C4 E4 G4", "A minor seventh", (10, 12, 15, 18)),
        ("C4 E4 G4 A4", "C sixth", (12, 15, 18, 20)),
        ("C#4 E4 G4", "C♯ diminished", (5, 6, 7)),
    ],
)
def test_a_chord_is_named_spelled_and_placed_in_the_harmonic_series(names, title, harmonics):
    chord = chord_of(names)
    assert (chord.title(SCALE), chord.harmonics) == (title, harmonics)
    assert [str(SCALE.spell(note, chord.key)) for note in chord.notes] == names.split()


def test_a_cluster_has_no_name():
    assert chord_of("C4 C#4 D4").title(SCALE) == "3 notes"


def test_an_equal_tempered_third_is_14_cents_wide_and_beats():
    third, hz = chord_of("A3 C#4"), [220, note_to_hz(61)]
    assert third.cents_from_pure(hz) == pytest.approx([0, 13.69], abs=0.01)
    assert third.beats_hz(hz) == pytest.approx(8.73, abs=0.01)


@given(st.sets(st.integers(36, 84), min_size=2, max_size=6))
def test_any_pure_chord_is_harmonics_of_its_fundamental(notes):
    chord = name_chord(notes)
    hz = [55.0 * number for number in chord.harmonics]
    assert chord.cents_from_pure(hz) == pytest.approx([0] * len(notes), abs=1e-6)
    assert chord.fundamental_hz(hz) == pytest.approx(55)


def test_a_triad_that_has_sunk_by_45_cents_is_still_major():
    hz = [note_to_hz(59.55) * ratio for ratio in (1, 5 / 4, 3 / 2)]
    assert name_chord(nearest_notes(hz)).quality == "major"
