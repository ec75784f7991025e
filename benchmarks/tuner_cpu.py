"""The CPU of the whole program while the Tuner shows a chord of six voices: python benchmarks/tuner_cpu.py

The real command runs in a 1280 x 800 window under Xvfb, and hears the chord on the virtual microphone. Each voice has a
vibrato and drifts, so every needle moves. Needs Linux, Xvfb and PulseAudio. Xvfb's own CPU is not counted.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

RATE = 48000
NINTH = (48, 55, 58, 64, 69, 74)  # MIDI notes, of which none is another's low partial
LIMIT_PERCENT = 25
SETTLE_S, LOOK_MS = 3, 500


def chord(seconds: float) -> NDArray[np.float64]:
    time_s, rng, sound = np.arange(round(seconds * RATE)) / RATE, np.random.default_rng(0), 0.0
    for note in NINTH:
        cents = sum(
            size * np.sin(2 * np.pi * hz * rng.uniform(0.9, 1.1) * time_s) for size, hz in ((12, 5.5), (9, 0.2))
        )
        cycles = np.cumsum(440 * 2 ** ((note - 69 + cents / 100) / 12)) / RATE
        sound += sum(0.04 / k * np.sin(2 * np.pi * (k * cycles + rng.random())) for k in range(1, 9))
    return sound


def measure(seconds: float) -> None:
    from PyQt6.QtCore import QTimer

    from realtime_masp.cli.main import main
    from realtime_masp.ui.tuner.view import TunerView

    entered, looks, percents = TunerView.entered, [], []

    def look(view: TunerView) -> None:
        ensemble = view.model.ensemble
        if ensemble or looks:
            looks.append((time.perf_counter(), time.process_time(), len(ensemble.parts) if ensemble else 0))
        if not looks or looks[-1][0] - looks[0][0] < SETTLE_S + seconds:
            QTimer.singleShot(LOOK_MS, lambda: look(view))
            return
        wall_s, cpu_s, voices = np.array(looks[SETTLE_S * 1000 // LOOK_MS :]).T
        percent = 100 * np.ptp(cpu_s) / np.ptp(wall_s)
        print(
            f"CPU {percent:.1f} % of a core (at most {LIMIT_PERCENT}), with {voices.mean():.1f} notes shown on average"
        )
        view.window().close()
        percents.append(percent)

    TunerView.entered = lambda view: (entered(view), view.window().resize(1280, 800), look(view))
    sys.argv[1:] = ["--view", "tuner", "--duration", str(seconds + 300)]
    with suppress(SystemExit):
        main()
    sys.exit(0 if percents and percents[0] <= LIMIT_PERCENT else 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=30)
    seconds = parser.parse_args().seconds
    if "VMIC_PID" not in os.environ:
        wrapper = Path(__file__).resolve().parents[1] / "scripts" / "with-virtual-mic"
        os.execv(wrapper, [wrapper, "xvfb-run", "-a", "-s", "-screen 0 1400x900x24", sys.executable, *sys.argv])
    from realtime_masp.dsp.native.compiling import prepare

    prepare()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ.update(XDG_CONFIG_HOME=scratch, XDG_STATE_HOME=scratch, QT_QPA_PLATFORM="xcb")
        soundfile.write("chord.wav", chord(seconds + 25), RATE)
        with subprocess.Popen(["paplay", "chord.wav"], stderr=subprocess.DEVNULL) as player:
            try:
                measure(seconds)
            finally:
                player.terminate()


if __name__ == "__main__":
    main()
