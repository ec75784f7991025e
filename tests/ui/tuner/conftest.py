from unittest.mock import Mock

import pytest

from realtime_masp.audio.speaker import Speaker
from realtime_masp.tuner import sounds
from tests.ui.user import WAIT_MS


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=WAIT_MS)


@pytest.fixture(autouse=True)
def speaker(monkeypatch):
    """Keeps the drone from the real loudspeaker. test_sounds.py hears it through a virtual one."""
    speaker = Mock(Speaker, problem=None)
    monkeypatch.setattr(sounds, "Speaker", lambda: speaker)
    return speaker
