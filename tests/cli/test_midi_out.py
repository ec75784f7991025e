"""The real program plays a real MIDI input, through a private JACK server."""

import os
import signal
import subprocess

import numpy as np
import pytest

from tests.audio.recordings import save
from tests.rig import ROOT, Server, needs_linux, wait_until
from tests.synthesiser import Synthesiser
from tests.tones import moving_tone, note_hz

pytestmark = needs_linux


@pytest.fixture
def jack(tmp_path):
    with Server("jack", tmp_path) as server:
        yield server


@pytest.fixture
def play(program, jack, tmp_path):
    """play(port) -> the program, which hears half a second of each key in turn, for a minute."""

    def play_(*arguments, keys=(69.2,), times=120):
        sound = moving_tone(note_hz(np.repeat(keys, 4000)), range(1, 5), rate=8000)
        save(tmp_path / "a.wav", np.tile(sound, times), rate=8000)
        return program("--terminal", "--input", "a.wav", *arguments, env=jack.env)

    return play_


def test_a_melody_is_played_on_a_listed_port_and_a_missing_port_is_a_mistake(program, play, jack):
    with Synthesiser(jack) as synth:
        listing, wrong = program("devices", env=jack.env), play("--midi-out", "organ", times=1)
        assert (listing.finish(), wrong.finish()) == (0, 2)
        assert [line.split()[0] for line in listing.out.splitlines()[-2:]] == ["synth:in", "virtual"]
        assert wrong.err.startswith('There is no MIDI port named "organ".')
        assert '"synth:in"' in wrong.err
        assert play("--midi-out", "SYNTH", keys=(57, 60, 64), times=1).finish() == 0
        wait_until(lambda: synth.keys == [57, 60, 64] and not synth.sounding, lambda: synth.keys)


@pytest.mark.parametrize("end", ["SIGINT", "SIGKILL"])
def test_no_note_hangs_however_the_program_ends(play, jack, end):
    with Synthesiser(jack) as synth:
        run = play("--midi-out", "synth")
        run.wait_for(lambda: synth.sounding == {2: pytest.approx(note_hz(69.2), rel=1e-3)})
        run.finish(signal.Signals[end])
        wait_until(lambda: not synth.sounding)


def test_a_port_of_the_settings_is_waited_for_and_may_be_lost_with_its_server(play, jack, tmp_path):
    (tmp_path / "mine.toml").write_text('output.midi_port = "synth"')
    run = play("--config", "mine.toml", keys=(57, 60), times=90)
    run.wait_for(lambda: 'There is no MIDI port named "synth"' in run.err)
    with Synthesiser(jack) as synth:
        run.wait_for(lambda: synth.keys)
    run.wait_for(lambda: 'The MIDI port "synth" is lost' in run.err)
    with Synthesiser(jack) as synth:
        run.wait_for(lambda: synth.keys)
    os.kill(int(jack.env["SERVER_PID"]), signal.SIGTERM)
    lines = run.out.count("\n")
    run.wait_for(lambda: run.out.count("\n") > lines + 2)
    assert run.finish(signal.SIGINT) == 0


def test_another_program_can_connect_to_the_virtual_port(play, jack):
    def our_ports():
        listed = subprocess.check_output(
            [ROOT / ".tools/servers/usr/bin/jack_lsp"], env=os.environ | jack.env, text=True
        )
        return [port for port in listed.splitlines() if port.endswith(":realtime-masp")]

    run = play("--midi-out", "virtual", keys=(57, 60), times=90)
    with Synthesiser(jack, "synth", *run.wait_for(our_ports)) as synth:
        run.wait_for(lambda: synth.keys)
