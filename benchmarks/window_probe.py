"""Runs the real command, and measures its window from inside. Started by `whole_program.py`; prints JSON."""

import json
import resource
import sys
import threading
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from itertools import accumulate
from pathlib import Path
from typing import Any

SETTLE_S = 1.0  # between the first reading, or minimising, and the start of a measurement
MEMORY_EVERY_S = 10
MAX_DELAY_MS = 2000


def thread_times_s() -> Counter[str]:
    """CPU time by the name of the thread: Python's name if it has one, and else the system's."""
    names = {thread.native_id: thread.name for thread in threading.enumerate()}
    times_s: Counter[str] = Counter()
    for task in Path("/proc/self/task").iterdir():
        with suppress(OSError):  # it has just ended
            name = names.get(int(task.name)) or (task / "comm").read_text().strip()
            name = "PortAudio" if name.startswith(("python", "Dummy")) else name  # the one that nobody names
            times_s[name] += int((task / "schedstat").read_text().split()[0]) / 1e9
    return times_s


class Probe:
    def __init__(self, window: Any, plan: dict[str, float], results: dict[str, Any]) -> None:
        from PyQt6.QtCore import QTimer

        self.window, self.plan, self.results = window, plan, results
        self.paints = self.painted_to = self.drawn_to = 0
        self.delays = [0] * (MAX_DELAY_MS + 1)  # a histogram, so that the probe's own memory is flat
        self.steps = self._steps()
        # A timer of no length fires once the paint has been handed to the X server.
        self.after_paint = QTimer(singleShot=True, interval=0, timeout=self._painted)
        self.timer = QTimer(singleShot=True, timeout=self._step)
        self.timer.start(0)

    def _painted(self) -> None:
        now_s, history = time.perf_counter(), self.window.context.session.history
        self.paints += self.drawn_to > self.painted_to
        for index in range(max(self.painted_to, history.first), self.drawn_to):
            if (delay_ms := 1000 * (now_s - history.arrival_s(index))) >= 0:
                self.delays[min(int(delay_ms) + 1, MAX_DELAY_MS)] += 1
        self.painted_to = self.drawn_to
        since_launch_s = time.time() - self.plan["launched_s"]
        if any(card.accessibleName().startswith("Preparing") for card in self.window.notices.cards):
            self.results.setdefault("preparing_s", since_launch_s)
        if self.window.view.readout.heard_hz:
            self.results.setdefault("reading_s", since_launch_s)

    def _step(self) -> None:
        if (wait_s := next(self.steps, None)) is not None:
            self.timer.start(round(1000 * wait_s))

    def _steps(self) -> Iterator[float]:
        """The run, as the waits between its steps."""
        results = self.results
        while "reading_s" not in results:
            yield 0.1
        if shown_s := self.plan["shown_s"]:
            yield SETTLE_S
            self.paints, self.delays, results["memory_mb"] = 0, [0] * len(self.delays), []
            start_s, start_cpu_s, threads_before = time.perf_counter(), time.process_time(), thread_times_s()
            while (elapsed_s := time.perf_counter() - start_s) < shown_s:
                pages = int(Path("/proc/self/statm").read_text().split()[1])
                results["memory_mb"].append((elapsed_s, pages * resource.getpagesize() / 1e6))
                yield min(MEMORY_EVERY_S, shown_s - elapsed_s + 0.01)
            results["shown_cpu_percent"] = 100 * (time.process_time() - start_cpu_s) / elapsed_s
            spent = {name: cpu_s - threads_before.get(name, 0) for name, cpu_s in thread_times_s().items()}
            results["thread_cpu_percent"] = {name: 100 * cpu_s / elapsed_s for name, cpu_s in spent.items()}
            results["paints_per_s"] = self.paints / elapsed_s
            counts = list(accumulate(self.delays))
            results["delay_p95_ms"] = bisect_left(counts, 0.95 * counts[-1])
        if minimised_s := self.plan["minimised_s"]:
            self.window.showMinimized()
            yield SETTLE_S
            start_s, start_cpu_s = time.perf_counter(), time.process_time()
            yield minimised_s
            elapsed_s = time.perf_counter() - start_s
            results["minimised_cpu_percent"] = 100 * (time.process_time() - start_cpu_s) / elapsed_s
        results["dropped"] = self.window.context.session.status.dropped
        status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
        results["peak_mb"] = int(status["VmHWM"].split()[0]) * 1024 / 1e6
        print(json.dumps(results), flush=True)
        self.window.close()


def attach(window_class: type, plan: dict[str, float]) -> None:
    """Have the window, once made, report each paint of its plots to a probe."""
    make = window_class.__init__

    def make_and_watch(window: Any, *args: object) -> None:
        from realtime_masp.ui.monitor.pane import Pane
        from realtime_masp.ui.monitor.plots import Plots

        paint, show_frames = Pane.paintEvent, Plots.show_frames
        probe = Probe(window, plan, {})

        def watched_paint(pane: Pane, event: object) -> None:
            paint(pane, event)
            probe.after_paint.start()

        def watched_show_frames(plots: Plots, history: object, end: int, *args: float, **options: bool) -> None:
            show_frames(plots, history, end, *args, **options)
            probe.drawn_to = end

        Pane.paintEvent, Plots.show_frames = watched_paint, watched_show_frames
        make(window, *args)

    window_class.__init__ = make_and_watch


class OnImport:
    """Attaches when the program itself imports its window, so that the order of its start-up is not changed."""

    @staticmethod
    def find_spec(name: str, path: list[str] | None, target: object = None) -> ModuleSpec | None:
        if name != "realtime_masp.ui.window":
            return None
        spec = PathFinder.find_spec(name, path)
        load = spec.loader.exec_module
        spec.loader.exec_module = lambda module: (load(module), attach(module.Window, PLAN))
        return spec


if __name__ == "__main__":
    PLAN = json.loads(sys.argv.pop())
    sys.meta_path.insert(0, OnImport)
    from realtime_masp.cli.main import main

    main()
