"""Time and peak memory of `realtime-masp analyze` on long files. Memory should be flat, and time linear.

    .venv/bin/python benchmarks/long_files.py [--minutes 6 60] [--format flac]

Each file is a stereo melody with vibrato, on channel 2 only. Each run is the whole command in a process of its own,
start-up included, with the kernels already cached. The tracker's own time is that of its `process`
calls on the same sound, and the target for the CSV of an hour is 1.5 times that. It needs Linux or macOS.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RATE = 48000
MELODY = (57, 59, 60, 64, 62, 69, 67, 55, 52, 45)
NOTE_S, REST_S = 0.5, 0.1
COMMAND = ("-m", "realtime_masp", "analyze", "-o", "out.csv")
RUNS = {
    "CSV": COMMAND,
    "CSV, plot and MIDI": (*COMMAND, "--plot", "out.png", "--midi", "out.mid"),
    "analyze() and its notes": ("-c", "import sys, realtime_masp; realtime_masp.analyze(sys.argv[1]).notes"),
}
# In a process of its own, because a child's peak memory starts from its parent's.
TRACKER_ALONE = """
import pathlib, sys, time, realtime_masp
from realtime_masp.audio.files import open_audio
with open_audio(pathlib.Path(sys.argv[1])) as file:
    tracker, total_s = realtime_masp.Tracker(file.rate), 0.0
    while len(samples := file.read(file.rate)[:, 1].copy()):
        started_s = time.thread_time()
        tracker.process(samples)
        total_s += time.thread_time() - started_s
print(total_s)
"""


def write_melody(path: Path, minutes: float) -> None:
    import numpy as np
    import soundfile

    t = np.arange(round(NOTE_S * RATE)) / RATE
    notes = []
    for note in MELODY:
        cycles = np.cumsum(440 * 2 ** ((note - 69 + 0.4 * np.sin(2 * np.pi * 5.5 * t)) / 12)) / RATE
        notes += [0.1 * sum(np.sin(2 * np.pi * k * cycles) / k for k in range(1, 9)), np.zeros(round(REST_S * RATE))]
    tune = np.concatenate(notes)
    stereo = np.column_stack([0 * tune, tune]) + np.random.default_rng(0).normal(0, 1e-3, (len(tune), 2))
    total = round(minutes * 60 * RATE)
    with soundfile.SoundFile(path, "w", RATE, 2) as file:
        for done in range(0, total, len(stereo)):
            file.write(stereo[: total - done])


def measure(path: Path, words: tuple[str, ...]) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and the peak resident megabytes."""
    started_s = time.perf_counter()
    command = [sys.executable, *words, path.name]
    with subprocess.Popen(command, cwd=path.parent) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"analyze failed on {path.name}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - started_s, usage.ru_utime + usage.ru_stime, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, nargs="+", default=[6, 60])
    parser.add_argument("--format", choices=["wav", "flac", "mp3"], default="flac")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"melody.{arguments.format}")
        write_melody(path, 0.02)
        measure(path, RUNS["CSV, plot and MIDI"])  # fills the caches of the kernels and the fonts
        print("| minutes | outputs | time, s | CPU, s | tracker alone, s | time over the tracker's | peak memory, MB |")
        print("| --- " * 7 + "|")
        for minutes in arguments.minutes:
            write_melody(path, minutes)
            tracker_s = float(subprocess.check_output([sys.executable, "-c", TRACKER_ALONE, path]))
            for name, words in RUNS.items():
                wall_s, cpu_s, megabytes = measure(path, words)
                with path.with_name("out.csv").open() as csv:
                    if abs(sum(1 for _ in csv) - 1 - minutes * 6000) > 10:
                        sys.exit("The CSV is not as long as the sound.")
                times = f"{wall_s:.1f} | {cpu_s:.1f} | {tracker_s:.1f} | {wall_s / tracker_s:.2f}"
                print(f"| {minutes:g} | {name} | {times} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
