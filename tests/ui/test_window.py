from collections import Counter

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QImage, QShortcut
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QDoubleSpinBox,
    QGraphicsView,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from realtime_masp.lessons.demos import DEMOS
from realtime_masp.live.sources import SignalSource
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.shell.key_list import KeyList
from realtime_masp.ui.widgets.saving import PNG_NAME
from realtime_masp.ui.window import VIEWS
from tests.ui.sounds import Tone
from tests.ui.user import WAIT_MS, Answers, control, notices, pixels, press, wait_for_note

CONTROLS = (QAbstractButton, QComboBox, QAbstractSpinBox, QSlider, QLineEdit, QAbstractItemView, QGraphicsView)
every_view = pytest.mark.parametrize("view", VIEWS)


def controls(owner):
    """Those of the program, not the parts that Qt builds them from."""

    def is_part(widget):
        parent = widget.parentWidget()
        return parent is not None and (isinstance(parent, CONTROLS) or is_part(parent))

    return [widget for widget in owner.findChildren(QWidget) if isinstance(widget, CONTROLS) and not is_part(widget)]


def is_saved(widget):
    """As a PNG, alone or with its neighbours."""
    return widget is not None and bool(widget.property(PNG_NAME) or is_saved(widget.parentWidget()))


@every_view
def test_every_control_is_described_every_key_is_listed_and_all_fits_900_by_600(open_window, view):
    window = open_window(view, size=(900, 600))
    window.show_settings(True)
    found = controls(window)
    assert len(found) > 30
    assert [
        (type(each), each.accessibleName()) for each in found if not (each.toolTip() and each.accessibleName())
    ] == []
    plots = [each for each in found if isinstance(each, QGraphicsView)]
    assert [plot.accessibleName() for plot in plots if not is_saved(plot)] == []

    live = [each for each in window.findChildren(QShortcut) if each.parent().isVisible() and each.parent().isEnabled()]
    counts = Counter(key.toString() for each in live for key in each.keys())  # noqa: SIM118
    assert [key for key, count in counts.items() if count > 1] == []  # Qt would answer to neither
    press(window, "F1")
    listed = [each.text() for each in window.findChild(KeyList).findChildren(QLabel)]
    assert [
        each.whatsThis()
        for each in live
        if not any(each.whatsThis().startswith(text) for text in listed) and each.whatsThis()
    ] == []
    window.findChild(KeyList).accept()

    window.show_settings(False)
    window.layout().activate()
    needed = window.view.minimumSizeHint()
    assert (window.width(), window.height()) == (900, 600)
    assert needed.boundedTo(window.stage.size()) == needed
    assert window.top_bar.minimumSizeHint().width() <= 900


@every_view
def test_controls_at_their_limits_break_nothing_now_or_at_the_next_start(qtbot, open_window, view):
    window = open_window(view, signal=Tone(220))
    window.show_settings(view == "monitor")
    session = window.context.session
    qtbot.waitUntil(lambda: session.history.count > 20, timeout=WAIT_MS)
    for end in (0, 1):
        for each in controls(window.stage) + (controls(window.settings_panel) if window.settings_panel else []):
            if isinstance(each, QDoubleSpinBox | QSlider):
                each.setValue((each.minimum(), each.maximum())[end])
                window.poll()
        session.set_playing(True)
        start = session.history.count
        qtbot.waitUntil(lambda: session.history.count > start + 10, timeout=WAIT_MS)  # noqa: B023
        window.grab()
        assert session.status.state != "failed", session.status.message
        restarted = load_settings()
        assert (restarted.config, restarted.notices) == (window.context.config, [])
    window.close()
    assert open_window(view).context.config == window.context.config


def test_keys_change_the_view_and_the_users_sound_comes_back_after_a_lesson(qtbot, open_window):
    window = open_window(signal=Tone(330))
    for number, name in enumerate(VIEWS, 1):
        press(window, f"Ctrl+{number}")
        assert type(window.view).__name__ == f"{name.capitalize()}View"
        assert [tab for tab, button in window.top_bar.tabs.items() if button.isChecked()] == [name]
    press(window, "Ctrl+1")
    wait_for_note(qtbot, window, "E4")


def test_a_setting_applies_at_once_and_can_be_restored(qtbot, open_window):
    window = open_window(signal=Tone(415))
    wait_for_note(qtbot, window, "G♯4")
    press(window, "Ctrl+,")
    control(window, "A4").setValue(415)
    wait_for_note(qtbot, window, "A4")
    bins = len(window.context.session.history.frequencies)
    control(window, "Bins per octave").setValue(96)
    qtbot.waitUntil(lambda: len(window.context.session.history.frequencies) > 1.9 * bins, timeout=WAIT_MS)
    control(window, "Restore all defaults").click()
    wait_for_note(qtbot, window, "G♯4")
    assert control(window, "Bins per octave").value() == 48
    control(window, "Undo").click()
    assert (control(window, "A4").value(), control(window, "Bins per octave").value()) == (415, 96)
    press(window, "Esc")
    assert window.settings_panel.isHidden()


def test_light_and_dark_reach_the_plots_and_survive_a_restart(qtbot, open_window):
    window = open_window()
    assert pixels(window).mean() < 40
    press(window, "Ctrl+D")
    assert pixels(window).mean() > 215
    assert pixels(window.view.plots)[40, 300].tolist() == list(QColor(window.context.theme.plot).getRgb()[:3])
    assert load_settings().config.display.theme == "light"


def test_a_sound_that_a_view_starts_during_a_pause_ends_the_pause(qtbot, open_window):
    window = open_window()
    press(window, "Space")
    assert window.context.paused
    window.context.session.use(SignalSource(Tone(330), "Lesson"))
    wait_for_note(qtbot, window, "E4")
    assert window.top_bar.pause.text() == "Pause"


def test_escape_leaves_full_screen(open_window):
    window = open_window()
    press(window, "F11")
    assert window.isFullScreen()
    press(window, "Esc")
    assert not window.isFullScreen()


def test_every_demo_is_in_the_source_menu_and_plays(qtbot, open_window):
    window = open_window()
    press(window, "Ctrl+I")
    menu = window.top_bar.source.sources
    demos = [action for action in menu.actions() if action.text().startswith("Demo")]
    assert len(demos) == len(DEMOS)
    qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(demos[0]).center())
    wait_for_note(qtbot, window, "A3")
    assert window.status_line.lamp.shown[0] == "Playing"
    assert window.top_bar.meter.shown.segments > 8


def test_a_sound_under_the_gate_is_said_to_be_too_quiet(qtbot, open_window):
    window = open_window(settings={"analysis.gate_db": -40}, signal=Tone(220, amplitude=0.001))
    qtbot.waitUntil(lambda: window.status_line.lamp.shown[0] == "Too quiet", timeout=WAIT_MS)
    assert "-40 dBFS" in window.status_line.text.text()


def test_a_minimised_window_draws_nothing_and_catches_up_afterwards(qtbot, open_window):
    tone = Tone(220)
    window = open_window(signal=tone)
    wait_for_note(qtbot, window, "A3")
    window.showMinimized()
    history, start, tone.hz = window.context.session.history, window.context.session.history.count, 330
    qtbot.waitUntil(lambda: history.count > start + 70, timeout=WAIT_MS)
    assert window.view.readout.target.name == "A3"
    window.showNormal()
    wait_for_note(qtbot, window, "E4")


def test_a_plot_is_saved_as_a_png_and_an_old_one_is_kept_unless_the_user_agrees(qtbot, open_window, tmp_path):
    window = open_window()
    qtbot.mouseMove(window.view.plots)
    size = window.view.plots.size()
    with Answers(tmp_path / "plot"):
        window.save_plot()
    assert QImage(str(tmp_path / "plot.png")).size() == size
    assert "plot.png" in notices(window)
    (tmp_path / "plot.png").write_text("precious")
    with Answers(tmp_path / "plot") as user:
        window.save_plot()
    assert len(user.questions) == 1
    assert (tmp_path / "plot.png").read_text() == "precious"
