"""Recording from the window, and playing files in it."""

import numpy as np
import pytest
import soundfile
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent

from tests.ui.sounds import Tone, held
from tests.ui.user import WAIT_MS, Answers, control, notices, press, wait_for_note


@pytest.fixture
def song(tmp_path):
    """A3, E4 and A4, for ten seconds each, on the second of two channels."""
    path = tmp_path / "Übung <b>1 & 2.wav"
    voice = np.concatenate([held(hz, 10, harmonics=[1, 2, 3]) for hz in (220, 329.63, 440)])
    soundfile.write(path, np.stack([0 * voice, voice], axis=1), Tone.rate)
    return path


def drop(qapp, window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    qapp.sendEvent(window.windowHandle(), QDragEnterEvent(QPoint(400, 400), *how))  # over the plots
    qapp.sendEvent(window.windowHandle(), QDropEvent(QPointF(400, 400), *how))


def record(qtbot, window):
    button, history = window.top_bar.record, window.context.session.history
    start, before = history.count, button.last_take
    press(window, "Ctrl+R")
    qtbot.waitUntil(lambda: history.count > start + 50 and button.text().startswith("■"), timeout=WAIT_MS)
    press(window, "Ctrl+R")
    qtbot.waitUntil(lambda: button.last_take != before, timeout=WAIT_MS)
    return button.last_take


def test_each_take_gets_a_new_name_and_plays_back(qtbot, open_window):
    window = open_window(signal=Tone(220))
    wait_for_note(qtbot, window, "A3")
    first, second = record(qtbot, window), record(qtbot, window)
    assert first != second
    assert all(
        soundfile.info(take).duration > 0.3 and ",A3," in take.with_suffix(".csv").read_text()
        for take in (first, second)
    )
    assert f"Saved {second}" in notices(window)
    press(window, "Ctrl+L")
    qtbot.waitUntil(lambda: window.top_bar.pause.text() == "Play", timeout=WAIT_MS)  # it has played to its end
    assert window.context.session.status.path == second
    press(window, "Space")
    qtbot.waitUntil(lambda: window.top_bar.pause.text() == "Pause", timeout=WAIT_MS)


@pytest.mark.parametrize("existing", ["take.wav", "take.csv"])
@pytest.mark.parametrize("agree", [False, True])
def test_no_part_of_a_take_is_overwritten_unasked(qtbot, open_window, tmp_path, existing, agree):
    window = open_window()
    (tmp_path / existing).write_text("precious")
    with Answers(tmp_path / "take", agree=agree) as user:
        press(window, "Ctrl+Shift+R")
    assert [existing in question for question in user.questions] == [True]
    assert (window.context.session.status.recording is not None) == agree
    history, start = window.context.session.history, window.context.session.history.count
    qtbot.waitUntil(lambda: history.count > start + 10, timeout=WAIT_MS)
    window.context.session.close()
    assert ((tmp_path / existing).read_bytes() == b"precious") != agree


def test_a_file_is_opened_and_sought_through_with_its_plots(qtbot, open_window, song):
    window = open_window()
    with Answers(song):
        window.top_bar.file_menu.actions()[0].trigger()
    wait_for_note(qtbot, window, "A3")
    assert window.top_bar.source.text() == song.name.replace("&", "&&")
    assert window.top_bar.channel.currentText() == "Auto (2)"
    window.top_bar.pause.click()
    slider, view = control(window, "Position"), window.view
    qtbot.mouseClick(slider, Qt.MouseButton.LeftButton, pos=QPoint(slider.width() * 4 // 5, slider.height() // 2))
    wait_for_note(qtbot, window, "A4")
    qtbot.waitUntil(lambda: window.context.session.status.state != "preparing", timeout=WAIT_MS)
    qtbot.waitUntil(lambda: view.canvas.time_axis.range == pytest.approx([16, 24], abs=0.3), timeout=WAIT_MS)
    assert view.history.read(view.history.count - 700, view.history.count - 600).frequency == pytest.approx(
        329.63, abs=1
    )
    control(window, "−5 s").click()
    wait_for_note(qtbot, window, "E4")
    assert window.context.paused
    window.context.change({"analysis.gate_db": -3})  # the paused plots are analysed again
    qtbot.waitUntil(
        lambda: view.history.count > view.history.first + 1800 and not view.readout.reading, timeout=WAIT_MS
    )


def test_a_dropped_file_plays_and_its_channel_can_be_chosen(qtbot, qapp, open_window, song):
    window = open_window()
    drop(qapp, window, song)
    wait_for_note(qtbot, window, "A3")
    qtbot.keyClick(window.top_bar.channel, Qt.Key.Key_Down)
    qtbot.waitUntil(lambda: window.view.readout.reading is None, timeout=WAIT_MS)
    assert window.top_bar.channel.currentText() == "Input 1"
    assert window.context.config.input.channel == 0  # the microphone's choice is not touched


def test_a_file_that_is_not_sound_is_explained_and_a_demo_is_offered(qtbot, qapp, open_window, tmp_path):
    window = open_window()
    (tmp_path / "lyrics.wav").write_text("la la la")
    drop(qapp, window, tmp_path / "lyrics.wav")
    qtbot.waitUntil(lambda: "lyrics.wav" in notices(window), timeout=WAIT_MS)
    control(window, "Play a demo").click()
    wait_for_note(qtbot, window, "A3")
    assert not notices(window)
