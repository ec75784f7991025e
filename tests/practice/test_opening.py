import hashlib
import re

import numpy as np
import pytest
import soundfile

from realtime_masp.practice.opening import is_score, open_reference
from realtime_masp.settings.config import Config
from tests.audio.recordings import cut
from tests.practice.songs import in_time, keys, presses, save_midi, save_sound, sound_of

ALTO, OTHERS = (62, 64, 65, 62), (69, 71, 72, 74)


def stereo(path, left, right):
    soundfile.write(path, np.column_stack([left, right]), 16000)
    return path


def test_each_side_of_a_learning_track_is_a_part_with_the_other_to_sing_to(tmp_path):
    path = stereo(tmp_path / "alto.wav", 0.5 * sound_of(in_time(ALTO)), sound_of(in_time(OTHERS)))
    louder, left, right = (open_reference(path, Config(), part) for part in (None, "left", 2))
    assert (keys(louder), keys(left)) == (pytest.approx(OTHERS, abs=0.05), pytest.approx(ALTO, abs=0.05))
    assert ("sides differ" in louder.warning, left.warning, louder.part) == (True, None, 2)
    assert (left.recording.channel, left.accompaniment.channel) == (1, 2)
    assert louder.identity == right.identity != left.identity
    assert louder.identity.endswith(":1")  # as the takes of release 1.0 remember it


@pytest.mark.parametrize("gain", [-0.7, 0])
def test_one_sound_on_both_sides_or_on_one_has_no_parts(tmp_path, gain):
    sound = sound_of(in_time(ALTO))
    reference = open_reference(stereo(tmp_path / "room.wav", gain * np.roll(sound, 30), sound), Config())
    assert (reference.parts, reference.accompaniment, reference.warning) == ((), None, None)


def test_files_that_differ_only_late_are_told_apart_and_both_know_their_earlier_identity(tmp_path):
    soundfile.write(first := tmp_path / "first.wav", sound_of(in_time(ALTO)), 16000)
    start = first.read_bytes() + b"junk" + (2**22 + 2).to_bytes(4, "little") + bytes(2**22)
    references = []
    for ending in (b"aa", b"bb"):
        first.write_bytes(start + ending)
        references.append(open_reference(first, Config()))
    first.unlink()
    assert not references[0].is_known_as(references[1].identity)
    assert all(each.is_known_as(f"{hashlib.sha256(start[: 2**22]).hexdigest()[:16]}:1") for each in references)


def test_the_content_tells_a_score_from_a_recording(tmp_path):
    soundfile.write(tmp_path / "sound.mid", sound_of(in_time(ALTO)), 16000, format="WAV")
    save_midi(tmp_path / "score.wav", presses(in_time(ALTO)))
    assert [is_score(tmp_path / name) for name in ("sound.mid", "score.wav", "absent")] == [False, True, False]
    assert open_reference(tmp_path / "sound.mid", Config()).is_recording


def test_one_warning_does_not_hide_another(tmp_path):
    (tmp_path / "band.mp3").write_text("not sound")
    (song := tmp_path / "song.txt").write_text("#BPM:150\n#MP3:band.mp3\n: 0 4 0 La\nnonsense\n")
    assert re.search("line 4 cannot be read.*no accompaniment", open_reference(song, Config()).warning)
    sharp = cut(save_sound(tmp_path / "sharp.wav", in_time([60.3, 62.3, 64.3, 65.3])), 0.8)
    assert re.search("cut off.*30 cents sharp", open_reference(sharp, Config()).warning)
