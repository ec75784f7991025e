from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.errors import UserError
from realtime_masp.practice.reference import words
from tests.practice.songs import assert_singable, in_time, keys, save_sound

SONG = """#TITLE:Song
#BPM:150,0
#GAP:1000
: 0 4 0 Be
* 5 4 2 lie
: 10 2 -1 ~ve
F 13 1 9  oh
: 15 4 4  mé
- 20
: 30 9 7 now
E
: 50 1 0 after the end
"""


@pytest.mark.parametrize(
    "data", [SONG.encode("utf-8-sig"), SONG.replace("\n", "\r\n").encode("cp1252")], ids=["new", "old"]
)
def test_notes_have_their_times_and_words_and_freestyle_is_left_out(read, data):
    song = read(data)
    assert (keys(song), words(song.notes), song.warning) == ((60, 62, 59, 64, 67), "Believe mé now", None)
    assert [note.start for note in song.notes] == pytest.approx([1, 1.5, 2, 2.5, 4])
    assert [note.starts_line for note in song.notes] == [True, False, False, False, True]


@pytest.mark.parametrize(
    "text",
    [
        "#RELATIVE:yes\n" + SONG.replace("- 20\n: 30", "- 20 25\n: 5"),
        "#VERSION:2.0.0\n" + SONG.replace("150,0", "600"),
        SONG.replace("- 20\n: 30", "B 20 300\n: 40"),
    ],
    ids=["relative", "version 2", "a change of tempo"],
)
def test_other_ways_to_count_give_the_same_times(read, text):
    assert read(text).notes[-1].start == pytest.approx(4)


def test_each_singer_of_a_duet_is_a_part(read):
    duet = "#P2:Low\n" + SONG.replace("\nE\n", "\nP 2\n: 0 4 -5 Yes\nE\n")
    assert (keys(read(duet, "low")), len(read(duet, "low").others), len(read(duet, 1).notes)) == ((55,), 5, 5)


def test_the_audio_in_its_folder_is_the_accompaniment_in_any_letter_case(read):
    audio = save_sound(read.folder / "Band.wav", in_time([48]))
    assert read("#MP3:band.WAV\n#INSTRUMENTAL:gone.wav\n" + SONG).accompaniment.path == audio


def test_no_audio_is_taken_from_outside_its_folder(read, tmp_path):
    outside = save_sound(tmp_path / "band.wav", in_time([48]))
    for name in (outside, f"../{tmp_path.name}/band.wav", outside.as_uri()):
        song = read(f"#MP3:{name}\n{SONG}")
        assert (song.accompaniment, "not in its folder" in song.warning) == (None, True)


def test_what_is_skipped_is_told(read):
    assert "line 5 cannot be read" in read(SONG.replace("* 5 4", "* five 4")).warning
    assert "There is no accompaniment" in read("#MP3:song\n" + SONG).warning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SONG.replace("150,0", "0"), "no tempo"),
        ("#VERSION:3.0.0\n" + SONG, "version 3"),
        ("#BPM:100\nR 0 1 0 Yo", "no notes with a pitch"),
        (SONG + "\n" * 10**6, "limit of 1 MB"),
    ],
    ids=lambda value: value[:12],
)
def test_a_refusal_has_its_cause(read, text, cause):
    with pytest.raises(UserError, match=cause):
        read(text)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.integers(12, len(SONG)), st.sampled_from("-09 \n:P,")), max_size=6))
def test_a_damaged_song_gives_notes_in_order_or_a_clear_error(read, changes):
    text = SONG
    for at, character in changes:
        text = text[:at] + character + text[at:]
    with suppress(UserError):
        assert_singable(read(text))
