"""Long work, such as opening a recording, beside a window that must go on drawing."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Generic, TypeVar

from realtime_masp.audio.files import Progress

Result = TypeVar("Result")


class Job(Generic[Result]):
    """Starts at once. Its thread does not keep the program from ending, as an executor's would."""

    def __init__(self, title: str, work: Callable[[Progress], Result], then: Callable[[Result], object]) -> None:
        self.title = title
        self.share = 0.0
        self._then = then
        self._future: Future[Result] = Future()
        self._is_cancelled = False
        threading.Thread(target=self._run, args=(work,), name="job", daemon=True).start()

    @property
    def is_done(self) -> bool:
        return self._future.done()

    def conclude(self) -> None:
        """Call `then` on this thread, or raise what the work raised."""
        self._then(self._future.result())

    def cancel(self) -> None:
        self._is_cancelled = True

    def _progress(self, share: float) -> None:
        if self._is_cancelled:
            raise CancelledError
        self.share = share

    def _run(self, work: Callable[[Progress], Result]) -> None:
        try:
            self._future.set_result(work(self._progress))
        except Exception as error:
            self._future.set_exception(error)
