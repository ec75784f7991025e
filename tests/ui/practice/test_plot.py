import numpy as np
import pytest

from realtime_masp.practice.trace import nearest_trace
from realtime_masp.ui.practice.plot import Plot
from realtime_masp.ui.practice.scene import Bar, Scene
from tests.practice.songs import SCALE
from tests.ui.user import pixels

BARS = [Bar(start, start + 0.8, 58 + start % 5, "la") for start in range(20)]


def vibrato(start, stop):
    return nearest_trace(60 + 0.6 * np.sin(0.36 * np.arange(start, stop)), SCALE)


@pytest.mark.parametrize("is_waiting", [False, True])
def test_scrolling_leaves_nothing_stale_on_the_screen(make_context, qtbot, is_waiting):
    plot, melody = Plot(make_context()), Scene((56, 64), vibrato, BARS)
    scene, ahead = (Scene((56, 64), vibrato), (melody, 0.0)) if is_waiting else (melody, None)
    qtbot.addWidget(plot)
    plot.resize(700, 300)
    with qtbot.waitExposed(plot):
        plot.show()
    for step in range(200):  # past the end of the first strip, now and then backwards, and two steps to some paints
        plot.follow(scene, step // 2 * 6, 0.03 * step - 0.05 * (step % 17 == 0), ahead)
        if step % 4:
            qtbot.wait(1)
    qtbot.wait(50)
    assert np.array_equal(pixels(plot, on_screen=True), pixels(plot))
