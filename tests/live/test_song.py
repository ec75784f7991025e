import pickle
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Config, Tracker, analyze
from tests.audio.recordings import HZ, clean, cut, save
from tests.tones import RATE, assert_reads, moving_tone, note_hz, sawtooth, tone

FORMS = {
    "float64": lambda x: x.astype(float),
    "float16": lambda x: x.astype(np.float16),
    "list": lambda x: x.tolist(),
    "column": lambda x: x[:, None],
    "row": lambda x: x[None],
    "stereo, right only": lambda x: np.column_stack([0 * x, x]),
    "stereo, opposed": lambda x: np.column_stack([x, -x]),
    "channels first": lambda x: np.stack([0 * x, x]),
    "int16": lambda x: (x * 2**15).astype(np.int16),
    "int16, big-endian stereo": lambda x: (np.column_stack([x, x]) * 2**15).astype(">i2"),
    "int32": lambda x: (x * 2**31).astype(np.int32),
    "list of 16-bit values": lambda x: (x * 2**15).astype(np.int16).tolist(),
    "uint8": lambda x: np.round(128 + 128 * x).astype(np.uint8),
}


@pytest.mark.parametrize("form", FORMS)
def test_samples_are_taken_as_people_have_them(form):
    song = analyze(FORMS[form](clean()), RATE)
    assert len(song) == 60
    assert_reads(song, HZ, within_cents=1, end_s=0.5)
    assert song.level_db[30] == pytest.approx(-20, abs=0.3)


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3", "m4a"])
def test_a_file_is_taken_by_its_path(tmp_path, suffix):
    path = save(tmp_path / f"a.{suffix}", clean())
    for sound in (path, str(path)):
        assert_reads(analyze(sound), HZ, within_cents=5, end_s=0.5)  # lossy formats add noise


@settings(max_examples=10)
@given(st.integers(1, 100_000), st.sampled_from([8000, 11025.5]))
def test_a_song_is_what_the_tracker_gives_at_any_length(count, rate):
    samples, tracker = np.resize(clean(1, 8000), count), Tracker(rate)
    frames, song = tracker.process(samples) + tracker.flush(), analyze(samples, rate, spectra=True)
    for field in ("time", "frequency", "confidence", "harmonicity", "level_db", "steady_frequency", "spectrum", "masp"):
        np.testing.assert_array_equal(getattr(song, field), getattr(frames, field))
    np.testing.assert_array_equal(song.frequencies, tracker.frequencies)


def test_channel_and_config_are_heeded():
    duet = np.column_stack([clean(), 0.1 * tone(sawtooth(440), 0.6)])
    song = analyze(duet, RATE, channel=2, config=Config(tuning={"a4_hz": 415, "instrument": "violin"}))
    assert [note.name for note in song.notes] == ["A#4"]
    assert song.string_frequency.shape == (60, 4)


def test_notes_have_their_times_pitches_and_names():
    song = analyze(np.pad(moving_tone(note_hz(np.repeat([57.2, 60.0], RATE // 2))), RATE // 2), RATE)
    assert [(note.midi, note.name) for note in song.notes] == [(57, "A3"), (60, "C4")]
    first = song.notes[0]
    assert (first.start, first.end) == pytest.approx((0.5, 1), abs=0.06)
    assert (first.frequency, first.cents) == pytest.approx((note_hz(57.2), 20), abs=1)
    columns = song.to_dict()
    assert (columns["note"][10], columns["note"][75], round(columns["cents"][75])) == (None, "A3", 20)
    assert song.to_mir_eval()[1][10] == 0


def test_a_song_can_come_back_from_another_process():
    song = analyze(clean(), RATE)
    assert pickle.loads(pickle.dumps(song)).notes == song.notes


def test_a_damaged_file_gives_what_it_holds_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="cut off"):
        assert len(analyze(cut(save(tmp_path / "a.wav", clean(1)), 0.5))) == 50


def test_an_hour_adds_under_60_mb_and_no_thread_is_left(compiled):
    def peak_bytes(seconds):
        samples = np.tile((clean(1, 8000) * 2**15).astype(np.int16), seconds)
        tracemalloc.start()
        analyze(samples, 8000)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    threads = set(threading.enumerate())
    short = peak_bytes(30)
    assert peak_bytes(330) - short < 60e6 * 300 / 3600
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    ("arguments", "options", "advice"),
    [
        (["absent.wav"], {}, "cannot be read"),
        (["a.wav", 44100], {}, "leave the rate out"),
        ([np.zeros(9)], {}, "rate is None"),
        ([np.zeros(9), 44.1], {}, "from 8000 to 192000"),
        ([44100, np.zeros(9)], {}, r"analyze\(samples, rate\)"),
        ([b"RIFF"], {}, "of type bytes"),
        ([np.zeros(9, complex), RATE], {}, "real numbers"),
        ([[], RATE], {}, "no samples"),
        ([[[0, 0], [0]], RATE], {}, "differ in length"),
        ([np.zeros((2, 2, 9)), RATE], {}, "one recording"),
        ([np.zeros((9, 2)), RATE], {"channel": 0}, "counted from 1"),
        ([np.zeros((9, 2)), RATE], {"channel": 3}, "from 1 to 2"),
        ([np.zeros(9), RATE], {"config": {"min_hz": 60}}, "must be a realtime_masp.Config"),
    ],
)
def test_a_mistake_is_named_with_its_fix(arguments, options, advice):
    with pytest.raises(ValueError, match=advice):
        analyze(*arguments, **options)
