"""Keeps the tests out of the user's own folders, and gives them the real program and a real microphone."""

import shutil
from contextlib import ExitStack

import pytest
from hypothesis import settings

from tests.rig import Program, VirtualMicrophone

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_folders(tmp_path_factory, monkeypatch):
    """platformdirs honours the first on Linux and macOS, and the second on Windows."""
    home = tmp_path_factory.mktemp("home")
    for name in ("XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME", "XDG_MUSIC_DIR"):
        monkeypatch.setenv(name, str(home / name.lower()))
    for name in ("WIN_PD_OVERRIDE_LOCAL_APPDATA", "WIN_PD_OVERRIDE_MYMUSIC"):
        monkeypatch.setenv(name, str(home / name.lower()))


@pytest.fixture(scope="session")
def compiled():
    """The kernels are in the disk cache, so a program that a test starts need not compile them."""
    from realtime_masp.dsp.native.compiling import prepare

    prepare()


@pytest.fixture
def make_virtual_mic(tmp_path):
    """make_virtual_mic(rate=16000, channels=8) -> a private sound server, which a test may do anything to."""
    if not (shutil.which("pulseaudio") and shutil.which("pacat")):
        pytest.skip("needs pulseaudio and pulseaudio-utils, which scripts/test installs")
    with ExitStack() as stack:
        yield lambda **format_: stack.enter_context(VirtualMicrophone(tmp_path, **format_))


@pytest.fixture
def virtual_mic(make_virtual_mic):
    return make_virtual_mic()


@pytest.fixture
def program(tmp_path, compiled):
    """program("--terminal", env=virtual_mic.env) -> the command, running in tmp_path.

    Unless `env` says otherwise, it has neither a display nor a sound card.
    """
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(Program(tmp_path, arguments, **options))
