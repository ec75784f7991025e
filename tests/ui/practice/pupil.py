"""What a user does in the Practice view."""

import numpy as np
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QComboBox

from realtime_masp.practice.workflow.reviewing import Reviewing
from tests.practice.songs import sound_of
from tests.ui.user import drop, pixels


def pick(window, name, value):
    """From a list, which may be on the sheet of options. A text stands for its option."""
    [choice] = [each for each in window.view.findChildren(QComboBox) if each.accessibleName() == name]
    choice.show_value(value)
    choice.setCurrentIndex(choice.findText(value)) if choice.currentIndex() < 0 else None
    choice.activated.emit(choice.currentIndex())


def load(window, wait, song):
    drop(window, song)
    wait(lambda: window.view.workflow.choice.what == song and not window.view.workflow.job)


def reviewed(window, wait):
    workflow = window.view.workflow
    wait(lambda: isinstance(workflow.state, Reviewing) and not workflow.job)
    return workflow.state.review


def sing(studio, notes):
    """At these times of the guide that is playing, and 10 dB over it."""
    run = studio.window.view.workflow.attempt.run
    sound = np.pad(3.3 * sound_of(notes), (0, 60 * 16000))
    studio.wait(lambda: run.now_s > 2.5)
    studio.microphone.play(sound[round(run.now_s * 16000) :], 16000)


def share_of_ink(widget, ink):
    return np.mean((pixels(widget) == QColor(ink).getRgb()[:3]).all(axis=2))
