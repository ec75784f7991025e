"""Chords, from their tones alone and through the real tracker."""

import math

import numpy as np
import pytest

from realtime_masp import Config
from realtime_masp.music.scale import Scale
from realtime_masp.tuner import wording
from realtime_masp.tuner.chord import ChordListener
from realtime_masp.tuner.voices import Tone
from tests.tones import note_hz
from tests.tuner.bench import Bench, detuned, held, names, pluck, silence, vibrato

SCALE = Scale.from_config(Config())
A3 = 220.0


def told(chord):
    return [(str(part.name), part.verdict, round(part.cents)) for part in chord.parts]


def hold(listener, *tones, looks=3, drone_hz=None, pure=True):
    for _ in range(looks):
        listener.look([each if isinstance(each, Tone) else Tone(each, 0) for each in tones], 440, drone_hz)
    return listener.chord(SCALE, 5, pure=pure)


def test_an_equal_tempered_minor_triad_is_in_tune_by_its_temperament_and_not_by_pure_intervals():
    hz = [note_hz(note) for note in (60, 63, 67)]
    pure, tempered = hold(ChordListener(), *hz), hold(ChordListener(), *hz, pure=False)
    assert told(pure) == [("C4", "in tune", 0), ("Eb4", "flat", -16), ("G4", "in tune", -2)]
    assert told(tempered) == [("C4", "in tune", 0), ("Eb4", "in tune", 0), ("G4", "in tune", 0)]
    assert wording.describe_basis(pure, SCALE) == "against pure 10:12:15 on the root"
    assert wording.describe_basis(tempered, SCALE) == "against the temperament: Equal"
    assert wording.say_ensemble(pure) == "C minor. E♭4, 16 cents flat"


def test_where_the_whole_chord_stands_is_not_said_on_the_word_of_unsure_notes():
    root, third, fifth = Tone(A3, 0), Tone(A3 * 1.25, 30), Tone(A3 * 1.5, 30)
    assert wording.describe_offset(hold(ChordListener(), root, third, fifth)) == "Whole chord: at pitch"
    assert wording.describe_offset(hold(ChordListener(), root, third, fifth, pure=False)) == ""
    assert wording.describe_offset(hold(ChordListener(), Tone(A3, 30), third, fifth)) == ""


def test_a_pure_chord_that_has_sunk_is_in_tune_and_says_apart_how_far():
    chord = hold(ChordListener(), *(detuned(A3, -41) * ratio for ratio in (3 / 4, 1, 5 / 4)))
    assert told(chord) == [("E3", "in tune", 0), ("A3", "in tune", 0), ("C#4", "in tune", 0)]
    assert ([part.role for part in chord.parts], chord.title) == (["", "root", ""], "A major")
    assert wording.describe_offset(chord) == "Whole chord: 41 cents flat"


def test_a_root_that_alone_is_out_is_the_one_to_move():
    chord = hold(ChordListener(), detuned(A3, 18), A3 * 5 / 4, A3 * 3 / 2)
    assert [wording.advice_to(part, 0) for part in chord.parts] == ["down 18", "0", "0"]


def test_a_drone_above_the_player_stays_where_it_is():
    chord = hold(ChordListener(), detuned(A3 * 2 / 3, 9), drone_hz=A3)
    assert (told(chord)[0], chord.parts[1].role) == (("D3", "sharp", 9), "drone")


def test_a_note_in_doubt_says_so_and_begins_no_chord():
    assert hold(ChordListener(), A3, Tone(1.5 * A3, math.inf)) is None
    assert len(hold(ChordListener(), A3, 1.5 * A3, Tone(3 * A3, math.inf)).parts) == 2
    chord = hold(ChordListener(), A3, Tone(A3 * 5 / 4, 8), A3 * 3 / 2, Tone(detuned(2 * A3, 30), math.inf))
    assert [part.verdict for part in chord.parts] == ["in tune", "unsure", "in tune", "unsure"]
    assert [wording.advice_to(part, 0) for part in chord.parts] == ["0", "0 ± 8", "0", ""]


def test_an_octave_is_shown_while_it_is_out_and_stays_as_it_comes_pure():
    listener = ChordListener()
    assert hold(listener, A3, 2 * A3) is None
    assert told(hold(listener, A3, detuned(2 * A3, -9)))[1] == ("A4", "flat", -9)
    assert told(hold(listener, A3, 2 * A3))[1] == ("A4", "in tune", 0)


def test_a_chord_outlasts_a_ragged_end_and_gives_way_to_a_note_played_alone():
    listener, triad = ChordListener(), [A3, A3 * 5 / 4, A3 * 3 / 2]
    hold(listener, *triad)
    hold(listener, *triad[:2])
    ended = hold(listener, looks=10)
    assert (ended.title, {part.is_held for part in ended.parts}) == ("A major", {True})
    assert hold(listener, A3) is None


def test_a_third_between_major_and_minor_keeps_its_name():
    listener = ChordListener()
    assert {hold(listener, A3, detuned(A3, cents)).title for cents in (360, 345, 355, 340)} == {"Major third"}


@pytest.mark.parametrize(
    ("instrument", "notes", "title"),
    [
        ("violin", (64, 68), "Major third"),
        ("clarinet", (58, 65), "Fifth"),
        ("chromatic", (60, 64, 67), "C major"),
    ],
)
def test_a_stopped_third_two_winds_and_a_triad_are_chords_and_stay_out_of_the_table(instrument, notes, title):
    bench = Bench(tuning={"instrument": instrument})
    bench.play(silence(0.2), sum(held(note_hz(note), 1.5) for note in notes))
    chord = bench.model.ensemble
    assert (chord.title, bench.model.reading) == (title, None)
    from_pure = [{0: 0, 4: 13.7, 7: -2}[note - notes[0]] for note in notes]
    assert [part.cents for part in chord.parts] == pytest.approx(from_pure, abs=1.5)
    bench.play(silence(0.5))
    assert bench.model.table.rows() == []


def test_two_notes_give_their_beats():
    bench = Bench()
    bench.play(held(A3, 1.5) + held(A3 * 3 / 2 + 1, 1.5))
    assert bench.model.ensemble.interval.beats_hz == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("drone_is_heard", [True, False], ids=["loudspeaker", "headphones"])
def test_a_pure_third_over_the_drone_is_in_tune(drone_is_heard):
    bench = Bench(tuner={"lock": "A3"})
    bench.model.drone_hz = A3
    bench.play(held(A3 * 5 / 4, 1.5) + drone_is_heard * held(A3, 1.5))
    assert [(part.role, part.verdict) for part in bench.model.ensemble.parts] == [("drone", "in tune"), ("", "in tune")]


def test_singers_with_vibrato_get_steady_needles():
    bench, cents = Bench(tuning={"instrument": "voice"}), []
    sound = vibrato(A3, 5.2, 35, 3) + vibrato(detuned(A3 * 3 / 2, -20), 6.1, 45, 3)
    for piece in np.array_split(sound, 12):
        bench.play(piece)
        cents.append(bench.model.ensemble and bench.model.ensemble.parts[1].cents)
    assert cents[4:] == pytest.approx([-20] * 8, abs=4)


def test_a_string_left_ringing_makes_no_chord_with_the_next():
    bench, later = Bench(), np.concatenate([silence(1.2), pluck(note_hz(50), 1.3, db_per_s=8)])
    assert names(bench.play(silence(0.2), pluck(110, 2.5, db_per_s=8) + later)) == ["A2", "D3"]
    assert bench.model.ensemble is None


@pytest.mark.parametrize(("hum_hz", "share"), [(120, 0.3), (173, 0.06)], ids=["mains", "fan"])
def test_hum_makes_no_chord_with_a_note(hum_hz, share):
    bench = Bench(tuning={"instrument": "flute"})
    bench.play(share * held(hum_hz, 6.2) + np.concatenate([silence(5), held(440, 1.2)]))
    assert (bench.model.ensemble, bench.model.reading.target.name) == (None, "A4")


def test_players_who_come_in_one_by_one_make_a_chord():
    bench = Bench()
    bench.play(sum(np.concatenate([silence(at), held(note_hz(note), 3 - at)]) for at, note in enumerate((57, 61, 64))))
    assert bench.model.ensemble.title == "A major"


@pytest.mark.parametrize("tuner", [{"chords": "off"}, {"lock": "A3"}], ids=str)
def test_no_chord_is_shown_to_one_who_asks_for_one_note(tuner):
    bench = Bench(tuner=tuner)
    bench.play(held(A3) + held(A3 * 5 / 4), silence(0.3))
    assert (bench.model.ensemble, bench.model.table.rows()) == (None, [])
