import json
import os
import subprocess
import sys

import numpy as np

from realtime_masp.tuner.sounds import cue
from tests.rig import ROOT, Server, needs_linux
from tests.tones import sawtooth, tone
from tests.ui.sounds import Tone
from tests.ui.tuner.player import says
from tests.ui.user import press

TAB = 0xFF09
ACTIVATE = """
from realtime_masp.ui.window import Window
Window.showEvent = lambda window, event: window.activateWindow()  # as a window manager would
"""


@needs_linux
def test_a_screen_reader_reaches_the_reading_with_tab_and_follows_it(program, virtual_mic, tmp_path):
    log = tmp_path / "spoken"

    def spoken():
        return [json.loads(line) for line in log.read_text().split("\n")[:-1]]

    with Server("at-spi", tmp_path) as desktop, log.open("w") as out:
        command = [sys.executable, ROOT / "tests" / "ui" / "screen_reader.py"]
        with subprocess.Popen(command, env=os.environ | desktop.env, stdin=subprocess.PIPE, stdout=out) as reader:
            virtual_mic.play(tone(sawtooth(231)))
            running = program("--view", "tuner", env=desktop.env | virtual_mic.env, prelude=ACTIVATE)
            running.wait_for(lambda: len(spoken()) > 1)
            os.write(reader.stdin.fileno(), b"%d\n" % TAB)
            running.wait_for(lambda: spoken()[-1][1] == "A sharp 3, 16 cents flat")
            virtual_mic.play(tone(sawtooth(440)))
            running.wait_for(lambda: spoken()[-1][1] == "A4, in tune")
            running.process.terminate()


def test_the_cue_follows_the_reading_and_rests_with_it(open_window, wait, speaker):
    window = open_window("tuner", signal=(string := Tone(436)))
    press(window, "Q")
    repeater = speaker.play.call_args.args[0].cue
    for string.hz, verdict in ((436, "flat"), (444, "sharp"), (440, "in tune")):
        wait(lambda verdict=verdict: says(window)[1] == verdict and repeater.pulse)
        assert np.array_equal(repeater.pulse.sound, cue(verdict))
    string.amplitude = 0
    wait(lambda: repeater.pulse is None)
    window.show_view("monitor")
    assert speaker.stop.call_count == 1
