"""The cost of the whole program: CPU, delay to the screen, launch time and memory.

    python benchmarks/whole_program.py              # about two minutes
    python benchmarks/whole_program.py --minutes 30 # adds the long run that shows whether memory is flat

The real command runs in a 1280 x 800 window under Xvfb, and hears a generated singer on the virtual microphone.
`window_probe.py` starts it and watches from inside. Needs Linux, Xvfb and PulseAudio. Xvfb's own CPU is not counted.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from singer import RATE, singer

HERE = Path(__file__).resolve().parent
MODULES = [f"realtime_masp.{name}" for name in ("cli.main", "ui.app", "ui.monitor.view", "dsp.tracker")]
HISTORY_FULL_S = 130  # memory may grow until the two minutes of history have been written once


@contextmanager
def x_server() -> Iterator[str]:
    read, write = os.pipe()
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL) as server, os.fdopen(read) as pipe:
        os.close(write)
        try:
            yield f":{pipe.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def singing() -> Iterator[None]:
    sound = singer().tobytes()
    command = ["pacat", "--format=float32le", "--channels=1", f"--rate={RATE}", "--latency-msec=1000"]
    player = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0)

    def feed() -> None:
        with suppress(OSError):
            while True:
                player.stdin.write(sound)

    threading.Thread(target=feed, daemon=True).start()
    try:
        yield
    finally:
        player.terminate()
        player.wait()


def run(environment: dict[str, str], *, shown_s: float = 0, minimised_s: float = 0) -> dict[str, Any]:
    """Launch the program once. With no times, it quits at its first reading."""
    plan = json.dumps({"launched_s": time.time(), "shown_s": shown_s, "minimised_s": minimised_s})
    command = [sys.executable, str(HERE / "window_probe.py"), plan]
    done = subprocess.run(
        command,
        env=environment,
        cwd=environment["XDG_CONFIG_HOME"],
        stdout=subprocess.PIPE,
        check=True,
        timeout=shown_s + minimised_s + 300,
    )
    return json.loads(done.stdout.splitlines()[-1])


def row(measure: str, value: float, unit: str, limit: float, *, at_least: bool = False) -> bool:
    met = value >= limit if at_least else value <= limit
    target = f"{'at least' if at_least else 'at most'} {limit:g} {unit}".strip()
    print(f"| {measure} | {f'{value:.3g} {unit}'.strip()} | {target} | {'yes' if met else 'NO'} |", flush=True)
    return met


def measure(environment: dict[str, str], options: argparse.Namespace) -> Iterator[bool]:
    if not options.skip_first_launch:
        first = run(environment)
        yield row("first launch, to a window that says it is preparing", first.get("preparing_s", np.inf), "s", 2)
        print(f"| first launch, to the first reading | {first['reading_s']:.3g} s | | |")
        yield row("first launch, peak memory", first["peak_mb"], "MB", 400)
    else:
        run(environment)  # brings the rest of the bytecode, and the kernels if they are stale
    launches_s = [run(environment)["reading_s"] for _ in range(options.launches)]
    yield row(f"launch to the first reading, warm, median of {len(launches_s)}", np.median(launches_s), "s", 2.5)

    usual = run(environment, shown_s=options.seconds, minimised_s=options.seconds / 2)
    yield row("CPU in the Monitor view", usual["shown_cpu_percent"], "%", 20)
    for name, percent in sorted(usual["thread_cpu_percent"].items(), key=lambda thread: -thread[1]):
        if percent >= 0.05:
            print(f"| of which {name} | {percent:.1f} % | | |")
    yield row("paints a second", usual["paints_per_s"], "", 30, at_least=True)
    yield row("CPU while minimised", usual["minimised_cpu_percent"], "%", 5)
    yield row("callback to paint, 95th percentile of all frames", usual["delay_p95_ms"], "ms", 45)
    yield row("peak memory", usual["peak_mb"], "MB", 400)
    yield row("samples lost", usual["dropped"], "", 0)

    if options.minutes:
        long = run(environment, shown_s=60 * options.minutes)
        settled = np.array([sample for sample in long["memory_mb"] if sample[0] >= HISTORY_FULL_S])
        growth_mb = np.polyfit(*settled.T, 1)[0] * np.ptp(settled[:, 0])
        name = f"{options.minutes:g}-minute run"
        yield row(f"{name}: peak memory", long["peak_mb"], "MB", 400)
        yield row(f"{name}: growth of memory after the history is full", growth_mb, "MB", 2)
        yield row(f"{name}: CPU", long["shown_cpu_percent"], "%", 20)
        yield row(f"{name}: samples lost", long["dropped"], "", 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=30, help="length of the run that measures CPU and delay")
    parser.add_argument("--launches", type=int, default=5, help="number of warm launches")
    parser.add_argument("--minutes", type=float, default=0, help="length of the long run, 3 or more")
    parser.add_argument("--skip-first-launch", action="store_true", help="use the kernels that are already compiled")
    options = parser.parse_args()
    if 0 < options.minutes < 3 or options.launches < 1 or options.seconds <= 0:
        parser.error("--minutes must be 3 or more, and --launches and --seconds above 0")
    if missing := [tool for tool in ("Xvfb", "pulseaudio", "pacat") if not shutil.which(tool)]:
        parser.error(f"{', '.join(missing)} not found. Install xvfb, pulseaudio and pulseaudio-utils")
    if "VMIC_PID" not in os.environ:
        wrapper = str(HERE.parent / "scripts" / "with-virtual-mic")
        os.execv(wrapper, [wrapper, sys.executable, *sys.argv])

    with tempfile.TemporaryDirectory() as scratch, x_server() as display, singing():
        environment = os.environ | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
        environment |= {"XDG_CONFIG_HOME": scratch, "XDG_STATE_HOME": scratch}
        if not options.skip_first_launch:
            environment["NUMBA_CACHE_DIR"] = scratch
        # As after scripts/run, Python's own bytecode is in place. Without it every launch takes thrice as long.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        environment["PYTHONPYCACHEPREFIX"] = scratch
        subprocess.run([sys.executable, "-c", f"import {', '.join(MODULES)}"], env=environment, check=True)
        print("| measure | measured | target | met |\n| --- | --- | --- | --- |")
        return 0 if all(list(measure(environment, options))) else 1


if __name__ == "__main__":
    sys.exit(main())
