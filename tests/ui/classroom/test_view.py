"""The real window and session, worked by the keys."""

import numpy as np
import pytest
import soundfile
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QLabel

from realtime_masp.lessons.demos import DEMOS
from realtime_masp.lessons.mixer import Mix
from realtime_masp.lessons.saved_sounds import SavedSounds
from realtime_masp.lessons.spectrum import Peaks
from realtime_masp.ui.classroom.figure import Figure
from realtime_masp.ui.classroom.hearing import Hearing
from realtime_masp.ui.classroom.voice_panel import FEEDBACK
from realtime_masp.ui.shell.sources import open_file, use_demo
from realtime_masp.ui.widgets.controls import Toggle
from realtime_masp.ui.widgets.keys import keys_under
from realtime_masp.ui.widgets.saving import PNG_NAME
from tests.tones import RATE, sawtooth, tone
from tests.ui.classroom.driving import is_near, press, texts, wait_for, wait_to_read
from tests.ui.user import Answers, control, pixels, typing


@pytest.fixture
def window(open_window):
    return open_window("classroom", size=(900, 600))


def wait_for_pitch(qtbot, view, hz, *, absent):
    def reads():
        hearing = view.readout.hearing
        return (
            len(hearing.pitches_hz) == 1
            and is_near(hearing.pitches_hz[0], hz)
            and hearing.fundamental_is_absent == absent
        )

    wait_for(qtbot, reads)


@pytest.mark.parametrize("start", ["1", "M"], ids=["lesson", "mixer"])
def test_one_key_takes_the_fundamental_out_and_puts_it_back(window, qtbot, start):
    for keys, absent in ((start, False), ("F", True), ("F", False)):
        press(window, keys)
        wait_for_pitch(qtbot, window.view, 220, absent=absent)
    assert window.view.readout.lines() == ("A3", "220 Hz", "● fundamental present")


@pytest.mark.parametrize("pitches_hz", [(185, 217), (217, 185)])
def test_two_pitches_are_written_rising_whichever_peak_is_higher(window, pitches_hz):
    frequencies, spectra = np.geomspace(50, 5000, 300), window.view.spectra
    spectra.show_hearing(Hearing(pitches_hz, frequencies, *[np.ones_like(frequencies)] * 2))
    assert [text for text in texts(spectra) if text.endswith(" Hz")][-2:] == ["185 Hz", "217 Hz"]


def test_arrow_keys_step_through_every_lesson_and_stop_at_the_ends(window, qtbot):
    view, seen = window.view, []
    press(window, "Left")
    for _ in DEMOS:
        seen.append(view.lessons.name)
        view.refresh()
        view.repaint()
        press(window, "Right")
    assert [*seen, view.lessons.name] == [*DEMOS, "sweep-sawtooth"]
    assert view.over_time.isVisible()


def test_a_demo_opens_its_lesson(window, qtbot):
    use_demo(window.context, "ambiguous")
    wait_for(qtbot, lambda: window.view.lessons.name == "ambiguous")


def test_one_switch_hides_the_answers_in_every_lesson_and_view_until_it_reveals_them(window, qtbot):
    def words():
        return " ".join(part.text() for part in window.view.lessons.findChildren((QLabel, Toggle)) if part.isVisible())

    press(window, "Q 3")
    wait_for_pitch(qtbot, window.view, 220, absent=True)
    assert window.view.readout.lines() == ("?", "", "")
    for demo in DEMOS.values():
        assert demo.question in words()
        assert not [text for text in (demo.title, demo.text, *(p.caption for p in demo.passages)) if text in words()]
        press(window, "Right")
    for key in "STRP":
        press(window, key)
        hidden = pixels(window.view.pages.current)
        assert not (hidden == QColor(window.context.theme.trace).getRgb()[:3]).all(axis=2).any()
    window.show_view("consonance")
    assert window.view.hide_answers.isChecked()
    press(window, "Q")
    window.show_view("classroom")
    assert DEMOS["sweep-sawtooth"].text in words()


def test_partials_2_and_3_of_440_hz_read_440_hz(window, qtbot):
    press(window, "M")
    window.view.mixer.fundamental.setValue(440)
    for number in (1, *range(4, 17)):
        window.view.mixer.strips[number - 1].switch.click()
    wait_to_read(qtbot, window.view.spectra, "880", "1320", "440 Hz")
    assert window.view.readout.lines() == ("A4", "440 Hz", "○ fundamental absent")


def test_a_sound_is_kept_for_the_next_start_and_no_name_is_taken_twice(window, open_window, qtbot):
    def keep(*names):
        with typing(*names) as said:
            press(window, "K")
        window.activateWindow()  # as a window manager would
        wait_for(qtbot, window.isActiveWindow)
        return said[1:]

    press(window, "M 1 Right")
    bell = window.view.mixer.mix
    assert "needs a name" in keep(" ", "Bell <b>")[0]
    press(window, "Backspace")
    assert "Another sound has that name" in keep("Bell <b>", "plain")[0]
    later = open_window("classroom")
    press(later, "M")
    mixer, kept = later.view.mixer, later.view.mixer.saved
    kept.activated.emit(kept.findText("Bell <b>"))
    assert (mixer.mix, mixer.shift.value(), kept.currentText()) == (bell, 10, "Bell <b>")
    kept.activated.emit(kept.findText("Delete Bell <b>"))
    assert list(SavedSounds().all()) == ["plain"]
    wait_for(qtbot, lambda: later.notices.isVisible())
    control(later, "Undo").click()
    assert SavedSounds().all() == {"Bell <b>": bell, "plain": Mix()}


def test_the_mixers_controls_reach_the_spectrum(window, qtbot):
    press(window, "M Up Down 2 Right")
    mixer, spectra = window.view.mixer, window.view.spectra
    mixer.strips[2].detune.setValue(mixer.strips[2].detune.maximum())
    expected_hz = [230, 660 * 2 ** (1 / 12) + 10, 890]
    wait_for(qtbot, lambda: list(spectra.hearing.peaks.hz[:3]) == pytest.approx(expected_hz, abs=1))
    press(window, "Backspace")
    wait_for(qtbot, lambda: list(spectra.hearing.peaks.hz[:3]) == pytest.approx([220, 440, 660], abs=1))


def test_a_file_keeps_its_pitch_when_filtered_and_is_whole_again_afterwards(window, qtbot, tmp_path):
    soundfile.write(tmp_path / "voice.wav", np.tile(tone(sawtooth(150)), 60), RATE)
    open_file(window.context, tmp_path / "voice.wav")
    wait_for_pitch(qtbot, window.view, 150, absent=False)
    press(window, "F")
    wait_for_pitch(qtbot, window.view, 150, absent=True)
    window.show_view("monitor")
    history = window.context.session.history
    wait_for(qtbot, lambda: history.read(history.count - 1, history.count).fundamental_db[0] > -3)
    assert window.context.session.source.name == "voice.wav"


def test_with_no_microphone_or_file_there_is_a_singer_to_filter(window, qtbot):
    press(window, "V F")
    wait_for_pitch(qtbot, window.view, 196, absent=True)


def test_the_microphone_is_played_only_when_asked_and_until_it_feeds_back(window, qtbot):
    window.context.use_microphone()
    voice = window.view.voice
    wait_for(qtbot, lambda: voice.isVisible() and voice.monitor.isEnabled())
    assert voice.filter.guard is None
    voice.monitor.click()
    with qtbot.waitSignal(window.context.notified) as notice:
        voice.filter.guard.tripped = True
    assert notice.args[:2] == [FEEDBACK, True]
    assert not voice.monitor.isChecked()


def test_a_range_narrowed_for_an_instrument_does_not_spoil_the_lessons(open_window, qtbot):
    window = open_window("classroom", {"tuning.instrument": "violin", "analysis.min_hz": 400})
    press(window, "3")
    wait_for_pitch(qtbot, window.view, 220, absent=True)


def test_leaving_gives_the_source_back_and_returning_keeps_the_place(window):
    press(window, "Right")
    window.show_view("monitor")
    assert window.context.session.source.name == "Test sound"
    window.show_view("classroom")
    assert (window.view.lessons.name, window.view.player.is_source) == ("square-wave", True)


def test_a_lesson_is_saved_as_a_wav(window, tmp_path):
    with Answers(tmp_path / "lesson.wav"):
        press(window, "Shift+S")
    assert soundfile.info(tmp_path / "lesson.wav").duration == DEMOS["missing-fundamental"].seconds


def test_every_chart_can_be_saved_as_a_png(window):
    assert len({chart.property(PNG_NAME) for chart in window.view.findChildren(Figure)} - {None}) == 5


def test_type_grows_for_a_projector_in_either_theme_and_the_window_can_shrink_again(window, qtbot):
    text = next(
        label for label in window.view.findChildren(QLabel) if label.text() == DEMOS["missing-fundamental"].text
    )
    window.resize(1920, 1080)
    wait_for(qtbot, lambda: text.font().pixelSize() >= 22)
    press(window, "Ctrl+D")
    assert (window.context.theme.name, text.font().pixelSize() >= 22) == ("light", True)
    window.resize(900, 600)
    wait_for(qtbot, lambda: window.width() == 900 and text.font().pixelSize() <= 15)


def test_with_no_output_device_the_lesson_runs_and_says_that_it_is_silent(window, qtbot, monkeypatch):
    import sounddevice

    def refuse(*_, **__):
        raise sounddevice.PortAudioError("Error querying device -1")

    monkeypatch.setattr(sounddevice, "OutputStream", refuse)  # this machine may have speakers
    window.context.session.set_audible(True)
    press(window, "3")
    wait_for(qtbot, window.view.silence_notice.isVisible)
    wait_for_pitch(qtbot, window.view, 220, absent=True)


def test_the_list_of_keys_gives_each_the_one_meaning_that_it_has_now(window):
    for tab in "LMVC":
        press(window, tab)
        keys = [key for each in keys_under(window.view, without=window.view.other_tabs()).values() for key in each]
        assert len(keys) == len(set(keys)) > 10


def test_a_partial_that_a_vibrato_splits_has_one_label(window, qtbot):
    wait_for_pitch(qtbot, window.view, 220, absent=False)
    spectra, split = window.view.spectra, Peaks(np.array([582.0, 596, 884]), np.array([0.1, 0.05, 0.1]))
    spectra.show_hearing(spectra.hearing._replace(peaks=split))
    assert [text for text in texts(spectra) if text.isdigit()] == ["582", "884"]
