import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor

from realtime_masp.practice.records import load_record
from realtime_masp.settings.folders import takes_folder
from realtime_masp.ui.practice.listening import Singing, Waiting
from realtime_masp.ui.practice.reviewing import Reviewing
from tests.practice.songs import TUNE, in_time, meta, presses, save_midi, save_sound, sound_of
from tests.rig import column, read_rows
from tests.tones import note_hz
from tests.ui.sounds import Tone
from tests.ui.user import WAIT_MS, Answers, control, drop, notices, pixels, press


def pick(window, name, value):
    choice = control(window, name)
    choice.show_value(value)
    choice.activated.emit(choice.currentIndex())


def share_of_ink(widget, ink):
    return np.mean((pixels(widget) == QColor(ink).getRgb()[:3]).all(axis=2))


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=WAIT_MS)


def test_a_scale_is_practised_through_the_microphone_that_also_hears_the_guide(studio):
    studio.microphone.stop()
    window = studio.start("practice")
    view, theme = window.view, window.context.theme
    pick(window, "Melody", "scale")
    studio.wait(lambda: view.what == "scale")
    pick(window, "Speed", 1.1)
    studio.press("S")
    attempt = view.activity.attempt
    # An octave down and 10 dB over the guide. The third note is flat, and the singer rests through three at the top.
    errors = {2: -0.6, 6: None, 7: None, 8: None}
    sung = [
        (target.start, target.end - 0.05, target.pitch - 12 + errors.get(at, 0))
        for at, target in enumerate(attempt.plan.targets)
        if errors.get(at, 0) is not None
    ]
    sound = np.pad(3.3 * sound_of(sung), (0, 60 * 16000))
    studio.wait(lambda: attempt.now_s > 2.5)
    studio.microphone.play(sound[round(attempt.now_s * 16000) :], 16000)
    studio.wait(lambda: attempt.now_s > attempt.plan.targets[5].end)
    assert any(share_of_ink(view.plot, ink) for ink in (theme.good, theme.accent, theme.warning))

    studio.wait(lambda: isinstance(view.activity, Reviewing))
    cents = [each.cents for each in view.activity.review.results.outcomes]
    expected = np.array([errors.get(at, 0) for at in range(15)], float) * 100
    np.testing.assert_allclose(np.array(cents, float), expected, atol=12)
    assert [row.cells[1] for row in view.panel.notes.rows].count("not sung") == 3
    assert "cents flat" in " ".join(button.accessibleDescription() for button in view.places.buttons)
    assert "12 of 15" in view.panel.takes.rows[0].cells[2]
    studio.wait(lambda: share_of_ink(view.plot, theme.good) and share_of_ink(view.plot, theme.accent))

    studio.press("1")
    place = view.activity.review.results.outcomes[view.activity.chosen]
    studio.wait(lambda: view.activity.cursor_s > place.start)

    # After a restart, the take brings back its exercise, and is listed among its results.
    studio.quit()
    window = studio.start("practice")
    drop(window, attempt.take.path)
    studio.wait(lambda: isinstance(window.view.activity, Reviewing))
    assert (window.view.what, window.view.toolbar.options.speed, len(window.view.panel.takes.rows)) == ("scale", 1.1, 1)


def test_with_flags_the_program_starts_at_once_and_a_silent_singer_gets_no_notes(program, virtual_mic, tmp_path):
    save_midi(tmp_path / "tune.mid", presses(in_time(TUNE[:4])))
    env = virtual_mic.env | {"QT_QPA_PLATFORM": "offscreen"}
    running = program("--reference", "tune.mid", "--record", "mine.wav", env=env)
    score = running.wait_for(lambda: (record := load_record(tmp_path / "mine.wav")) and record.score)
    assert (score.sung, len(load_record(tmp_path / "mine.wav").aims)) == (0, 4)
    assert not any(column(read_rows(tmp_path / "mine.csv"), "frequency") > 0)


def test_leaving_ends_an_attempt_and_one_that_ends_in_the_count_in_leaves_no_take(studio):
    window = studio.start("practice")
    view = window.view
    studio.press("S")
    studio.wait(lambda: view.activity.attempt.now_s > 0.5)
    studio.press("Space")
    assert isinstance(view.activity, Waiting)
    assert list(takes_folder().iterdir()) == []

    studio.press("S")
    attempt = view.activity.attempt
    studio.wait(lambda: attempt.now_s > attempt.plan.targets[1].start + 0.4)
    studio.press("Ctrl+1")
    assert not isinstance(view.activity, Singing)
    assert not studio.session.is_recording
    assert 2 <= len(load_record(attempt.take.path).aims) < len(attempt.plan.targets)
    studio.wait(lambda: window.view.readout.reading)  # the microphone is heard as it is again


def test_a_take_of_the_record_button_is_measured_too_and_is_played_back_in_the_view(studio):
    view = studio.start("practice").view
    for _ in range(2):
        studio.press("Ctrl+R")
        studio.wait(lambda: isinstance(view.activity, Waiting))
        studio.sing()
        take = studio.stop()
        studio.wait(lambda: isinstance(view.activity, Reviewing))
        assert (view.activity.review.path, view.panel.notes.rows[0].cells[0].strip()) == (take, "F2")
    studio.press("Ctrl+L")
    studio.wait(lambda: view.activity.cursor_s is not None)
    assert studio.session.status.kind == "microphone"


def test_a_dropped_midi_file_offers_its_parts_and_a_bad_one_changes_nothing(open_window, wait, tmp_path):
    window = open_window("practice")
    view = window.view
    lyric = meta(0, 0x05, b"<b>la")
    song = save_midi(tmp_path / "song.mid", presses(in_time([40, 47])), [*presses(in_time(TUNE)), lyric])
    drop(window, song)
    wait(lambda: view.what == song)
    pick(window, "Part", 2)
    wait(lambda: view.reference.part == 2 and not view.job)
    assert "<b>la" in view.toolbar.phrase.itemText(1)
    pick(window, "Key", -3)
    wait(lambda: view.plot.scene.limits == pytest.approx((55, 68)))

    drop(window, save_midi(tmp_path / "drums.mid", presses(in_time(TUNE), channel=9)))
    wait(lambda: "has only drums" in notices(window))
    assert (view.what, view.toolbar.melody.currentText(), view.toolbar.options.key) == (song, "song.mid", -3)


def test_any_recording_opens_whole_and_another_is_laid_over_it(open_window, wait, qtbot, tmp_path):
    window = open_window("practice")
    view = window.view
    with Answers(save_sound(tmp_path / "mine.wav", in_time([key - 0.4 * (key == 64) for key in TUNE]))):
        press(window, "O")
    wait(lambda: isinstance(view.activity, Reviewing))
    assert [row.cells[1] for row in view.panel.notes.rows[1:3]] == ["0 in tune", "−40 flat"]
    with Answers(save_sound(tmp_path / "theirs.wav", in_time([key + 0.3 for key in TUNE], beat_s=0.45, start_s=1))):
        pick(window, "Compare", "ask")
    wait(lambda: view.plot.scene.other is not None)
    assert np.nanmedian(view.plot.scene.other[110:135]) == pytest.approx(64.3, abs=0.05)

    qtbot.mouseClick(view.plot, Qt.MouseButton.LeftButton, pos=view.plot.rect().center())
    chosen = view.activity.chosen
    window.activateWindow()  # after the dialog, as a window manager would
    wait(window.isActiveWindow)
    press(window, "+", "Right", "P")
    assert (view.activity.chosen, view.activity.cursor_s) == (chosen + 1, None)
    control(window, "In tune").setValue(45)
    assert view.panel.notes.rows[2].cells[1] == "−40 in tune"


def test_the_range_test_moves_the_exercises_to_the_voice(open_window, wait):
    tone = Tone(note_hz(41))
    window = open_window("practice", signal=tone)
    view, history = window.view, window.context.session.history
    pick(window, "Melody", "range")
    press(window, "S")
    assert "Hold a low note" in notices(window)
    for note in (41, 58):
        tone.hz, start = note_hz(note), history.count
        wait(lambda: history.count > start + 80)  # noqa: B023
    press(window, "S")
    wait(lambda: view.reference)
    assert "F2 to A#3" in notices(window)
    assert all(41 < note.pitch < 58 for note in view.reference.notes)


def test_speaking_pitch_is_in_hz_and_is_held_against_the_band(open_window, wait):
    window = open_window("practice", signal=Tone(150))
    view = window.view
    pick(window, "Melody", "speaking")
    median, _, share = view.speech_panel.figures["Since the start"]
    wait(lambda: (median.text(), share.text()) == ("150 Hz", "0 %"))
    assert (view.headline.shown.title, view.headline.shown.verdict_text) == ("150 Hz", "below")
    control(window, "Low edge").setValue(140)
    assert (share.text(), view.headline.shown.verdict_text) == ("100 %", "in the band")
