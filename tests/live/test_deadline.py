import numpy as np
import pytest

from realtime_masp.live.deadline import ANALYSING_S, Deadline

PAINT_S = 0.032


def wakes(arrivals_s):
    deadline = Deadline()
    for now_s in arrivals_s:
        deadline.read_at_s = (now_s // PAINT_S + 1) * PAINT_S
        yield deadline.is_last_block(now_s)


@pytest.mark.parametrize("burst_s", [0.001, 0.0107, 0.0213, 0.0427])
def test_however_a_driver_bunches_its_blocks_none_misses_its_paint(burst_s):
    arrivals_s = np.ceil(np.arange(1, 1000) / 100 / burst_s) * burst_s
    woken_s = arrivals_s[list(wakes(arrivals_s))]
    for arrival_s in arrivals_s[:-10]:
        analysed_s = woken_s[woken_s.searchsorted(arrival_s)]
        assert (analysed_s + ANALYSING_S) // PAINT_S == (arrival_s + ANALYSING_S) // PAINT_S


def test_steady_blocks_wake_the_worker_less_than_half_as_often():
    assert np.mean(list(wakes(np.arange(1, 2000) / 100))) < 0.5


def test_with_no_reader_to_wait_for_every_block_is_analysed_at_once():
    deadline = Deadline()
    assert all(deadline.is_last_block(now_s) for now_s in np.arange(1, 100) / 100)
