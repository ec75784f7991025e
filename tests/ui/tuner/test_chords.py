"""Chords in the real program, through the virtual microphone."""

import re

from tests.tones import note_hz, sawtooth, tone

PRINT_WHAT_IS_SHOWN = """
from realtime_masp.ui.tuner.view import TunerView
refresh = TunerView.refresh
def watched(view):
    refresh(view)
    print(view.ensemble_plate.isVisible(), ascii(view.announcer.accessibleName()), flush=True)
    if "In tune" in view.announcer.accessibleName() and not view.toolbar.drone.isChecked():
        view.context.change({"tuner.lock": "A3"})
        view.toolbar.drone.click()
TunerView.refresh = watched
"""


def test_a_trio_tunes_its_third_and_then_one_player_tunes_to_the_drone(program, virtual_mic):
    def hear(shown, *hz):
        virtual_mic.play(sum(tone(sawtooth(each), 8) for each in hz) / 2)
        running.wait_for(lambda: re.search(shown, running.out[-200:]))

    env = virtual_mic.env | {"QT_QPA_PLATFORM": "offscreen"}
    running = program("--view", "tuner", env=env, prelude=PRINT_WHAT_IS_SHOWN)
    hear("True 'C major. E4, 1[345] cents sharp'", *map(note_hz, (60, 64, 67)))
    hear("True 'C major. In tune'", 262, 327.5, 393)
    hear("True 'Major third. In tune'", 275)
