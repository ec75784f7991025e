"""Real windows on a private X server, fed by a real session."""

import os
import shutil
import subprocess
import sys

import pytest
from PyQt6.QtCore import QCoreApplication, Qt

from realtime_masp.live.sources import SignalSource
from tests.ui.user import WAIT_MS


@pytest.fixture(scope="session")
def display():
    """The environment of a private Xvfb, or of Qt's offscreen platform where there is none. Elsewhere, the desktop."""
    if sys.platform != "linux":
        return {"QT_QPA_PLATFORM": "windows" if sys.platform == "win32" else "cocoa"}
    if not shutil.which("Xvfb"):
        return {"QT_QPA_PLATFORM": "offscreen"}
    read, write = os.pipe()
    # The server must outlive Qt, which keeps its connection to the end; -terminate stops it when that closes.
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", "2600x1700x24", "-nolisten", "tcp", "-terminate"]
    subprocess.Popen(command, pass_fds=[write], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    os.close(write)
    with os.fdopen(read) as pipe:
        return {"QT_QPA_PLATFORM": "xcb", "DISPLAY": f":{pipe.readline().strip()}"}


@pytest.fixture(scope="session")
def qapp_args(display):
    """Makes pytest-qt's application use that server, without changing the environment of other tests."""
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)  # which a test cannot answer
    server = ["-display", display["DISPLAY"]] if "DISPLAY" in display else []
    return ["realtime-masp", "-platform", display["QT_QPA_PLATFORM"], *server]


@pytest.fixture
def make_context(qapp, tmp_path, monkeypatch):
    """make_context({"display.theme": "light"}) -> a Context on a silent session with no source yet."""
    from realtime_masp.live.session import Session
    from realtime_masp.settings.store import load_settings
    from realtime_masp.ui.style import apply_theme
    from realtime_masp.ui.view import Context

    monkeypatch.chdir(tmp_path)
    for folder in ("HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_MUSIC_DIR"):
        monkeypatch.setenv(folder, str(tmp_path / folder.lower()))
    contexts = []

    def make(settings=None):
        store = load_settings(flags=settings)
        context = Context(Session(store.config), store)
        context.session.set_audible(False)
        apply_theme(qapp, context.theme)
        contexts.append(context)
        return context

    yield make
    for context in contexts:
        context.session.close()


@pytest.fixture
def context(make_context):
    return make_context()


@pytest.fixture
def open_window(make_context, qtbot):
    """open_window("tuner", {"tuning.a4_hz": 442}, signal=...) -> the real window, shown and taking keys.

    It has `.context`, `.view` (the visible one) and `.show_view(name)`. Without a signal it hears silence.
    """
    from realtime_masp.ui.window import Window
    from tests.ui.sounds import Tone

    windows = []

    def open_(view="monitor", settings=None, *, signal=None, size=(1280, 800)):
        context = make_context(settings)
        context.session.use(SignalSource(signal or Tone(440, amplitude=0), "Test sound"))
        window = Window(context, view)
        windows.append(window)
        window.resize(*size)
        with qtbot.waitExposed(window):
            window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow, timeout=WAIT_MS)
        return window

    yield open_
    for window in windows:
        window.close()
        window.deleteLater()
