"""A teacher's hands and eyes."""

from tests.tones import cents
from tests.ui import user


def press(window, keys):
    user.press(window, *keys.split())


def wait_for(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=user.WAIT_MS)


def is_near(hz, expected_hz):
    return hz is not None and abs(cents(hz, expected_hz)) < 20
