"""Playing files in the window."""

import numpy as np
import pytest
import soundfile
from PyQt6.QtCore import QPoint, Qt

from tests.rig import IS_POSIX
from tests.ui.sounds import Tone, held
from tests.ui.user import WAIT_MS, Answers, control, drop, wait_for_note


@pytest.fixture
def song(tmp_path):
    """A3, E4 and A4, for ten seconds each, on the second of two channels."""
    path = tmp_path / ("Übung <b>1 & 2.wav" if IS_POSIX else "Übung 1 & 2.wav")
    voice = np.concatenate([held(hz, 10, harmonics=[1, 2, 3]) for hz in (220, 329.63, 440)])
    soundfile.write(path, np.stack([0 * voice, voice], axis=1), Tone.rate)
    return path


def test_a_file_is_opened_and_sought_through_with_its_plots(qtbot, open_window, song):
    window = open_window()
    with Answers(song):
        window.top_bar.file_menu.actions()[0].trigger()
    wait_for_note(qtbot, window, "A3")
    window.poll()  # the plots may have read frames that are newer than the last status
    assert window.top_bar.source.text() == song.name.replace("&", "&&")
    assert window.top_bar.channel.currentText() == "Auto (2)"
    window.top_bar.pause.click()
    slider, view = control(window, "Position"), window.view
    qtbot.mouseClick(slider, Qt.MouseButton.LeftButton, pos=QPoint(slider.width() * 4 // 5, slider.height() // 2))
    wait_for_note(qtbot, window, "A4")
    qtbot.waitUntil(lambda: window.context.session.status.state != "preparing", timeout=WAIT_MS)
    qtbot.waitUntil(lambda: view.plots.box.viewRange()[0] == pytest.approx([16, 24], abs=0.3), timeout=WAIT_MS)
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


def test_a_dropped_file_plays_and_its_channel_can_be_chosen(qtbot, open_window, song):
    window = open_window()
    drop(window, song)
    wait_for_note(qtbot, window, "A3")
    qtbot.keyClick(window.top_bar.channel, Qt.Key.Key_Down)
    qtbot.waitUntil(lambda: window.view.readout.reading is None, timeout=WAIT_MS)
    assert window.top_bar.channel.currentText() == "Input 1"
    assert window.context.config.input.channel == 0  # the microphone's choice is not touched
