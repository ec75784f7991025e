"""What the Tuner's tests do and see."""

from tests.ui.sounds import Tone
from tests.ui.user import control


def says(window):
    shown = window.view.plate.shown
    return str(shown.note), shown.verdict, shown.cents


def choose(window, name, text):
    choice = control(window, name)
    choice.setCurrentIndex(choice.findText(text))
    choice.activated.emit(choice.currentIndex())


class Together:
    rate = Tone.rate

    def __init__(self, *tones):
        self._tones = tones

    def read(self, count):
        return sum(tone.read(count) for tone in self._tones)
