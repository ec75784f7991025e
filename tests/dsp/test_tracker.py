"""The promises of `Tracker`'s interface."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Config, Tracker
from realtime_masp.errors import UserError
from tests.tones import RATE, assert_reads, between, cents, moving_tone, sawtooth, tone, track, with_noise

RATES = [8000, 11025, 16000, 22050, 44100, 44101, 48000, 96000, 192000]


@settings(max_examples=40)
@given(rate=st.sampled_from(RATES), cuts=st.lists(st.floats(0, 1), max_size=30), seed=st.integers(0, 9))
def test_results_do_not_depend_on_how_the_input_is_cut(rate, cuts, seed):
    signal = with_noise(tone(sawtooth(110 + 40 * seed), 0.4, rate=rate), 20, seed)
    tracker = Tracker(rate)
    whole = [tracker.process(signal), tracker.flush()]
    blocks = np.split(signal, sorted(int(cut * len(signal)) for cut in cuts))
    pieces = [*map(tracker.process, blocks), tracker.flush()]
    assert b"".join(frames.rows.tobytes() for frames in pieces) == b"".join(frames.rows.tobytes() for frames in whole)


@settings(max_examples=40)
@given(rate=st.integers(8000, 192000), count=st.integers(0, 9000))
def test_with_flush_the_frames_cover_the_signal_on_an_even_grid(rate, count):
    tracker = Tracker(rate)
    times = np.concatenate([tracker.process(np.zeros(count)).time, tracker.flush().time])
    np.testing.assert_array_equal(times, np.arange(-(-count * 100 // rate)) / 100)


@pytest.mark.parametrize("rate", RATES)
def test_a_frame_is_complete_exactly_lookahead_samples_after_its_time(rate):
    tracker = Tracker(rate)
    assert len(tracker.process(np.zeros(tracker.lookahead - 1))) == 0
    assert list(tracker.process(np.zeros(1)).time) == [0]


def test_time_is_the_instant_described():
    hz = 220 * 2 ** (np.arange(RATE) / RATE)
    frames = track(moving_tone(hz))
    inside = between(frames, 0.2)
    late_s = -cents(frames.frequency[inside], 220 * 2 ** frames.time[inside]) / 1200
    assert np.abs(late_s).max() < 0.002


def test_frames_stay_valid_after_later_calls():
    tracker = Tracker(RATE)
    first = tracker.process(tone(sawtooth(220), 0.3))
    kept = first.rows.tobytes()
    tracker.process(tone(sawtooth(330), 0.3))
    assert first.rows.tobytes() == kept
    assert first.spectrum.shape == first.masp.shape == (len(first), len(tracker.frequencies))


def test_no_samples_give_no_frames():
    tracker = Tracker(RATE)
    frames = tracker.process([])
    assert frames.time.shape == (0,)
    assert frames.masp.shape == frames.spectrum.shape == (0, len(tracker.frequencies))


def test_any_array_of_floats_will_do():
    signal = tone(sawtooth(220), 0.3).astype(np.float32)
    read_only = np.frombuffer(signal.tobytes(), np.float32)
    unaligned = np.frombuffer(b"x" + signal.tobytes(), np.float32, offset=1)
    column = np.column_stack([signal, signal])[:, 1]
    for form in (read_only, unaligned, column, signal[:, None], signal.astype(">f8"), signal.tolist()):
        assert track(form).rows.tobytes() == track(signal).rows.tobytes()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Tracker(44.1), "8000 to 192000"),
        (lambda: Tracker(float("nan")), "8000 to 192000"),
        (lambda: Tracker("48000"), "number of Hz"),
        (lambda: Tracker(RATE, {"b": 1}), "Config"),
        (lambda: Tracker(RATE).process(np.zeros((100, 2))), "one channel"),
        (lambda: Tracker(RATE).process(np.zeros((100, 1, 1), np.float32)), "one channel"),
        (lambda: Tracker(RATE).process(np.zeros(100, np.int16)), "32768"),
    ],
)
def test_a_mistake_is_named_with_its_fix(make, words):
    with pytest.raises(UserError, match=words):
        make()


def test_nothing_drifts_in_a_long_stream():
    second, tracker = tone(sawtooth(110)).astype(np.float32), Tracker(RATE)
    early, *_, late = [tracker.process(second) for _ in range(120)][2:]
    np.testing.assert_allclose(late.spectrum, early.spectrum, atol=1e-7)
    np.testing.assert_allclose(late.time, early.time + 117)
    assert_reads(late, 110, within_cents=0.01)
    assert np.abs(cents(late.steady_frequency, 110)).max() < 0.01


@settings(max_examples=40)
@given(
    analysis=st.fixed_dictionaries(
        {
            "b": st.floats(0, 4),
            "harmonics": st.integers(1, 40),
            "bins_per_octave": st.integers(36, 96),
            "q": st.floats(12, 48),
            "max_window_s": st.floats(0.04, 2),
            "rule": st.sampled_from(["scored", "highest-peak"]),
        }
    ),
    gain=st.sampled_from([1e-9, 1, 32768, 1e9]),
    hz=st.floats(20, 6000),
)
def test_any_settings_and_any_level_give_finite_spectra_and_bounded_figures(analysis, gain, hz):
    buzz = tone([(k * hz, 1) for k in range(1, 41)], 0.3)
    frames = track(
        gain * np.concatenate([buzz, np.zeros(4800), with_noise(buzz, -10)]), config=Config(analysis=analysis)
    )
    assert np.isfinite([frames.spectrum, frames.masp]).all()
    assert np.isfinite(frames.level_db).all()
    assert np.all((frames.confidence >= 0) & (frames.confidence <= 1))
    assert not np.any((frames.frequency < 26) | (frames.frequency > 4500) | np.isinf(frames.harmonicity))


@pytest.mark.parametrize("b", [0.2, 0.5, 4])
@pytest.mark.parametrize(
    "partials_hz", [(440, 660, 1100, 1760), (880, 1320), (600, 800), (1100, 1540), (930, 1770, 2730, 3570, 4530, 5370)]
)
def test_the_plain_rule_reads_the_highest_peak_of_any_clear_sound(partials_hz, b):
    tracker = Tracker(RATE, Config(analysis={"rule": "highest-peak", "b": b}))
    frames = tracker.process(tone([(hz, 0.9**i) for i, hz in enumerate(partials_hz)]))
    inside = between(frames, 0.3)
    assert np.abs(cents(frames.frequency, tracker.frequencies[frames.masp.argmax(axis=1)])[inside]).max() < 25


def test_a_narrowed_range_reads_up_to_its_edge():
    config = Config(analysis={"min_hz": 200, "max_hz": 500})
    assert_reads(track(tone(sawtooth(201)), config=config), 201, within_cents=0.1)


@pytest.mark.parametrize("rule", ["scored", "highest-peak"])
@pytest.mark.parametrize("hz", [87.3, 130.8, 880])
def test_a_clear_note_outside_the_range_is_withheld_and_never_read_as_another(hz, rule):
    frames = track(tone(sawtooth(hz)), config=Config(analysis={"min_hz": 200, "max_hz": 500, "rule": rule}))
    assert np.isnan(frames.frequency[between(frames, 0.1)]).all()
    assert np.abs(cents(frames.outside_frequency[between(frames, 0.1)], hz)).max() < 1


def test_a_decay_into_silence_leaves_no_denormal_numbers_to_slow_the_kernels():
    def numbers(record):
        for name in record.dtype.names:
            value = record[name]
            yield from numbers(value) if value.dtype.names else [(name, np.asarray(value))]

    tracker = Tracker(RATE)
    decay = tone(sawtooth(220), 6) * np.exp(-np.arange(6 * RATE) / RATE * 20)
    for block in [*decay.reshape(60, -1), *np.zeros((8, 10 * RATE))]:
        tracker.process(block)
        for name, value in numbers(tracker._state[0]):
            if value.dtype.kind == "f":
                assert not np.any((value != 0) & (np.abs(value) < np.finfo(value.dtype).tiny)), name
