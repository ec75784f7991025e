"""Retakes docs/images/monitor.png: the real command, hearing a generated singer on the virtual microphone.

    scripts/with-virtual-mic .venv/bin/python benchmarks/monitor_screenshot.py

The singer's last note loses its first two partials.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from singer import RATE, singer
from whole_program import x_server

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "monitor.png"
THIN_FROM_S = 7.2
DURATION_S = 8.8


def main() -> None:
    if "VMIC_PID" not in os.environ:
        sys.exit("Run this under scripts/with-virtual-mic.")
    phrase = singer(thin_from_s=THIN_FROM_S, last_note_s=8)
    with tempfile.TemporaryDirectory() as scratch, x_server() as display:
        environment = os.environ | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": scratch}
        command = [sys.executable, "-m", "realtime_masp", "--csv", "-"]
        command += ["--duration", str(DURATION_S), "--screenshot", str(PICTURE)]
        with subprocess.Popen(command, env=environment, cwd=scratch, stdout=subprocess.PIPE) as program:
            for _ in range(2):  # the header and a frame: it is listening
                program.stdout.readline()
            play = ["pacat", "--format=float32le", "--channels=1", f"--rate={RATE}", "--latency-msec=1000"]
            sound = Path(scratch, "singer.raw")
            phrase.tofile(sound)
            with subprocess.Popen([*play, sound]) as player:
                program.stdout.read()
                player.terminate()
    sys.exit(program.returncode)


if __name__ == "__main__":
    main()
