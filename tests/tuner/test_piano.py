import shutil

import pytest

from realtime_masp.music.pianos import Piano, pianos_folder, saved_pianos
from realtime_masp.tuner.piano.work import PianoWork
from tests.rig import ROOT
from tests.tones import moving_tone, note_hz, tone
from tests.tuner.bench import Bench, detuned, held, names, pluck, silence, times


def piano(**tuner):
    return Bench(tuning={"instrument": "piano"}, tuner=tuner)


def strike(bench, note, cents, seconds=0.6):
    return bench.play(silence(0.1), pluck(detuned(note_hz(note), cents), seconds))[-1]


def test_a_few_piano_notes_give_the_stretch_that_their_true_b_gives():
    true = {33: 0.00024, 45: 0.00016, 57: 0.00033, 69: 0.00078, 81: 0.0021}
    bench = Bench(tuning={"instrument": "piano"})
    bench.model.piano.is_measuring = True
    readings = bench.play(silence(0.2), *(pluck(note_hz(note), stiffness=b) for note, b in true.items()))
    assert names(readings) == ["A1", "A2", "A3", "A4", "A5"]
    assert bench.model.piano.work.measured == pytest.approx(true, rel=0.05)
    measured, expected = (Piano.from_measurements(each).cents for each in (bench.model.piano.work.measured, true))
    assert measured == pytest.approx(expected, abs=1)


def test_an_undone_piano_note_is_measured_again_only_when_struck_again():
    bench, note = Bench(), pluck(220, 2, stiffness=0.0004)
    bench.model.piano.is_measuring = True
    bench.play(silence(0.2), note[: len(note) // 2])
    assert list(bench.model.piano.work.measured) == [57]
    bench.model.piano.undo()
    bench.play(note[len(note) // 2 :])
    assert not bench.model.piano.work.measured
    bench.play(pluck(220, stiffness=0.0003))
    assert bench.model.piano.work.measured == {57: pytest.approx(0.0003, rel=0.05)}


@pytest.mark.parametrize(
    ("sound", "obstacle"),
    [
        (pluck(220, 0.4, stiffness=0.0004), "Hold it"),
        (tone([(220, 1)], 1.5), "Too few of its partials"),
        (held(220, 1.5), "not stretched"),
        (moving_tone(detuned(220, 15 * times(2))), "pitch moved"),
    ],
    ids=["short", "sine", "organ", "turning pin"],
)
def test_a_piano_note_that_is_shown_but_not_measured_has_a_reason(sound, obstacle):
    bench = Bench(tuning={"instrument": "piano"})
    log = bench.model.piano
    log.is_measuring = True
    bench.play(silence(0.2), sound)
    assert (log.work.measured, log.unmeasured[0]) == ({}, 57)
    assert obstacle in log.unmeasured[1]
    bench.play(silence(0.3), pluck(220, stiffness=0.0004))
    assert (list(log.work.measured), log.unmeasured) == ([57], None)


def test_a_pianos_keys_are_ticked_while_they_are_in_tune_with_the_targets_in_force():
    bench = Bench(tuning={"instrument": "piano"})
    bench.play(silence(0.2), pluck(220), pluck(detuned(440, 9)), pluck(note_hz(105), 0.45), pluck(110, 1.8))
    assert bench.model.piano.tuned == {45, 57, 105}
    bench.play(pluck(detuned(220, -8)))
    bench.change({"tuning.a4_hz": 442})
    assert bench.model.piano.tuned == set()
    bench.change({"tuning.a4_hz": 440})
    assert bench.model.piano.tuned == {45, 105}


def test_a_ticked_key_that_is_played_again_99_cents_flat_under_a_lock_loses_its_tick():
    bench = piano(lock="A4")
    strike(bench, 69, 0, 1)
    assert bench.model.piano.tuned == {69}
    strike(bench, 57, -20, 1)  # an octave, to compare
    assert bench.model.piano.tuned == {69}
    strike(bench, 69, -99, 1)
    assert bench.model.piano.tuned == set()


def test_a_piano_60_cents_flat_is_followed_up_the_keyboard_as_each_key_is_raised():
    bench = piano()
    strokes = [
        (note, cents) for note, flat in ((69, -60), (70, -68), (71, -53), (72, -72)) for cents in (flat, -25, 8, 0)
    ]
    readings = [strike(bench, note, cents, 0.45) for note, cents in [*strokes, (72, -70)]]  # and then its next string
    assert [(each.target.note, round(each.cents)) for each in readings] == [*strokes, (72, -70)]
    summary = bench.model.piano.summary()
    assert summary.present_cents == pytest.approx({69: 0, 70: 0, 71: 0, 72: -70}, abs=0.3)
    assert "about 64 cents flat" in summary.advice


def test_one_lock_puts_right_a_piano_that_is_nearly_a_semitone_flat():
    bench = piano()
    assert strike(bench, 69, -88).target.name == "G#4"
    bench.change({"tuner.lock": "A4"})
    strike(bench, 69, -88)
    bench.change({"tuner.lock": ""})
    assert [strike(bench, note, -92).target.note for note in (70, 57)] == [70, 57]
    assert set(bench.model.piano.summary().present_cents) == {57, 69, 70}


def test_a_key_that_rings_on_as_the_lock_moves_is_not_taken_for_the_next():
    bench, note = piano(lock="A4"), pluck(440, 2)
    bench.play(silence(0.1), note[: len(note) // 2])
    bench.change({"tuner.lock": "A#4"})
    bench.play(note[len(note) // 2 :])
    assert list(bench.model.piano.summary().present_cents) == [69]


@pytest.mark.parametrize(("note", "cents"), [(69, 25), (105, 40), (21, -30)])
def test_a_piano_near_pitch_is_read_as_it_is(note, cents):
    assert strike(piano(), note, cents, 1).target.note == note


@pytest.mark.parametrize(("note", "flat_cents", "over_cents"), [(69, 60, 15), (40, 40, 6), (81, 45, 15), (69, -10, 0)])
def test_overpull_aims_a_key_sharp_by_a_share_of_its_rise_and_its_ticks_do_not_outlast_it(note, flat_cents, over_cents):
    bench = piano()
    log = bench.model.piano
    log.pitch.set_overpull(True)
    assert strike(bench, note, -flat_cents).cents == pytest.approx(-flat_cents - over_cents, abs=0.5)
    assert strike(bench, note, over_cents, 2.2).verdict == "in tune"
    assert log.tuned == {note}
    log.pitch.set_overpull(False)
    assert log.tuned == (set() if over_cents else {note})


def test_work_in_progress_of_version_1_opens_and_is_written_back_whole():
    pianos_folder().mkdir(parents=True)
    path = pianos_folder() / "in-progress.json"
    shutil.copy(ROOT / "tests" / "music" / "data" / "piano-work-version-1.json", path)
    PianoWork(path).measured |= {45: 0.0002}
    later = PianoWork(path)
    assert list(later.measured.items()) == [(57, 0.0004), (33, 0.0003), (45, 0.0002)]
    assert (later.ticks("Hall"), saved_pianos()) == ({69: 440}, [])
    assert '"A2": 0.0002' in path.read_text()


@pytest.mark.parametrize(
    "text", ['{"realtime_masp_piano_work": 1, "measured": {"H9": 0.1}}', '{"realtime_masp_pi', "\0"]
)
def test_work_that_cannot_be_read_is_set_aside_and_not_written_over(tmp_path, text):
    (path := tmp_path / "in-progress.json").write_text(text)
    work = PianoWork(path)
    assert "kept as in-progress.damaged-1.json" in work.store.problem
    work.measured = {45: 0.0002}
    assert (tmp_path / "in-progress.damaged-1.json").read_text() == text
