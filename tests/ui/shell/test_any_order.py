"""The window's rules hold whatever is done to it, in whatever order.

For a long run, with other seeds: MASP_WALKS=200 scripts/test tests/ui/shell/test_any_order.py --timeout 0
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
import soundfile
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from PyQt6.QtWidgets import QApplication

from realtime_masp.live.sources import FileSource, MicrophoneSource
from realtime_masp.music.instruments import pitch_range_hz
from realtime_masp.settings.config import Config
from realtime_masp.settings.folders import config_folder, takes_folder
from realtime_masp.settings.store import load_settings, saved_settings_path
from realtime_masp.ui.shell.sources import use_demo
from realtime_masp.ui.widgets.controls import Button
from realtime_masp.ui.window import VIEWS
from tests.ui.shell.studio import SINGER_HZ, covered_controls, place, share_of
from tests.ui.user import Answers, drop, notices

WALKS = int(os.environ.get("MASP_WALKS", "5"))
CHANGES = [
    {"tuning.instrument": "violin"},
    {"tuning.instrument": "chromatic"},
    {"tuning.a4_hz": 442},
    {"analysis.min_hz": 200},
    {"analysis.bins_per_octave": 36},
    {"instruments.oud": {"strings": ["C2", "F2"]}, "tuning.instrument": "oud"},
]

ODD_NAMES = ["-rf", "a.b. c", "Übung 1 & 2 %20", *(["Fran\udce7ais", "<b>\n*?"] * (sys.platform == "linux"))]
CAN_REMOVE_OPEN_FILES = sys.platform != "win32"


def read_sound(path):
    with path.open("rb") as file:
        return soundfile.read(file)


def seconds_in(path):
    samples, rate = read_sound(path)
    return len(samples) / rate


def disk_is_full(_):
    raise OSError(28, "No space left on device")


def sound_of(source):
    """The same for a file before and after a seek."""
    return source.path if isinstance(source, FileSource) else source


class User(RuleBasedStateMachine):
    """Which step comes next never depends on timing, so a seed always gives the same walk."""

    def __init__(self, studio):
        super().__init__()
        self.studio = studio
        for folder in (config_folder(), takes_folder()):
            shutil.rmtree(folder, ignore_errors=True)
        self.running = None  # the take that has been started and not stopped, and its sound
        self.stopped = []  # takes that are yet to be checked, and whether each is of the microphone
        self.kept = {}  # the bytes of each file of every complete take
        self.attempts = {}  # of the takes that Practice guides, and ends by itself
        self.tunings = set()  # that this window has, and `saved_tunings` that any has saved
        self.saved_tunings = set()
        self.has_tidied = False  # the last takes may be gone
        self.other = None  # a second instance
        self.has_had_company = False  # so that the view and the size may be the other window's
        self.folder = Path(tempfile.mkdtemp(dir=studio.song.parent))
        studio.start()

    def teardown(self):
        try:
            self.will_stop()
            self.studio.quit()
            self.complete_takes_stay_as_they_are()
        finally:
            self.studio.quit()
            self.quit_the_other()

    def quit_the_other(self):
        if self.other:
            self.other.quit()
            self.other = None

    @property
    def window(self):
        return self.studio.window

    @property
    def session(self):
        return self.studio.session

    def started(self, *, of_microphone):
        source = self.session.source
        assert self.session.is_recording
        assert isinstance(source, MicrophoneSource) or not of_microphone
        assert not self.studio.context.paused
        self.running = self.session.take, sound_of(source)

    def will_stop(self):
        if self.running:
            self.stopped.append((self.running[0], isinstance(self.running[1], MicrophoneSource)))
            self.running = None

    # What the user does

    @rule(name=st.sampled_from(VIEWS))
    def change_view(self, name):
        before = self.window.view
        self.window.top_bar.tabs[name].click()
        assert self.window.top_bar.tabs[name].isChecked() or self.running
        if self.window.view is not before:
            assert not self.studio.context.paused
            assert not (self.window.view.needs_sound and self.session.status.is_over)

    @rule(what=st.sampled_from(["file", "demo", "microphone", "last take"]))
    def choose_source(self, what):
        if what == "file":
            drop(self.window, self.studio.song)
        elif what == "demo":
            use_demo(self.studio.context, "melody")
        else:
            self.studio.press("Ctrl+E" if what == "microphone" else "Ctrl+L")
        if what == "microphone" and not self.running:
            assert self.session.status.kind == "microphone"

    @rule(what=st.sampled_from(["file", "microphone"]))
    def open_what_cannot_be_opened(self, what):
        self.let_sound_in()
        before, paused = sound_of(self.session.source), self.studio.context.paused
        if what == "file":
            drop(self.window, self.studio.lyrics)
            assert (sound_of(self.session.source), self.studio.context.paused) == (before, paused)
        else:
            self.studio.context.use_microphone("Absent interface")
            self.studio.wait(lambda: self.session.source.name != "Absent interface")
            assert sound_of(self.session.source) == before or self.window.view.plays_sound
        assert self.studio.context.config.input.device == ""

    @rule(key=st.sampled_from(["Space", "Ctrl+Right", "Ctrl+Home", "Left", "Ctrl+,", "Esc"]))
    def pause_seek_or_open_the_settings(self, key):
        self.studio.press(key)

    @rule(key=st.sampled_from(["L", "M", "V", "G", "I", "Return"]))
    def ask_a_view_for_its_own_sound(self, key):
        if self.window.view.plays_sound:
            self.studio.press(key)

    @rule(seconds=st.sampled_from([0, 0.3]))
    def press_record(self, seconds):
        if self.running:
            self.will_stop()
            self.studio.stop()
        else:
            self.studio.press("Ctrl+R")
            self.started(of_microphone=True)
            self.studio.sing(seconds)

    @rule(seconds=st.sampled_from([0, 0.6]))
    def record_over_the_last_take(self, seconds):
        self.settle()
        if not self.running and (old := self.window.top_bar.record.last_take) and not old.is_relative_to(self.folder):
            with Answers(old, agree=True):
                self.window.top_bar.record.record_as()
            self.started(of_microphone=True)
            self.studio.sing(seconds)

    @rule(seconds=st.sampled_from([0, 0.3]))
    def start_or_stop_practising(self, seconds):
        self.change_view("practice")
        view = self.window.view
        self.studio.wait(lambda: not (hasattr(view, "workflow") and view.workflow.job))
        if not self.window.top_bar.tabs["practice"].isChecked():
            return
        self.studio.press("S")
        if self.running:
            self.will_stop()
        else:
            self.started(of_microphone=True)
            if view.workflow.attempt:  # or else it is free singing
                self.attempts[self.session.take] = view.workflow.attempt
            self.studio.sing(seconds)

    @rule()
    def record_what_is_playing(self):
        self.window.poll()
        if not self.running:
            self.studio.press("Ctrl+Shift+P")
            if self.session.is_recording:  # a short file may be over already
                self.started(of_microphone=False)
            else:
                self.stopped.append((self.session.take, False))

    @rule()
    def accept_an_offer(self):
        offers = [each for each in self.window.notices.findChildren(Button) if each.isVisible() and each.text() != "✕"]
        if offers:
            if offers[0].text().startswith("Stop the take"):
                self.will_stop()
            offers[0].click()

    @rule(values=st.sampled_from([*CHANGES, None]))
    def change_or_restore_the_settings(self, values):
        if values is None:
            self.studio.context.reset_settings()
        elif self.studio.context.change(values):
            self.note_tunings(*(key.removeprefix("instruments.") for key in values if key.startswith("instruments.")))

    def note_tunings(self, *names):
        self.tunings.update(names)
        self.saved_tunings.update(names)

    @rule(name=st.sampled_from(["viol", *ODD_NAMES]), is_full=st.booleans())
    def save_a_tuning(self, name, is_full):
        context = self.studio.context
        with pytest.MonkeyPatch.context() as patch:
            if is_full and not (self.running or self.stopped):
                patch.setattr(os, "fsync", disk_is_full)
            is_taken = context.change({f"instruments.{name}": {"strings": ["D2"]}})
        context.retry_saving(now=True)
        assert is_taken or name in self.saved_tunings - self.tunings or "\udce7" in name
        assert "not saved" not in notices(self.window)
        self.note_tunings(*[name] * is_taken)

    @rule(name=st.sampled_from(["viol", "lute", "-rf"]))
    def save_a_tuning_in_a_second_window(self, name):
        self.other, self.has_had_company = self.other or self.studio.another(), True
        if name in self.other.context.config.instruments:
            return  # to save it again would be to change it on purpose
        if self.other.context.change({f"instruments.{name}": {"strings": ["G2"]}}):
            self.saved_tunings.add(name)
        else:
            assert name in self.tunings
        self.other.press("Esc")

    @rule(name=st.sampled_from(ODD_NAMES))
    def record_under_an_odd_name(self, name):
        (folder := self.folder / name).mkdir(exist_ok=True)
        self.settle()
        if not self.running and not any(folder.iterdir()):
            self.studio.context.start_take(folder / f"{name}.wav")
            self.started(of_microphone=True)
            self.studio.sing(0.3)

    @rule(where=st.sampled_from(["absent/take.wav", "x" * 300, "../lyrics.wav", "../lyrics.wav/take.wav", "."]))
    def fail_to_start_a_take(self, where):
        context = self.studio.context
        self.let_sound_in()
        before = sound_of(self.session.source), context.paused
        assert context.start_take(self.folder / where) is None
        assert (sound_of(self.session.source), context.paused) == before

    @rule()
    def empty_the_takes_folder(self):
        self.settle()
        if CAN_REMOVE_OPEN_FILES and self.session.status.kind != "file":
            self.has_tidied = True
            shutil.rmtree(takes_folder(), ignore_errors=True)
            self.kept = {file: content for file, content in self.kept.items() if file.parent != takes_folder()}
            if self.running:
                self.studio.wait(lambda: not self.running[0].is_open or self.running[0].path.exists())

    @rule()
    def delete_the_saved_settings(self):
        """What the window holds is written again with its next change."""
        self.quit_the_other()
        saved_settings_path().unlink(missing_ok=True)
        self.studio.context.change({"tuning.tonic": "C"})
        self.saved_tunings = set(load_settings().config.instruments)

    @rule()
    def let_sound_in(self):
        history, start = self.session.history, self.session.history.count
        self.studio.wait(lambda: self.session.status.state != "preparing")
        self.studio.wait(
            lambda: history.count > start + 10 or self.session.status.is_over or self.studio.context.paused
        )
        self.window.poll()

    @rule(size=st.sampled_from([(900, 480), (1089, 526), (1400, 900)]))
    def quit_and_start_again(self, size):
        had_company = self.has_had_company
        self.has_had_company = False
        self.quit_the_other()
        self.window.resize(*size)
        self.studio.wait(lambda: self.window.windowHandle().size() == self.window.size())
        config, view = self.studio.context.config, type(self.window.view)
        self.will_stop()
        self.studio.quit()
        self.studio.start()
        assert (self.window.width(), self.window.height()) == size or had_company
        now, self.tunings = self.studio.context.config, set(self.saved_tunings)
        assert now.model_dump(exclude={"instruments"}) == config.model_dump(exclude={"instruments"})
        assert config.instruments.items() <= now.instruments.items()
        assert type(self.window.view) is view or had_company
        self.settle()
        last = self.window.top_bar.record.last_take
        assert last in (self.kept or [None]) or (last is None and self.has_tidied)

    def settle(self):
        self.studio.wait(lambda: not any(take.is_open for take, _ in self.stopped))
        self.window.poll()
        self.complete_takes_stay_as_they_are()

    # What always holds

    @invariant()
    def a_take_keeps_its_source_until_it_is_stopped_and_the_timer_counts_what_is_stored(self):
        self.window.poll()
        if self.running and self.session.status.is_over:
            self.window.poll()
            self.will_stop()
        if self.running and self.running[0] in self.attempts and not self.session.is_recording:
            self.will_stop()
        assert self.session.is_recording == bool(self.running)
        if self.running:
            take, sound = self.running
            assert (self.session.take, sound_of(self.session.source)) == (take, sound)
            minutes, seconds = map(int, self.window.top_bar.record.text().removeprefix("■ ").split(":"))
            assert not seconds or 60 * minutes + seconds <= seconds_in(take.path)

    @invariant()
    def complete_takes_stay_as_they_are(self):
        if any(take.is_open for take, _ in self.stopped):
            return  # it may be replacing another at this moment
        for take, is_of_microphone in self.stopped:
            if take in self.attempts and not self.attempts[take].has_listened:
                continue  # stopped in its count-in, so it holds nothing
            assert take.path.exists() == bool(take.seconds)
            if take.seconds:
                assert take.path not in self.kept or take.seconds >= 0.5
                assert seconds_in(take.path) == take.seconds
                share = share_of(take.path, SINGER_HZ)
                if is_of_microphone and take not in self.attempts:
                    assert share is None or share > 0.7 or self.attempts  # a guide rings on into the microphone
                    assert take.seconds < 0.25 or read_sound(take.path)[0].any()  # no view's filter lingers
                self.kept |= {file: file.read_bytes() for file in (take.path, take.path.with_suffix(".csv"))}
        self.stopped.clear()
        assert [file for file, content in self.kept.items() if file.read_bytes() != content] == []

    @invariant()
    def the_range_is_the_views_own_and_is_named(self):
        self.window.poll()
        heard, bar = self.session.config, self.window.top_bar
        assert heard.tuning.instrument == "chromatic" or bar.tabs["tuner"].isChecked()
        assert not self.studio.context.scale.has_pure_fifths  # the violin's
        is_narrowed = pitch_range_hz(heard) != pitch_range_hz(Config())
        assert self.window.status_line.set_up.text().startswith("Range") == is_narrowed

    @invariant()
    def no_tuning_is_lost(self):
        assert set(self.studio.context.config.instruments) == self.tunings
        assert set(load_settings().config.instruments) == self.saved_tunings >= self.tunings

    @invariant()
    def the_window_shows_what_is_so(self):
        window, context = self.window, self.studio.context
        QApplication.processEvents()
        status = self.session.status
        assert not status.is_fault, status.message
        assert status.kind == "microphone" or status.playing != context.paused
        assert window.view.plays_sound or not context.transport.is_lent
        window.layout().activate()
        assert window.rect().contains(place(window.status_line))
        assert covered_controls(window) == []
        if window.top_bar.tabs["monitor"].isChecked():
            figures, needle = window.view.readout.figures.shown, window.view.readout.gauge.shown
            assert needle == (figures.cents if figures and not figures.stale else None)
            assert needle is None or abs(needle) <= 50


def test_the_rules_hold_in_any_order_of_events(studio):
    walks = settings(
        max_examples=WALKS,
        stateful_step_count=30,
        derandomize="MASP_WALKS" not in os.environ,
        phases=[Phase.generate],  # shrinking would take a real window minutes
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: User(studio), settings=walks)
