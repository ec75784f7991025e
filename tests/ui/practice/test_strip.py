import numpy as np
import pytest

from realtime_masp.practice.trace import nearest_trace
from realtime_masp.ui.practice.scene import Scene
from realtime_masp.ui.practice.strip import Look, Strip
from realtime_masp.ui.theme import DARK
from tests.practice.songs import SCALE


def pixels(strip):
    image = strip.pixmap.toImage()
    return np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8).astype(int)


@pytest.mark.parametrize(("ratio", "px_per_s"), [(1, 120), (2, 120), (1, 40)])
def test_a_trace_drawn_piece_by_piece_ends_as_one_drawn_at_once_though_its_colours_change(qapp, ratio, px_per_s):
    pitch = 60 + 0.6 * np.sin(0.36 * np.arange(300))
    pitch[120:150] = np.nan
    look = Look(DARK, SCALE, 25, 300, ratio, 13, px_per_s, has_clock=False)
    blank, whole, pieces = (Strip(Scene((56, 64), None), look, 0, 400) for _ in range(3))
    trace = nearest_trace(pitch, SCALE)
    whole.add_trace(trace, 0)
    for stop in range(6, 301, 6):
        first = max(stop - 56, 0)
        piece = trace.cut(slice(first, stop))
        is_unsure = np.arange(first, stop) > (stop - 20 if stop < 300 else stop)
        pieces.add_trace(piece._replace(cents=np.where(is_unsure, 100 * (piece.pitch - 60), piece.cents)), first)
    assert np.count_nonzero(pixels(whole) != pixels(blank)) > 1000
    assert np.abs(pixels(pieces) - pixels(whole)).max() < 64  # smoothed edges differ a little; colours by far more
