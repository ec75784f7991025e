import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter

from realtime_masp.ui.widgets.scrolling_image import ScrollingImage, image_on


@settings(derandomize=True, deadline=None, max_examples=60)
@given(steps=st.lists(st.integers(-5, 25), min_size=1, max_size=30), overlap=st.integers(0, 4))
def test_however_it_is_scrolled_the_picture_shows_the_latest_columns(qapp, steps, overlap):
    item, end = ScrollingImage(QRectF(0, 0, 20, 2), 1, "black"), 1000
    for step in steps:
        end += step
        if patch := item.scroll_to(end, overlap):
            patch.pixels[:] = 0xFF000000 + np.arange(patch.first, end)
        screen = np.zeros((2, 20), np.uint32)
        image = image_on(screen)
        with QPainter(image) as painter:
            item.paint(painter)
        assert (screen - 0xFF000000 == np.arange(end - 20, end)).all()


def test_only_the_new_columns_are_asked_for(qapp):
    item = ScrollingImage(QRectF(0, 0, 800, 100), 1.25, "black")
    assert item.scroll_to(5000).pixels.shape == (125, 1000)
    assert item.scroll_to(5003).pixels.shape == (125, 3)
    assert item.scroll_to(5003) is None
