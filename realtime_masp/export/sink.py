"""Where a live session's frames go besides its history."""

import logging
import threading
from abc import ABC, abstractmethod
from collections import deque
from pathlib import Path
from typing import Any, Protocol

from realtime_masp.dsp.frames import Frames
from realtime_masp.music.scale import Scale
from realtime_masp.storage.text import reason

WRITE_EVERY_S = 0.25  # the most that a killed program loses
MAX_WAITING = 12000  # a minute of blocks and frames

logger = logging.getLogger(__name__)


class Sink(Protocol):
    """Takes consecutive frames from the worker, and never makes it wait."""

    @property
    def problem(self) -> str | None:
        """Why it has stopped."""

    @property
    def is_urgent(self) -> bool:
        """Whether someone acts on each frame as it comes."""

    def write(self, frames: Frames, scale: Scale) -> None: ...

    def close(self, timeout_s: float = 0.0) -> None:
        """Finish, waiting at most so long for it. May be called again."""
        ...


class DiskSink(ABC):
    """A sink that stores on a thread of its own, so that a slow or full disk cannot stall capture."""

    is_urgent = False

    def __init__(self, path: Path) -> None:
        self.path = path
        self.problem: str | None = None
        self._waiting: deque[Any] = deque()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="disk", daemon=True)
        self._thread.start()

    @property
    def is_open(self) -> bool:
        return self._thread.is_alive()

    def write(self, frames: Frames, scale: Scale) -> None:
        self._put((frames, scale))

    def close(self, timeout_s: float = 0.0) -> None:
        self._closing.set()
        self._thread.join(timeout_s)

    @abstractmethod
    def _store(self, items: list[Any]) -> None:
        """Write what was put since the last call."""

    @abstractmethod
    def _finish(self) -> None:
        """Close the files, also after a failure."""

    @abstractmethod
    def _conclude(self) -> None:
        """All was written and closed without a failure, so what it replaces may go."""

    def _put(self, item: object) -> None:
        if len(self._waiting) >= MAX_WAITING:
            self._fail("the disk is too slow")
        if not self._closing.is_set():
            self._waiting.append(item)

    def _fail(self, cause: str) -> None:
        self.problem = self.problem or (
            f"{self.path}: writing stopped: {cause}. What came before is kept. Free some space, or use another disk."
        )
        self._closing.set()

    def _run(self) -> None:
        try:
            try:
                closing = False
                while not closing:
                    closing = self._closing.wait(WRITE_EVERY_S)
                    self._store([self._waiting.popleft() for _ in range(len(self._waiting))])
            finally:
                self._finish()
            if not self.problem:
                self._conclude()
        except OSError as error:
            self._fail(reason(error))
        except Exception as error:
            logger.exception("Writing %s failed", self.path)
            self._fail(str(error))
        self._waiting.clear()
