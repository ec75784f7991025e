"""The picture's kernel against plain NumPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Tracker
from realtime_masp.dsp import picture
from realtime_masp.dsp.frames import FREQUENCY
from realtime_masp.dsp.native.compiling import prepare
from tests.tones import RATE, sawtooth, tone, with_noise

FLOOR_DB = -80.0
BLUES = np.arange(256, dtype=np.uint32)[None] | 0xFF000000


@pytest.fixture(scope="module")
def frames():
    return Tracker(RATE).process(with_noise(tone(sawtooth(220), 0.5), 30) * np.geomspace(1e-4, 1, RATE // 2))


def drawn(rows, canvas, first_column=0, profile=None, **fields):
    state = np.zeros(1, picture.PLOT)
    for name, value in ({"frames_per_column": 1, "floor_db": FLOOR_DB, "line": picture.NO_LINE} | fields).items():
        state[name] = value
    arrays = state, BLUES, np.zeros((2, len(canvas)), np.float32), rows, rows.view(np.float32)
    prepare().draw(*arrays, 0, first_column, canvas, canvas[:0] if profile is None else profile)
    return (canvas & 255).astype(int)


def under_its_highest(power, range_db):
    return (10 * np.log10(power / power.max(axis=1, keepdims=True) + 1e-30) / range_db + 1).clip(0)


@pytest.mark.parametrize("image", [picture.SPECTRUM, picture.MASP])
def test_a_pixel_for_each_frame_and_bin_has_the_shade_of_its_equation(frames, image):
    level_db, bins = 10 * np.log10(frames.spectrum + 1e-30), frames.spectrum.shape[1]
    loudness = ((level_db - FLOOR_DB) / (picture.TOP_DB - FLOOR_DB)).clip(0, 1) ** picture.LIFT
    expected = loudness * under_its_highest(frames.spectrum, picture.SKIRT_DB)
    if image == picture.MASP:
        presence = ((level_db.max(axis=1) - FLOOR_DB) / picture.MASP_FADE_DB).clip(0, 1)
        clarity = np.interp(frames.confidence, [0, 1], [picture.UNPITCHED_SHADE, picture.PITCHED_SHADE])
        expected = under_its_highest(frames.masp, picture.MASP_RANGE_DB) * (presence * clarity)[:, None]
    canvas = np.zeros((bins, len(frames)), np.uint32)
    shades = drawn(frames.rows, canvas, image=image, top_bin=bins - 1, bins_per_row=1)
    np.testing.assert_allclose(shades[::-1].T, 255 * expected, atol=1.01)


def test_a_line_is_as_wide_as_asked_lies_at_its_value_and_stops_with_it(frames):
    rows = frames.rows.copy()
    rows[:, FREQUENCY] = np.where(np.arange(len(rows)) < 20, 2**-10.25, np.nan)
    line = {"line": FREQUENCY, "rows_per_octave": 1, "leap_rows": 1, "width_px": 3, "ink": 255}
    ink = drawn(rows, np.zeros((20, 30), np.uint32), **line) / 255
    np.testing.assert_allclose(ink[:, :19].sum(axis=0), 3, atol=0.02)
    assert np.average(np.arange(20) + 0.5, weights=ink[:, 10]) == pytest.approx(10.25, abs=0.05)
    assert not ink[:, 22:].any()


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(-500, 500), st.floats(0.02, 40), st.floats(0.01, 200), st.floats(-50, 900), st.integers(1, 40))
def test_nothing_is_drawn_outside_the_picture_at_any_zoom(frames, column, per_column, per_row, top_bin, height):
    whole = np.zeros((height + 2, 20), np.uint32)
    line = {"line": FREQUENCY, "y_of_one": 800, "rows_per_octave": 100, "leap_rows": np.inf, "width_px": 4, "tint": 0.2}
    image = {"image": picture.MASP, "frames_per_column": per_column, "bins_per_row": per_row, "top_bin": top_bin}
    drawn(frames.rows, whole[1:-1, 1:9], column, whole[1:-1, 10:19], **line, **image)
    assert np.count_nonzero(whole) == np.count_nonzero(whole[1:-1, np.r_[1:9, 10:19]]) == 17 * height
