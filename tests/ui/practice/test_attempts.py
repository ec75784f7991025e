"""Attempts in the real window, through a microphone that also hears the guide."""

import os
import sys

import numpy as np
import pytest

from realtime_masp.practice import attempt as attempts
from realtime_masp.practice.records import load_record
from realtime_masp.practice.workflow.states import Paused, Ready, Singing
from realtime_masp.settings.folders import takes_folder
from tests.practice.songs import TUNE, in_time, presses, save_midi, save_sound
from tests.rig import column, read_rows
from tests.ui.practice.pupil import load, pick, reviewed, share_of_ink, sing
from tests.ui.shell.studio import share_of
from tests.ui.sounds import held
from tests.ui.user import notices

ODD_FOLDER = os.fsdecode(b"Fran\xe7ais") if sys.platform == "linux" else "Français"


def is_heard(studio):
    history, start = studio.session.history, studio.session.history.count
    studio.wait(lambda: history.count > start + 40)
    return bool((history.read(history.count - 10, history.count).frequency > 0).any())


def test_a_song_is_sung_with_a_pause_in_it_and_comes_back_with_its_take_after_a_restart(studio, tmp_path):
    studio.microphone.stop()
    window = studio.start("practice")
    view, workflow, theme = window.view, window.view.workflow, window.context.theme
    (tmp_path / ODD_FOLDER).mkdir()
    song = save_midi(tmp_path / ODD_FOLDER / f"{ODD_FOLDER}.mid", presses(in_time(TUNE[:9], beat_s=0.6)))
    window.open_file(song)
    studio.wait(lambda: workflow.choice.what == song)
    pick(window, "Speed", 1.1)
    studio.press("S")
    attempt = workflow.attempt
    # An octave down. The third note is flat, and after the pause the singer leaves out the last but one.
    targets = attempt.plan.targets
    sing(studio, [(each.start, each.end, each.pitch - 12 - 0.6 * (at == 2)) for at, each in enumerate(targets)])
    studio.wait(lambda: attempt.run.frames > 100 * targets[3].end)
    assert any(share_of_ink(view.plot, ink) for ink in (theme.good, theme.flat, theme.sharp))
    studio.press("Space")
    studio.microphone.play(held(700, 1))  # someone else
    assert (type(workflow.state), is_heard(studio)) == (Paused, False)
    studio.microphone.stop()
    studio.press("Space")
    rest = attempt.run.plan.targets
    sing(studio, [(each.start, each.end, each.pitch - 12) for each in rest if each is not rest[-2]])

    review = reviewed(window, studio.wait)
    cents = np.array([each.cents for each in review.results.outcomes], float)
    np.testing.assert_allclose(cents, [0, 0, -60, 0, 0, 0, 0, np.nan, 0], atol=12)
    assert (share_of(review.path, 700), notices(window)) == (0, "")
    assert [row.cells[1] for row in view.notes.rows].count("not sung") == 1
    assert "cents flat" in " ".join(button.accessibleDescription() for button in view.places.buttons)
    assert "8 of 9" in view.takes.takes.rows[0].cells[2]
    studio.wait(lambda: share_of_ink(view.plot, theme.good) and share_of_ink(view.plot, theme.flat))
    studio.press("1")
    studio.wait(lambda: workflow.state.cursor_s > review.results.outcomes[workflow.state.chosen].start)

    studio.quit()
    view = studio.start("practice").view
    studio.wait(lambda: view.takes.takes.rows)
    assert (view.workflow.choice.what, view.workflow.choice.options.speed) == (song, 1.1)


def test_with_no_guide_an_attempt_waits_for_a_singer_who_is_a_third_slower(studio, tmp_path):
    studio.microphone.stop()
    window = studio.start("practice")
    load(window, studio.wait, save_midi(tmp_path / "tune.mid", presses(in_time(TUNE[:10], beat_s=0.4))))
    pick(window, "Guide", "alone")
    studio.press("S")
    plan = window.view.workflow.attempt.plan
    sung = in_time(TUNE[:10], beat_s=0.6, start_s=plan.targets[0].start)
    assert sung[-1][0] > plan.end_s
    sing(studio, sung)
    assert reviewed(window, studio.wait).record.score.sung == 10


def test_with_flags_the_program_starts_at_once_and_a_silent_singer_gets_no_notes(program, virtual_mic, tmp_path):
    save_midi(tmp_path / "tune.mid", presses(in_time(TUNE[:3])), presses(in_time([48, 43, 45])))
    env = virtual_mic.env | {"QT_QPA_PLATFORM": "offscreen"}
    running = program("--reference", "tune.mid", "--record", "mine.wav", env=env)
    running.wait_for(lambda: (record := load_record(tmp_path / "mine.wav")) and record.fingerprint)
    record = load_record(tmp_path / "mine.wav")
    assert (len(record.aims), record.is_whole, record.is_too_soft, record.score) == (3, True, True, None)
    assert not any(column(read_rows(tmp_path / "mine.csv"), "frequency") > 0)


def test_leaving_makes_a_fragment_that_is_no_result_and_stopping_in_the_count_in_leaves_no_take(studio):
    window = studio.start("practice")
    workflow = window.view.workflow
    studio.press("S")
    studio.wait(lambda: workflow.attempt.run.now_s > 0.5)
    studio.press("Space", "S")
    assert (type(workflow.state), studio.context.paused, list(takes_folder().iterdir())) == (Ready, False, [])

    studio.press("S")
    attempt = workflow.attempt
    studio.wait(lambda: attempt.run.now_s > attempt.plan.targets[1].start + 0.5)
    studio.press("Ctrl+1")
    assert (isinstance(workflow.state, Singing), studio.session.is_recording) == (False, False)
    studio.wait(lambda: load_record(attempt.take.path).fingerprint)
    record = load_record(attempt.take.path)
    assert 2 <= len(record.aims) < len(attempt.plan.targets)
    assert (record.is_whole, record.score, is_heard(studio)) == (False, None, True)
    killed = record.model_copy(update={"fingerprint": None})  # is known by its muted count-in alone
    assert killed.shift_in(attempt.take.path, pitch=None) == 0


@pytest.mark.parametrize("failing", ["save_record", "Guide"], ids=["at the start", "a moment later"])
def test_an_unforeseen_error_ends_the_attempt_and_the_microphone_is_heard(studio, monkeypatch, qtbot, failing):
    workflow = studio.start("practice").view.workflow
    monkeypatch.setattr(attempts, failing, lambda *_: 1 / 0)
    with qtbot.captureExceptions() as errors:
        studio.press("S")
        studio.wait(lambda: errors)
    assert (type(workflow.state), studio.session.is_recording, is_heard(studio)) == (Ready, False, True)


def test_a_recording_that_has_been_moved_starts_nothing_and_one_that_goes_later_files_nothing(studio, tmp_path):
    window = studio.start("practice")
    load(window, studio.wait, song := save_sound(tmp_path / "teacher.wav", in_time(TUNE[:3])))
    moved = song.rename(tmp_path / "moved.wav")
    studio.press("S")
    assert "teacher.wav: has been moved or deleted" in notices(window)
    assert (studio.session.is_recording, is_heard(studio)) == (False, True)

    moved.rename(song)
    studio.press("Esc", "S")
    song.unlink()
    studio.wait(lambda: not studio.session.is_recording)
    assert "teacher.wav: cannot be read" in notices(window)
    studio.wait(lambda: studio.session.status.recording is None)
    assert not any(load_record(take).is_whole for take in takes_folder().glob("*.wav"))
    assert is_heard(studio)


def test_a_take_of_the_record_key_is_measured_too_and_is_played_back_in_the_view(studio):
    window = studio.start("practice")
    view = window.view
    for _ in range(2):
        studio.press("Ctrl+R")
        studio.wait(lambda: isinstance(view.workflow.state, Ready))
        studio.sing()
        take = studio.stop()
        assert (reviewed(window, studio.wait).path, view.notes.rows[0].cells[0].strip()) == (take, "F2")
    studio.press("Ctrl+L")
    studio.wait(lambda: view.workflow.state.cursor_s is not None)
    assert studio.session.status.kind == "microphone"


def test_speech_leaves_out_a_pause_and_keeps_its_figures_when_its_take_is_played_back(studio, tmp_path):
    window = studio.start("practice")
    workflow = window.view.workflow
    pick(window, "Melody", "speaking")
    studio.press("S")
    studio.sing(0.6)
    studio.press("Space")
    studio.microphone.play(held(300, 1))
    studio.sing(0.6)
    studio.microphone.stop()
    studio.sing(0.6)
    studio.press("Space")
    live = workflow.state.figures["So far"]
    studio.press("S")
    take = reviewed(window, studio.wait).path
    pick(window, "Melody", "scale")
    studio.press("Ctrl+L")
    assert reviewed(window, studio.wait).path == take
    for figures in (live, workflow.state.figures["Whole take"]):
        assert (figures.median_hz, figures.mean_hz) == (87, pytest.approx(87, abs=2))
    assert window.view.takes.takes.rows[0].cells[2] == "87 Hz"
