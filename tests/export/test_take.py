import shutil
import struct
import sys
import threading
import wave
from pathlib import Path

import numpy as np
import pytest
import soundfile

from realtime_masp.audio import wav
from realtime_masp.audio.files import open_audio
from realtime_masp.dsp.frames import Frames
from realtime_masp.errors import UserError
from realtime_masp.export import sink
from realtime_masp.export.csv import CsvFile, CsvSink
from realtime_masp.export.take import Take, belongs_to_take, new_take_path
from realtime_masp.live.history import blank_rows
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from realtime_masp.settings.folders import takes_folder
from tests.audio.recordings import HZ, clean
from tests.rig import column, read_rows, wait_until
from tests.tones import assert_reads, track

VERSION_1 = Path(__file__).parent.parent / "fixtures" / "take-version-1.wav"


def record(path, *blocks, **options):
    take = Take(path, **options)
    for block in blocks:
        take.write_sound(block, 48000)
    take.close(10)
    return take


def test_a_take_is_an_ordinary_wav_that_keeps_24_bits_and_clips_rather_than_wraps(tmp_path):
    take = record(tmp_path / "take", clean()[:1001], np.float32([1.5, -1.5]))
    with wave.open(str(take.path)) as file:
        assert (file.getnframes(), file.getframerate(), file.getsampwidth()) == (1003, 48000, 3)
    np.testing.assert_allclose(soundfile.read(take.path)[0], [*clean()[:1001], 1, -1], atol=2**-23)


@pytest.mark.parametrize("existing", ["take.wav", "take.csv"])
def test_neither_file_of_a_take_is_overwritten_unasked(tmp_path, existing):
    (tmp_path / existing).write_text("precious")
    with pytest.raises(UserError, match=f"{existing}: already exists"):
        Take(tmp_path / "take.wav")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(existing, "precious")]
    assert soundfile.info(record(tmp_path / "take.wav", clean(), overwrite=True).path).duration == 0.6


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_old_take_stays_whole_until_the_new_one_is_and_then_gives_way(tmp_path):
    record(tmp_path / "take.wav", clean())
    old = contents(tmp_path)
    take = Take(tmp_path / "take.wav", overwrite=True)
    take.write_sound(clean(1), 48000)
    wait_until(lambda: take.seconds == 1)
    assert old.items() < contents(tmp_path).items()  # what a kill -9 would leave
    assert soundfile.info(tmp_path / "take-new.wav").duration == 1
    take.close(10)
    assert (take.path, take.problem, contents(tmp_path).keys()) == (tmp_path / "take.wav", None, old.keys())
    assert soundfile.info(take.path).duration == 1


@pytest.mark.parametrize(
    ("blocks", "why"), [([], None), ([clean(0.12)], "so short"), ([np.zeros(48000, np.float32)], "silent")]
)
def test_an_empty_a_tiny_or_a_silent_take_replaces_nothing(tmp_path, blocks, why):
    record(tmp_path / "take.wav", clean())
    old = contents(tmp_path)
    take = record(tmp_path / "take.wav", *blocks, overwrite=True)
    assert old.items() <= contents(tmp_path).items()
    assert take.path.exists() == bool(blocks)
    assert why in take.problem if why else take.problem is None


@pytest.mark.parametrize("held_open", ["take.wav", "take.csv", "take-new.csv"])
def test_a_file_that_windows_holds_open_costs_neither_take(tmp_path, monkeypatch, held_open):
    record(tmp_path / "take.wav", clean())
    old, rename = contents(tmp_path), Path.rename

    def refusing(path, target):
        if path.name == held_open:
            raise PermissionError(13, "The file is being used by another process", str(path))
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refusing)
    take = record(tmp_path / "take.wav", clean(1), overwrite=True)
    assert old.items() < contents(tmp_path).items()
    assert contents(tmp_path).keys() - old.keys() == {"take-new.wav", "take-new.csv"}
    assert soundfile.info(take.path).duration == 1
    assert all(name in take.problem for name in (held_open, "take-new.wav"))


def test_a_take_that_a_full_disk_cuts_short_replaces_nothing(tmp_path, monkeypatch):
    record(tmp_path / "take.wav", clean())
    old = contents(tmp_path)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(CsvFile, "write", full)
    assert "no space left" in record(tmp_path / "take.wav", clean(1), overwrite=True).problem
    assert old.items() < contents(tmp_path).items()


@pytest.mark.parametrize("has_frames", [False, True])
def test_a_live_csv_keeps_the_old_one_until_it_is_complete(tmp_path, has_frames):
    (path := tmp_path / "pitch.csv").write_text("precious")
    csv = CsvSink(path)
    assert (tmp_path / "pitch-old.csv").read_text() == "precious"
    if has_frames:
        csv.write(Frames(blank_rows(0, 5, 0)), Scale.from_config(Config()))
    csv.close(10)
    assert list(tmp_path.iterdir()) == [path]
    assert len(read_rows(path)) == 5 if has_frames else path.read_text() == "precious"


removes_open_files = pytest.mark.skipif(sys.platform == "win32", reason="Windows refuses to remove an open file")


def growing(path, **options):
    path.parent.mkdir(exist_ok=True)
    take = Take(path, **options)
    take.write_sound(clean(1), 48000)
    take.write(Frames(blank_rows(0, 100, 0)), Scale.from_config(Config()))
    wait_until(lambda: take.seconds == 1)
    return take


@removes_open_files
@pytest.mark.parametrize(
    "tidy",
    [
        lambda path: shutil.rmtree(path.parent),
        lambda path: path.unlink(),
        lambda path: path.with_suffix(".csv").unlink(),
        lambda path: path.rename(path.parent.parent / "trash.wav"),
        lambda path: path.with_name("other").replace(path),
    ],
    ids=["folder", "sound", "table", "moved", "replaced"],
)
def test_a_take_whose_files_are_removed_while_it_grows_is_whole_all_the_same(tmp_path, tidy):
    take = growing(path := tmp_path / "takes" / "take.wav")
    path.with_name("other").write_text("precious")
    tidy(path)
    take.write_sound(clean(1), 48000)
    take.close(10)
    assert take.problem is None
    np.testing.assert_allclose(soundfile.read(take.path)[0], np.tile(clean(1), 2), atol=2**-23)
    assert len(read_rows(take.path.with_suffix(".csv"))) == 100
    assert take.path == path or path.read_text() == "precious"


@removes_open_files
@pytest.mark.parametrize(
    "ruin", [lambda path: (shutil.rmtree(path.parent), path.parent.touch()), lambda path: path.write_bytes(b"")]
)
def test_a_take_that_cannot_be_restored_says_that_it_is_lost(tmp_path, ruin):
    take = growing(tmp_path / "takes" / "take.wav")
    ruin(take.path)
    take.close(10)
    assert (take.problem[:16], take.seconds) == ("The take is lost", 0)


@removes_open_files
def test_a_live_csv_that_is_removed_is_written_again(tmp_path):
    csv = CsvSink(path := tmp_path / "pitch.csv")
    csv.write(Frames(blank_rows(0, 5, 0)), Scale.from_config(Config()))
    wait_until(lambda: path.stat().st_size > 100)
    path.unlink()
    csv.write(Frames(blank_rows(5, 9, 0)), Scale.from_config(Config()))
    csv.close(10)
    assert len(read_rows(path)) == 9


def test_a_take_that_is_replaced_takes_its_practice_record_along(tmp_path):
    record(tmp_path / "take.wav", clean())
    (tmp_path / "take.practice.json").write_text("{}")
    record(tmp_path / "take.wav", clean(1), overwrite=True)
    assert contents(tmp_path).keys() == {"take.wav", "take.csv"}


def test_a_take_of_version_1_opens():
    with open_audio(VERSION_1) as file:
        assert_reads(track(file.read(8000)[:, 0], file.rate), HZ, within_cents=1, start_s=0.15)
    assert np.median(column(read_rows(VERSION_1.with_suffix(".csv")), "frequency")) == pytest.approx(HZ, abs=0.1)
    assert belongs_to_take(VERSION_1.with_suffix(".csv"))


def test_a_take_of_a_newer_version_is_refused_and_kept(tmp_path):
    newer = VERSION_1.read_bytes().replace(b"format 1", b"format 2")
    (path := tmp_path / "newer.wav").write_bytes(newer)
    for use in (open_audio, lambda path: Take(path, overwrite=True)):
        with pytest.raises(UserError, match="newer realtime-masp"):
            use(path)
    assert path.read_bytes() == newer


def test_a_take_beyond_the_size_limit_of_wav_becomes_rf64(tmp_path, monkeypatch):
    monkeypatch.setattr(wav, "_MAX_RIFF_BYTES", 5000)
    path = record(tmp_path / "take.wav", clean()).path
    assert struct.unpack("4s", path.read_bytes()[:4]) == (b"RF64",)
    np.testing.assert_allclose(soundfile.read(path)[0], clean(), atol=2**-23)


def test_a_stalled_disk_ends_the_take_rather_than_stall_the_worker_or_fill_the_memory(tmp_path, monkeypatch):
    moving, store = threading.Event(), Take._store
    monkeypatch.setattr(sink, "MAX_WAITING", 20)
    monkeypatch.setattr(Take, "_store", lambda take, items: (moving.wait(), store(take, items)))
    take = Take(tmp_path / "take.wav")
    for _ in range(100):
        take.write_sound(clean()[:480], 48000)
    assert "too slow" in take.problem
    moving.set()
    take.close(10)
    assert 20 * 480 <= soundfile.info(take.path).frames <= 40 * 480


def test_takes_in_one_second_get_different_names_and_an_empty_one_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    paths = {record(new_take_path(), clean()).path for _ in range(3)}
    record(new_take_path())
    assert len(paths) == 3
    assert set(takes_folder().glob("*.wav")) == paths
