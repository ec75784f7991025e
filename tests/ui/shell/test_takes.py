"""No order of ordinary steps costs a take."""

import pytest
import soundfile
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from realtime_masp.ui.shell.sources import use_demo
from tests.ui.shell.studio import SONG_HZ, is_of_the_singer, share_of
from tests.ui.user import Answers, control, drop, notices


def record(studio):
    studio.press("Ctrl+R")
    studio.sing()
    return studio.stop()


def listen_back(studio):
    studio.press("Ctrl+L")
    studio.wait(lambda: studio.window.top_bar.pause.text() == "Play")  # it has played to its end


def test_record_listen_back_and_record_again_gives_two_takes_of_the_singer(studio):
    window = studio.start()
    first = record(studio)
    assert f"Saved {first}" in notices(window)
    listen_back(studio)
    assert studio.session.status.path == first
    assert "microphone is off" in window.status_line.text.text()
    second = record(studio)
    assert first != second
    assert is_of_the_singer(first)
    assert is_of_the_singer(second)


def test_record_as_over_the_take_that_has_just_been_played_replaces_it_only_at_the_end(studio):
    window = studio.start()
    take = record(studio)
    old = take.read_bytes()
    listen_back(studio)
    with Answers(take, agree=True) as user:
        window.top_bar.record.record_as()
    assert len(user.questions) == 1
    studio.sing(1)
    assert take.read_bytes() == old
    assert studio.stop() == take == window.top_bar.record.last_take
    assert take.read_bytes() != old
    assert is_of_the_singer(take)
    assert sorted(take.parent.iterdir()) == [take.with_suffix(".csv"), take]


@pytest.mark.parametrize("existing", ["take.wav", "take.csv"])
def test_no_part_of_a_take_is_overwritten_unasked(open_window, tmp_path, existing):
    window = open_window()
    (tmp_path / existing).write_text("precious")
    with Answers(tmp_path / "take") as user:
        window.top_bar.record.record_as()
    assert [existing in question for question in user.questions] == [True]
    assert window.context.session.take is None
    assert (tmp_path / existing).read_text() == "precious"


def test_nothing_takes_the_singers_place_during_a_take_until_the_user_agrees_to_stop_it(studio):
    window = studio.start()
    record(studio)
    studio.press("Ctrl+R")
    for step in (
        window.top_bar.tabs["classroom"].click,
        window.top_bar.tabs["consonance"].click,
        lambda: studio.press("Ctrl+L"),
        lambda: use_demo(studio.context, "melody"),
        lambda: studio.context.use_microphone("another"),
        lambda: drop(window, studio.song),
    ):
        for card in list(window.notices.cards):
            window.notices.dismiss(card)
        step()
        assert "the take goes on" in window.notices.cards[-1].text
        assert window.top_bar.tabs["monitor"].isChecked()
        studio.sing(0.2)
    drop(window, studio.lyrics)  # no reason to stop the take
    assert studio.lyrics.name in window.notices.cards[-1].text
    studio.press("Esc")
    control(window, "Stop the take and go on").click()
    assert studio.session.status.path == studio.song
    assert is_of_the_singer(studio.stop())


@pytest.mark.parametrize("view", ["classroom", "consonance"])
def test_record_in_a_view_that_plays_its_own_sound_records_the_singer(studio, view):
    window = studio.start(view)
    studio.press("Space", "Ctrl+R")
    studio.sing(0.3)
    studio.press("L" if view == "classroom" else "Return")  # asks for a lesson, or a chord
    assert "the take goes on" in notices(window)
    studio.sing(0.3)
    studio.press("Ctrl+1")
    studio.sing(0.3)
    assert is_of_the_singer(studio.stop())


def test_a_file_is_recorded_only_when_that_is_asked_for_and_the_timer_waits_with_it(studio, qtbot):
    window = studio.start()
    drop(window, studio.song)
    studio.press("Ctrl+Shift+P")
    studio.sing()
    studio.press("Space")
    qtbot.wait(1500)
    take = studio.session.take
    studio.wait(lambda: window.top_bar.record.text() == f"■ 0:{int(soundfile.info(take.path).duration):02d}")
    studio.session.seek(29.9)
    studio.press("Space")
    studio.wait(lambda: f"Saved {take.path}" in notices(window))  # it ends with the file
    assert share_of(take.path, SONG_HZ) > 0.85


def test_a_double_click_is_one_press_and_the_last_take_outlives_a_restart(studio, tmp_path, monkeypatch):
    window = studio.start()
    button = window.top_bar.record

    def double_click():
        centre = button.mapTo(window, button.rect().center())
        QTest.mouseDClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=centre)

    double_click()
    studio.sing(1)
    double_click()
    assert not studio.session.is_recording

    with monkeypatch.context() as patch:
        patch.setattr(QApplication, "doubleClickInterval", lambda: 60_000)  # however busy the machine is
        studio.press("Ctrl+R", "Ctrl+R")
    assert studio.session.is_recording
    studio.context.start_take(tmp_path / "refused.wav")
    studio.context.stop_take()
    studio.context.start_take(tmp_path / "elsewhere.wav")
    studio.sing()
    studio.quit()
    studio.start()
    studio.press("Ctrl+L")
    assert studio.session.status.path == tmp_path / "elsewhere.wav"
    assert not (tmp_path / "refused.wav").exists()


def test_record_with_no_microphone_says_so_and_leaves_the_file_as_it_was(studio):
    window = studio.start()
    drop(window, studio.song)
    studio.session.seek(12)
    studio.press("Space")
    studio.microphone.unplug()
    studio.press("Ctrl+R")
    studio.wait(lambda: "no take was saved" in notices(window))
    status = studio.session.status
    assert (status.path, status.recording, studio.context.paused) == (studio.song, None, True)
    assert status.position_s == pytest.approx(12, abs=1)
    assert window.top_bar.record.last_take is None
