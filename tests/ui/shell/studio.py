"""The whole program in the tests' own process: the real window, and a singer at the virtual microphone."""

import copy

import numpy as np
import soundfile
from PyQt6.QtCore import QEvent, QPoint, QRect
from PyQt6.QtWidgets import QAbstractButton, QAbstractSlider, QAbstractSpinBox, QApplication, QComboBox

from realtime_masp.live.ranges import check_usable
from realtime_masp.live.session import Session
from realtime_masp.settings.store import load_settings
from realtime_masp.settings.window_state import WindowState, window_state_path
from realtime_masp.ui.app import close_session, open_window
from realtime_masp.ui.view import Context
from tests.rig import column, read_rows
from tests.ui.sounds import Tone, held
from tests.ui.user import WAIT_MS, press

SINGER_HZ = 87  # an F2, in whole cycles to the second. No demo, lesson or file here has it
SONG_HZ = 330


class Studio:
    def __init__(self, qtbot, microphone, folder):
        self.microphone = microphone
        self.window = None
        self._qtbot = qtbot
        self.song, self.lyrics = folder / "song.wav", folder / "lyrics.wav"
        soundfile.write(self.song, held(SONG_HZ, 30, harmonics=[1, 2, 3])[::6], Tone.rate // 6)
        self.lyrics.write_text("la la la")
        microphone.play(held(SINGER_HZ, 1))

    def another(self):
        """A second instance of the program, for the same user and microphone."""
        other = copy.copy(self)
        other.start("monitor")
        return other

    def start(self, view=None, flags=None):
        """As the live command does."""
        store = load_settings(flags=flags, check=check_usable)
        self.session = Session(store.shared)
        self.session.set_audible(False)  # or the microphone would hear it
        self.session.use_microphone()
        self.context = Context(self.session, store, WindowState(window_state_path()))
        self.window = open_window(self.context, view)
        self._qtbot.waitUntil(lambda: self.window.windowHandle().isExposed(), timeout=WAIT_MS)
        self.wait(lambda: self.session.status.state != "preparing")
        return self.window

    def quit(self):
        if self.window:
            self.window.close()
            close_session(self.context)
            self.wait(lambda: self.session.status.recording is None)
            self.context.transport.poll()
            self.window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self.window = None

    def press(self, *keys):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        press(self.window, *keys)
        self.window.poll()

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=WAIT_MS)

    def sing(self, seconds=0.6):
        """Until the take holds so much more."""
        until_s = self.session.status.recorded_s + seconds
        self.wait(lambda: self.session.status.recorded_s >= until_s)

    def stop(self):
        """Press Record until the take ends, and return its path."""
        take = self.session.take
        while self.session.is_recording:  # a press that comes too soon counts as a bounce
            self.press("Ctrl+R")
            self._qtbot.wait(10)
        self.wait(lambda: not take.is_open)
        self.window.poll()
        return take.path


def share_of(take, hz):
    """Of the rows of a take that have a pitch, the share that have this one. None if there are hardly any."""
    pitches = column(read_rows(take.with_suffix(".csv")), "frequency")
    pitches = pitches[pitches > 0]
    return float(np.mean(np.abs(pitches / hz - 1) < 0.06)) if len(pitches) >= 20 else None


def is_of_the_singer(take):
    return (share_of(take, SINGER_HZ) or 0) > 0.85


def place(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def covered_controls(window):
    """The names of the controls that lie under a notice or the settings."""
    covers = [part for part in (window.notices, window.settings_panel) if part and part.isVisible()]
    return [
        each.accessibleName()
        for each in window.findChildren((QAbstractButton, QComboBox, QAbstractSlider, QAbstractSpinBox))
        for cover in covers
        if not cover.isAncestorOf(each)
        and each.visibleRegion().translated(place(each).topLeft()).intersects(place(cover))
    ]
