import os
import signal

import numpy as np
import pytest

from realtime_masp.cli.terminal import chord_readout, readout
from realtime_masp.dsp.frames import VOICE_CONFIDENCES, VOICE_LEVELS, VOICES
from realtime_masp.live.history import History, blank_rows
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from tests.rig import needs_posix
from tests.tones import sawtooth, tone, track


def line_for(sound):
    frames, history = track(sound), History(seconds=1)
    history.clear(np.zeros(frames.spectrum.shape[1]))
    history.append(frames.rows, 0.0)
    return readout(history, history.count, Scale.from_config(Config()), band_cents=2)


@pytest.mark.parametrize(
    ("cents", "shown"), [(0, " +0.0 c [-----O-----]"), (-25, "-25.0 c [-->--|-----]"), (5, " +5.0 c [-----|<----]")]
)
def test_the_needle_points_the_way_to_go(cents, shown):
    line = line_for(tone(sawtooth(440 * 2 ** (cents / 1200)), 0.7))
    assert line.startswith("A4 ")
    assert shown in line
    assert "absent" not in line


def test_figures_keep_their_place_and_fit_80_columns():
    lines = [line_for(sound) for sound in (np.zeros(9600), tone(sawtooth(58.27, range(3, 12))), tone(sawtooth(1661.2)))]
    assert "no pitch" in lines[0]
    assert "fundamental absent" in lines[1]
    assert len({line.index(" H ") for line in lines}) == 1
    assert max(map(len, lines)) < 80


@needs_posix
def test_on_a_terminal_one_line_is_redrawn_and_ended_on_ctrl_c(program):
    screen, terminal = os.openpty()
    run = program("--terminal", "--demo", "missing-fundamental", stdout=terminal)
    seen = b""
    while seen.count(b"A3") < 2:
        seen += os.read(screen, 4096)
    assert b"\n" not in seen
    assert run.finish(signal.SIGINT) == 0
    assert os.read(screen, 4096).endswith(b"\n")
    os.close(screen)
    os.close(terminal)


def test_two_reeds_that_beat_are_not_called_in_tune():
    line = line_for(tone(sawtooth(439), 3) + 0.8 * tone(sawtooth(441), 3, seed=1))
    assert "[-----?-----]" in line
    assert line.endswith("beats 2.0 Hz")


def test_a_voice_that_has_ended_is_no_part_of_the_next_chord_and_a_passing_one_is_not_judged():
    history, rows = History(seconds=1), blank_rows(0, 50, 0)
    rows[:40, VOICES], rows[40:, VOICES + 1], rows[:, VOICES + 2] = 220, 246.94, 329.63
    rows[:, VOICE_CONFIDENCES : VOICE_CONFIDENCES + 3] = 1
    rows[:, VOICE_LEVELS : VOICE_LEVELS + 3] = -20
    history.append(rows, 0)
    cells = chord_readout(history, 50, Scale.from_config(Config()), 5).split()[2:]
    assert cells == ["B3", "+0.0?", "E4", "+0.0O"]
