import numpy as np
import pytest

from realtime_masp.dsp import frames as column
from realtime_masp.live.history import History, blank_rows
from realtime_masp.ui.monitor.displays import verdict
from realtime_masp.ui.monitor.readout import Readout
from tests.ui.sounds import Tone, held, history_of


def watch(context, history, start=30):
    """Play a history to a readout, and yield it after each refresh."""
    readout = Readout(context)
    for end in range(start, history.count, 3):
        readout.show_frames(history, end)
        yield readout


def names(context, history):
    shown = [readout.target and readout.target.name for readout in watch(context, history)]
    return [name for index, name in enumerate(shown) if index == 0 or name != shown[index - 1]]


def sung(hz, *, extent_cents, seconds=1.5):
    tone = Tone(hz)
    blocks = []
    for time_s in np.arange(0, seconds, 0.002):
        tone.hz = hz * 2 ** (extent_cents / 1200 * np.sin(2 * np.pi * 5.5 * time_s))
        blocks.append(tone.read(96))
    return np.concatenate(blocks)


@pytest.mark.parametrize(("harmonics", "absent"), [(range(1, 9), False), (range(3, 11), True)])
def test_it_says_when_the_fundamental_is_absent(context, harmonics, absent):
    *_, readout = watch(context, history_of(held(220, 0.7, harmonics=harmonics)))
    assert readout.partials.shown.fundamental_absent is absent
    assert readout.note.accessibleDescription() == "A3, in tune" + ", fundamental absent" * absent


@pytest.mark.parametrize(("cents", "word"), [(-25, "flat"), (3, "in tune"), (25, "sharp")])
def test_sharp_flat_and_in_tune_are_words_beside_the_figures(context, cents, word):
    *_, readout = watch(context, history_of(held(330 * 2 ** ((cents - 1.96) / 1200), 0.7)))
    assert readout.figures.shown.cents == pytest.approx(cents, abs=0.5)
    assert verdict(readout.figures.shown.cents) == word


def test_a_wide_vibrato_keeps_one_name_and_is_judged_at_its_centre(context):
    for readout in watch(context, history_of(sung(440, extent_cents=70)), start=40):
        assert readout.target.name == "A4"
        assert abs(readout.gauge.shown) <= 10


def test_a_pitch_that_wavers_between_two_notes_is_named_for_the_nearer_and_never_over_50_cents_from_it(context):
    quarter_tone = 440 * 2 ** (50 / 1200)
    history = history_of(*(held(quarter_tone + shift, 0.6) for shift in (-1.5, 1.5, -1.5)))
    assert names(context, history) == ["A4", "A#4", "A4"]
    assert all(abs(readout.figures.shown.cents) <= 50 for readout in watch(context, history))


@pytest.mark.parametrize("cents_per_s", [60, -400, 1500])
def test_name_digits_word_and_needle_show_one_reading_of_a_moving_line(context, cents_per_s):
    tone, blocks = Tone(300), []
    for _ in range(750):
        tone.hz *= 2 ** (cents_per_s * 0.002 / 1200)
        blocks.append(tone.read(96))
    for readout in watch(context, history_of(*blocks)):
        figures = readout.figures.shown
        assert readout.gauge.shown == figures.cents
        assert abs(figures.cents) <= 50
        assert context.scale.cents(figures.hz, readout.target) == pytest.approx(figures.cents, abs=0.5)
        assert readout.note.accessibleDescription() == f"{readout.note.shown.spelling}, {verdict(figures.cents)}"


def test_a_leap_shows_no_note_between_and_silence_clears_the_last(context):
    assert names(context, history_of(held(220, 0.6), held(330, 0.6), np.zeros(3 * Tone.rate))) == ["A3", "E4", None]


def test_digits_change_at_most_five_times_a_second(context):
    history = history_of(*(held(440 + step / 4, 0.05) for step in range(30)))
    shown = {readout.figures.shown for readout in watch(context, history, start=50)}
    assert 3 <= len(shown) <= 5


def voice_at(make_context, cents_from_a4):
    """What the list says of one voice, by frame."""
    history, rows = History(), blank_rows(0, len(cents_from_a4), 0)
    rows[:, column.VOICES] = 440 * 2 ** (cents_from_a4 / 1200)
    rows[:, [column.VOICE_CONFIDENCES, column.VOICE_LEVELS]] = 0.99, -20
    history.append(rows, 0.0)
    readout = Readout(make_context({"display.listen_to": "voices"}))

    def voice(end):
        readout.show_frames(history, end, at_once=True)
        return readout.voices.shown[0]

    return voice


def test_a_voice_has_cents_once_it_is_held_and_none_on_a_passing_note_in_whatever_order_it_is_read(make_context):
    voice = voice_at(make_context, np.repeat([8.0, 230, 388], [80, 20, 80]))
    expected = {15: ("A4", None), 70: ("A4", 8), 98: ("B4", None), 115: ("C♯5", None), 170: ("C♯5", -12)}
    for end in (*expected, *reversed(expected)):
        assert (voice(end).name, voice(end).cents) == pytest.approx(expected[end], abs=0.5)
        assert not voice(end).doubt_cents


def test_a_voice_that_drifts_says_by_how_much_its_cents_are_in_doubt(make_context):
    assert 5 < voice_at(make_context, np.linspace(-30, 30, 100))(100).doubt_cents < 15
