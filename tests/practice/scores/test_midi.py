from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.errors import UserError
from realtime_masp.practice.opening import check_reference
from realtime_masp.practice.reference import words
from tests.practice.songs import SCALE, TUNE, assert_singable, in_time, keys, meta, midi_bytes, presses

NOTES = in_time(TUNE)


def sung_to(syllables, kind=0x05):
    return [meta(start, kind, syllable) for (start, *_), syllable in zip(NOTES, syllables, strict=False)]


def test_a_tempo_change_in_one_track_moves_the_notes_of_another(read):
    half_speed = [meta(1, 0x51, (1_000_000).to_bytes(3))]
    reference = read(midi_bytes(half_speed, presses(in_time([60, 62, 64, 65]))))
    assert [note.start for note in reference.notes] == pytest.approx([0, 0.5, 1, 2])


def test_of_a_chord_the_top_note_is_sung_and_a_moving_bass_does_not_cut_it_short(read):
    reference = read(midi_bytes(presses([(0, 2, 72), (0.01, 0.5, 60), (0.5, 1, 55), (2, 3, 64), (2, 3, 71)])))
    assert [note[:3] for note in reference.notes] == [(0, 2, 72), (2, 3, 71)]


def test_the_part_that_goes_with_the_lyrics_is_chosen_and_another_can_be(read):
    bass, drums = presses(in_time([36, 43, 36], beat_s=2.1)), presses(NOTES, channel=9)
    data = midi_bytes(bass, drums, presses(NOTES, channel=3), sung_to([b"la"] * 12))
    assert (read(data).part, keys(read(data)), keys(read(data, 1))) == (2, TUNE, (36, 43, 36))
    with pytest.raises(UserError, match=r"no part 3. Choose from: 1 Track 1 \(C2 to G2\); 2 Track 3"):
        read(data, 3)


def test_tracks_of_a_type_2_file_follow_each_other(read):
    assert keys(read(midi_bytes(presses(NOTES), presses(NOTES, channel=1), kind=2))) == TUNE * 2


def test_an_unknown_chunk_and_a_wrapper_are_stepped_over(read):
    data = midi_bytes(presses(NOTES))
    assert keys(read(b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + data[:14] + b"Junk\0\0\0\2hi" + data[14:])) == TUNE


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Frè re Jac ques é té", "cp1252"),
        ("Grü ße schö ne Mäd chen", "cp1252"),
        ("Wlazł ko tek na pło tek pięk ną", "cp1250"),
        ("Во по ле бе рё за сто я ла", "cp1251"),
        ("Во по ле бе ре за сто я ла", "koi8-r"),
        ("ВО ПО ЛЕ БЕ РЁ ЗА СТО Я ЛА", "cp1251"),
        ("ОЙ МО РОЗ МО РОЗ НЕ МО РОЗЬ МЕ НЯ", "koi8-r"),
        ("ΣΕ ΓΝΩ ΡΙ ΖΩ Α ΠΟ ΤΗΝ ΚΟ ΨΗ", "cp1253"),
        ("FRÈ RE JAC QUES", "cp1252"),
        ("さ く ら Frè re", "utf-16"),
        ("Во по ле Frè re", "utf-16-be"),
        ("さ く ら や よ い の 空 は", "cp932"),
        ("아 리 랑 고 개 로 넘 어 간 다", "cp949"),
        ("好 一 朵 美 丽 的 茉 莉 花", "gbk"),
        ("好 一 朵 美 麗 的 茉 莉 花", "cp950"),
        ("<b>Frè</b> さ 花 &amp;", "utf-8"),
    ],
)
def test_lyrics_are_read_in_their_code_page(read, text, encoding):
    reference = read(midi_bytes(presses(NOTES) + sung_to([word.encode(encoding) for word in text.split()])))
    assert " ".join(note.lyric for note in reference.notes).strip() == text


def test_karaoke_headers_and_control_characters_are_no_lyrics(read):
    texts = [meta(0, 0x01, b"@TTitle"), *sung_to([b"\\Ma", b"ry\x1b", b"/had"], kind=0x01)]
    notes = read(midi_bytes(texts, presses(NOTES))).notes[:3]
    assert [(note.lyric, note.starts_line) for note in notes] == [("Ma", True), ("ry", False), ("had", True)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (midi_bytes([]), "has no notes"),
        (midi_bytes(presses(NOTES, channel=9)), "has only drums"),
        (b"la la la", "is not a MIDI file"),
        (b"", "is not a MIDI file"),
        (midi_bytes(presses([(0, 1, 60), (1800, 1801, 60)])), "limit of 30 minutes"),
        (midi_bytes(presses(NOTES)) + bytes(10**6), "limit of 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_with_nothing_to_sing_is_refused_with_its_cause(tmp_path, data, cause):
    (tmp_path / "song.mid").write_bytes(data)
    with pytest.raises(UserError, match=cause):
        check_reference(tmp_path / "song.mid")


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 250), st.integers(0, 255)), max_size=6), st.integers(10, 300))
def test_a_damaged_file_gives_notes_in_order_or_a_clear_error(read, changes, length):
    data = bytearray(midi_bytes(presses(NOTES) + sung_to([b"l\xe0"] * 12)))
    for at, value in changes:
        data[at] = value
    with suppress(UserError):
        assert_singable(read(bytes(data[:length])))


SOPRANO, ALTO, TENOR, BASS = (67, 69, 71, 72), (64, 65, 67, 64), (60, 60, 62, 55), (48, 53, 43, 48)


def staff(name, *lines):
    return [meta(0, 0x03, name), *(event for line in lines for event in presses(in_time(line)))]


def test_each_voice_of_a_hymn_is_a_part_and_the_top_ones_keep_their_numbers(read):
    hymn = midi_bytes(staff(b"Soprano/Alto", SOPRANO, ALTO), staff(b"Men", TENOR, BASS))
    assert [keys(read(hymn, part)) for part in (1, 2, 3, 4)] == [SOPRANO, TENOR, ALTO, BASS]
    assert [read(hymn, name).part for name in (None, "ALTO", "men", "Men, voice 2")] == [1, 3, 2, 4]
    assert sorted(note.pitch for note in read(hymn, "alto").others) == sorted(SOPRANO + TENOR + BASS)


@pytest.mark.parametrize("written", [(64, None, 67, 64), (64, 69, 67, 64)], ids=["once", "twice"])
def test_a_unison_belongs_to_both_voices(read, written):
    alto = read(midi_bytes(staff(b"", SOPRANO, written)), 2)
    assert (keys(alto), tuple(note.pitch for note in alto.others)) == ((64, 69, 67, 64), SOPRANO)


def test_a_long_alto_note_under_a_dotted_rhythm_stays_the_alto_s(read):
    data = midi_bytes(presses([(0, 0.75, 72), (0.75, 1, 71), (1, 2, 72), (0, 0.5, 64), (0.5, 2, 65)]))
    assert [keys(read(data, part)) for part in (1, 2)] == [(72, 71, 72), (64, 65)]


def test_the_high_keys_that_mark_a_game_s_phrases_are_no_notes(read):
    chart = read(midi_bytes(presses([*NOTES, (0, 3, 105), (3, 6, 105), (3, 6, 116)])))
    assert (keys(chart), len(chart.parts), chart.others) == (TUNE, 1, ())
    piccolo = tuple(key + 30 for key in TUNE)
    assert keys(read(midi_bytes(presses(in_time(piccolo))))) == piccolo


@pytest.mark.parametrize(("error", "pad"), [(1, b""), (-1, b""), (-4, b""), (0, b"\0"), (5000, b"")])
def test_a_wrong_track_length_loses_no_track(read, error, pad):
    tracks = staff(b"Bass", BASS), staff(b"Melody", TUNE)
    bodies = [midi_bytes(track)[22:] for track in tracks]
    chunks = [b"MTrk" + (len(body) + error).to_bytes(4) + body + pad for body in bodies]
    reference = read(midi_bytes(*tracks)[:14] + b"".join(chunks))
    assert (keys(reference), len(reference.parts), reference.warning) == (TUNE, 2, None)


@pytest.mark.parametrize(
    "first",
    [[], [(0.4, b"\xb0\x7b\0")], [(0.4, b"\xb0\x78\0")], presses([(0, 0.4, 72)]), presses([(0.01, 0.4, 72)])],
    ids=["never ended", "all notes off", "all sound off", "started twice", "started twice, not at once"],
)
def test_a_note_with_no_release_of_its_own_swallows_no_others(read, first):
    reference = read(midi_bytes([(0, b"\x90\x48\x40"), *first, *presses(in_time([*TUNE, 72], start_s=0.5))]))
    assert keys(reference) == (72, *TUNE, 72)
    assert reference.notes[0].end == pytest.approx(0.4 if first else 0.5)


def test_every_cut_is_told(read):
    data = midi_bytes(staff(b"Bass", BASS), staff(b"Melody", SOPRANO))
    for length in range(8, len(data)):
        with suppress(UserError):
            assert "cut off" in read(data[:length]).warning


@pytest.mark.parametrize("comments", [[b"Converted by a program", b"Bar 2, as played", b"// the end"], [b"v1.0"]])
def test_a_converter_s_comments_are_no_lyrics_and_choose_no_part(read, comments):
    header = [meta(0, 0x01, b"@KMIDI KARAOKE FILE"), *sung_to(comments, kind=0x01)]
    reference = read(midi_bytes(header, staff(b"Melody", TUNE), staff(b"Bass", BASS[:3])))
    assert (keys(reference), words(reference.notes)) == (TUNE, "")


def test_lyrics_in_utf_8_stand_beside_a_name_in_latin_1(read):
    reference = read(midi_bytes(staff(b"Fl\xf6te", TUNE) + sung_to(["Schö".encode(), b"ne ", "Grüße".encode()])))
    assert (reference.parts[0][:5], words(reference.notes)) == ("Flöte", "Schöne Grüße")


@pytest.mark.parametrize(
    ("syllables", "text"),
    [
        ([b"Be", b"lieve ", b"me"], "Believe me"),
        ([b"Be", b"lieve", b" me"], "Believe me"),
        ([b"Be-", b"lieve", b"me"], "Believe me"),
        ([b"{@LATIN}{#Title=Song}{#}Be", b"lieve\\r", b"\\[me\\] ", b"now\\n"], "Believe [me] now"),
        (["{@JP}空[そ".encode("cp932"), "ら]".encode("cp932"), "は".encode("cp932")], "空 は"),
    ],
)
def test_words_are_whole_and_free_of_escapes(read, syllables, text):
    assert words(read(midi_bytes(presses(NOTES) + sung_to(syllables))).notes) == text


def test_coarse_tuning_moves_a_channel_but_another_parameter_does_not(read):
    def tuned(high, low):
        return midi_bytes([(0, bytes([0xB0, *pair])) for pair in ((high, 0), (low, 2), (6, 62))], presses(NOTES))

    assert (keys(read(tuned(101, 100))), keys(read(tuned(99, 98)))) == (tuple(key - 2 for key in TUNE), TUNE)


def test_bars_follow_the_metre_from_an_upbeat_and_names_the_key(read):
    signs = [meta(0, 0x58, b"\1\2\x18\x08"), meta(0.5, 0x58, b"\3\2\x18\x08"), meta(0, 0x59, b"\xfb\0")]
    reference = read(midi_bytes(signs, presses(in_time([61, 63, 65, 66, 68]))))
    named = [(target.bar, target.name) for target in reference.targets(SCALE)]
    assert named == [("0", "Db4"), ("1", "Eb4"), ("1", "F4"), ("1", "Gb4"), ("2", "Ab4")]
    assert reference.notes_in(range(1, 2)) == range(1, 4)
    assert [target.name for target in reference.targets(SCALE, 3)] == ["E4", "F#4", "G#4", "A4", "B4"]
