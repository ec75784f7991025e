"""The real program in a process of its own, and a real PortAudio input for it to listen to."""

import csv
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs
import pytest

ROOT = Path(__file__).parent.parent
PATIENCE_S = 90  # for a machine that is busy with other things
_SERVER_VARIABLES = ("PULSE_SERVER", "PULSE_CLIENTCONFIG", "ALSA_CONFIG_PATH", "VMIC_PID")
SESSION_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM")
IS_POSIX = os.name == "posix"
needs_posix = pytest.mark.skipif(not IS_POSIX, reason="needs signals, permissions or file names that Windows lacks")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs the sound servers or devices of Linux")
_numbers = itertools.count()

# A test that moves the home folder still finds the compiled kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", platformdirs.user_cache_dir())


def wait_until(condition, what=lambda: ""):
    """Returns the condition's first true value."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"timed out: {what()}"
        time.sleep(0.01)
    return value


def read_rows(path):
    """A pitch CSV's whole lines as dictionaries; none if it does not exist yet."""
    text = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
    return list(csv.DictReader(text[: text.rfind("\n") + 1].splitlines()))


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


class Server:
    """A private server, from one of the scripts `with-NAME`. `env` leads a process to it."""

    def __init__(self, name, folder, **settings):
        report = "import json, os, sys; print(json.dumps(dict(os.environ)), flush=True); sys.stdin.read()"
        hidden = (*SESSION_VARIABLES, *_SERVER_VARIABLES)
        outside = {name: value for name, value in os.environ.items() if name not in hidden} | settings
        self._keeper = subprocess.Popen(
            [ROOT / "scripts" / f"with-{name}", sys.executable, "-c", report],
            env=outside,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        if not (line := self._keeper.stdout.readline()):
            self._keeper.communicate()
            if self._keeper.returncode == 127 and not (sys.platform == "linux" and os.environ.get("CI")):
                pytest.skip(f"needs {name}, which scripts/test fetches on Debian and Ubuntu")
            pytest.fail(f"with-{name} did not start")
        self.env = {name: value for name, value in json.loads(line).items() if outside.get(name) != value}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._keeper.communicate()

    def pactl(self, *words):
        return subprocess.check_output(["pactl", *map(str, words)], env=os.environ | self.env, text=True).strip()


class VirtualMicrophone(Server):
    """`env` leads a process to it. It hears what `play` plays, and that process's own output."""

    def __init__(self, folder, *, rate=48000, channels=2):
        self.rate, self.channels = rate, channels
        self._player = None
        super().__init__("virtual-mic", folder, VMIC_RATE=str(rate), VMIC_CHANNELS=str(channels))
        self.env = {name: self.env[name] for name in _SERVER_VARIABLES}

    def __exit__(self, *_):
        self.thaw()
        self.stop()
        super().__exit__()

    def play(self, samples, rate=None):
        """Loop mono samples, or frames x channels, until something else is played."""
        self.stop()
        samples = np.asarray(samples, "<f4").reshape(len(samples), -1)
        samples = np.broadcast_to(samples, (len(samples), self.channels))
        layout = [f"--rate={rate or self.rate}", f"--channels={samples.shape[1]}", "--format=float32le"]
        self._player = player = subprocess.Popen(
            ["pacat", "--latency-msec=300", "--no-remap", *layout],
            env=os.environ | self.env,
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )

        def feed():
            with suppress(OSError), player.stdin:
                while True:
                    player.stdin.write(samples.tobytes())

        threading.Thread(target=feed, daemon=True).start()

    def stop(self):
        if self._player:
            self._player.kill()
            self._player.wait()

    def unplug(self):
        self.stop()
        self.pactl("unload-module", "module-null-sink")

    def plug_in(self):
        layout = f"rate={self.rate} channels={self.channels}"
        self.pactl("load-module", "module-null-sink", f"sink_name=vmic format=float32le norewinds=1 {layout}")

    def freeze(self):
        os.kill(int(self.env["VMIC_PID"]), signal.SIGSTOP)

    def thaw(self):
        os.kill(int(self.env["VMIC_PID"]), signal.SIGCONT)


class Program:
    """`prelude` is Python that runs first, in the program's process."""

    def __init__(self, folder, arguments, *, env=None, prelude=None, stdout=None):
        self._out, self._err = (folder / f".{name}-{next(_numbers)}" for name in ("out", "err"))
        (folder / ".no-sound-card").write_text("pcm.absent { type hw; card 31 }")
        hidden = (*SESSION_VARIABLES, *_SERVER_VARIABLES)
        bare = {name: value for name, value in os.environ.items() if name not in hidden}
        deaf = {"ALSA_CONFIG_PATH": str(folder / ".no-sound-card"), "PULSE_SERVER": f"unix:{folder}/.no-server"}
        start = (
            ["-c", f"{prelude}\nimport realtime_masp.cli.main as m; m.main()"] if prelude else ["-m", "realtime_masp"]
        )
        with self._out.open("wb") as out, self._err.open("wb") as err:
            self.process = subprocess.Popen(
                [sys.executable, *start, *map(str, arguments)],
                env=bare | deaf | (env or {}),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=stdout or out,
                stderr=err,
                # A test run in the background ignores Ctrl-C, and its children would too.
                preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if IS_POSIX else None,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    @property
    def out(self):
        return self._out.read_text(encoding="utf-8")

    @property
    def err(self):
        return self._err.read_text(encoding="utf-8")

    def wait_for(self, condition):
        def holds():
            is_running = self.process.poll() is None
            value = condition()
            assert value or is_running, f"it ended with status {self.process.returncode}: {self.err}"
            return value

        return wait_until(holds, lambda: self.err + self.out[-400:])

    def finish(self, signal_number=None):
        """Wait for its end, and return its exit status."""
        if signal_number:
            if not IS_POSIX:
                pytest.skip("needs signals")
            self.process.send_signal(signal_number)
        return self.process.wait(PATIENCE_S)
