"""The one thread that talks to PortAudio.

PortAudio is not thread-safe, any of its calls can hang with the sound server, and it does not report a lost device.
So other threads only say which streams they want. This one opens them, watches them and opens them again.
"""

import atexit
import logging
import math
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from realtime_masp.audio.devices import Device, list_inputs
from realtime_masp.errors import UserError

WATCH_S = 0.1
RETRY_LOST_S = 0.3
RETRY_ABSENT_S = 1.5  # for a device that never worked, and may never come
STALLED_S = 3.0  # a Bluetooth headset can take two seconds to start
RESCAN_WHILE_PLAYING_S = 1.5
EXIT_PATIENCE_S = 0.5

NO_PORTAUDIO = (
    "PortAudio is not installed, so no sound can go in or out. On Debian or Ubuntu: sudo apt install libportaudio2"
)
NO_ANSWER = "The sound system does not answer. Restart it, or log out and in again."

logger = logging.getLogger(__name__)


class Endpoint(ABC):
    """An input or output that is kept open for as long as it is attached."""

    is_input = False

    def __init__(self) -> None:
        self.problem: str | None = None  # why it is not open
        self.callbacks = 0  # its sign of life
        self.has_worked = False

    @abstractmethod
    def open(self, sd: Any, devices: tuple[Device, ...]) -> Any:
        """Make a `sounddevice` stream, not yet started. Called on the host's thread."""

    def hush(self) -> float:
        """It is about to be closed and opened again. Returns how many seconds it needs to fall silent."""
        return 0.0

    @abstractmethod
    def explain(self, cause: str) -> str:
        """What to tell the user when PortAudio refuses to open it."""


@dataclass
class _Link:
    stream: Any = None
    retry_at_s: float = 0.0
    detach_at_s: float = math.inf
    callbacks: int = 0
    stalled_checks: int = 0


class Host:
    """Every public method returns at once, or after the timeout that it is given."""

    def __init__(self) -> None:
        self.devices: tuple[Device, ...] = ()
        self.problem: str | None = None  # why PortAudio cannot be used at all
        self._sd: Any = None
        self._links: dict[Endpoint, _Link] = {}
        self._scan_wanted = True
        self._scanned_at_s = -math.inf
        self._scanned = threading.Event()
        self._wake = threading.Event()
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        """Load PortAudio and list the devices in the background, unless that has been done."""
        with self._changed:
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name="portaudio", daemon=True)
                self._thread.start()
                self._wake.set()
                atexit.register(self.close_all)

    def attach(self, endpoint: Endpoint) -> None:
        with self._changed:
            self._links[endpoint] = _Link()
        self._rouse()

    def detach(self, endpoint: Endpoint, *, after_s: float = 0.0) -> None:
        if link := self._links.get(endpoint):
            link.detach_at_s = min(link.detach_at_s, time.monotonic() + after_s)
            self._rouse()

    def rescan(self) -> None:
        """List the devices again. PortAudio can do that only by closing all streams for a moment."""
        self._scanned.clear()
        self._scan_wanted = True
        self._rouse()

    def wait_for_devices(self, timeout_s: float) -> tuple[Device, ...]:
        """The inputs, once they are listed. Raises UserError if there is no sound system to ask."""
        self.start()
        if not self._scanned.wait(timeout_s):
            raise UserError(NO_ANSWER)
        if self.problem:
            raise UserError(self.problem)
        return self.devices

    def close_all(self, timeout_s: float = EXIT_PATIENCE_S) -> None:
        """Close every stream, unless the sound server hangs."""
        with self._changed:
            for link in self._links.values():
                link.detach_at_s = min(link.detach_at_s, time.monotonic() + WATCH_S)
            self._changed.wait_for(lambda: not self._links, timeout_s)

    def _rouse(self) -> None:
        self.start()
        self._wake.set()

    def _run(self) -> None:
        while True:
            self._wake.wait(WATCH_S if self._links else None)
            self._wake.clear()
            try:
                self._tend()
            except Exception:
                logger.exception("The sound devices could not be tended")
                time.sleep(RETRY_ABSENT_S)

    def _tend(self) -> None:
        with self._changed:
            links = list(self._links.items())
        for endpoint, link in links:
            if time.monotonic() >= link.detach_at_s:
                self._close(link)
                with self._changed:
                    del self._links[endpoint]
                    self._changed.notify_all()
            elif link.stream is not None and not self._is_alive(endpoint, link):
                self._close(link)
                endpoint.problem = endpoint.explain("it stopped")
        if self._scan_wanted or self._scan_would_help(links):
            self._scan(links)
        for endpoint, link in links:
            if _is_due(link):
                self._open(endpoint, link)

    def _is_alive(self, endpoint: Endpoint, link: _Link) -> bool:
        # Checks are counted rather than timed, so that a laptop's sleep is not taken for a stall.
        link.stalled_checks = link.stalled_checks + 1 if endpoint.callbacks == link.callbacks else 0
        link.callbacks = endpoint.callbacks
        with suppress(self._sd.PortAudioError):
            return bool(link.stream.active) and link.stalled_checks * WATCH_S < STALLED_S
        return False

    def _scan_would_help(self, links: list[tuple[Endpoint, _Link]]) -> bool:
        """A device that has come back is seen only by a new scan. Only a lost input is worth a gap in other sound."""
        failing = [endpoint for endpoint, link in links if endpoint.problem and _is_due(link)]
        if all(link.stream is None for _, link in links):
            return bool(failing)
        input_is_lost = any(endpoint.is_input and endpoint.has_worked for endpoint in failing)
        return input_is_lost and time.monotonic() - self._scanned_at_s > RESCAN_WHILE_PLAYING_S

    def _scan(self, links: list[tuple[Endpoint, _Link]]) -> None:
        self._scan_wanted = False
        time.sleep(max((endpoint.hush() for endpoint, link in links if link.stream is not None), default=0))
        for _, link in links:
            self._close(link)
        try:
            self._restart_portaudio()
            self.devices, self.problem = list_inputs(self._sd), None
        except Exception as error:  # PortAudio's own error class is out of reach if the import fails
            missing = self._sd is None and isinstance(error, OSError)
            self.devices = ()
            self.problem = NO_PORTAUDIO if missing else f"The sound system cannot be started: {error}."
        self._scanned_at_s = time.monotonic()
        if not self._scan_wanted:
            self._scanned.set()

    def _restart_portaudio(self) -> None:
        if self._sd is None:
            import sounddevice

            # Its exit handler would run on the main thread, and hang there if the sound server is frozen.
            atexit.unregister(sounddevice._exit_handler)
            self._sd = sounddevice
        else:
            with suppress(self._sd.PortAudioError):
                self._sd._terminate()
            self._sd._initialize()

    def _open(self, endpoint: Endpoint, link: _Link) -> None:
        problem = self.problem
        if problem is None:
            try:
                link.stream = endpoint.open(self._sd, self.devices)
                link.stream.start()
            except UserError as error:
                problem = str(error)
            except self._sd.PortAudioError as error:
                problem = endpoint.explain(_cause(error))
        if problem:
            self._close(link)
        else:
            endpoint.has_worked = True
        endpoint.problem = problem
        link.stalled_checks = 0
        link.retry_at_s = time.monotonic() + (RETRY_LOST_S if endpoint.has_worked else RETRY_ABSENT_S)

    def _close(self, link: _Link) -> None:
        stream, link.stream = link.stream, None
        if stream is not None:
            stream.close(ignore_errors=True)


def _cause(error: Exception) -> str:
    """PortAudio's words, or the driver's where PortAudio has only "unanticipated host error"."""
    words = error.args[2][2] if len(error.args) > 2 and error.args[2][2] else error.args[0]
    return str(words).rpartition(": ")[2].lower()


def _is_due(link: _Link) -> bool:
    return link.stream is None and link.detach_at_s == math.inf and time.monotonic() >= link.retry_at_s


HOST = Host()  # PortAudio's state belongs to the whole process
