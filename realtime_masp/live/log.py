"""The log of unexpected errors."""

import logging
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from realtime_masp.settings.folders import log_folder

MAX_LOG_BYTES = 1_000_000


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
