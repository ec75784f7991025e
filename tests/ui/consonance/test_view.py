import threading

import numpy as np
import pytest
import soundfile
from PyQt6.QtCore import QPoint, QPointF, Qt

from realtime_masp import chord_harmonicity
from realtime_masp.lessons.roughness import roughness
from realtime_masp.lessons.spectrum import measure_partials
from tests.ui.classroom.driving import press, wait_for
from tests.ui.user import Answers, pixels

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def window(open_window, qtbot):
    window = open_window("consonance", size=(900, 600))
    wait_until_drawn(qtbot, window.view)
    return window


def wait_until_drawn(qtbot, view):
    wait_for(qtbot, view.poll)


def point(chart, x, y):
    plot = chart.pane
    return plot.mapToParent(plot.box.mapViewToScene(QPointF(x, y)).toPoint())


def wait_to_hear(qtbot, view, expected_hz):
    wait_for(qtbot, lambda: list(view.now_playing.hearing.peaks.hz) == pytest.approx(expected_hz, abs=1.5))


def test_a_click_near_the_just_third_plays_it_through_the_tracker_and_then_stops(window, qtbot):
    view, chart = window.view, window.view.intervals.chart
    qtbot.mouseClick(chart, LEFT, pos=point(chart, 3.8, 0.3))
    wait_to_hear(qtbot, view, [440, 550])
    wait_until_drawn(qtbot, view)
    assert view.now_playing.name == "Just major third"
    assert view.intervals.rating.harmonicity == pytest.approx(0.175, abs=0.001)
    wait_to_hear(qtbot, view, [])


def test_a_drag_slides_freely_and_stays_within_the_octave(window, qtbot):
    view, chart = window.view, window.view.intervals.chart
    qtbot.mousePress(chart, LEFT, pos=point(chart, 2, 0.3))
    qtbot.mouseMove(chart, point(chart, 6.9, 0.3))
    wait_to_hear(qtbot, view, [440, 440 * 2 ** (6.9 / 12)])
    qtbot.mouseMove(chart, QPoint(5000, -50))
    qtbot.mouseRelease(chart, LEFT)
    assert view.semitones == (12,)


def test_a_click_on_the_map_plays_that_triad_and_marks_its_row(window, qtbot):
    view, page = window.view, window.view.triads
    press(window, "T")
    wait_until_drawn(qtbot, view)
    qtbot.mouseClick(page.chart, LEFT, pos=point(page.chart, 9.1, 4.9))
    wait_to_hear(qtbot, view, [440, 587.3, 740])
    assert [cell.data() for cell in page.table.selectedIndexes()][:4] == [
        "Major, 2nd inversion",
        "0 5 9",
        "0.215",
        "0.257",
    ]


def test_the_keys_walk_the_ranking_and_the_semitones(window):
    for keys, semitones in (("Down Down", 5), ("Shift+Left", 4.95), ("Left", 4), ("Right Right", 6), ("Up " * 30, 0)):
        press(window, keys)
        assert window.view.semitones == pytest.approx((semitones,))


def test_b_sigma_and_the_timbre_redraw_the_curve_and_reset_brings_the_paper_back(window, qtbot):
    view, chart = window.view, window.view.intervals.chart
    view.timbre.show_value("square")
    press(window, "B G G")
    wait_until_drawn(qtbot, view)
    square = [1, 0, 1 / 3, 0, 1 / 5, 0, 1 / 7]
    expected = chord_harmonicity([1, 2 ** (7 / 12)], b=0.55, sigma_semitones=0.12, timbre=square)
    assert chart.values[:, 7 * 30] == pytest.approx([expected, roughness([440, 659.255], square)], abs=1e-4)
    press(window, "Backspace")
    wait_until_drawn(qtbot, view)
    assert chart.values[0, 7 * 30] == pytest.approx(0.310, abs=0.001)


def test_a_rich_timbre_leaves_b_alone(window):
    window.view.timbre.setFocus()
    press(window, "Down")
    assert (window.view.timbre.value(), window.view.model.b) == ("triangle", 0.5)


def test_votes_typed_between_the_sounds_are_compared_with_both_models(window, qtbot):
    view, chart = window.view, window.view.vote.chart
    view.timbre.show_value("sawtooth")
    press(window, "V 2 Down Down Down 1 4 Return Down Down Down 2 5")
    wait_until_drawn(qtbot, view)
    assert view.semitones == (7,)
    assert [(chord.name, count) for chord, count in chart.votes.items()] == [
        ("Fifth", 25),
        ("Major third", 14),
        ("Minor second", 2),
    ]
    assert chart.agreements("sawtooth") == pytest.approx((1, 1))
    press(window, "Return 0 Return")  # typing again replaces the number, and no hands is a vote too
    assert chart.agreements("sawtooth") == pytest.approx((-0.5, -0.5))
    chart.repaint()
    press(window, "Del")
    assert (len(chart.votes), chart.agreements("sawtooth")) == (2, (None, None))
    press(window, "Shift+Del")
    assert chart.votes == {}
    press(window, "Shift+Del")
    assert list(chart.votes.values()) == [14, 2]


@pytest.mark.parametrize("keys", ["I", "T", "V 2 Down 9 Down 5 Return"])
def test_with_the_answers_hidden_no_pixel_depends_on_the_models_until_they_are_revealed(window, qtbot, keys):
    view = window.view

    def looks():
        for b in (0.1, 1.5):
            view.b.show_value(b)
            wait_until_drawn(qtbot, view)
            yield [pixels(part).tobytes() for part in (view.pages.current, view.now_playing)]

    press(window, f"{keys} Q")
    one, other = looks()
    assert one == other
    press(window, "Q")
    one, other = looks()
    assert one[0] != other[0]


def test_the_chord_is_saved_as_a_wav(window, tmp_path):
    with Answers(tmp_path / "chord.wav"):
        press(window, "Shift+S")
    samples, rate = soundfile.read(tmp_path / "chord.wav", frames=24_000)
    assert np.allclose(measure_partials(samples, rate).hz, [440, 659.26], atol=0.05)


def test_slow_work_leaves_the_gui_thread_and_skips_values_that_are_already_stale(window, qtbot):
    go_on, shown = threading.Event(), {}

    def keep_up(value):
        return window.view.triads.keep_up(
            show, lambda asked: go_on.wait(60) and (asked, threading.current_thread()), value
        )

    def show(answer):
        shown[answer[0]] = answer[1]

    for value in range(5):
        keep_up(value)
    go_on.set()
    wait_for(qtbot, lambda: keep_up(4))
    assert list(shown) == [0, 4]
    assert threading.current_thread() not in shown.values()
