import pytest
from PyQt6.QtWidgets import QWidget

from realtime_masp.ui.widgets.announcer import Announcer, spoken
from tests.ui.user import WAIT_MS, press


@pytest.fixture
def announcer(qtbot):
    qtbot.addWidget(display := QWidget())
    announcer = Announcer(display, "The reading")
    display.show()
    display.activateWindow()
    announcer.setFocus()
    qtbot.waitUntil(announcer.hasFocus, timeout=WAIT_MS)
    yield announcer
    display.close()


def test_signs_are_spoken_as_words():
    assert spoken("B♭3: −4 cents · F♯") == "B flat 3: minus 4 cents, F sharp"


def test_a_line_is_finished_before_the_newest_follows(announcer, qtbot):
    for line in ("one", "two", "three"):
        announcer.say(line)
    assert announcer.accessibleName() == "one"
    qtbot.waitUntil(lambda: announcer.accessibleName() != "one", timeout=WAIT_MS)
    assert announcer.accessibleName() == "three"


def test_the_arrows_go_through_the_details_at_once(announcer):
    announcer.say("Results", "first", "second")
    heard = []
    for key in ("Down", "Down", "Down", "Up", "Up"):
        press(announcer, key)
        heard.append(announcer.accessibleName())
    assert heard == ["first", "second", "second", "first", "Results"]
