import os
import subprocess
import sys

import pytest

from realtime_masp.ui.preflight import debian_package
from tests.rig import SESSION_VARIABLES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display or Qt's libraries")


def problem(**environment):
    """From a new process, as this one has loaded Qt's libraries already."""
    kept = {key: value for key, value in os.environ.items() if key not in SESSION_VARIABLES}
    code = "from realtime_masp.ui.preflight import window_problem; print(window_problem())"
    return subprocess.check_output([sys.executable, "-c", code], env=kept | environment, text=True).strip()


def test_with_a_display_there_is_no_problem(qapp, display):
    assert problem(**display) == "None"


def test_no_display_is_said_plainly():
    assert problem().startswith("There is no display")


def test_a_display_that_does_not_answer_is_named():
    assert problem(DISPLAY="not a display") == "There is no display: nothing answers at DISPLAY='not a display'."


@pytest.mark.parametrize("session", [{"WAYLAND_DISPLAY": "wayland-0"}, {"QT_QPA_PLATFORM": "wayland;xcb"}])
def test_a_stale_wayland_display_is_named_unless_x_can_stand_in(qapp, display, tmp_path, session):
    stale = session | {"XDG_RUNTIME_DIR": str(tmp_path)}
    assert problem(**stale) == "There is no display: nothing answers at WAYLAND_DISPLAY='wayland-0'."
    assert problem(**stale, DISPLAY=display["DISPLAY"]) == "None"


def test_a_platform_that_qt_lacks_is_named():
    assert problem(QT_QPA_PLATFORM="mir") == "Qt has no platform named 'mir'. Unset QT_QPA_PLATFORM."


@pytest.mark.parametrize(("library", "package"), [("libxcb-icccm.so.4", "libxcb-icccm4"), ("libEGL.so.1", "libegl1")])
def test_a_library_that_cannot_be_loaded_gives_one_line_with_its_package(qapp, display, tmp_path, library, package):
    (tmp_path / library).touch()
    assert problem(**display, LD_LIBRARY_PATH=str(tmp_path)) == (
        f"The window needs the library {library}. On Debian or Ubuntu: sudo apt install {package}"
    )


def test_packages_are_named_as_debian_names_them():
    libraries = ["libxcb-cursor.so.0", "libxkbcommon-x11.so.0", "libX11-xcb.so.1", "libdbus-1.so.3", "libglib-2.0.so.0"]
    packages = ["libxcb-cursor0", "libxkbcommon-x11-0", "libx11-xcb1", "libdbus-1-3", "libglib2.0-0"]
    assert [debian_package(library) for library in libraries] == packages
