from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.errors import UserError
from realtime_masp.practice.midi_reference import read_midi
from realtime_masp.practice.opening import check_reference
from tests.practice.songs import TUNE, in_time, meta, midi_bytes, presses

NOTES = in_time(TUNE)


def read(data, part=None):
    return read_midi(Path("song.mid"), data, part)


def keys(reference):
    return tuple(note.pitch for note in reference.notes)


def sung_to(syllables, kind=0x05):
    return [meta(start, kind, syllable) for (start, *_), syllable in zip(NOTES, syllables, strict=False)]


def test_a_tempo_change_in_one_track_moves_the_notes_of_another():
    half_speed = [meta(1, 0x51, (1_000_000).to_bytes(3))]
    reference = read(midi_bytes(half_speed, presses(in_time([60, 62, 64, 65]))))
    assert [note.start for note in reference.notes] == pytest.approx([0, 0.5, 1, 2])


def test_of_a_chord_the_top_note_is_sung_and_a_moving_bass_does_not_cut_it_short():
    reference = read(midi_bytes(presses([(0, 2, 72), (0.01, 0.5, 60), (0.5, 1, 55), (2, 3, 64), (2, 3, 71)])))
    assert [note[:3] for note in reference.notes] == [(0, 2, 72), (2, 3, 71)]


def test_the_part_that_goes_with_the_lyrics_is_chosen_and_another_can_be():
    bass, drums = presses(in_time([36, 43, 36], beat_s=2.1)), presses(NOTES, channel=9)
    data = midi_bytes(bass, drums, presses(NOTES, channel=3), sung_to([b"la"] * 12))
    assert (read(data).part, keys(read(data)), keys(read(data, 1))) == (2, TUNE, (36, 43, 36))
    with pytest.raises(UserError, match=r"no part 3. Choose from: 1 Track 1 \(C2 to G2\); 2 Track 3"):
        read(data, 3)


def test_tracks_of_a_type_2_file_follow_each_other():
    assert keys(read(midi_bytes(presses(NOTES), presses(NOTES, channel=1), kind=2))) == TUNE * 2


def test_an_unknown_chunk_and_a_wrapper_are_stepped_over():
    data = midi_bytes(presses(NOTES))
    assert keys(read(b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + data[:14] + b"Junk\0\0\0\2hi" + data[14:])) == TUNE


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Frè re Jac ques é té", "cp1252"),
        ("Grü ße schö ne Mäd chen", "cp1252"),
        ("Wlazł ko tek na pło tek pięk ną", "cp1250"),
        ("Во по ле бе рё за сто я ла", "cp1251"),
        ("Во по ле бе ре за сто я ла", "koi8-r"),
        ("さ く ら や よ い の 空 は", "cp932"),
        ("아 리 랑 고 개 로 넘 어 간 다", "cp949"),
        ("好 一 朵 美 丽 的 茉 莉 花", "gbk"),
        ("好 一 朵 美 麗 的 茉 莉 花", "cp950"),
        ("<b>Frè</b> さ 花 &amp;", "utf-8"),
    ],
)
def test_lyrics_are_read_in_their_code_page(words, encoding):
    reference = read(midi_bytes(presses(NOTES) + sung_to([word.encode(encoding) for word in words.split()])))
    assert " ".join(note.lyric for note in reference.notes).strip() == words


def test_karaoke_headers_and_control_characters_are_no_lyrics():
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
def test_a_damaged_file_gives_notes_in_order_or_a_clear_error(changes, length):
    data = bytearray(midi_bytes(presses(NOTES) + sung_to([b"l\xe0"] * 12)))
    for at, value in changes:
        data[at] = value
    with suppress(UserError):
        reference = read(bytes(data[:length]))
        assert all(note.start < note.end for note in reference.notes)
        assert all(note.end <= following.start for note, following in pairwise(reference.notes))
        assert reference.beat_s > 0
