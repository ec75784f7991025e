"""Where this user's files go on each platform. Asking does not create a folder."""

from pathlib import Path

import platformdirs

PROGRAM = "realtime-masp"


def config_folder() -> Path:
    """Holds what the user changed in the window."""
    return platformdirs.user_config_path(PROGRAM, appauthor=False)


def log_folder() -> Path:
    """Holds the log of unexpected errors."""
    return platformdirs.user_log_path(PROGRAM, appauthor=False)


def takes_folder() -> Path:
    """Holds the takes that are recorded from the window."""
    return platformdirs.user_music_path() / PROGRAM
