import string

import pytest
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QShortcut
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from realtime_masp.music.pianos import Piano, load_piano, pianos_folder, save_piano, saved_pianos
from realtime_masp.music.scale import Scale
from realtime_masp.settings.store import load_settings
from realtime_masp.tuner.piano.work import PianoWork
from tests.ui.sounds import Tone
from tests.ui.tuner.player import says
from tests.ui.user import Answers, control, notices, press

UPRIGHT = {33: 0.0003, 57: 0.0004, 81: 0.0026}
PIANO = {"tuning.instrument": "piano"}


def on_disk():
    return PianoWork(pianos_folder() / "in-progress.json")


def test_a_measured_piano_is_plotted_saved_and_then_shared(open_window, wait):
    save_piano("Hall", older := Piano.from_measurements({33: 0.0001, 57: 0.0003, 81: 0.002}))
    window = open_window("tuner", PIANO)
    panel, expected = window.view.piano_panel, Piano.from_measurements(UPRIGHT)
    press(window, "M")
    assert "Play A1" in panel.advice.text()
    assert not panel.save.isEnabled()
    window.view.model.piano.work.measured = UPRIGHT
    wait(panel.save.isEnabled)
    assert tuple(panel.plot.curve.getData()[1]) == expected.cents
    QTest.keyClicks(panel.name, "Hall\r")
    assert (load_piano("Hall"), panel.save.text()) == (older, "Replace")
    panel.save.click()
    for scale in (window.context.tuner_scale, Scale.from_config(load_settings().config)):
        assert scale.piano == expected


def test_a_treble_lock_narrows_the_range_only_while_the_tuner_is_in_sight(open_window, wait):
    window = open_window("tuner", {"tuning.instrument": "piano", "tuner.lock": "C8"}, signal=Tone(220))
    history = window.context.session.history

    def hears_a3():
        return abs(history.read(history.count - 1, history.count).frequency[0] - 220) < 1

    start = history.count
    wait(lambda: history.count > start + 40)
    assert not hears_a3()
    window.show_view("monitor")
    wait(hears_a3)


def test_piano_work_is_on_disk_at_once_and_is_there_after_a_restart(open_window, wait):
    window = open_window("tuner", PIANO, signal=Tone(220))
    window.view.model.piano.work.measured = UPRIGHT
    wait(lambda: window.view.keyboard.shown.tuned == {57})
    assert (on_disk().measured, on_disk().ticks("")) == (UPRIGHT, {57: 220})  # all that a kill would leave
    window.close()
    again = open_window("tuner", {"tuning.instrument": "piano", "tuner.panel": "piano"})
    keyboard = again.view.keyboard
    wait(lambda: (keyboard.shown.tuned, keyboard.shown.measured) == ({57}, set(UPRIGHT)))
    wait(again.view.piano_panel.save.isEnabled)
    QTest.mouseClick(keyboard, Qt.MouseButton.LeftButton, pos=keyboard.key_box(61).center().toPoint())
    assert again.context.config.tuner.lock == "C#4"
    with Answers(None, agree=True):
        press(again, "Ctrl+Shift+X")
    wait(lambda: not keyboard.shown.tuned)


def test_a_curve_is_renamed_with_its_ticks_and_deleted_only_if_that_is_agreed(open_window):
    window = open_window("tuner", {"tuner.panel": "piano"})
    save_piano("Hall", Piano.from_measurements(UPRIGHT))
    window.context.change({"tuning.stretch": "Hall", "tuning.instrument": "piano"})
    log, panel = window.view.model.piano, window.view.piano_panel
    log.mark(window.context.tuner_scale.find("A4"), in_tune=True)

    def type_a_name():
        dialog = QApplication.activeModalWidget()
        dialog.setTextValue("<b>Church")
        dialog.accept()

    QTimer.singleShot(0, type_a_name)
    panel.rename.click()
    assert (saved_pianos(), load_settings().config.tuning.stretch, log.tuned) == (["<b>Church"], "<b>Church", {69})
    for agree, left in ((False, ["<b>Church"]), (True, [])):
        with Answers(None, agree=agree):
            panel.delete.click()
        assert saved_pianos() == left
    assert (window.context.tuner_scale.piano, panel.choice.count()) == (None, 1)


def test_two_windows_keep_each_others_measurements_and_ticks(open_window, wait):
    windows = [open_window("tuner", PIANO, signal=Tone(hz)) for hz in (440, 880)]
    for window, note, key in zip(windows, (33, 57), (69, 81), strict=True):
        window.view.model.piano.enter(note, UPRIGHT[note])
        wait(lambda window=window, key=key: key in window.view.model.piano.tuned)
    assert (on_disk().measured, on_disk().ticks("")) == ({33: 0.0003, 57: 0.0004}, {69: 440, 81: 880})


def test_a_save_that_failed_is_told_and_tried_again(open_window, wait):
    window = open_window("tuner", PIANO)
    pianos_folder().parent.mkdir(parents=True, exist_ok=True)
    pianos_folder().write_text("in the folder's way")
    window.view.model.piano.enter(33, 0.0003)
    wait(lambda: "not saved yet" in notices(window))
    pianos_folder().unlink()
    wait(lambda: "not saved yet" not in notices(window))
    assert on_disk().measured == {33: 0.0003}


def test_a_measured_piano_is_named_by_just_typing(open_window, wait):
    window = open_window("tuner", PIANO, signal=Tone(441.13))
    press(window, "M")
    window.view.model.piano.work.measured = UPRIGHT
    wait(window.view.piano_panel.save.isEnabled)
    QTest.keyClicks(window.focusWidget(), "church\r")
    assert (load_piano("church").measurements(), window.context.config.tuning.a4_hz) == (UPRIGHT, 440)


def test_no_letter_changes_a4_or_loses_work_and_a_forgotten_measurement_comes_back(open_window, wait):
    window = open_window("tuner", PIANO, signal=Tone(440.3))
    log = window.view.model.piano
    log.work.measured = UPRIGHT
    wait(lambda: log.tuned == {69})
    letters = [shift + letter for shift in ("", "Shift+") for letter in string.ascii_uppercase]
    with Answers(None, agree=True):
        for shortcut in window.view.findChildren(QShortcut):
            if shortcut.key().toString() in letters:
                shortcut.activated.emit()
                if popup := QApplication.activePopupWidget():
                    popup.close()
    assert (window.context.config.tuning.a4_hz, on_disk().measured, on_disk().ticks("")) == (440, UPRIGHT, {69: 440})
    window.activateWindow()
    wait(window.isActiveWindow)
    press(window, "Ctrl+Shift+M")
    assert list(on_disk().measured) == [33, 57]
    control(window, "Undo").click()
    assert on_disk().measured == UPRIGHT


def test_a_flat_piano_is_plotted_and_offered_overpull(open_window, wait):
    window = open_window("tuner", PIANO | {"tuner.panel": "piano"}, signal=Tone(440 * 2 ** (-60 / 1200)))
    panel = window.view.piano_panel
    wait(lambda: says(window) == ("A4", "flat", "−60.0") and "Press Overpull" in panel.advice.text())
    assert window.view.plate.shown.remark == "tune up"
    assert [values.tolist() for values in panel.plot.keys.getData()] == [[69], [pytest.approx(-60, abs=0.2)]]
    press(window, "G")
    wait(lambda: says(window) == ("A4", "flat", "−75.0"))
    wait(lambda: "with overpull" in window.view.captions.shown[0])
