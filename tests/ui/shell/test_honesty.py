"""What the window shows is what is so."""

import pytest
from PyQt6.QtCore import QRect, QSize
from PyQt6.QtGui import QScreen
from PyQt6.QtWidgets import QApplication, QLabel

from realtime_masp.settings.store import load_settings
from realtime_masp.ui.shell.placement import FRAME
from realtime_masp.ui.window import VIEWS
from tests.ui.shell.studio import covered_controls, place
from tests.ui.user import control, drop, notices, wait_for_note

SMALL_SCREEN = QRect(0, 0, 1093, 566)  # 1366 x 768 at 125 %, less a task bar


def test_the_tuners_instrument_narrows_no_other_view_now_or_after_a_restart(studio, qtbot):
    window = studio.start("tuner")
    studio.context.change({"tuning.instrument": "violin"})
    studio.wait(lambda: "(Violin)" in window.status_line.set_up.text())
    studio.press("Ctrl+1")
    wait_for_note(qtbot, window, "F2")
    studio.quit()
    window = studio.start()
    wait_for_note(qtbot, window, "F2")
    assert (window.status_line.set_up.text(), studio.context.config.tuning.instrument) == ("", "violin")


def test_the_tuners_instrument_moves_no_target_of_another_view(open_window):
    context = open_window("tuner").context
    context.change({"tuning.instrument": "violin"})
    assert context.tuner_scale.find("E5").hz == pytest.approx(660)
    assert context.scale.find("E5").hz == pytest.approx(659.255, abs=0.001)


@pytest.mark.parametrize("view", ["monitor", "tuner"])
def test_a_clear_note_outside_a_narrowed_range_is_named_as_such_and_never_read_as_another(studio, view):
    window = studio.start(view, flags={"tuning.instrument": "violin"})
    studio.wait(lambda: window.status_line.lamp.shown[0] == "Out of range")
    assert window.status_line.text.text().startswith("F2 is below the range, C3 to C#8 (Violin).")
    history, start = studio.session.history, studio.session.history.count
    studio.wait(lambda: history.count > start + 50)
    assert not (history.read(start, start + 50).frequency > 0).any()


def test_whatever_changes_the_readings_is_named_in_every_view(open_window, qtbot):
    window = open_window()
    window.context.change({"tuning.a4_hz": 415, "tuning.temperament": "vallotti", "analysis.max_hz": 1000})
    window.poll()
    assert window.status_line.set_up.text() == "Range A#0 to C6 · A4 = 415 Hz · vallotti on C"
    QApplication.processEvents()
    assert place(window.status_line.set_up).right() < place(control(window, "Sound")).left()


def test_a_pause_ends_with_its_view_so_that_the_tuner_hears(studio):
    window = studio.start()
    studio.press("Space")
    assert window.status_line.lamp.shown[0] == "Paused"
    window.show_view("tuner")
    studio.wait(lambda: window.view.model.reading and window.view.model.reading.target.name == "F2")
    assert window.top_bar.pause.text() == "Pause"


def test_a_pause_says_that_the_take_goes_on(studio):
    window = studio.start()
    studio.press("Ctrl+R", "Space")
    studio.sing(0.3)
    assert window.status_line.text.text() == "The picture is held, but the take goes on. Space resumes."


@pytest.mark.parametrize("by_way_of", ["monitor", "consonance"])
def test_after_a_file_has_ended_the_tuner_hears_the_player_and_not_the_files_last_note(studio, by_way_of):
    window = studio.start()
    drop(window, studio.song)
    studio.session.seek(29.5)
    studio.wait(lambda: studio.session.status.is_over)
    window.show_view(by_way_of)
    window.show_view("tuner")
    studio.wait(lambda: window.view.model.reading and window.view.model.reading.target.name == "F2")


def test_what_fails_to_open_leaves_the_microphone_the_plots_and_the_settings_as_they_were(studio, qtbot, tmp_path):
    window = studio.start()
    wait_for_note(qtbot, window, "F2")
    source, generation = studio.session.source, studio.session.history.generation
    for path in (studio.lyrics, tmp_path / "absent.wav", tmp_path):
        drop(window, path)
        assert path.name in window.notices.cards[-1].text
        assert studio.session.source is source
    studio.context.use_microphone("Absent interface")
    studio.wait(lambda: "Absent interface" in notices(window) and studio.session.source is source)
    wait_for_note(qtbot, window, "F2")
    assert (studio.session.history.generation, load_settings().config.input.device) == (generation, "")


def test_the_window_comes_back_as_it_was_left_and_fits_a_smaller_screen(studio, monkeypatch):
    window = studio.start()
    window.setGeometry(left := QRect(300, 200, 1400, 900))
    window.show_view("tuner")
    studio.wait(lambda: studio.context.window_state["geometry"])  # before it is closed, which a crash would not do
    studio.quit()
    window = studio.start()
    assert (window.geometry(), window.top_bar.tabs["tuner"].isChecked()) == (left, True)
    studio.quit()
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: SMALL_SCREEN)
    assert SMALL_SCREEN.contains(studio.start().geometry().marginsAdded(FRAME))


@pytest.mark.parametrize("with_settings", [False, True])
def test_on_a_small_screen_each_view_fits_and_a_notice_covers_no_control(studio, monkeypatch, with_settings):
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: SMALL_SCREEN)
    window = studio.start()
    assert SMALL_SCREEN.contains(window.geometry().marginsAdded(FRAME))
    window.show_settings(with_settings)
    studio.context.notify("No microphone was found. Plug one in. Playing the demo instead.", problem=True)
    for view in VIEWS:
        window.show_view(view)
        QApplication.processEvents()
        assert window.rect().contains(place(window.status_line))
        assert window.view.size().boundedTo(window.stage.size()) == window.view.size(), view
        assert covered_controls(window) == []


def test_the_settings_stand_beside_the_readout_and_start_with_the_tuning(open_window):
    window = open_window(size=(SMALL_SCREEN.size().shrunkBy(FRAME).width(), 526))
    window.show_settings(True)
    QApplication.processEvents()
    readout = window.view.readout
    assert readout.visibleRegion().boundingRect() == readout.rect()
    assert not place(readout).intersects(place(window.settings_panel))
    assert [each.text() for each in window.settings_panel.findChildren(QLabel)][1:3] == ["NOTES", "A4"]


@pytest.mark.parametrize("view", VIEWS)
def test_a_view_that_has_too_little_room_can_be_scrolled_to_its_end(open_window, view):
    window = open_window(view, size=(900, 480))
    window.show_settings(True)
    QApplication.processEvents()
    stage = window.stage
    reach = stage.viewport().size() + QSize(stage.horizontalScrollBar().maximum(), stage.verticalScrollBar().maximum())
    assert reach == window.view.size()
