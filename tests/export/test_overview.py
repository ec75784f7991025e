import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from realtime_masp.dsp.frames import CONFIDENCE, FREQUENCY, Frames
from realtime_masp.export import overview as overview_module
from realtime_masp.export.overview import Overview
from realtime_masp.live.history import blank_rows


@given(st.lists(st.integers(0, 50), min_size=1, max_size=20), st.data())
def test_a_file_of_any_length_fits_and_a_brief_note_keeps_its_place(counts, data):
    total = sum(counts) + 1
    at = data.draw(st.integers(0, total - 1))
    rows = blank_rows(0, total, 2)
    rows[at, [FREQUENCY, CONFIDENCE]] = 440, 1
    Frames(rows).spectrum[at] = 1
    limit, overview_module.MAX_COLUMNS = overview_module.MAX_COLUMNS, 8
    try:
        overview = Overview(np.array([100.0, 200.0]))
        for block in np.split(rows, np.cumsum(counts)):
            overview.add(Frames(block))
    finally:
        overview_module.MAX_COLUMNS = limit
    width = overview.frames_per_column
    assert len(overview.pitch_hz) == total // width <= 8
    expected = np.arange(total // width) == at // width
    np.testing.assert_array_equal(overview.pitch_hz == 440, expected)
    np.testing.assert_array_equal(overview.spectrum[:, 1] == 1, expected)
