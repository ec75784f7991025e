from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PyQt6.QtCore import QSize, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractScrollArea, QApplication, QLabel, QPushButton, QSizePolicy, QWidget

from realtime_masp.ui.widgets.announcer import Announcer
from realtime_masp.ui.window import VIEWS
from realtime_masp.ui.zoom import LEAST_SIZE, zoom_for

# 1366 x 768 at 200 % and 125 %, within a frame; a projector; the usual size; 4K.
SIZES = ((679, 344), (1088, 574), (1024, 768), (1280, 800), (3840, 2160))


def resized(window, size):
    window.setMinimumSize(1, 1)  # as on a screen that small
    window.resize(*size)
    QTest.qWait(60)
    QApplication.sendPostedEvents()  # the layout of whatever the last refresh changed
    return [each for each in window.findChildren(QWidget) if each.isVisible() and not each.size().isEmpty()]


def named(widget):
    return widget.accessibleName() or getattr(widget, "text", lambda: type(widget).__name__)()


def overlapping(parent):
    if isinstance(parent, QAbstractScrollArea) or parent.layout() is None:
        return []
    children = parent.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
    shown = [each for each in children if each.isVisible() and not (each.isWindow() or isinstance(each, Announcer))]
    return [(named(a), named(b)) for a, b in combinations(shown, 2) if a.geometry().intersects(b.geometry())]


def is_cut(widget):
    """Whether its words are wider than it. One that ignores its own size shortens them itself."""
    if widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored:
        return False
    is_one_line = isinstance(widget, QPushButton) or (isinstance(widget, QLabel) and not widget.wordWrap())
    return (
        is_one_line and widget.fontMetrics().size(Qt.TextFlag.TextShowMnemonic, widget.text()).width() > widget.width()
    )


@pytest.mark.parametrize("has_settings", [False, True])
@pytest.mark.parametrize("view", VIEWS)
def test_at_any_size_nothing_overlaps_or_is_cut_and_all_type_grows_with_the_window(open_window, view, has_settings):
    window, type_px = open_window(view), {}
    window.show_settings(has_settings)
    for size in SIZES:
        shown = resized(window, size)
        assert [pair for each in (window, *shown) for pair in overlapping(each)] == [], size
        assert [named(each) for each in shown if is_cut(each)] == [], size
        assert window.view.size().boundedTo(window.stage.size()) == window.view.size(), size
        type_px[size] = {each: each.font().pixelSize() for each in shown if isinstance(each, QLabel | QPushButton)}
    usual, large = type_px[1280, 800], type_px[3840, 2160]
    assert [named(each) for each in usual.keys() & large.keys() if large[each] < 2 * usual[each]] == []


def test_what_is_made_in_a_large_window_has_the_size_of_what_has_grown_with_it_and_all_shrinks_back(open_window):
    def sizes(window, size):
        return [each.size() for each in resized(window, size) if window.settings_panel.isAncestorOf(each)]

    window = open_window()
    window.show_settings(True)
    usual, grown = sizes(window, (1280, 800)), sizes(window, (2560, 1440))
    assert window.settings_panel.width() > 500
    assert sizes(window, (1280, 800)) == usual
    window = open_window(size=(2560, 1440))
    window.show_settings(True)
    assert sizes(window, (2560, 1440)) == grown


def test_the_monitors_plots_share_their_edges_at_any_size(open_window):
    window = open_window()
    for size in SIZES:
        resized(window, size)
        rects = [pane.strip.sceneBoundingRect() for pane in window.view.plots.panes.values()]
        assert np.ptp([(rect.left(), rect.right()) for rect in rects], axis=0).tolist() == [0, 0], size


@settings(derandomize=True, deadline=None)
@given(st.integers(450, 8000), st.integers(240, 4500), st.integers(0, 500))
def test_the_least_layout_always_fits_and_a_larger_window_never_has_smaller_type(width, height, more):
    zoom = zoom_for(QSize(width, height))
    assert zoom * LEAST_SIZE.width() <= width
    assert zoom * LEAST_SIZE.height() <= height
    assert zoom_for(QSize(width + more, height + more)) >= zoom
