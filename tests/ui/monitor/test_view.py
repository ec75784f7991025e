import math

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QWheelEvent

from realtime_masp.settings.store import load_settings
from tests.ui.sounds import Tone, held, history_of
from tests.ui.user import WAIT_MS, pixels, press, wait_for_note


@pytest.fixture
def rehearsal(open_window):
    """A window on a microphone that has heard 2 s of A3, 70 s of silence and 2 s of E4."""
    from realtime_masp.live.session import Session

    window = open_window()
    context = window.context
    context.session.close()
    context.session = Session(context.config)  # with no source chosen, nothing but this test writes its history
    context.session.history = history_of(held(220, 2), np.zeros(70 * Tone.rate, np.float32), held(330, 2))
    yield window
    context.session.close()


def point_at(canvas, seconds_back, hz):
    rect, view = canvas.masp.geometry(), canvas.view
    x = rect.right() - seconds_back / view.span_s * rect.width()
    return QPoint(round(x), round(rect.top() + (view.high - math.log2(hz)) / view.octaves * rect.height()))


def test_a_note_sung_over_a_minute_ago_can_be_scrolled_to_and_read_with_the_pointer(qtbot, rehearsal):
    view = rehearsal.view
    press(rehearsal, "Home")
    assert rehearsal.context.paused
    assert view.canvas.time_axis.range == pytest.approx([-74, -66], abs=0.1)
    qtbot.mouseMove(view.canvas.viewport(), point_at(view.canvas, 7, 440))
    qtbot.waitUntil(lambda: view.canvas.labels[1].text() == "pitch  A3 0 ct   220.0 Hz")
    assert view.canvas.labels[0].text().startswith("cursor  A4 ")
    assert view.canvas.labels[0].text().endswith(" −20 dB")  # the second partial, at 0.1
    assert view.readout.target.name == "A3"
    press(rehearsal, "End")
    assert not rehearsal.context.paused
    assert view.canvas.time_axis.range == [-8, 0]
    qtbot.mouseMove(rehearsal, QPoint(2, 2))


def test_a_paused_picture_stays_however_long_the_microphone_goes_on(rehearsal):
    press(rehearsal, "Space")
    before, history = pixels(rehearsal.view.canvas), rehearsal.context.session.history
    history.append(history.read(-history.capacity, 0, spectra=True).rows, 0.0)
    press(rehearsal, "Left", "Right")
    assert (pixels(rehearsal.view.canvas) == before).all()
    assert rehearsal.view.readout.target.name == "E4"


def test_the_axis_follows_a_note_out_of_sight_until_the_user_moves_it(qtbot, open_window):
    window = open_window(settings={"display.octaves": 1}, signal=Tone(880))
    axis = window.view.viewport
    qtbot.waitUntil(lambda: axis.low < math.log2(880) < axis.high, timeout=WAIT_MS)
    press(window, *["Down"] * 9)
    assert axis.high < math.log2(880)
    assert not window.context.config.display.follow


def test_zooming_keeps_the_sung_note_in_its_place_and_survives_a_restart(qtbot, open_window):
    window = open_window(signal=Tone(220))
    wait_for_note(qtbot, window, "A3")
    canvas = window.view.canvas
    place = point_at(canvas, 0, 220)
    press(window, "+", "+", "]")
    assert point_at(canvas, 0, 220) == place
    window.close()
    saved = load_settings().config.display
    assert (saved.octaves, saved.span_s) == (2.22, 5.3)


def test_the_wheel_zooms_about_the_pointer_and_a_sideways_drag_scrolls(qtbot, qapp, rehearsal):
    canvas = rehearsal.view.canvas
    press(rehearsal, "Space")
    place, plain = point_at(canvas, 4, 700), Qt.KeyboardModifier.NoModifier
    turn = QPoint(0, 360), Qt.MouseButton.NoButton, plain, Qt.ScrollPhase.NoScrollPhase, False
    qapp.sendEvent(canvas.viewport(), QWheelEvent(QPointF(place), QPointF(place), QPoint(), *turn))
    assert canvas.view.octaves < 3
    assert (point_at(canvas, 4, 700) - place).manhattanLength() <= 1
    qtbot.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    qtbot.mouseMove(canvas.viewport(), point_at(canvas, 1, 720))
    qtbot.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton)
    assert canvas.time_axis.range == pytest.approx([-11, -3], abs=0.02)
    assert rehearsal.context.config.display.follow
