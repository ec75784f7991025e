"""The process that compiles for the program, and how it is watched.

It reports its CPU time on standard output. A slow machine therefore gets all the time that it needs, a hang is seen
within seconds, and the child leaves when nobody reads any more. It does not wait on standard input for that: on
Windows, a thread that reads there blocks `import numpy`.
"""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

FROZEN_FLAG = "--compile-kernels"  # a packaged program has no `python -c`, so its launcher looks for this
REPORT_S = 0.25
STALLED_S = 15.0
MAX_CPU_S = 600.0  # twenty times the usual: it is going round in circles
_LEAST_PROGRESS_S = 0.05  # Windows counts CPU time in steps of 16 ms
_START = "import sys; sys.path.insert(0, sys.argv[1]); from realtime_masp.dsp.native.child import main; main()"


def command() -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, FROZEN_FLAG]
    return [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[3])]


def run() -> None:
    """Returns when the child has ended, or has been ended. Only the cache tells whether it succeeded."""
    try:
        child = subprocess.Popen(
            command(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return
    cpu_s, seen_s = [0.0], 0.0
    threading.Thread(target=_listen, args=(child.stdout, cpu_s), name="compiler", daemon=True).start()
    while not _ends(child, STALLED_S):
        if not seen_s + _LEAST_PROGRESS_S < cpu_s[0] < MAX_CPU_S:
            child.kill()
            _ends(child, 1.0)
            return
        seen_s = cpu_s[0]


def main() -> None:
    """The child's own side."""
    threading.Thread(target=_report, daemon=True).start()
    from realtime_masp.dsp.native.compiling import prepare

    prepare()
    os._exit(0)  # the interpreter would take a second to free what the compiler made


def _ends(child: subprocess.Popen[bytes], within_s: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        child.wait(within_s)
    return child.returncode is not None


def _listen(reports: IO[bytes], cpu_s: list[float]) -> None:
    with reports:
        for line in reports:
            with suppress(ValueError):
                cpu_s[0] = float(line)


def _report() -> None:
    with suppress(OSError):
        while True:
            os.write(1, b"%.2f\n" % (time.process_time() - time.thread_time()))
            time.sleep(REPORT_S)
    os._exit(1)
