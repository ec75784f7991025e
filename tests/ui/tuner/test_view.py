import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QWidget

from realtime_masp.settings.store import load_settings
from realtime_masp.tuner.wording import describe_interval
from realtime_masp.ui.theme import lightness
from realtime_masp.ui.tuner.dial import deflection
from realtime_masp.ui.tuner.instrument_editor import InstrumentEditor
from tests.rig import read_rows
from tests.ui.sounds import Tone
from tests.ui.tuner.player import Together, choose, says
from tests.ui.user import Answers, control, notices, pixels, press


def test_a_guitarist_sees_the_string_go_from_flat_to_in_tune_and_be_marked(open_window, wait):
    string = Tone(110 * 2 ** (-12 / 1200))
    window = open_window("tuner", signal=string)
    view = window.view
    choose(window, "Instrument", "Guitar")
    wait(lambda: says(window) == ("A2", "flat", "−12.0"))
    assert view.plate.shown.remark == "tune up"
    wait(lambda: view.needle.shown.place == pytest.approx(deflection(-12, 2), abs=0.01))
    wait(lambda: [button.text() for button in view.strings.buttons if button.is_current] == ["A2"])
    string.hz = 110
    wait(lambda: says(window) == ("A2", "in tune", "0.0"))
    wait(lambda: [button.text() for button in view.strings.buttons if button.is_in_tune] == ["A2"])
    press(window, "N")
    string.amplitude = 0
    wait(lambda: view.plate.shown.remark == "last reading")
    assert says(window)[:2] == ("A2", "in tune")
    wait(lambda: len(view.notes_panel.table.rows) == 1)
    assert view.notes_panel.table.rows[0].cells[0] == "A2"


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_flat_sharp_and_in_tune_differ_in_greyscale_and_the_note_fills_a_quarter_of_the_screen(
    open_window, wait, theme
):
    tone = Tone(440)
    window = open_window("tuner", {"display.theme": theme}, signal=tone, size=(1920, 1080))
    plate, greys = window.view.plate, {}
    for verdict, hz in (("in tune", 440), ("flat", 438), ("sharp", 442)):
        tone.hz = hz
        wait(lambda verdict=verdict: (plate.shown.verdict, plate.is_lit) == (verdict, verdict == "in tune"))
        greys[verdict] = lightness(pixels(plate)[::4, ::4])
    assert abs(np.median(greys["in tune"]) - np.median(greys["flat"])) > 40
    height, width = greys["flat"].shape
    signs = abs(greys["flat"] - greys["sharp"])[: height // 2, : width // 4]
    assert np.mean(signs > 30) > 0.05
    note = abs(greys["flat"] - np.median(greys["flat"]))[:, width // 3 : 2 * width // 3] > 60
    assert 4 * note.any(axis=1).sum() > window.height() / 4


def test_the_strobe_is_drawn_drifting_left_when_flat(open_window, wait):
    window = open_window("tuner", signal=Tone(439.5))
    strobe, bands = window.view.model.needle.strobe, window.view.strobe
    wait(lambda: strobe.strength[0] > 0.9)

    def first_band():
        picture = pixels(bands)
        return picture[-6, 30 : picture.shape[1] - 70, 2], strobe.turns[0]

    before, turns = first_band()
    wait(lambda: 0.1 < (turns - strobe.turns[0]) % 1 < 0.4)
    after, _ = first_band()
    shifts = range(-50, 51)
    best = min(shifts, key=lambda shift: abs(np.roll(before, shift) - after)[50:-50].sum())
    assert -50 < best < -5


def test_keys_lock_strings_by_their_number_and_step_the_target(open_window):
    window = open_window("tuner", {"tuning.instrument": "guitar"})
    locks = []
    for key in ("6", "1", "Right", "Up", "Left", "L", "L", "9", "2", "2"):
        press(window, key)
        locks.append(window.context.config.tuner.lock)
    assert locks == ["E2", "E4", "F4", "F5", "E5", "", "A4", "A4", "B3", ""]
    QTest.mouseClick(control(window, "D3 string"), Qt.MouseButton.LeftButton)
    assert window.view.toolbar.lock.text() == "Locked D3"
    choose(window, "Instrument", "Cello")
    assert window.context.config.tuner.lock == ""


def test_the_wrong_string_is_named_and_not_told_to_tune_up(open_window, wait):
    window = open_window("tuner", {"tuning.instrument": "guitar", "tuner.lock": "E4"}, signal=Tone(246.94))
    wait(lambda: window.view.plate.shown.verdict == "flat")
    assert window.view.plate.shown.remark == "but hearing B3"


def test_a4_is_taken_from_a_heard_note_or_typed_with_a_comma(open_window, wait):
    window = open_window("tuner", signal=Tone(415))
    wait(lambda: says(window) == ("G♯4", "in tune", "−1.3"))
    press(window, "Ctrl+Shift+A")
    assert window.context.config.tuning.a4_hz == 415
    control(window, "Undo").click()
    assert window.context.config.tuning.a4_hz == 440
    press(window, "Ctrl+Shift+A")
    wait(lambda: says(window) == ("A4", "in tune", "0.0"))
    press(window, "A")
    QTest.keyClicks(window.focusWidget(), "442,5\r")
    assert window.context.config.tuning.a4_hz == 442.5


def test_choices_survive_a_restart(open_window):
    window = open_window("tuner")
    choose(window, "Instrument", "Viola")
    press(window, "T", "]", "4")
    for name, text in (("Temperament", "Vallotti"), ("Tonic", "E♭"), ("Written for", "A clarinet")):
        choose(window, name, text)
    choose(window, "Note names", "German")
    saved = load_settings().config
    assert saved == window.context.config
    assert (saved.tuning.instrument, saved.tuning.temperament, saved.tuning.tonic) == ("viola", "vallotti", "Eb")
    assert (saved.tuner.in_tune_cents, saved.tuner.lock) == (3, "C3")
    again = open_window("tuner")
    assert again.view.toolbar.lock.text() == "Locked Es3"
    assert control(again, "Temperament").currentText() == "Vallotti"


def test_a_bad_scala_file_is_refused_with_its_line_and_a_good_one_is_used(open_window, tmp_path):
    window, path = open_window("tuner", {"tuner.panel": "tuning"}), tmp_path / "fifths.scl"
    for pitch, shown in (("701,9", "Equal"), ("3/2", "fifths")):
        path.write_text(f"Fifths\n2\n{pitch}\n2/1\n")
        with Answers(path):
            choose(window, "Temperament", "Scala file…")
        assert control(window, "Temperament").currentText() == shown
    assert "line 3" in notices(window)
    choose(window, "Temperament", "Equal division")
    control(window, "Divisions").setValue(31)
    assert window.context.config.tuning.temperament == "31-edo"


def test_the_drone_follows_the_lock_and_stops_with_the_view(open_window, speaker):
    window = open_window("tuner", {"tuning.instrument": "violin"})
    press(window, "D", "1")
    assert (window.view.toolbar.drone.text(), window.view.model.drone_hz) == ("Drone E5", pytest.approx(660))
    tuner = window.view
    window.show_view("monitor")
    assert (tuner.toolbar.drone.isChecked(), tuner.model.drone_hz) == (False, None)
    assert (speaker.play.call_count, speaker.stop.call_count) == (1, 1)


def test_a_drone_that_cannot_sound_says_why(open_window, speaker, wait):
    window, speaker.problem = open_window("tuner"), "There is no sound output."
    press(window, "D")
    wait(lambda: "There is no sound output." in notices(window))
    assert not window.view.toolbar.drone.isChecked()


def test_the_longest_names_and_the_most_strings_fit_the_smallest_window(open_window):
    settings = {
        "instruments": {"<b>Harp</b> " + "x" * 48: {"strings": ["G#2"] * 24}},
        "tuning.instrument": "<b>Harp</b> " + "x" * 48,
        "tuning.temperament": "53-edo",
        "tuning.names": "solfege",
        "tuner.lock": "G#2",
        "tuner.panel": "tuning",
        "tuner.follow": "notes",
    }
    window = open_window("tuner", settings, size=(900, 600))
    press(window, "D", "B")
    needed = window.view.minimumSizeHint()
    assert needed.width() <= window.view.width()
    assert needed.height() <= window.view.height()


def test_word_colour_digits_and_needle_show_one_reading_at_every_paint(open_window, wait):
    tone = Tone(440)
    view = open_window("tuner", signal=tone).view
    edge, seen, refresh = deflection(2, 2), [], view.refresh

    def watched():
        refresh()
        if (shown := view.plate.shown).verdict:
            seen.append(
                (
                    shown.verdict,
                    float(shown.cents.replace("−", "-")),
                    view.needle.shown.place,
                    view.needle.shown.verdict,
                )
            )

    view.refresh = watched
    for verdict, cents in (("in tune", 0), ("sharp", 30), ("in tune", 1), ("flat", -30), ("sharp", 6), ("in tune", 0)):
        tone.hz = 440 * 2 ** (cents / 1200)
        wait(lambda verdict=verdict: seen and seen[-1][0] == verdict)
    for verdict, cents, place, colour in seen:
        assert verdict == ("in tune" if abs(cents) <= 2 else "sharp" if cents > 0 else "flat")
        assert colour == verdict
        assert abs(place) <= edge if verdict == "in tune" else np.sign(cents) * place >= edge


def string_names(window):
    return " ".join(button.text() for button in window.view.strings.buttons)


def test_a_tuning_is_shifted_and_another_instrument_starts_unshifted(open_window):
    window = open_window("tuner", {"tuning.instrument": "guitar", "tuning.accidentals": "flats"})
    press(window, "Z")
    QTest.keyClicks(window.focusWidget(), "-1\r")
    assert string_names(window) == "E♭2 A♭2 D♭3 G♭3 B♭3 E♭4"
    choose(window, "Instrument", "Bass")
    assert string_names(window) == "E1 A1 D2 G2"


def test_a_tuning_of_ones_own_is_made_changed_and_deleted_in_the_window(open_window):
    window = open_window("tuner", {"tuning.instrument": "guitar"})

    def editor(button):
        button.click()
        return next(each for each in window.findChildren(InstrumentEditor) if each.isVisible())

    panel = window.view.tuning_panel
    making = editor(panel.new)
    for name, strings, problem in (
        ("", "C2", "Type a name"),
        ("Guitar", "C2", "already"),
        ("Open C. 1", "C2 X", "'X'"),
    ):
        making.name.setText(name)
        making.strings.setText(strings)
        making.save.click()
        assert problem in making.problem.text()
    making.strings.setText("c2, G2 C3")
    making.save.click()
    assert (string_names(window), list(load_settings().config.instruments)) == ("C2 G2 C3", ["Open C. 1"])

    changing = editor(panel.edit)
    changing.name.setText("Open D")
    changing.strings.setText("D2 A2")
    changing.save.click()
    assert (string_names(window), list(load_settings().config.instruments)) == ("D2 A2", ["Open D"])

    with Answers(None, agree=True):
        editor(panel.edit).delete.click()
    assert (string_names(window), load_settings().config.instruments) == ("", {})


def test_two_bowed_strings_take_the_needles_place_until_one_sounds_alone(open_window, wait):
    d = Tone(440 / 1.5 * 2 ** (-8 / 1200))
    view = open_window("tuner", {"tuning.instrument": "violin"}, signal=Together(d, Tone(440))).view
    wait(lambda: view.ensemble_plate.isVisible() and view.announcer.accessibleName() == "2 strings. D4, 8 cents flat")
    wait(lambda: describe_interval(view.ensemble_plate.shown).startswith("The fifth is 8.0 cents wider"))
    d.amplitude = 0
    wait(lambda: view.plate.isVisible() and (str(view.plate.shown.note), view.plate.shown.verdict) == ("A4", "in tune"))


def test_a_note_outside_the_instruments_range_is_named_as_such(open_window, wait):
    plate = open_window("tuner", {"tuning.instrument": "violin"}, signal=Tone(87.31)).view.plate
    wait(lambda: "F2" in plate.shown.remark)
    assert plate.shown.note is None


@pytest.mark.parametrize(
    ("instrument", "wanted"),
    [
        ("clarinet", {"Chords", "Metronome", "Notes", "Written for", "Strobe"}),
        ("guitar", {"Target", "Metronome", "Notes", "Written for", "Strobe", "Shift or capo", "New…"}),
        ("piano", {"Piano", "Keyboard", "Strobe"}),
        ("timpani", set()),
    ],
)
def test_an_instrument_shows_only_its_own_controls(open_window, instrument, wanted):
    window = open_window("tuner", {"tuning.instrument": instrument, "tuner.panel": "tuning"})
    shown = {widget.accessibleName() for widget in window.view.findChildren(QWidget) if widget.isVisible()}
    some = {
        "Chords",
        "Metronome",
        "Notes",
        "Written for",
        "Strobe",
        "Target",
        "Shift or capo",
        "New…",
        "Piano",
        "Keyboard",
    }
    assert shown & some == wanted


def test_the_metronome_ticks_at_its_tempo_beside_the_drone(open_window, speaker):
    window = open_window("tuner")
    press(window, "B", "D", "Shift+B")
    QTest.keyClicks(window.focusWidget(), "120\r")
    press(window, "D")
    sound = speaker.play.call_args.args[0].read(2 * Tone.rate).reshape(-1, Tone.rate // 10)
    assert np.flatnonzero(abs(sound).max(axis=1) > 0.1).tolist() == [0, 5, 10, 15]
    press(window, "B")
    assert (speaker.play.call_count, speaker.stop.call_count) == (1, 1)


def test_the_table_of_notes_is_saved_as_csv_and_emptied_only_if_that_is_agreed(open_window, wait, tmp_path):
    window = open_window("tuner", {"tuning.instrument": "clarinet", "tuner.panel": "notes"}, signal=(tone := Tone(442)))
    table = window.view.notes_panel.table
    wait(lambda: says(window)[1] == "sharp")
    tone.amplitude = 0
    wait(lambda: table.rows)
    with Answers(tmp_path / "mine"):
        press(window, "Ctrl+Shift+S")
    assert [(row["note"], row["times"]) for row in read_rows(tmp_path / "mine.csv")] == [("B4", "1")]
    for agree in (False, True):
        with Answers(None, agree=agree):
            window.view.notes_panel.clear.click()
        assert len(table.rows) == (not agree)
