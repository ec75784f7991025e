import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from realtime_masp.dsp.frames import FREQUENCY, Frames
from realtime_masp.live.history import History, blank_rows

BINS = np.array([100.0, 200.0, 400.0])


def add(history, count):
    """Frames whose pitch and spectra are their own index, plus 1."""
    rows = blank_rows(history.count, history.count + count, len(BINS))
    rows[:, FREQUENCY] = np.arange(count) + history.count + 1
    Frames(rows).masp[:] = rows[:, [FREQUENCY]]
    history.append(rows, arrival_s=float(history.count))


def make(*counts):
    history = History(seconds=0.1)
    history.clear(BINS)
    for count in counts:
        add(history, count)
    return history


@given(st.lists(st.integers(0, 25), max_size=8), st.integers(-20, 100), st.integers(0, 40))
def test_a_read_gives_each_held_frame_in_its_place_and_blanks_for_the_rest(counts, start, length):
    frames = make(*counts).read(start, start + length, spectra=True)
    index = np.arange(start, start + length)
    held = (index >= max(sum(counts) - 10, 0)) & (index < sum(counts))
    np.testing.assert_array_equal(frames.frequency, np.where(held, index + 1, np.nan))
    np.testing.assert_array_equal(frames.masp[:, 2], np.where(held, index + 1, 0))


def test_clearing_forgets_the_frames_but_time_goes_on():
    history = make(4)
    generation = history.generation
    history.clear()
    add(history, 2)
    assert (history.count, history.first, history.generation) == (6, 4, generation + 1)
    np.testing.assert_array_equal(history.read(3, 6).frequency, [np.nan, 5, 6])
    assert math.isnan(history.arrival_s(3))
    assert history.arrival_s(5) == 4


def test_a_copy_keeps_its_frames_while_the_original_moves_on():
    history = make(5)
    snapshot = history.copy()
    add(history, 20)
    np.testing.assert_array_equal(snapshot.read(0, snapshot.count).frequency, [1, 2, 3, 4, 5])


def test_the_present_moves_on_between_frames_but_not_far_once_they_stop(monkeypatch):
    history = History()
    history.append(blank_rows(0, 50, 0), arrival_s=7.0)
    for clock_s, expected_s in ((7.0, 0.5), (7.03, 0.53), (99.0, 0.6)):
        monkeypatch.setattr("realtime_masp.live.history.time", SimpleNamespace(perf_counter=lambda at=clock_s: at))
        assert history.now_s == pytest.approx(expected_s)
