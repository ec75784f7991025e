import os
import subprocess
import sys

import numpy as np
import pytest

from realtime_masp import listen
from realtime_masp.live import listening
from tests.rig import PATIENCE_S
from tests.tones import sawtooth, tone, track

PRELUDE = """
import subprocess, numpy as np
from realtime_masp import Config, listen
from tests.rig import wait_until

def is_open():
    return bool(subprocess.check_output(["pactl", "list", "short", "source-outputs"]).strip())

def hear(stream, wanted):
    heard = next(stream)
    while not wanted(heard.frequency[-1]):
        heard += next(stream)
    return heard
"""


@pytest.fixture
def run(virtual_mic, compiled, pytestconfig):
    """PortAudio belongs to a whole process, so each script has its own."""

    def run_(script):
        command, environment = [sys.executable, "-c", PRELUDE + script], os.environ | virtual_mic.env
        subprocess.run(command, env=environment, cwd=pytestconfig.rootpath, check=True, timeout=PATIENCE_S)

    return run_


def test_the_loop_hears_the_microphone_and_leaving_it_closes_it(run, virtual_mic):
    virtual_mic.play(np.column_stack([tone(sawtooth(220)), 0.3 * tone(sawtooth(330))]))
    run("""
for options, hz in (({}, 220), ({"channel": 2}, 330), ({"config": Config(input={"channel": 2})}, 330)):
    for frames in listen(**options):
        if abs(frames.frequency[-1] - hz) < 0.5:
            assert is_open()
            break
    wait_until(lambda: not is_open())
assert next(listen(config=Config(tuning={"instrument": "guitar"}))).string_frequency.shape[1] == 6
""")


def test_time_runs_on_while_the_input_is_unplugged_and_after(run, virtual_mic):
    virtual_mic.play(tone(sawtooth(220)))
    run("""
stream = listen()
heard = hear(stream, lambda hz: hz > 0)
subprocess.run(["pactl", "unload-module", "module-null-sink"], check=True)
heard += hear(stream, np.isnan)
subprocess.run(["pactl", "load-module", "module-null-sink", "sink_name=vmic"], check=True)
wait_until(is_open)
for _ in range(100):
    heard += next(stream)
np.testing.assert_allclose(heard.time, np.arange(len(heard)) / 100)
""")


def test_an_absent_device_or_channel_is_an_error_that_names_the_choices(run):
    run("""
import pytest
for options, advice in (({"device": "Theremin"}, "choose one of"), ({"channel": 9}, "from 1 to 2")):
    with pytest.raises(ValueError, match=advice):
        next(listen(**options))
wait_until(lambda: not is_open())
""")


@pytest.mark.parametrize("options", [{"device": 3}, {"channel": 0}, {"config": "config.toml"}])
def test_a_bad_argument_is_refused_before_the_loop_starts(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        listen(**options)


def test_a_loop_that_falls_far_behind_gets_the_newest_minute_and_a_warning():
    inbox, frames = listening._Inbox(0, 0), track(tone(sawtooth(220)))
    for _ in range(100):
        inbox.write(frames, None)
    with pytest.warns(UserWarning, match="behind"):
        kept = inbox.take()
    assert 5900 < len(kept) <= 6000
    assert kept.time[-1] == pytest.approx(len(frames) - 0.01)
