"""What practice costs: python benchmarks/practice.py

`report` on takes of growing length, each against its own notes; the time for a ten-minute reference to open in the real
window, and the longest that the window went without drawing meanwhile; and the CPU of singing along, against that of
the Monitor. The window is 1280 x 800 under Xvfb, and hears a generated singer and the guide on the virtual microphone.
Needs Linux, Xvfb and PulseAudio, and takes about two minutes.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from io import StringIO
from itertools import pairwise
from pathlib import Path

import mido
import numpy as np
import soundfile
from PyQt6.QtCore import QEventLoop, QTimer
from singer import PHRASE, RATE, singer
from whole_program import row, singing, x_server

from realtime_masp.cli.live import SWITCH_INTERVAL_S
from realtime_masp.cli.main import run
from realtime_masp.live.session import Session
from realtime_masp.practice.workflow.reviewing import Reviewing
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.style import application
from realtime_masp.ui.view import Context
from realtime_masp.ui.window import Window

MINUTES = (2.5, 5, 10, 20)


def make_song(folder: Path, minutes: float) -> tuple[Path, Path]:
    """A recording, and its notes with a syllable each."""
    phrase, track = singer(), mido.MidiTrack()
    repeats, path = round(60 * minutes * RATE / len(phrase)), folder / f"{minutes}-minutes.wav"
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        for _ in range(repeats):
            file.write(phrase)
    for key, seconds, _ in PHRASE * repeats:
        track += [mido.MetaMessage("lyrics", text="la"), mido.Message("note_on", note=key)] if key else []
        track.append(mido.Message("note_off", note=key or 0, time=round(960 * seconds)))
    mido.MidiFile(tracks=[track]).save(path.with_suffix(".mid"))
    return path, path.with_suffix(".mid")


def report_s(take: Path, reference: Path) -> float:
    start_s = time.process_time()
    with redirect_stdout(StringIO()):
        assert run(["report", str(take), "--reference", str(reference), "--json"]) == 0
    return time.process_time() - start_s


def run_until(condition: Callable[[], object]) -> None:
    loop = QEventLoop()
    timer = QTimer(interval=50, timeout=lambda: condition() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


def cpu_percent(seconds: float) -> float:
    start_s, start_cpu_s = time.perf_counter(), time.process_time()
    run_until(lambda: time.perf_counter() - start_s > seconds)
    return 100 * (time.process_time() - start_cpu_s) / (time.perf_counter() - start_s)


def in_window(references: tuple[Path, Path], seconds: float) -> Iterator[bool]:
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    store = load_settings()
    with Session(store.config) as session:
        session.use_microphone()
        window, paints_s = Window(Context(session, store), "monitor"), []
        window.resize(1280, 800)
        window.show()
        run_until(lambda: session.history.count > 200)
        monitor = cpu_percent(seconds)
        print(f"| CPU in the Monitor | {monitor:.3g} % | | |")
        window.show_view("practice")
        view, refresh = window.view, window.view.refresh
        view.refresh = lambda: (refresh(), paints_s.append(time.perf_counter()))
        for name, path in zip(("recording", "MIDI file"), references, strict=True):
            run_until(lambda: view.workflow.job is None)
            paints_s[:] = [time.perf_counter()]
            view.workflow.choose(path)
            run_until(lambda: view.workflow.choice.what == path)  # noqa: B023
            yield row(f"a ten-minute {name} opens in", time.perf_counter() - paints_s[0], "s", 5)
            cpu_percent(0.2)
            yield row("  longest between two paints", max(b - a for a, b in pairwise(paints_s)), "s", 0.25)
        yield row("CPU in Practice, before the start", cpu_percent(seconds), "%", round(monitor, 1))
        view.toolbar.start.click()
        run_until(lambda: view.workflow.attempt.has_listened)
        along = cpu_percent(seconds)
        view.toolbar.start.click()
        run_until(lambda: isinstance(view.workflow.state, Reviewing))
        window.show_view("monitor")
        cpu_percent(2)
        again = cpu_percent(seconds)  # the cost of waking drifts, so the Monitor is measured on both sides
        print(f"| CPU in the Monitor again | {again:.3g} % | | |")
        yield row("CPU in Practice, singing along", along, "%", round((monitor + again) / 2, 1))
        window.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=15, help="length of each run that measures CPU")
    parser.add_argument("--window-only", action="store_true", help="leave out `report`")
    options = parser.parse_args()
    if "VMIC_PID" not in os.environ:
        wrapper = str(Path(__file__).resolve().parents[1] / "scripts" / "with-virtual-mic")
        os.execv(wrapper, [wrapper, sys.executable, *sys.argv])

    print("| measure | measured | target | met |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= dict.fromkeys(("XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_MUSIC_DIR"), scratch)
        met = []
        if not options.window_only:
            report_s(*make_song(Path(scratch), 0.2))  # loads the kernels
            costs_s = [report_s(*make_song(Path(scratch), minutes)) for minutes in MINUTES]
            for minutes, cost_s in zip(MINUTES, costs_s, strict=True):
                print(f"| CPU time of `report` on {minutes} minutes | {cost_s:.3g} s | | |")
            met.append(
                row("  grows with the length to the power", np.polyfit(*np.log([MINUTES, costs_s]), 1)[0], "", 1.15)
            )
        with x_server() as display, singing():
            os.environ |= {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
            app = application()  # noqa: F841
            met += in_window(make_song(Path(scratch), 10), options.seconds)
    sys.stdout.flush()
    os._exit(0 if all(met) else 1)  # Qt would complain that its X server has gone


if __name__ == "__main__":
    main()
