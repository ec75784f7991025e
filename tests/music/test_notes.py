import pytest

from realtime_masp.errors import UserError
from realtime_masp.music.notes import hz_to_note, note_to_hz, parse_note, spell
from tests.music.scales import read, scale_with


def name_of(note, **tuning):
    return read(note_to_hz(parse_note(note)), **tuning)[0]


@pytest.mark.parametrize(
    ("text", "note"), [("C4", 60), ("A4", 69), ("c#4", 61), ("D♭4", 61), ("bb3", 58), ("B#3", 60), (" C-1 ", 0)]
)
def test_notes_are_read_as_people_type_them(text, note):
    assert parse_note(text) == note


@pytest.mark.parametrize("text", ["", "H4", "C", "C44", "440", "C##4"])
def test_what_is_not_a_note_is_refused_with_an_example(text):
    with pytest.raises(UserError, match="like E2"):
        parse_note(text)


@pytest.mark.parametrize("accidentals", ["usual", "sharps", "flats"])
def test_every_english_name_reads_back_as_its_note(accidentals):
    assert [parse_note(str(spell(note, "english", accidentals))) for note in range(128)] == list(range(128))


def test_middle_c_is_261_63_hz():
    assert note_to_hz(60) == pytest.approx(261.6256, abs=1e-4)
    assert hz_to_note(261.6256) == pytest.approx(60, abs=1e-4)


def test_octave_numbers_change_from_b_to_c():
    assert [name_of(note) for note in ("A3", "B3", "C4")] == ["A3", "B3", "C4"]


def test_octave_numbers_change_from_the_written_b_to_c_when_transposed():
    assert [name_of(note, transpose=2) for note in ("A3", "Bb3", "B3", "C4")] == ["B3", "C4", "C#4", "D4"]
    assert [name_of(note, transpose=-3) for note in ("D4", "Eb4")] == ["B3", "C4"]


def test_a_b_flat_instrument_sounding_b_flat_3_shows_c4_in_tune():
    assert read(233.082, transpose=2) == ("C4", pytest.approx(0, abs=0.01))


@pytest.mark.parametrize("accidentals", ["usual", "sharps", "flats"])
def test_german_has_b_and_h_and_never_hes(accidentals):
    assert read(466.16, names="german", accidentals=accidentals)[0] == "B4"
    assert read(493.88, names="german", accidentals=accidentals)[0] == "H4"


@pytest.mark.parametrize("accidentals", ["usual", "flats"])
def test_german_flats_are_es_and_as(accidentals):
    assert [name_of(note, names="german", accidentals=accidentals) for note in ("Eb4", "Ab4")] == ["Es4", "As4"]


def test_helmholtz_names_go_by_case_commas_and_primes():
    notes = ("A0", "C1", "C2", "B2", "C3", "C4", "F#5")
    assert [name_of(note, names="helmholtz") for note in notes] == ["A,,", "C,", "C", "B", "c", "c'", "f#''"]


def test_solfege_has_do_on_c():
    assert [name_of(note, names="solfege") for note in ("C4", "G#4", "A4")] == ["Do4", "Sol#4", "La4"]
    assert name_of("Bb3", names="solfege", accidentals="flats") == "Sib3"


def test_a_screen_gets_real_signs_and_the_letter_b_stays_a_letter():
    target = scale_with(names="helmholtz", accidentals="flats").nearest(466.16)
    assert (target.name, target.label) == ("bb'", "b♭′")


def test_sargam_counts_from_the_tonic_and_marks_the_octaves():
    notes = ("C#3", "C#4", "D4", "Eb4", "F4", "G4", "G#4", "A4", "Bb4", "C5", "D5", "D6")
    names = ["Ni,,", "Ni,", "Sa", "Reb", "Gab", "Ma", "Ma#", "Pa", "Dhab", "Nib", "Sa'", "Sa''"]
    assert [name_of(note, names="sargam", tonic="D") for note in notes] == names


def test_sa_is_the_sounding_tonic_and_heads_the_grid_whatever_the_transposition():
    sa = scale_with(names="sargam", tonic="G#", transpose=2).find("G#3")
    assert (sa.name, sa.is_natural, sa.is_c) == ("Sa", True, True)
