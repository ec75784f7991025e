import struct
import threading
import wave
from pathlib import Path

import numpy as np
import pytest
import soundfile

from realtime_masp.audio import wav
from realtime_masp.audio.files import open_audio
from realtime_masp.errors import UserError
from realtime_masp.export import sink
from realtime_masp.export.take import Take, belongs_to_take, new_take_path
from realtime_masp.settings.folders import takes_folder
from tests.audio.recordings import HZ, clean
from tests.rig import column, read_rows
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
