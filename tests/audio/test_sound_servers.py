"""Real PortAudio on private PipeWire, PulseAudio and JACK servers, whose devices come and go."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import numpy as np
import pytest

from realtime_masp.audio import sound_server
from tests.rig import ROOT, Server, needs_linux, wait_until

pytestmark = needs_linux

# PortAudio belongs to a whole process, so each test has its own. It evaluates the lines that it is sent.
LISTENER = """
import json, sys, numpy as np
from realtime_masp.audio.host import HOST
from realtime_masp.audio.microphone import Microphone
from realtime_masp.audio.speaker import Speaker
from realtime_masp.audio.synth import Synth

def tones():
    "The hundreds of Hz on each channel."
    if mic.problem or not mic.ring:
        return None
    level = np.abs(np.fft.rfft(mic.ring.latest(mic.ring.rate // 10), axis=0))[10:250:10] / (mic.ring.rate / 20)
    return [(np.flatnonzero(channel > 0.02) + 1).tolist() for channel in level.T]

for line in sys.stdin:
    print(json.dumps(eval(line), default=repr), flush=True)
"""


class Listener:
    def __init__(self, stack, server, device=None):
        self._process = stack.enter_context(
            subprocess.Popen(
                [sys.executable, "-c", LISTENER],
                env=os.environ | {"PULSE_SERVER": "unix:/dev/null"} | server.env,
                cwd=ROOT,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
        )
        stack.callback(self._process.kill)
        self(f"mic := Microphone({device!r}, lambda: None)")

    def __call__(self, expression):
        print(f"({expression})", file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        assert line, f"it ended with status {self._process.wait()}"
        return json.loads(line)

    def hears(self, tones):
        wait_until(lambda: self("tones()") == tones, lambda: self("tones(), mic.name, mic.problem"))


class Studio:
    """A server with speakers. Each input that is plugged in carries tones of its own."""

    def __init__(self, stack, server):
        self._stack, self.server, self.pactl, self._modules = stack, server, server.pactl, {}
        self.add_output("speakers")
        self.set_default("sink", "speakers")

    def add_output(self, name, layout="channels=2"):
        self.pactl("load-module", "module-null-sink", f"sink_name={name} rate=48000 norewinds=1 {layout}")

    def set_default(self, kind, name):
        wait_until(lambda: f"\t{name}\t" in self.pactl("list", "short", f"{kind}s"))
        self.pactl(f"set-default-{kind}", name)
        wait_until(lambda: self.pactl(f"get-default-{kind}") == name)

    def plug(self, name, hundreds_of_hz, positions="mono"):
        layout = f"channels={len(hundreds_of_hz)} channel_map={positions}"
        if name not in self._modules:
            self.add_output(f"{name}_air", layout)
            sound = 0.1 * np.sin(2 * np.pi * np.arange(48000)[:, None] / 480 * hundreds_of_hz)
            self._play(f"{name}_air", sound, positions)
        words = f"master={name}_air.monitor source_name={name} {layout} master_channel_map={positions} remix=no"
        described = f"source_properties=device.description={name.title()}"
        self._modules[name] = self.pactl("load-module", "module-remap-source", words, described)

    def unplug(self, name):
        self.pactl("unload-module", self._modules[name])

    def listen(self, device=None):
        return Listener(self._stack, self.server, device)

    def _play(self, sink, sound, positions):
        loop = "import sys\nsound = sys.stdin.buffer.read()\nwhile True: sys.stdout.buffer.write(sound)"
        pipe = subprocess.PIPE
        source = self._stack.enter_context(subprocess.Popen([sys.executable, "-Sc", loop], stdin=pipe, stdout=pipe))
        layout = ["--format=float32le", "--rate=48000", f"--channels={sound.shape[1]}", f"--channel-map={positions}"]
        command = ["pacat", "--latency-msec=300", "-d", sink, *layout]
        player = self._stack.enter_context(
            subprocess.Popen(command, env=os.environ | self.server.env, stdin=source.stdout)
        )
        self._stack.callback(player.kill)
        self._stack.callback(source.kill)
        source.stdin.write(sound.astype("<f4").tobytes())
        source.stdin.close()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture(params=["pipewire", "pipewire through pulse", "pulseaudio"])
def studio(request, stack, tmp_path):
    if request.param == "pulseaudio":
        return Studio(stack, stack.enter_context(Server("virtual-mic", tmp_path)))
    return Studio(stack, stack.enter_context(Server("pipewire", tmp_path, PW_ROUTE=request.param.split()[-1])))


only_pipewire = pytest.mark.parametrize("studio", ["pipewire"], indirect=True)


@pytest.mark.parametrize(
    ("studio", "count"), [("pipewire", 4), ("pipewire", 18), ("pipewire through pulse", 8)], indirect=["studio"]
)
def test_every_input_of_an_interface_reaches_its_own_channel(studio, count):
    studio.plug("interface", range(1, count + 1), ",".join(f"aux{n}" for n in range(count)))
    studio.set_default("source", "interface")
    studio.listen().hears([[n + 1] for n in range(count)])


def test_a_source_is_chosen_by_its_name_and_stays_when_the_default_changes(studio):
    studio.plug("laptop", [3])
    studio.plug("yeti", [4, 5], "front-left,front-right")
    studio.set_default("source", "yeti")
    listener = studio.listen("yet")
    listener.hears([[4], [5]])
    assert listener("[(d.name, d.channels, d.rate, d.is_default) for d in HOST.devices[:2]]") == [
        ["Laptop", 1, 48000, False],
        ["Yeti", 2, 48000, True],
    ]
    studio.set_default("source", "laptop")
    wait_until(lambda: listener("HOST.devices[0].is_default"))
    callbacks = listener("mic.callbacks")
    wait_until(lambda: listener("mic.callbacks") > callbacks + 60)
    listener.hears([[4], [5]])
    assert listener("mic.name, mic.warning") == ["Yeti", None]


def move_in_the_mixer(studio, source):
    """Until the server has our stream there. Now and then PipeWire accepts a move and does not make it."""

    def is_there():
        number = next(line for line in studio.pactl("list", "short", "sources").split("\n") if f"\t{source}\t" in line)
        ours = [each for each in studio.pactl("list", "source-outputs").split("#") if "realtime-masp.stream" in each]
        if len(ours) == 1 and f"Source: {number.split()[0]}\n" in ours[0]:
            return True
        for each in ours:
            with suppress(subprocess.CalledProcessError):  # it may have been replaced meanwhile
                studio.pactl("move-source-output", each.split()[0], source)
        time.sleep(0.5)
        return False

    wait_until(is_there)


def test_a_new_default_and_a_move_in_the_mixer_are_followed_and_told(studio):
    for name, tone in (("laptop", 3), ("headset", 4), ("webcam", 5)):
        studio.plug(name, [tone])
    studio.set_default("source", "laptop")
    listener = studio.listen()
    listener.hears([[3]])
    assert listener("mic.warning") is None
    studio.set_default("source", "headset")
    wait_until(lambda: listener("mic.warning") == 'The system has changed the input from "Laptop" to "Headset".')
    listener.hears([[4]])
    move_in_the_mixer(studio, "webcam")
    wait_until(lambda: listener("mic.warning") == 'The system has changed the input from "Headset" to "Webcam".')
    listener.hears([[5]])


def test_the_speakers_never_stand_in_for_a_microphone_that_is_unplugged(studio):
    studio.plug("yeti", [4])
    studio.set_default("source", "yeti")
    listener = studio.listen()
    listener.hears([[4]])
    studio.unplug("yeti")
    wait_until(lambda: listener("mic.problem"))
    studio.plug("yeti", [4])
    listener.hears([[4]])
    assert listener("mic.name, mic.warning") == ["Yeti", None]


@only_pipewire
def test_a_take_waits_for_its_own_microphone_and_afterwards_another_takes_over(studio):
    studio.plug("laptop", [3])
    studio.plug("yeti", [4])
    studio.set_default("source", "yeti")
    listener = studio.listen()
    listener.hears([[4]])
    listener("setattr(mic, 'is_held', True)")
    studio.unplug("yeti")
    assert "Yeti" in wait_until(lambda: listener("mic.problem"))
    listener("setattr(mic, 'is_held', False)")
    listener.hears([[3]])


@only_pipewire
def test_with_only_speakers_it_says_that_it_hears_the_computer(studio):
    listener = studio.listen()
    assert "is what this computer plays, not a microphone" in wait_until(lambda: listener("mic.warning"))


def test_sound_goes_to_a_new_default_output_and_looking_for_devices_interrupts_nothing(studio):
    studio.add_output("projector")
    listener = studio.listen("projector.monitor")
    listener("Speaker().play(Synth([(700.0, 1.0)]))")
    wait_until(lambda: studio.pactl("list", "short", "sink-inputs"))
    listener.hears([[], []])
    studio.set_default("sink", "projector")
    listener.hears([[7], [7]])
    listener("ring := mic.ring")
    studio.plug("yeti", [4])
    wait_until(lambda: "Yeti" in listener("HOST.rescan() or [d.name for d in HOST.wait_for_devices(60)]"))
    assert listener("mic.ring is ring")


@pytest.mark.parametrize("studio", ["pipewire", "pipewire through pulse"], indirect=True)
def test_pipewire_may_die_while_sound_goes_in_and_out(studio):
    listener = studio.listen()
    listener("Speaker().play(Synth([(700.0, 1.0)]))")
    listener.hears([[7], [7]])
    os.kill(int(studio.server.env["SERVER_PID"]), signal.SIGKILL)
    wait_until(lambda: "No microphone" in (listener("mic.problem") or ""))


@pytest.mark.parametrize("end", [signal.SIGTERM, getattr(signal, "SIGKILL", None)], ids=["stops", "is killed"])
def test_listening_resumes_after_the_jack_server(end, stack, tmp_path):
    with Server("jack", tmp_path) as first:
        listener = Listener(stack, first, "system")
        wait_until(lambda: listener("mic.callbacks"))
        os.kill(int(first.env["SERVER_PID"]), end)
        wait_until(lambda: "No microphone" in (listener("mic.problem") or ""))
    callbacks = listener("mic.callbacks")
    with Server("jack", tmp_path, JACK_DEFAULT_SERVER=first.env["JACK_DEFAULT_SERVER"]):
        wait_until(lambda: listener("mic.callbacks") > callbacks + 20)
        listener("mic.close()")
        wait_until(lambda: listener("not HOST._links"))


def test_a_jack_server_that_was_never_used_may_stop_too(stack, tmp_path):
    with Server("jack", tmp_path) as jack:
        listener = Listener(stack, jack, "no such input")
        assert wait_until(lambda: listener("[d.name for d in HOST.devices]")) == ["system"]
        listener("mic.close()")
        wait_until(lambda: listener("not HOST._links"))
        assert len(listener("HOST.rescan() or HOST.wait_for_devices(60)")) == 1
    assert listener("HOST.rescan() or HOST.wait_for_devices(60)") == []


@only_pipewire
def test_the_program_names_the_monitor_and_says_when_its_source_is_changed(studio, program):
    run = program("--terminal", env=studio.server.env)
    run.wait_for(lambda: "is what this computer plays, not a microphone" in run.err)
    studio.plug("yeti", [4])
    studio.set_default("source", "yeti")
    run.wait_for(lambda: 'to "Yeti".' in run.err and " G4 " in run.out)


@pytest.mark.parametrize("configuration", ["/dev/null", "/no/such/file"])
def test_alsa_without_a_configuration_means_no_microphone(program, configuration):
    run = program("devices", env={"ALSA_CONFIG_PATH": configuration})
    assert (run.finish(), "No microphone was found" in run.err) == (0, True)


def test_a_server_that_answers_is_not_waited_for_as_one_that_does_not(virtual_mic, monkeypatch):
    monkeypatch.setenv("PULSE_SERVER", virtual_mic.env["PULSE_SERVER"])
    monkeypatch.setattr(sound_server, "_USUAL_CONNECT_S", 1.0)
    monkeypatch.setattr(sound_server, "_CONNECT_PATIENCE_S", 999.0)
    assert sound_server.ServerWatch().look().sources
