import csv
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QAbstractButton, QAbstractSlider, QAbstractSpinBox, QComboBox, QScrollBar

from realtime_masp.practice.workflow.states import Ready
from realtime_masp.settings.folders import takes_folder
from tests.practice.songs import TUNE, in_time, meta, presses, save_midi, save_sound
from tests.rig import ROOT, Server, needs_linux
from tests.tones import note_hz
from tests.ui.practice.pupil import load, pick, reviewed, share_of_ink
from tests.ui.sounds import Tone
from tests.ui.user import Answers, control, drop, notices, pixels, place_of, press, turn_wheel, typing

ALTO = [60, 62, 63, 65] * 3


@pytest.fixture
def window(open_window):
    return open_window("practice")


@pytest.fixture
def hymn(tmp_path):
    """In B flat, with three bars of alto over a bass."""
    words = [meta(0.5 * at, 0x05, text) for at, text in enumerate([b"Be", b"lieve ", b"<b>me ", b"now "] * 3)]
    signature = meta(0, 0x59, b"\xfe\0")
    return save_midi(tmp_path / "hymn.mid", [signature, *presses(in_time(ALTO)), *words], presses(in_time([46] * 12)))


def activate(window, wait):
    """After a dialog, as a window manager would."""
    window.activateWindow()
    wait(window.isActiveWindow)


def choose_in_menu(window, *texts):
    press(window, "C")
    menu = window.view.takes.menu
    menu.hide()
    for text in texts:
        [action] = [each for each in menu.actions() if each.text().startswith(text)]
        menu = action.menu()
    action.trigger()


def controls_in_sight(window):
    """Of the view, with the window's Pause and Record."""
    kinds = QAbstractButton, QComboBox, QAbstractSlider, QAbstractSpinBox
    found = [*window.view.findChildren(kinds), window.top_bar.pause, window.top_bar.record]
    return [each.accessibleName() for each in found if each.isVisible() and not isinstance(each, QScrollBar)]


def test_a_dropped_score_offers_its_parts_bars_and_balance_and_a_bad_one_changes_nothing(window, wait, hymn, tmp_path):
    view, workflow = window.view, window.view.workflow
    assert sorted(controls_in_sight(window)) == ["Melody", "Options", "Pause", "Singer", "Start"]
    load(window, wait, hymn)
    assert len(controls_in_sight(window)) == 7
    assert "Believe <b>me now" in view.toolbar.options.phrase.itemText(1)
    assert {"B♭3", "E♭4"} <= {name for _, name in view.plot.left_axis.ticks(55, 70, 50)}
    pick(window, "Key", -3)
    pick(window, "From bar", 1)
    pick(window, "To bar", 1)
    press(window, "]")
    assert view.toolbar.options.text().startswith("Key −3 · bars 2 to 2")
    assert {note.target.bar for note in workflow.state.ahead[0].notes} == {"2"}
    assert workflow.choice.options.balance == 0.6
    pick(window, "Part", 2)
    wait(lambda: workflow.choice.reference.part == 2)

    drop(window, save_midi(tmp_path / "drums.mid", presses(in_time(TUNE), channel=9)))
    wait(lambda: "has only drums" in notices(window))
    options = workflow.choice.options
    assert (view.toolbar.melody.currentText(), options.key, options.bars) == ("hymn.mid", -3, (1, 1))


def test_an_options_key_opens_the_sheet_at_its_control(window, wait):
    press(window, "T")
    options = window.view.toolbar.options
    wait(options.speed.isVisible)
    press(options.sheet, "Down", "Esc")
    assert (window.view.workflow.choice.options.speed, options.sheet.isVisible()) == (0.9, False)


def test_a_pupils_recording_is_measured_against_the_song_and_filed_renamed_sent_and_deleted(
    window, wait, hymn, tmp_path
):
    view, workflow = window.view, window.view.workflow
    load(window, wait, hymn)
    with typing(" ", "<i>Ann & Co") as said:
        pick(window, "Singer", "New singer…")
    assert "needs a name" in said[1]
    for name, semitones in (("flat", -1), ("better", 0)):
        drop(window, save_sound(tmp_path / f"{name}.wav", in_time([key + semitones for key in ALTO], start_s=1)))
        assert reviewed(window, wait).results.share_in_tune == 1 + semitones
        activate(window, wait)
        choose_in_menu(window, "Add to", "<i>Ann") if semitones else control(window, "Add to the list").click()
        wait(lambda: workflow.state.review.is_filed)
    assert view.takes.progress.accessibleDescription() == "From 0 to 100 % in 2 takes, best 100 %"
    assert [row.cells[0] for row in view.notes.rows[:3]] == ["C4 Be-", "D4 lieve", "E♭4 <b>me"]

    with typing("flat", "week 2") as said:
        press(window, "F2")
    assert "already exists" in said[1]
    activate(window, wait)
    with Answers(page := tmp_path / "page.html"):
        press(window, "Ctrl+Shift+S")
    wait(lambda: f"Saved {page}" in notices(window))
    assert "&lt;i&gt;Ann &amp; Co" in page.read_text()

    with typing("Anna"):
        pick(window, "Singer", "Rename this singer…")
    wait(lambda: [row.cells[0].strip() for row in view.takes.takes.rows] == ["week 2", "flat"])
    pick(window, "Singer", "")
    assert not view.takes.takes.rows
    drop(window, takes_folder() / "flat.wav")
    assert (reviewed(window, wait).singer, view.takes.singer.currentText()) == ("Anna", "Anna")
    activate(window, wait)
    with Answers(None, agree=True):
        press(window, "Del")
    assert sorted(path.name for path in takes_folder().iterdir()) == ["week 2.practice.json", "week 2.wav"]
    assert (type(workflow.state), (tmp_path / "flat.wav").exists()) == (Ready, True)


def test_rhythm_is_in_the_table_and_the_plot(window, wait, hymn, tmp_path):
    view, ink = window.view, window.context.theme.series[5]
    load(window, wait, hymn)
    sung = in_time(ALTO, start_s=1)
    sung[4], sung[8] = (sung[4][0] + 0.2, sung[4][1] + 0.05, 60), (sung[8][0], sung[8][0] + 0.15, 60)
    drop(window, save_sound(tmp_path / "late.wav", sung))
    reviewed(window, wait)
    timing = {at: row.cells[2] for at, row in enumerate(view.notes.rows) if row.cells[2]}
    assert (timing.keys(), timing[4][-6:], timing[8]) == ({4, 8}, "s late", "cut short")
    assert share_of_ink(view.plot, ink)


def test_with_no_melody_a_recording_opens_whole_and_another_is_laid_over_it(window, wait, qtbot, tmp_path):
    view = window.view
    pick(window, "Melody", "free")
    with Answers(save_sound(tmp_path / "mine.wav", in_time([key - 0.4 * (key == 64) for key in TUNE]))):
        press(window, "Ctrl+O")
    reviewed(window, wait)
    assert [row.cells[1] for row in view.notes.rows[1:3]] == ["0 in tune", "−40 flat"]
    activate(window, wait)
    with Answers(save_sound(tmp_path / "theirs.wav", in_time([key + 0.3 for key in TUNE], beat_s=0.45, start_s=1))):
        choose_in_menu(window, "Compare with", "A file")
    wait(lambda: view.plot.shown.other is not None)
    assert np.nanmedian(view.plot.shown.other[110:135]) == pytest.approx(64.3, abs=0.05)

    qtbot.mouseClick(view.plot.viewport(), Qt.MouseButton.LeftButton, pos=place_of(view.plot, 2.2, 64))
    state, whole_s = view.workflow.state, np.ptp(view.plot.span_s)
    activate(window, wait)
    turn_wheel(view.plot, place_of(view.plot, 2.2, 64), 1)
    press(window, "+", "Right", "P")
    assert (state.chosen, state.cursor_s) == (5, None)
    assert np.ptp(view.plot.span_s) == pytest.approx(whole_s / 1.2 / 1.4)
    qtbot.wait(100)
    press(window, "+")
    qtbot.wait(100)
    assert np.array_equal(pixels(view.plot, on_screen=True), pixels(view.plot))
    press(window, "0", "I")
    assert np.ptp(view.plot.span_s) == pytest.approx(whole_s)
    control(window, "In tune").setValue(45)
    assert view.notes.rows[2].cells[1] == "−40 in tune"


def test_a_recording_is_still_measured_when_the_scala_file_in_use_has_been_moved(open_window, wait, tmp_path):
    scala = shutil.copy(ROOT / "tests" / "music" / "data" / "slendro.scl", tmp_path)
    window = open_window("practice", {"tuning.temperament": scala})
    pick(window, "Melody", "free")
    (tmp_path / "slendro.scl").unlink()
    drop(window, save_sound(tmp_path / "mine.wav", in_time([69])))
    assert reviewed(window, wait).results.share_in_tune == 1


def test_a_song_that_is_gone_at_the_next_start_is_named_and_the_exercise_is_there(open_window, wait, hymn):
    load(open_window("practice"), wait, hymn)
    hymn.unlink()
    window = open_window("practice")
    wait(lambda: "hymn.mid: cannot be read" in notices(window))
    assert window.view.toolbar.melody.currentText() == "Five notes"


@pytest.mark.parametrize("singer", ["", "Bass"])
def test_the_range_test_moves_the_exercises_to_that_singers_voice(open_window, wait, singer):
    tone = Tone(note_hz(41))
    window = open_window("practice", signal=tone)
    workflow, history = window.view.workflow, window.context.session.history
    workflow.singers.choose(singer)
    pick(window, "Melody", "range")
    press(window, "S")
    assert "Hold a low note" in notices(window)
    for note in (41, 58):
        tone.hz, start = note_hz(note), history.count
        wait(lambda: history.count > start + 60)  # noqa: B023
    press(window, "S")
    assert "F2 to A#3" in notices(window)
    assert all(41 < note.target.pitch < 58 for note in workflow.state.ahead[0].notes)
    pick(window, "Singer", "")
    assert (workflow.state.ahead[0].notes[0].target.pitch > 57) == bool(singer)


def test_speaking_pitch_is_in_hz_is_held_against_the_band_and_works_on_a_file(open_window, wait, tmp_path):
    window = open_window("practice", signal=Tone(150))
    view = window.view
    pick(window, "Melody", "speaking")

    def so_far(name):
        return next(row.cells[2] for row in view.speech_table.rows if row.cells[0] == name)

    wait(lambda: (so_far("Mean"), so_far("In the band")) == ("150 Hz", "0 %"))
    assert (view.headline.shown.title, view.headline.shown.word) == ("150 Hz", "below")
    window.context.change({"practice.speaking_low_hz": 140})
    assert (so_far("In the band"), view.headline.shown.word) == ("100 %", "in the band")

    drop(window, save_sound(tmp_path / "client.wav", in_time([45, 57, None, None, 45, 57])))
    reviewed(window, wait)
    assert (view.headline.shown.title, so_far("Deviation")) == ("50 % in the band", "6.0 semitones")
    with Answers(table := tmp_path / "figures.csv"):
        press(window, "Ctrl+Shift+S")
    assert [row["sentence"] for row in csv.DictReader(table.read_text().splitlines())] == ["1", "2", "all"]


@needs_linux
def test_a_screen_reader_gets_the_result_and_steps_through_its_places_and_notes(program, virtual_mic, hymn, tmp_path):
    take = save_sound(tmp_path / "mine.wav", in_time([key - 0.4 * (at == 2) for at, key in enumerate(ALTO)]))
    log, keys = tmp_path / "spoken", {"R": ord("r"), "Down": 0xFF54}
    prelude = f"""
from pathlib import Path
from PyQt6.QtCore import QTimer
from realtime_masp.ui.window import Window
Window.showEvent = lambda it, _: (it.activateWindow(), QTimer.singleShot(0, lambda: it.open_file(Path({str(take)!r}))))
"""

    def spoken():
        return [json.loads(line)[1] for line in log.read_text().split("\n")[:-1]]

    def answer_to(key):
        count = len(spoken())
        os.write(reader.stdin.fileno(), b"%d\n" % keys[key])
        running.wait_for(lambda: len(spoken()) > count)
        return spoken()[-1]

    with Server("at-spi", tmp_path) as desktop, log.open("w") as out:
        command = [sys.executable, ROOT / "tests" / "ui" / "screen_reader.py"]
        with subprocess.Popen(command, env=os.environ | desktop.env, stdin=subprocess.PIPE, stdout=out) as reader:
            running = program("--reference", hymn, env=desktop.env | virtual_mic.env, prelude=prelude)
            running.wait_for(lambda: len(spoken()) > 1)
            answer_to("R")
            running.wait_for(lambda: spoken()[-1] == "92 % of the time in tune")
            details = [answer_to("Down") for _ in range(9)]
            running.process.terminate()
    assert details[0] == "11 of 12 notes within 25 cents"
    assert details[5].startswith("Place 1: E flat 4")
    assert details[8] == "Note 3: E flat 4, <b>me, flat, minus 40 cents"
