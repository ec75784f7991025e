import itertools
import math

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QWheelEvent

from realtime_masp.settings.store import load_settings
from tests.ui.sounds import Tone, held, history_of
from tests.ui.user import WAIT_MS, notices, pixels, press, wait_for_note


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
    rect, view = canvas.places.plots["masp"], canvas.view
    x = rect.right() - seconds_back / view.span_s * rect.width()
    return QPoint(round(x), round(rect.top() + (view.high - math.log2(hz)) / view.octaves * rect.height()))


def test_a_note_sung_over_a_minute_ago_can_be_scrolled_to_and_read_with_the_pointer(qtbot, rehearsal):
    view = rehearsal.view
    press(rehearsal, "Home")
    assert rehearsal.context.paused
    assert view.canvas.time_axis.range == pytest.approx([-74, -66], abs=0.1)
    qtbot.mouseMove(view.canvas, point_at(view.canvas, 7, 440))
    qtbot.waitUntil(lambda: view.canvas.labels[1] == "pitch  A3 0 ct   220.0 Hz")
    assert view.canvas.labels[0].startswith("cursor  A4 ")
    assert view.canvas.labels[0].endswith(" −20 dB")  # the second partial, at 0.1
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
    qapp.sendEvent(canvas, QWheelEvent(QPointF(place), QPointF(place), QPoint(), *turn))
    assert canvas.view.octaves < 3
    assert (point_at(canvas, 4, 700) - place).manhattanLength() <= 1
    qtbot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=place)
    qtbot.mouseMove(canvas, point_at(canvas, 1, 720))
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton)
    assert canvas.time_axis.range == pytest.approx([-11, -3], abs=0.02)
    assert rehearsal.context.config.display.follow


def heights(window):
    return {plot: round(rect.height()) for plot, rect in window.view.canvas.places.plots.items()}


def test_alone_on_a_laptop_the_pitch_plot_gives_a_semitone_over_eight_pixels_and_stays_so(open_window):
    window = open_window(size=(1366, 700))
    usual = window.view.canvas.shares
    press(window, "1", "3", "2")
    assert "One plot always stays" in notices(window)
    press(window, *["Esc"] * len(window.notices.cards))
    assert heights(window).keys() == {"masp"}
    assert heights(window)["masp"] / (12 * window.view.viewport.octaves) >= 8.5
    assert load_settings().config.display.spectrogram_height == 0
    press(window, "1", "3")
    assert window.view.canvas.shares == usual


def test_a_border_follows_the_mouse_or_the_keys_and_squeezes_no_plot_away(qtbot, open_window):
    window = open_window()
    canvas, usual = window.view.canvas, heights(window)
    grip = QPoint(400, round(canvas.places.plots["masp"].top()) - 10)
    qtbot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=grip)
    qtbot.mouseMove(canvas, grip - QPoint(0, 100))
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton)
    moved = usual | {"spectrogram": usual["spectrogram"] - 100, "masp": usual["masp"] + 100}
    assert heights(window) == pytest.approx(moved, abs=1)
    assert load_settings().config.display.masp_height > 0.6
    assert window.context.config.display.follow
    press(window, *["Alt+Up"] * 30, *["Shift+Up"] * 9)
    assert min(heights(window).values()) > 40
    assert heights(window)["harmonicity"] > 400
    qtbot.mouseMove(window, QPoint(2, 2))


@pytest.mark.parametrize("hidden", ["1", "2", "3", "1 2", "1 3", "2 3"])
def test_whichever_plots_are_hidden_the_pointer_still_reads_the_pitch(qtbot, open_window, hidden):
    window = open_window(settings={"display.span_s": 2}, signal=Tone(220))
    press(window, *hidden.split())
    canvas = window.view.canvas
    heights_px = itertools.cycle((100, 101))  # a hand trembles; Qt drops a move to where the pointer last was

    def reads_the_pitch():
        qtbot.mouseMove(canvas, QPoint(round(canvas.places.area.right()) - 5, next(heights_px)))
        return canvas.labels[1].startswith("pitch  A3")

    qtbot.waitUntil(reads_the_pitch, timeout=WAIT_MS)
    canvas.repaint()
    assert len(canvas.images) == 3 - len(hidden.split())
    qtbot.mouseMove(window, QPoint(2, 2))
