"""A take is judged by its own record, and by no other."""

import codecs
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from realtime_masp.errors import UserError
from realtime_masp.practice.opening import open_reference
from realtime_masp.practice.plan import Options
from realtime_masp.practice.records import Record, load_record, record_path, save_record
from realtime_masp.practice.review import file_take, review_take
from realtime_masp.practice.singers import FORMAT as SINGERS
from realtime_masp.practice.singers import Singers
from realtime_masp.practice.takes import delete_take, progress_of, rename_take, take_row, takes_of
from realtime_masp.settings.config import Config
from realtime_masp.settings.folders import takes_folder
from tests.practice.songs import SCALE, TUNE, in_time, presses, reference_of, save_midi, save_sound, sound_of

FIXTURES = Path(__file__).parents[1] / "fixtures"
CONFIG = Config()
SUNG = in_time(TUNE, start_s=4)  # after a count-in
SONG = reference_of(SUNG)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("HOME", "XDG_MUSIC_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    takes_folder().mkdir(parents=True)
    return takes_folder()


def attempted(name="take", sung=SUNG, singer="", **changes):
    """As an attempt leaves it, before it is measured."""
    take = save_sound(takes_folder() / f"{name}.wav", sung)
    save_record(take, Record.of(SONG, Options(), singer, SONG.targets(SCALE)).model_copy(update=changes))
    return take


def filed(take, **options):
    return file_take(review_take(take, CONFIG, **options), CONFIG)


def trim(take, front_s, back_s):
    """As an editor would: louder, and in 16 bits."""
    sound, rate = soundfile.read(take)
    soundfile.write(take, 1.5 * sound[round(front_s * rate) : len(sound) - round(back_s * rate)], rate, "PCM_16")


def listed(singer=""):
    return [path.stem for path, _ in takes_of(SONG.identity, singer=singer)]


@pytest.mark.parametrize(("front_s", "back_s"), [(0, 0.2), (0.2, 0), (3.777, 0.2)])
def test_a_trimmed_take_keeps_its_targets_and_its_place_in_the_list(front_s, back_s):
    trim(take := filed(attempted()).path, front_s, back_s)
    review = review_take(take, CONFIG)
    assert (review.warnings, len(review.results.sung), listed()) == ([], len(TUNE), ["take"])
    assert review.results.outcomes[0].target.start == pytest.approx(4 - front_s, abs=0.03)


@pytest.mark.parametrize("was_killed", [False, True])
def test_another_recording_under_its_name_is_not_judged_by_the_old_melody_and_that_is_said(was_killed):
    take = attempted(is_whole=False) if was_killed else filed(attempted()).path
    save_sound(take, in_time([key + 1 for key in TUNE[::-1]], start_s=1 if was_killed else 3.8))
    review = review_take(take, CONFIG)
    assert (review.results.has_reference, listed()) == (False, [])
    assert "belongs to another recording" in review.warnings[0]


@pytest.mark.parametrize("is_whole", [False, True], ids=["killed", "cut off by a full disk"])
def test_a_take_that_ends_in_mid_song_misses_no_note_and_is_no_result(is_whole):
    review = filed(attempted(sung=SUNG[:5], is_whole=is_whole))
    assert (len(review.results.sung), review.results.missed, review.record.score) == (5, [], None)
    assert take_row(review.takes[0][1], 25)[1:] == ("", "", "unfinished")
    assert progress_of(review.takes) == []


def test_notes_lost_under_the_loudspeakers_are_not_held_against_the_singer():
    sung = [(start, end, pitch - at / 20) for at, (start, end, pitch) in enumerate(SUNG) if at not in (2, 3, 7)]
    review = filed(attempted(sung=sung, is_too_soft=True))
    assert "loudspeakers were too loud" in review.warnings[0]
    assert (review.results.missed, review.results.drift_cents, review.record.score) == ([], None, None)


def test_a_take_of_the_last_release_opens_trimmed_and_with_a_byte_order_mark_and_joins_its_songs_list(folder, tmp_path):
    song = open_reference(save_midi(tmp_path / "tune.mid", presses(in_time([60, 62]))), CONFIG)
    text = (FIXTURES / "take-practice-version-1.json").read_text().replace("0123456789abcdef:2", song.identities[-1])
    take = save_sound(folder / "old.wav", in_time([60, 62.4], start_s=0.5))
    record_path(take).write_bytes(data := codecs.BOM_UTF8 + text.encode())
    trim(take, 0, 0.2)
    review = filed(take)
    assert (review.warnings, [each.target.lyric for each in review.results.sung]) == ([], ["Ma", "ry"])
    assert review.record.options == Options(key=-2, speed=0.8, mode="repeat", drone=True)
    assert (progress_of(takes_of(*song.identities)), record_path(take).read_bytes()) == ([0.5], data)


def test_version_2_of_a_record_and_version_1_of_the_singers_are_read(folder):
    shutil.copy(FIXTURES / "take-practice-version-2.json", folder / "old.practice.json")
    record = load_record(folder / "old.wav")
    assert (record.singer, record.options.bars, record.aims[0].syllable, record.aims[0].bar) == (
        "Alto",
        (4, 7),
        "Ma-",
        "5",
    )
    assert (record.score.share_in_tune, record.fingerprint.cents[0]) == (0.5, 6000)
    saved = SINGERS.read(FIXTURES / "practice-version-1.json")
    assert (saved.singers[saved.singer].lowest_note, saved.song.part, saved.song.options.balance) == (53, 2, 1)


def test_recordings_that_differ_only_after_4_mb_have_lists_of_their_own(tmp_path):
    songs = []
    for last in (64, 67):
        sound, rate = soundfile.read(save_sound(path := tmp_path / f"{last}.wav", in_time([60, last])))
        soundfile.write(path, np.pad(np.repeat(sound, 12), (6 * 12 * rate, 0)), 12 * rate, "PCM_32")
        songs.append(open_reference(path, CONFIG))
    assert songs[0].identities[-1] == songs[1].identities[-1]
    filed(attempted(identity=songs[0].identity))
    assert [len(takes_of(*song.identities)) for song in songs] == [1, 0]


def test_a_pupils_recording_is_copied_into_their_list_and_no_other(tmp_path):
    filed(attempted("mine"))
    homework = save_sound(tmp_path / "homework.flac", in_time([key - 1 for key in TUNE]))
    review = filed(homework, otherwise=Record.of(SONG, Options(), "Tenor", SONG.targets(SCALE)))
    assert (listed("Tenor"), listed(), review.record.score.share_in_tune) == (["homework"], ["mine"], 0)
    assert [path.stem for path, _ in review_take(review.path, CONFIG).takes] == ["homework"]
    assert not record_path(homework).exists()


def test_a_take_is_renamed_and_deleted_with_its_record_and_replaces_nothing(folder):
    take, other = attempted("first"), attempted("second")
    (folder / "first.csv").write_text("a table of the user's own")
    for name in ("second", "../third", " ", "a\nb", "x" * 300):
        with pytest.raises(UserError):
            rename_take(take, name)
    assert rename_take(take, "Op. 1 & 2").name == "Op. 1 & 2.wav"
    delete_take(other)
    assert listed() == ["Op. 1 & 2"]
    assert sorted(path.name for path in folder.iterdir()) == ["Op. 1 & 2.practice.json", "Op. 1 & 2.wav", "first.csv"]


def test_the_copy_of_a_stereo_recording_has_the_side_that_was_measured(tmp_path):
    sides = [0.7 * sound_of(in_time([key - 1 for key in TUNE])), sound_of(in_time(TUNE))]
    soundfile.write(homework := tmp_path / "homework.wav", np.column_stack(sides), 16000)
    review = filed(homework, otherwise=Record.of(SONG, Options(), "Tenor", SONG.targets(SCALE)))
    assert review.results.share_in_tune == review_take(review.path, CONFIG).results.share_in_tune == 1


def test_other_capitals_make_no_second_singer_but_may_rename_one():
    singers = Singers()
    singers.choose("Tenor")
    assert (singers.spelt("TENOR"), singers.spelt("TENOR", replacing="Tenor")) == ("Tenor", "TENOR")
