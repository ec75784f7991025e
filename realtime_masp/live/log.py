"""Errors that nobody foresaw: their log, and what the user is told of them."""

import logging
import math
import time
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from realtime_masp.settings.folders import log_folder

MAX_LOG_BYTES = 1_000_000
FAULT_SHOWN_S = 8.0


def log_path() -> Path:
    return log_folder() / "errors.log"


def start_log() -> None:
    """Send the program's log to its file. If the folder cannot be made, Python's own fallback is standard error."""
    logger = logging.getLogger("realtime_masp")
    for old in [handler for handler in logger.handlers if isinstance(handler, RotatingFileHandler)]:
        logger.removeHandler(old)
        old.close()
    with suppress(OSError):
        log_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=MAX_LOG_BYTES, backupCount=1, encoding="utf-8", delay=True, errors="replace"
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(threadName)s %(name)s: %(message)s"))
        logger.addHandler(handler)
        logging.raiseExceptions = False  # a full disk must not turn each entry into a traceback


def logged(work: str, error: Exception) -> str:
    """Log that this work failed, and return what to tell the user after "Unexpected error"."""
    logging.getLogger(__name__).error("%s failed", work, exc_info=error)
    return f"{error!r:.200}. The details are in {log_path()}."


class Faults:
    """Those of a session, which goes on."""

    def __init__(self) -> None:
        self._message = ""
        self._kind: type[Exception] | None = None
        self._at_s = -math.inf

    @property
    def message(self) -> str:
        """The latest one, for as long as it takes to read; otherwise empty."""
        return self._message if time.monotonic() - self._at_s < FAULT_SHOWN_S else ""

    def report(self, error: Exception) -> None:
        # One that comes with every block is logged once.
        if type(error) is not self._kind or not self.message:
            self._message = f"Unexpected error in the analysis: {logged('The analysis', error)}"
        self._kind, self._at_s = type(error), time.monotonic()
