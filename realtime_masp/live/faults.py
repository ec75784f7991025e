"""Errors that nobody foresaw. They are shown and logged, and the session goes on."""

import logging
import math
import time

from realtime_masp.live.log import log_path

SHOWN_S = 8.0

logger = logging.getLogger(__name__)


class Faults:
    def __init__(self) -> None:
        self._message = ""
        self._kind: type[Exception] | None = None
        self._at_s = -math.inf

    @property
    def message(self) -> str:
        """The latest one, for as long as it takes to read; otherwise empty."""
        return self._message if time.monotonic() - self._at_s < SHOWN_S else ""

    def report(self, error: Exception) -> None:
        # One that comes with every block is logged once.
        if type(error) is not self._kind or not self.message:
            logger.error("The analysis failed", exc_info=error)
            self._message = f"Unexpected error in the analysis: {error!r:.200}. The details are in {log_path()}."
        self._kind, self._at_s = type(error), time.monotonic()
