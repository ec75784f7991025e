"""docs/teaching.md, step by step: its keys are pressed, and what it says is read off the window."""

import re
from itertools import groupby

import numpy as np
import pytest
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest

from realtime_masp.audio.synth import RATE, Synth
from realtime_masp.lessons.demos import DEMOS
from realtime_masp.lessons.rivals import MODELS
from realtime_masp.lessons.timbres import WAVEFORMS, tone
from realtime_masp.ui.widgets.controls import Button
from tests.ui.classroom.driving import hear_at_once, press, texts, wait_for, wait_to_read


@pytest.fixture
def window(open_window):
    return open_window("classroom")


@pytest.fixture
def consonance(open_window, qtbot):
    window = open_window("consonance")
    wait_for(qtbot, window.view.poll)
    return window


def choose_timbre(window, qtbot, name):
    press(window, "W")
    listed = window.view.timbre.view()
    wait_for(qtbot, listed.isVisible)
    for key in ("Home", *["Down"] * list(WAVEFORMS).index(name), "Return"):
        QTest.keySequence(listed, QKeySequence(key))
    wait_for(qtbot, window.view.poll)
    assert window.view.timbre.value() == name


def test_step_1_the_pitch_and_the_period_stay_while_the_lowest_partials_go(window, qtbot):
    view = window.view
    for key, lowest in (("1", "220"), ("2", "440"), ("3", "660")):
        press(window, key)
        wait_for(qtbot, lambda lowest=lowest: [text for text in texts(view.spectra) if text.isdigit()][:1] == [lowest])
        wait_to_read(qtbot, view.readout, "A3", "220 Hz", "Waveform 14 ms")  # three periods
        assert ("nothing here" in texts(view.spectra)) == (key != "1")


def test_step_2_each_sound_defeats_its_rule_and_masp_has_one_value(window, qtbot):
    def rows():
        shown = texts(window.view.rivals)
        return {name: shown[shown.index(name) + 1 :][:2] for name in MODELS}

    press(window, "R")
    for keys, heard, note, masp, fallen in (
        ("3", 220, "A3", "220 Hz", {"Lowest partial": "660 Hz", "Harmonic product (HPS)": "660 Hz"}),
        ("Right 2", 220, "A3", "220 Hz", {"Partial spacing": "440 Hz"}),
        ("Right 2", 900, "A5", "903 Hz", {"Greatest common divisor": "30 Hz", "Subharmonic histogram": "210 Hz"}),
    ):
        press(window, keys)
        expected = {name: [answer, "✗"] for name, answer in fallen.items()} | {"MASP": [masp, "✓"]}
        wait_for(qtbot, lambda expected=expected: expected.items() <= rows().items())
        assert f"Listeners hear about {heard} Hz" in texts(window.view.rivals)
        assert window.view.readout.lines()[:2] == (note, masp)


def test_step_2_the_two_pitches_are_the_same_two_everywhere(window, qtbot):
    view = window.view
    press(window, "Right Right Right S 1")
    wait_to_read(qtbot, view.readout, "F♯3 or A3", "185 or 217 Hz", "two pitches fit")
    assert [text for text in texts(view.spectra) if text.endswith(" Hz")] == ["185 Hz", "217 Hz"] * 2
    assert all(hz in view.lessons.demo.text for hz in ("185 Hz", "217 Hz"))
    for key, hz in (("2", "185 Hz"), ("4", "217 Hz")):
        press(window, key)
        wait_to_read(qtbot, view.readout, hz)


@pytest.mark.parametrize(
    ("name", "seconds", "notes"),
    [
        ("melody", 12, [57, 59, 61, 62, 64, 61, 62, 64, 62, 61, 59, 57, 59, 61, 59]),
        ("shepard", 7, [*range(57, 64), *range(52, 57)]),
    ],
)
def test_step_3_the_line_follows_the_tune_and_drops_once_in_an_octave(window, qtbot, name, seconds, notes):
    window.view.lessons.open(name)
    first = hear_at_once(qtbot, window, DEMOS[name].score, seconds)
    line = window.view.over_time.line(first + 20, first + 100 * seconds - 20)
    assert window.view.over_time.isVisible()
    assert [note for note, _ in groupby(np.round(line[np.isfinite(line)]).tolist())] == notes


@pytest.mark.parametrize("name", ["sweep-sine", "sweep-sawtooth"])
def test_step_4_h_rises_over_the_names_of_the_fourth_the_fifth_and_the_octave(window, qtbot, name):
    page = window.view.over_time
    window.view.lessons.open(name)
    first = hear_at_once(qtbot, window, DEMOS[name].score, 13.9)
    page.sweep_s = (window.context.session.history.count - first) / 100
    page.scroll_on()
    page.redraw()
    plot = page.panes[2]
    frames = {name: round(100 * (plot.strip.origin_s + at_s)) for at_s, name in plot.time_axis.ticks(-14, 0, 50)}
    for interval in ("fourth", "fifth", "octave"):
        drawn = plot.strip.layers[0].read(frames[interval] - 50, frames[interval] + 50)
        assert plot.isVisible()
        assert np.median(drawn[45:55]) > max(np.median(drawn[:10]), np.median(drawn[-10:]))


def test_step_5_factors_find_the_missing_fundamental_and_b_loses_it(window, qtbot):
    view, page = window.view, window.view.product
    from_one, reset = page.findChildren(Button)

    def reads(hz):
        wait_to_read(qtbot, view.readout, hz)
        assert [text for text in texts(page.stack) if text.endswith(" Hz")] == [hz]

    press(window, "M P 1 2")
    wait_to_read(qtbot, view.readout, "220 Hz", "○ fundamental absent")
    from_one.click()
    reads("660 Hz")
    press(window, "N " * 11)
    reads("220 Hz")
    assert "Product of 1 to 12" in " ".join(texts(page.stack))
    reset.click()
    press(window, "Space")  # the picture is held, and still answers
    for _ in range(2):  # b = 2, and then 3.5
        press(window, "B " * 30)
        reads("660 Hz")
    press(window, "S")
    assert (view.readout.lines()[1], window.context.config.analysis.b) == ("220 Hz", 0.5)


def test_step_5_the_digits_of_a_steady_sound_stand_still(window, qtbot):
    press(window, "M P 1 2" + " B" * 30)
    wait_to_read(qtbot, window.view.readout, "660 Hz")
    listener, readings = window.view.listener, []
    for _ in range(20):
        wait_for(qtbot, lambda last=listener.hearing: listener.hearing is not last)
        readings.append(window.view.readout.lines()[1])
    assert set(readings[5:]) == {"660 Hz"}


def test_step_6_each_timbre_has_its_vote_and_the_boxes_pass_the_keys_on(consonance, qtbot):
    window, chart = consonance, consonance.view.vote.chart
    choose_timbre(window, qtbot, "sawtooth")
    press(window, "Q V 2 Down Down Down 1 4 Down Down Down 2 5")
    assert not [text for text in texts(chart) if "Agreement" in text]
    press(window, "Q")  # with the last box still open
    wait_for(qtbot, lambda: texts(chart).count("Agreement 1.00") == 2)
    press(window, "2 6")
    choose_timbre(window, qtbot, "sine")
    assert chart.votes == {}
    press(window, "3 Up Up Up 9 Up Up Up 1 Return")
    wait_to_read(qtbot, chart, "Sine", "Sawtooth", "Agreement 1.00", "Agreement 0.50")
    choose_timbre(window, qtbot, "sawtooth")
    assert list(chart.votes.values()) == [26, 14, 2]
    assert [box.text() for box in window.view.vote.ballot.boxes.values() if box.text() != "–"] == ["2", "14", "26"]


def table(window):
    rows = [row.cells for row in window.view.pages.current.table.rows]
    return {name: dict(zip(("H", "Paper", "Roughness"), map(float, cells), strict=True)) for name, _, *cells in rows}


def test_steps_6_and_7_wide_sine_intervals_are_smooth_and_the_fifths_peak_is_broad(consonance, qtbot):
    window, rows = consonance, table(consonance)
    assert max(rows[name]["Roughness"] for name in ("Fourth", "Tritone", "Minor sixth", "Major seventh")) < 0.001
    assert rows["Fifth"]["H"] == rows["Just fifth"]["H"]
    press(window, "H")
    wait_to_read(qtbot, window.view.now_playing, "Fifth", "H = 0.310", "220 Hz")
    press(window, "Shift+G " * 5)
    wait_for(qtbot, window.view.poll)
    fussy = table(window)
    assert (
        fussy["Major third"]["H"] / fussy["Just major third"]["H"]
        < rows["Major third"]["H"] / rows["Just major third"]["H"]
    )


def test_step_7_the_order_of_the_triads(consonance, qtbot):
    window = consonance
    press(window, "T")
    wait_for(qtbot, window.view.poll)
    rows, values = table(window), window.view.triads.chart.values
    second, third = np.meshgrid(*[np.linspace(0, 12, len(values))] * 2)
    has_three_notes = (second > 1) & (third > second + 1) & (third < 11)
    strongest = np.where(has_three_notes, values, 0).argmax()
    assert (second.flat[strongest], third.flat[strongest]) == pytest.approx(12 * np.log2([4 / 3, 5 / 3]), abs=0.1)
    assert rows["Minor"]["H"] < rows["Diminished"]["H"]
    assert rows["Minor"]["Paper"] > rows["Diminished"]["Paper"]
    choose_timbre(window, qtbot, "sawtooth")
    assert table(window)["Minor"]["H"] > table(window)["Diminished"]["H"]


def test_with_more_time_a_shift_moves_the_pitch_though_the_spacing_stays(window, qtbot):
    press(window, "M R 1 2 Right Right Right")
    wait_to_read(qtbot, window.view.rivals, "690 Hz", "220 Hz")
    wait_for(qtbot, lambda: window.view.readout.lines()[1] in ("223 Hz", "224 Hz", "225 Hz"))


def voices(*hz):
    return [partial for each in hz for partial in tone(each, "sawtooth", 8)]


def test_step_8_the_marker_follows_pupils_at_the_microphone_as_they_tune(studio, qtbot):
    def sing(*hz):  # in whole hertz, so that a second of it can repeat
        studio.microphone.play(Synth(voices(*hz)).read(2 * RATE)[RATE:])

    sing(220, 270)
    window = studio.start("consonance")
    view, words = window.view, window.view.now_playing
    studio.press("L")
    wait_for(qtbot, lambda: view.curves.semitones == pytest.approx([3.55], abs=0.03))
    sing(220, 275)
    wait_to_read(qtbot, words, "Major third: A3 + C♯4", "Pure", "55 Hz")
    wait_for(qtbot, lambda: view.curves.semitones == pytest.approx([3.86], abs=0.02) and words.numbers[0][:4] == "0.17")
    sing(220, 275, 330)
    wait_to_read(qtbot, words, "A triad has its place on the map: press T", "H = –")
    assert view.curves.semitones == ()
    studio.press("T")
    wait_for(qtbot, lambda: view.triads.chart.semitones == pytest.approx([3.86, 7.02], abs=0.03))
    studio.press("Return")  # the view's own sound ends the listening
    assert (view.listen.isChecked(), view.triads.chart.semitones) == (False, (4, 7))


def test_step_8_the_duet_settles_on_harmonics_4_and_5_of_d2_where_nothing_sounds(window, qtbot):
    view = window.view
    press(window, "C G")
    wait_for(qtbot, lambda: re.search(r"F♯4 is 3\d cents flat of pure", view.ensemble.text.text()))
    wait_for(qtbot, lambda: view.ensemble.text.text() == "Harmonics 4 : 5 of D2, 73 Hz.\nPure.")
    assert view.ensemble.title.text() == "Major third: D4 + F♯4"
    assert view.readout.lines() == ("D2", "73 Hz", "○ fundamental absent")
    assert {"D4", "F♯4"} <= set(texts(view.spectra))
    press(window, "Q")
    assert "D2" not in view.ensemble.text.text() + " ".join(texts(view.readout))
