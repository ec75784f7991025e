import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

from realtime_masp.audio.ffmpeg_decoder import FfmpegFile
from realtime_masp.audio.files import open_audio
from realtime_masp.errors import UserError
from tests.audio.recordings import HZ, clean, cut, save
from tests.rig import needs_linux, needs_posix
from tests.tones import assert_reads, cents, moving_tone, track

FORMATS = {
    "8-bit.wav": {"subtype": "PCM_U8"},
    "16-bit.wav": {"subtype": "PCM_16"},
    "24-bit.wav": {"subtype": "PCM_24"},
    "32-bit.wav": {"subtype": "PCM_32"},
    "float.wav": {"subtype": "FLOAT"},
    "double.wav": {"subtype": "DOUBLE"},
    "extensible.wav": {"format": "WAVEX"},
    "rf64.wav": {"format": "RF64"},
    "dictaphone.wav": {"subtype": "IMA_ADPCM"},
    "apple.aiff": {},
    "lossless.flac": {},
    "vorbis.ogg": {},
    "voice.opus": {"format": "OGG", "subtype": "OPUS"},
    "song.mp3": {},
    "memo.m4a": {},
    "lossless.m4a": {"codec": "alac"},
    "Étude nº 2: $5 [final] 100%.WAV": {},
    "Ünïcödé 練習: 50%.Mp3": {},
    "really-flac.wav": {"format": "FLAC"},
    "really-wav.mp3": {"format": "WAV"},
    "really-wav.raw": {"format": "WAV"},
}


def read_in_blocks(path, size=441):
    with open_audio(path) as file:
        blocks = [file.read(size)]
        while len(blocks[-1]) == size:
            blocks.append(file.read(size))
        return np.concatenate(blocks), file


def assert_same_pitch(samples, rate):
    """A lossy codec's noise may move one frame by what an ear can just tell, but not the note."""
    frames = track(samples[: rate // 2, 0], rate)
    assert_reads(frames, HZ, within_cents=5)
    assert abs(cents(np.nanmedian(frames.frequency), HZ)) < 0.5


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_pitch_and_length_of_the_clean_sound(tmp_path, name):
    samples, file = read_in_blocks(save(tmp_path / name, clean(), **FORMATS[name]))
    assert file.warning is None
    assert file.duration_s == pytest.approx(0.6, abs=0.1)
    assert_same_pitch(samples, file.rate)


def test_an_mp3_read_in_small_blocks_equals_the_whole_file(tmp_path):
    path = save(tmp_path / "song.mp3", clean())
    np.testing.assert_allclose(read_in_blocks(path, 256)[0][:, 0], soundfile.read(path)[0], atol=1e-4)


@pytest.mark.parametrize("name", ["16-bit.wav", "lossless.flac", "vorbis.ogg", "voice.opus", "song.mp3", "memo.m4a"])
def test_a_seek_lands_on_the_sample(tmp_path, name):
    glide = moving_tone(np.linspace(200, 400, 96000)).astype(np.float32)
    whole, _ = read_in_blocks(path := save(tmp_path / name, glide, **FORMATS[name]))
    with open_audio(path) as file:
        for position in (70001, 300, 40000, 0):
            file.seek(position)
            np.testing.assert_allclose(file.read(2000), whole[position : position + 2000], atol=0.02)
        file.seek(len(whole))
        assert len(file.read(100)) == 0


@pytest.mark.parametrize(
    "name", ["16-bit.wav", "rf64.wav", "apple.aiff", "lossless.flac", "vorbis.ogg", "voice.opus", "song.mp3", "a.m4a"]
)
def test_a_cut_off_recording_gives_what_is_there_with_a_warning(tmp_path, name):
    path = cut(save(tmp_path / name, clean(4), **FORMATS.get(name, {"index_first": True})), 0.7)
    samples, file = read_in_blocks(path, 4800)
    assert f"{name}: is cut off" in file.warning
    assert 0.9 < len(samples) / file.rate < 3
    assert_same_pitch(samples, file.rate)


def test_a_wav_whose_recorder_died_before_writing_its_size_is_read(tmp_path):
    path = save(tmp_path / "crashed.wav", clean())
    data = bytearray(path.read_bytes())
    data[4:8], data[40:44] = (36).to_bytes(4, "little"), bytes(4)
    path.write_bytes(data)
    np.testing.assert_allclose(read_in_blocks(path)[0][:, 0], clean(), atol=1e-4)


def test_damage_in_the_middle_leaves_later_sound_at_its_true_time(tmp_path):
    sound = clean(3)
    data = bytearray((path := save(tmp_path / "scratched.flac", sound)).read_bytes())
    data[len(data) // 2 : len(data) // 2 + 3000] = bytes(3000)
    path.write_bytes(data)
    samples, file = read_in_blocks(path)
    assert "damaged" in file.warning
    np.testing.assert_allclose(samples[-40000:, 0], sound[-40000:], atol=1e-4)
    assert len(samples) == len(sound)


@needs_linux
def test_a_name_that_is_not_valid_unicode_opens(tmp_path):
    for suffix in ("wav", "flac"):
        path = save(tmp_path / os.fsdecode(b"caf\xe9." + suffix.encode()), clean())
        assert len(read_in_blocks(path)[0]) == len(clean())


def written(data):
    return lambda path: path.write_bytes(data)


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("absent.wav", lambda path: None, "no such file"),
        ("folder.wav", Path.mkdir, "is a folder"),
        pytest.param("pipe.wav", lambda path: os.mkfifo(path), "a pipe", marks=needs_posix),
        ("empty.wav", written(b""), "is empty"),
        ("letter.mp3", written(b"Dear Sir,\n" * 500), "not a sound file|no sound"),
        ("playlist.m4a", written(b"ffconcat version 1.0\nfile 'other.wav'\n"), "not a sound file"),
        ("header.wav", written(b"RIFF\x10\0\0\0WAVEfmt "), "damaged"),
        ("nothing.wav", lambda path: save(path, clean()[:0]), "no sound"),
        ("unfinished.m4a", lambda path: cut(save(path, clean()), 0.5), "cut off"),
        ("slow.wav", lambda path: save(path, clean(), 4000), "4000 Hz.*8000 to 192000"),
        ("fast.wav", lambda path: save(path, clean(), 384000), "384000 Hz.*8000 to 192000"),
        ("wide.wav", lambda path: save(path, np.zeros((10, 300))), "300 channels.*256"),
    ],
)
def test_anything_else_is_refused_in_one_line_with_the_file_and_the_cause(tmp_path, name, make, cause):
    save(tmp_path / "other.wav", clean())
    make(tmp_path / name)
    with pytest.raises(UserError, match=rf"{name}: .*({cause})") as caught:
        read_in_blocks(tmp_path / name)
    assert "\n" not in str(caught.value)


def test_tags_in_a_legacy_code_page_do_not_keep_a_file_from_opening(tmp_path):
    path = tmp_path / "tagged.flac"
    with soundfile.SoundFile(path, "w", 48000, 1) as file:
        file.title = "Cafe song"
        file.write(np.zeros(4800))
    path.write_bytes(path.read_bytes().replace(b"Cafe", "Café".encode("cp1252")))
    decoder = FfmpegFile(path)
    assert (decoder.rate, decoder.length) == (48000, 4800)
    decoder.close()
