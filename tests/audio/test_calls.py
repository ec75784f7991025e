"""Phone memos, screen recordings and calls."""

import tracemalloc
from fractions import Fraction

import av
import pytest

from realtime_masp.audio.files import open_audio
from tests.audio.recordings import clean

RATE = 48000


def recorded(path, *tracks, container="matroska", codec="libopus", moved_s=lambda time_s: 0):
    """`moved_s` says by how much a packet's time stamp is later."""
    with av.open(str(path), "w", format=container) as file:
        streams = [file.add_stream(codec, rate=RATE, layout="mono") for _ in tracks]
        for stream, samples in zip(streams, tracks, strict=True):
            frame = av.AudioFrame.from_ndarray(samples.astype("f4")[None], format="flt", layout="mono")
            frame.sample_rate, frame.pts, frame.time_base = RATE, 0, Fraction(1, RATE)
            for packet in stream.encode(frame) + stream.encode():
                packet.pts = packet.dts = packet.pts + round(moved_s(packet.pts / RATE) * RATE)
                file.mux(packet)
    return path


def heard(path):
    """Whether each tenth of a second has sound, and the warning."""
    with open_audio(path) as file:
        sound = []
        while len(block := file.read(RATE // 10)):
            sound.append(block.std() > 0.01)
        return sound, file.warning


@pytest.mark.parametrize(("container", "codec"), [("webm", "libopus"), ("mov", "aac")])
def test_where_a_call_has_no_packets_there_is_silence_and_no_damage(tmp_path, container, codec):
    gaps = {"moved_s": lambda time_s: 0.7 * (time_s > 0.5) + 15 * (time_s > 1)}
    path = recorded(tmp_path / "call", clean(1.5), container=container, codec=codec, **gaps)
    sound, warning = heard(path)
    assert ([sound[at] for at in (2, 8, 14, 100, 169)], warning) == ([True, False, True, False, True], None)
    with open_audio(path) as file:
        file.seek(16 * RATE)
        assert (file.read(RATE // 2).std(), file.read(RATE // 2).std() > 0.01) == (0, True)


def test_an_unsteady_clock_cuts_no_holes(tmp_path):
    path = recorded(tmp_path / "call", clean(1), moved_s=lambda time_s: 0.03 * (time_s > 0.5))
    with open_audio(path) as file:
        assert len(file.read(2 * RATE)) == pytest.approx(RATE, abs=RATE // 50)


def test_a_long_gap_takes_no_memory_and_one_of_days_is_left_out(tmp_path):
    path = recorded(tmp_path / "call", clean(1.5), moved_s=lambda time_s: 120 * (time_s > 0.5) + 1e6 * (time_s > 1))
    tracemalloc.start()
    sound, warning = heard(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(sound), "left out" in warning, peak < 5e6) == (pytest.approx(1215, abs=2), True, True)


@pytest.mark.parametrize("first", ["silent", "unknown"])
def test_a_second_track_is_read_if_the_first_is_of_no_use(tmp_path, first):
    path = recorded(tmp_path / "memo.mkv", clean(1) * (first != "silent"), clean(1), codec="aac")
    if first == "unknown":
        path.write_bytes(path.read_bytes().replace(b"A_AAC", b"A_NEW", 1))
    sound, warning = heard(path)
    assert (all(sound[1:9]), "only track 2 is read" in warning) == (True, True)
