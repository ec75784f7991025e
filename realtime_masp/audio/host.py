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
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from realtime_masp.audio.devices import Device, Inputs, list_inputs
from realtime_masp.audio.portaudio import PortAudio, Stream
from realtime_masp.audio.sound_server import Server
from realtime_masp.audio.system import System, watch
from realtime_masp.errors import UserError

WATCH_S = 0.2
RETRY_LOST_S = 0.3
RETRY_ABSENT_S = 1.5  # for a device that never worked, and may never come
STALLED_S = 3.0  # a Bluetooth headset can take two seconds to start
RESCAN_WHILE_PLAYING_S = 1.5
EXIT_PATIENCE_S = 0.5

NO_SERVER = (
    "No sound server is running, and this system's PortAudio needs one. "
    "Start PipeWire or PulseAudio, as with: systemctl --user start pipewire-pulse"
)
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
    def open(self, sd: Any, devices: Sequence[Device]) -> Stream:
        """Start a stream. Called, like all of these, on the host's thread."""

    @abstractmethod
    def needs_new_list(self, listed: System, now: System) -> bool:
        """Whether the default that it follows has changed since PortAudio listed the devices."""

    def is_misplaced(self, devices: Sequence[Device], server: Server) -> bool:
        """Whether a change at the sound server means that it must be opened again."""
        return False

    def fade_out(self) -> float:
        """It is about to be closed and opened again. Returns how many seconds it needs to fall silent."""
        return 0.0

    @abstractmethod
    def explain(self, cause: str) -> str:
        """What to tell the user when PortAudio refuses to open it."""


@dataclass
class _Link:
    stream: Stream | None = None
    retry_at_s: float = 0.0
    detach_at_s: float = math.inf
    callbacks: int = 0
    stalled_checks: int = 0


class Host:
    """Every public method returns at once, or after the timeout that it is given."""

    def __init__(self) -> None:
        self.devices = Inputs()
        self.problem: str | None = None  # why PortAudio cannot be used at all
        self._portaudio = PortAudio()
        self._system = self._listed = System()  # as it is, and as it was when PortAudio listed the devices
        self._links: dict[Endpoint, _Link] = {}
        self._scan_wanted = True
        self._scanned_at_s = -math.inf
        self._scanned = threading.Event()
        self._wake = threading.Event()
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._look: Callable[[], System] = System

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
        self._wake_thread()

    def detach(self, endpoint: Endpoint, *, after_s: float = 0.0) -> None:
        if link := self._links.get(endpoint):
            link.detach_at_s = min(link.detach_at_s, time.monotonic() + after_s)
            self._wake_thread()

    def rescan(self) -> None:
        """List the devices again. If the system has other ones by now, that closes all streams for a moment."""
        self._scanned.clear()
        self._scan_wanted = True
        self._wake_thread()

    def wait_for_devices(self, timeout_s: float) -> Inputs:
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

    def _wake_thread(self) -> None:
        self.start()
        self._wake.set()

    def _run(self) -> None:
        self._look = watch()
        while True:
            self._wake.wait(WATCH_S if self._links else None)
            self._wake.clear()
            try:
                self._service()
            except Exception:
                logger.exception("The sound devices could not be tended")
                time.sleep(RETRY_ABSENT_S)

    def _service(self) -> None:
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
        is_asked, self._scan_wanted = self._scan_wanted, False
        try:
            self._follow_system(links)
            if self._must_scan(links, is_asked=is_asked):
                self._scan(links)
        finally:
            if not self._scan_wanted:
                self._scanned.set()
        for endpoint, link in links:
            if _is_due(link):
                self._open(endpoint, link)

    def _is_alive(self, endpoint: Endpoint, link: _Link) -> bool:
        # Checks are counted rather than timed, so that a laptop's sleep is not taken for a stall.
        link.stalled_checks = link.stalled_checks + 1 if endpoint.callbacks == link.callbacks else 0
        link.callbacks = endpoint.callbacks
        return link.stream is not None and link.stream.is_active and link.stalled_checks * WATCH_S < STALLED_S

    def _follow_system(self, links: list[tuple[Endpoint, _Link]]) -> None:
        """A sound server's sources are listed, and changed between, without a gap in any other sound."""
        before, self._system = self._system, self._look()
        server = self._system.server
        if before.server and server is None:  # at once, as a stream may spin on its remains
            for _, link in links:
                self._close(link)
        if server is None or self._portaudio.sd is None or self.problem:
            return
        if server != before.server:
            self.devices = list_inputs(self._portaudio.sd, server)
        for endpoint, link in links:
            if link.stream is not None and endpoint.is_misplaced(self.devices, server):
                self._close(link)

    def _must_scan(self, links: list[tuple[Endpoint, _Link]], *, is_asked: bool) -> bool:
        """A scan closes every stream. That is a gap in the sound, and on macOS a risk, so it needs a reason."""
        listed, now = self._listed, self._system
        wanted = [(endpoint, link) for endpoint, link in links if link.detach_at_s == math.inf]
        if self._portaudio.is_spoilt or any(endpoint.needs_new_list(listed, now) for endpoint, _ in wanted):
            return True
        failing = [endpoint for endpoint, link in links if endpoint.problem and _is_due(link)]
        if all(link.stream is None for _, link in links):
            return is_asked or bool(failing)
        # A device that was plugged in again may look the same to the system, and yet be new to PortAudio.
        is_lost = any(endpoint.is_input and endpoint.has_worked for endpoint in failing)
        has_changed = now.inputs is None or now.inputs != listed.inputs
        is_time = time.monotonic() - self._scanned_at_s > RESCAN_WHILE_PLAYING_S
        return (is_asked and has_changed) or (is_lost and is_time and (has_changed or now.server is None))

    def _scan(self, links: list[tuple[Endpoint, _Link]]) -> None:
        time.sleep(max((endpoint.fade_out() for endpoint, link in links if link.stream is not None), default=0))
        for _, link in links:
            self._close(link)
        self._listed = self._system
        try:
            self._portaudio.restart()
            self.devices, self.problem = list_inputs(self._portaudio.sd, self._system.server), None
        except Exception as error:  # PortAudio's own error class is out of reach if the import fails
            self.devices, self.problem = Inputs(), _why_not_started(error, is_loaded=self._portaudio.sd is not None)
        self._scanned_at_s = time.monotonic()

    def _open(self, endpoint: Endpoint, link: _Link) -> None:
        problem = self.problem
        if problem is None:
            try:
                link.stream = endpoint.open(self._portaudio.sd, self.devices)
                endpoint.has_worked = True
            except UserError as error:
                problem = str(error)
            except self._portaudio.sd.PortAudioError as error:
                problem = endpoint.explain(_cause(error))
        endpoint.problem = problem
        link.stalled_checks = 0
        link.retry_at_s = time.monotonic() + (RETRY_LOST_S if endpoint.has_worked else RETRY_ABSENT_S)

    def _close(self, link: _Link) -> None:
        stream, link.stream = link.stream, None
        if stream is not None:
            self._portaudio.close(stream)


def _why_not_started(error: Exception, *, is_loaded: bool) -> str:
    if isinstance(error, OSError) and not is_loaded:
        return NO_PORTAUDIO
    return NO_SERVER if "PulseAudio" in str(error) else f"The sound system cannot be started: {error}."


def _cause(error: Exception) -> str:
    """PortAudio's words, or the driver's where PortAudio has only "unanticipated host error"."""
    words = error.args[2][2] if len(error.args) > 2 and error.args[2][2] else error.args[0]
    return str(words).rpartition(": ")[2].lower()


def _is_due(link: _Link) -> bool:
    return link.stream is None and link.detach_at_s == math.inf and time.monotonic() >= link.retry_at_s


HOST = Host()  # PortAudio's state belongs to the whole process
