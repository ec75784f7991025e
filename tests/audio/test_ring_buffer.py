import sys
import threading

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from realtime_masp.audio.ring_buffer import RingBuffer


def numbered(start, count, channels):
    """Every sample says which frame and channel it is."""
    return (np.arange(start, start + count)[:, None] * 4 + np.arange(channels)).astype(np.float32)


writes = st.tuples(st.just("write"), st.integers(0, 40))
reads = st.tuples(st.just("read"), st.none() | st.integers(0, 20))


@given(st.integers(1, 16), st.integers(1, 3), st.lists(writes | reads, max_size=40))
def test_every_sample_is_read_once_in_order_or_reported_lost(capacity, channels, steps):
    ring, written, accounted = RingBuffer(48000, channels, capacity), 0, 0
    for action, count in [*steps, ("read", None)]:
        if action == "write":
            ring.write(numbered(written, count, channels))
            written += count
            continue
        lost, block = ring.read(count)
        assert lost == max(written - accounted - capacity, 0)
        assert len(block) == min(written - accounted - lost, capacity if count is None else count)
        np.testing.assert_array_equal(block, numbered(accounted + lost, len(block), channels))
        accounted += lost + len(block)
    assert accounted == written


@given(st.integers(1, 16), st.integers(0, 40), st.integers(0, 40))
def test_samples_overwritten_in_the_middle_of_a_read_are_reported_not_returned(capacity, before, during):
    class Interrupted(RingBuffer):
        def _copy(self, start, stop):
            self.write(numbered(before, during, 1))
            return super()._copy(start, stop)

    ring = Interrupted(48000, 1, capacity)
    ring.write(numbered(0, before, 1))
    lost, block = ring.read()
    assert lost + len(block) == before
    np.testing.assert_array_equal(block, numbered(lost, len(block), 1))


@given(st.integers(1, 16), st.lists(st.integers(0, 20), max_size=6), st.integers(0, 30))
def test_the_latest_samples_follow_silence_and_leave_the_reader_alone(capacity, counts, wanted):
    ring = RingBuffer(48000, 1, capacity)
    for count in counts:
        ring.write(numbered(ring.written + 1, count, 1))
    held = numbered(1, sum(counts), 1)[-capacity:]
    np.testing.assert_array_equal(ring.latest(wanted), np.vstack([np.zeros((wanted, 1)), held])[len(held) :])
    assert ring.unread == sum(counts)


def test_a_block_that_was_read_stays_valid_and_may_be_changed():
    ring = RingBuffer(48000, 1, 4)
    ring.write(numbered(0, 4, 1))
    _, block = ring.read()
    ring.write(numbered(4, 4, 1))
    block *= 2
    np.testing.assert_array_equal(block, 2 * numbered(0, 4, 1))
    np.testing.assert_array_equal(ring.read()[1], numbered(4, 4, 1))


def test_a_racing_writer_never_makes_the_reader_see_a_wrong_sample():
    ring, total, accounted = RingBuffer(48000, 2, 64), 7 * 8000, 0
    source = numbered(0, total, 2)
    writer = threading.Thread(target=lambda: [ring.write(source[at : at + 7]) for at in range(0, total, 7)])
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        writer.start()
        while accounted < total:
            lost, block = ring.read()
            accounted += lost + len(block)
            assert np.array_equal(block, source[accounted - len(block) : accounted])
    finally:
        sys.setswitchinterval(interval_s)
        writer.join()
