"""Lists MIDI ports and sends to one, through the process in `child`."""

import json
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, Full, Queue

from realtime_masp.audio.midi import child
from realtime_masp.errors import UserError
from realtime_masp.storage.text import reason

PATIENCE_S = 10.0
RETRY_EVERY_S = 2.0
MAX_WAITING = 1000  # ten seconds of frames
NO_ANSWER = "The system's MIDI service does not answer. Start it again."
_START = "import sys; sys.path.insert(0, sys.argv[1]); import realtime_masp.audio.midi.child as c; c.main(sys.argv[2:])"


def list_ports() -> list[str]:
    """Their names, with "virtual" last where the system can make one. Raises UserError if they cannot be listed."""
    with _start() as process:
        return _answer(process) or []


class MidiOutput:
    """Sends to a port from a thread of its own, and waits for it whenever it is absent. `problem` says so meanwhile.

    `setup_messages` are sent first, each time that the port is opened. Messages are three bytes long.
    """

    def __init__(self, name: str, setup_messages: bytes) -> None:
        self.name = name
        self.problem: str | None = None
        self._setup_messages = setup_messages
        self._waiting: Queue[bytes] = Queue(MAX_WAITING)
        self._process: subprocess.Popen[bytes] | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="midi", daemon=True)
        self._thread.start()

    def send(self, messages: bytes) -> None:
        """Never waits."""
        if not self.problem:
            try:
                self._waiting.put_nowait(messages)
            except Full:  # the port is stuck. To leave out a note-off would be worse than to open it again
                if process := self._process:
                    process.kill()

    def close(self, timeout_s: float = 0.0) -> None:
        """End the notes that sound, waiting at most so long for it."""
        self._closing.set()
        self.send(b"")
        self._thread.join(timeout_s)

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self._serve()
            except UserError as error:
                self.problem = self.problem or str(error)
            while not self._waiting.empty():  # they would come too late
                self._waiting.get()
            self._closing.wait(RETRY_EVERY_S)

    def _serve(self) -> None:
        self._process = process = _start(self.name)
        try:
            _answer(process)
            self.problem = None
            if not self._pass_on(process):
                raise UserError(f'The MIDI port "{self.name}" is lost. Notes are sent again as soon as it is back.')
        finally:
            with suppress(OSError, subprocess.TimeoutExpired):
                process.communicate(timeout=PATIENCE_S)  # the end of its input has it end the notes
            process.kill()
            process.wait()

    def _pass_on(self, process: subprocess.Popen[bytes]) -> bool:
        """Until closing, or until the process ends. Returns whether it was the former."""
        assert process.stdin
        with suppress(OSError):
            process.stdin.write(self._setup_messages)
            while process.poll() is None:
                if self._closing.is_set() and self._waiting.empty():
                    return True
                with suppress(Empty):
                    process.stdin.write(self._waiting.get(timeout=child.LOOK_EVERY_S))
        return False


def _start(*arguments: str) -> subprocess.Popen[bytes]:
    start = (
        [child.FROZEN_FLAG] if getattr(sys, "frozen", False) else ["-P", "-c", _START, str(Path(__file__).parents[3])]
    )
    try:
        return subprocess.Popen(
            [sys.executable, *start, *arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise UserError(f"MIDI cannot be started: {reason(error)}. Close some other programs.") from error


def _answer(process: subprocess.Popen[bytes]) -> list[str] | None:
    """The process's one line. Raises UserError if that tells of a problem, or does not come."""
    assert process.stdout
    timer = threading.Timer(PATIENCE_S, process.kill)
    timer.daemon = True
    timer.start()
    line = process.stdout.readline()
    timer.cancel()
    answer = json.loads(line) if line.endswith(b"\n") else NO_ANSWER
    if isinstance(answer, str):
        raise UserError(answer)
    return answer
