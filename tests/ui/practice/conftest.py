import pytest

from tests.ui.shell.conftest import studio  # noqa: F401
from tests.ui.user import WAIT_MS


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=WAIT_MS)
