"""Slow work for a slider: done off the GUI thread, and only for the newest value."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

Question = TypeVar("Question")
Result = TypeVar("Result")


class Latest(Generic[Question, Result]):
    """At most one job runs, and none waits, so a dragged slider builds no backlog."""

    def __init__(
        self, compute: Callable[[Question], Result], show: Callable[[Result], object], wake: Callable[[], object]
    ) -> None:
        """`wake` is called from the worker's thread when there is a result to poll for."""
        self._compute, self._show, self._wake = compute, show, wake
        self._pool = ThreadPoolExecutor(1, thread_name_prefix="consonance")
        self._job: tuple[Question, Future[Result]] | None = None
        self.shown: Question | None = None

    def poll(self, wanted: Question) -> None:
        """Show a finished result, and start on `wanted` if that is not it. Call from the GUI thread."""
        if self._job and self._job[1].done():
            (self.shown, future), self._job = self._job, None
            self._show(future.result())
        if not self._job and self.shown != wanted:
            self._job = wanted, self._pool.submit(self._compute, wanted)
            self._job[1].add_done_callback(lambda _: self._wake())
