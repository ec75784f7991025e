import itertools

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from realtime_masp.dsp import frames as column
from realtime_masp.music.notes import hz_to_note
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.monitor.displays import VOICE_INKS
from tests.ui.sounds import Tone, held, history_of
from tests.ui.user import WAIT_MS, control, drag, notices, pixels, place_of, press, turn_wheel, wait_for_note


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


def seconds(window):
    return window.view.plots.box.viewRange()[0]


def heights(window):
    QTest.qWait(20)  # for the layout
    return {plot: round(pane.box.height()) for plot, pane in window.view.plots.panes.items() if pane.isVisible()}


def test_a_note_sung_over_a_minute_ago_can_be_scrolled_to_and_read_with_the_pointer(qtbot, rehearsal):
    plots = rehearsal.view.plots
    press(rehearsal, "Home")
    assert rehearsal.context.paused
    assert seconds(rehearsal) == pytest.approx([-74, -66], abs=0.1)
    qtbot.wait(20)
    qtbot.mouseMove(plots.panes["masp"].viewport(), place_of(plots.panes["masp"], -73, 69))
    qtbot.waitUntil(lambda: plots.labels["masp"] == "pitch  A3 0 ct   220.0 Hz")
    assert plots.labels["spectrogram"].startswith("cursor  A4 ")
    assert plots.labels["spectrogram"].endswith(" −20 dB")  # the second partial, at 0.1
    assert rehearsal.view.readout.target.name == "A3"
    press(rehearsal, "End")
    assert not rehearsal.context.paused
    assert seconds(rehearsal) == [-8, 0]
    qtbot.mouseMove(rehearsal, QPoint(2, 2))
    qtbot.waitUntil(lambda: not any(plots.labels.values()))


def test_a_paused_picture_stays_however_long_the_microphone_goes_on(rehearsal):
    press(rehearsal, "Space")
    before, history = pixels(rehearsal.view.plots), rehearsal.context.session.history
    history.append(history.read(-history.capacity, 0, spectra=True).rows, 0.0)
    press(rehearsal, "Left", "Right")
    assert np.abs(pixels(rehearsal.view.plots) - before).mean() < 0.01
    assert rehearsal.view.readout.target.name == "E4"


def test_the_axis_follows_a_note_out_of_sight_until_the_user_moves_it(qtbot, open_window):
    window = open_window(settings={"display.octaves": 1}, signal=Tone(880))
    plots = window.view.plots
    qtbot.waitUntil(lambda: plots.pitches[0] < 81 < plots.pitches[1], timeout=WAIT_MS)
    press(window, *["Down"] * 9)
    assert plots.pitches[1] < 81
    assert not window.context.config.display.follow


def test_zooming_keeps_the_sung_note_in_its_place_and_survives_a_restart(qtbot, open_window):
    window = open_window(signal=Tone(220))
    wait_for_note(qtbot, window, "A3")
    pane = window.view.plots.panes["masp"]
    place = place_of(pane, 0, 57)
    press(window, "+", "+", "]")
    assert place_of(pane, 0, 57) == place
    window.close()
    saved = load_settings().config.display
    assert (saved.octaves, saved.span_s) == (2.22, 5.3)


@pytest.mark.parametrize("plot", ["spectrogram", "harmonicity"])
def test_on_any_plot_the_mouse_zooms_scrolls_moves_and_resets_them_all(qtbot, rehearsal, plot):
    plots, pane = rehearsal.view.plots, rehearsal.view.plots.panes[plot]
    press(rehearsal, "Space")
    usual, place = plots.pitches, place_of(pane, -4, 77)
    turn_wheel(pane, place, 3)
    assert np.ptp(plots.pitches) < 36
    assert (place_of(pane, -4, 77) - place).manhattanLength() <= 2
    drag(pane.viewport(), place, place_of(pane, -1, 77.5))
    assert seconds(rehearsal) == pytest.approx([-11, -3], abs=0.02)
    turn_wheel(pane, place, 1, Qt.KeyboardModifier.ShiftModifier)
    turn_wheel(pane, place, -1, Qt.KeyboardModifier.ControlModifier)
    assert seconds(rehearsal) == pytest.approx([-13.4, -3.8], abs=0.02)
    assert rehearsal.context.config.display.follow
    drag(pane.viewport(), place, place + QPoint(2, 20))
    assert not rehearsal.context.config.display.follow
    qtbot.mouseDClick(pane.viewport(), Qt.MouseButton.LeftButton, pos=place)
    qtbot.mouseRelease(pane.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (plots.pitches, plots.span_s) == (usual, 8)
    qtbot.mouseMove(rehearsal, QPoint(2, 2))


def test_a_hidden_plot_stays_hidden_and_comes_back_as_it_was(open_window):
    window = open_window(size=(1366, 700))
    usual = window.view.plots.shares
    press(window, "1", "3", "2")
    assert "One plot always stays" in notices(window)
    press(window, *["Esc"] * len(window.notices.cards))
    assert heights(window).keys() == {"masp"}
    assert load_settings().config.display.spectrogram_height == 0
    press(window, "1", "3")
    assert window.view.plots.shares == usual


def test_one_key_gives_the_pitch_alone_with_10_cents_over_four_pixels_on_a_laptop_and_another_undoes_it(
    qtbot, open_window
):
    window = open_window(size=(1366, 700), signal=Tone(110))
    wait_for_note(qtbot, window, "A2")
    plots, usual = window.view.plots, heights(window)
    press(window, "P")
    assert heights(window).keys() == {"masp"}
    assert plots.pitches == pytest.approx((39, 51))
    assert heights(window)["masp"] / 120 >= 4
    press(window, "+", "P")
    window.view.left()
    assert (heights(window), np.ptp(plots.pitches)) == (usual, pytest.approx(60))
    press(window, "P", "3")
    assert heights(window) == usual


def test_a_border_follows_the_mouse_or_the_keys_and_squeezes_no_plot_away(qtbot, open_window):
    window = open_window()
    usual = heights(window)
    drag(window.view.plots.captions["masp"], QPoint(400, 8), QPoint(400, -92))
    moved = usual | {"spectrogram": usual["spectrogram"] - 100, "masp": usual["masp"] + 100}
    assert heights(window) == pytest.approx(moved, abs=2)
    assert load_settings().config.display.masp_height > 0.6
    assert window.context.config.display.follow
    press(window, *["Alt+Up"] * 30, *["Shift+Up"] * 9)
    assert min(heights(window).values()) > 35
    assert heights(window)["harmonicity"] > 400
    qtbot.mouseMove(window, QPoint(2, 2))


@pytest.mark.parametrize("hidden", ["1", "2", "3", "1 2", "1 3", "2 3"])
def test_whichever_plots_are_hidden_the_pointer_still_reads_the_pitch(qtbot, open_window, hidden):
    window = open_window(settings={"display.span_s": 2}, signal=Tone(220))
    press(window, *hidden.split())
    plots, first = window.view.plots, next(iter(heights(window)))
    pitches = itertools.cycle((60, 64))  # a hand trembles; Qt drops a move to where the pointer last was

    def reads_the_pitch():
        qtbot.mouseMove(plots.panes[first].viewport(), place_of(plots.panes[first], -0.02, next(pitches)))
        return any("pitch  A3" in plots.captions[plot].shown.pointed for plot in plots.shares)

    qtbot.waitUntil(reads_the_pitch, timeout=WAIT_MS)
    assert len(heights(window)) == 3 - len(hidden.split())
    qtbot.mouseMove(window, QPoint(2, 2))


def choose(window, text):
    choice = control(window, "Listen to")
    choice.activated.emit(choice.findText(text))


@pytest.mark.parametrize(
    ("flags", "start"),
    [
        ({}, "Any sound"),
        ({"analysis.voices": 3}, "Several voices"),
        ({"tuning.instrument": "voice"}, "Singer over backing"),
    ],
)
def test_one_control_says_what_it_listens_to_and_leaves_the_other_views_alone(open_window, flags, start):
    window = open_window(settings=flags)
    session, shared = window.context.session, window.context.store.shared
    assert control(window, "Listen to").currentText() == start
    for text, voices, instrument in (
        ("Singer over backing", 1, "voice"),
        ("Any sound", 1, "chromatic"),
        ("Several voices", flags.get("analysis.voices", 6), shared.tuning.instrument),
    ):
        choose(window, text)
        assert (session.config.analysis.voices, session.config.tuning.instrument) == (voices, instrument)
    assert load_settings().config.display.listen_to == "voices"
    assert (window.context.store.shared.analysis, load_settings().config.analysis.voices) == (shared.analysis, 1)


def test_every_voice_is_drawn_and_listed_and_h_is_the_chords(rehearsal):
    history, chord_hz = rehearsal.context.session.history, [392.0, 261.6, 329.6]
    rows = history.read(-300, 0, spectra=True).rows
    rows[:, column.VOICES : column.VOICES + 3] = chord_hz
    rows[:, column.VOICE_CONFIDENCES : column.VOICE_CONFIDENCES + 3] = 0.99, 0.99, 0.6
    rows[:, column.VOICE_LEVELS : column.VOICE_LEVELS + 3] = -20
    rows[:, [column.HARMONICITY, column.CHORD_HARMONICITY]] = 0.1, 0.42
    history.append(rows, 0.0)
    choose(rehearsal, "Several voices")
    press(rehearsal, "Space")
    readout, pane = rehearsal.view.readout, rehearsal.view.plots.panes["masp"]
    assert [(voice.name, voice.is_sure, voice.cents) for voice in readout.voices.shown] == [
        ("G4", True, pytest.approx(0, abs=0.5)),
        ("E4", False, None),
        ("C4", True, pytest.approx(0, abs=0.5)),
    ]
    assert (readout.shares.shown.harmonicity, readout.note.isVisible()) == (0.42, False)
    picture = pixels(pane)
    for hz, ink in zip(chord_hz, VOICE_INKS, strict=False):
        place, expected = place_of(pane, -1, hz_to_note(hz)), QColor(rehearsal.context.theme.named(ink)).getRgb()[:3]
        assert np.abs(picture[place.y() - 1 : place.y() + 1, place.x()] - expected).max(axis=1).min() < 10


def test_a_real_triad_is_heard_as_three_voices_once_they_are_chosen(qtbot, open_window):
    class Triad:
        rate, tones = Tone.rate, [Tone(hz, amplitude=0.1) for hz in (261.63, 329.63, 392.0)]

        def read(self, count):
            return sum(tone.read(count) for tone in self.tones)

    window = open_window(signal=Triad())
    choose(window, "Several voices")
    readout = window.view.readout
    qtbot.waitUntil(
        lambda: (
            [v.name for v in readout.voices.shown if v.cents is not None and abs(v.cents) < 3] == ["G4", "E4", "C4"]
        ),
        timeout=WAIT_MS,
    )
    assert 0 < readout.shares.shown.harmonicity < 1
