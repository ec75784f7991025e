"""Starts and ends PortAudio and its streams in the ways that neither hang nor abort. For the host's thread alone."""

import atexit
import ctypes
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from realtime_masp.audio.devices import JACK
from realtime_masp.settings.folders import PROGRAM

ENDING_PATIENCE_S = 0.25
_SPINNING_CPU_S = 0.005  # in that time. A thread that waits for a frozen server uses none
_SPINNING_LOOKS = 3  # between which a callback that only waited for the GIL would have had it


class Stream:
    """A `sounddevice` stream. If it fails to start, it is closed."""

    def __init__(self, sd: Any, kind: Callable[..., Any], callback: Callable[..., None], **options: Any) -> None:
        self._sd = sd
        self._is_ending = False
        self._ended = threading.Event()
        self._thread: int | None = None

        def call(*arguments: Any) -> None:
            self._thread = threading.get_ident()
            if self._is_ending:
                raise sd.CallbackAbort
            callback(*arguments)

        self._stream = kind(callback=call, finished_callback=self._ended.set, **options)
        self.latency_s: float = self._stream.latency
        self.device: int | None = options.get("device")

    def start(self) -> None:
        try:
            self._stream.start()
        except self._sd.PortAudioError:
            self.close()
            raise

    @property
    def is_active(self) -> bool:
        with suppress(self._sd.PortAudioError):
            return bool(self._stream.active)
        return False

    def end(self) -> bool:
        """From its own callback, since to stop it from outside can deadlock on macOS. Returns whether it answered."""
        was_active, self._is_ending = self.is_active, True
        return was_active and self._ended.wait(ENDING_PATIENCE_S)

    def stop_spinning(self) -> bool:
        """If PipeWire dies under an ALSA stream, PortAudio's thread may go round its own error handler for ever.

        It then takes a core, floods the log and cannot be cancelled. Only a signal that ends the thread gets it out.
        Returns whether that was done. To close the stream would then crash, as the thread has left no result.
        """
        if sys.platform == "linux" and self._thread and self.is_active:
            with suppress(OSError):  # it has ended meanwhile
                clock = time.pthread_getcpuclockid(self._thread)
                for _ in range(_SPINNING_LOOKS):
                    before_s = time.clock_gettime(clock)
                    if self._ended.wait(ENDING_PATIENCE_S) or time.clock_gettime(clock) < before_s + _SPINNING_CPU_S:
                        return False
                libc = ctypes.CDLL(None)
                libc.signal(signal.SIGRTMAX, libc.pthread_exit)
                signal.pthread_kill(self._thread, signal.SIGRTMAX)
                return True
        return False

    def close(self) -> None:
        self._stream.close(ignore_errors=True)


class PortAudio:
    """Once a JACK server that it has met is gone, PortAudio aborts the process on closing a stream or itself.

    Such an instance is therefore left as it is, and a fresh copy of the library takes its place.
    """

    def __init__(self) -> None:
        self.sd: Any = None
        self.is_spoilt = False
        self._jack: _JackProbe | None = None
        self._abandoned: list[object] = []  # what the old instances may still call

    def restart(self) -> None:
        """List the devices again. All streams must have been closed."""
        if self.sd is None:
            if sys.platform == "linux" and _alsa_defines_no_device():
                os.environ["ALSA_CONFIG_PATH"] = _file_in_memory(b"pcm.absent { type hw card 31 }")
            import sounddevice

            # Its exit handler would run on the main thread, and hang there if the sound server is frozen.
            atexit.unregister(sounddevice._exit_handler)
            self.sd = sounddevice
        else:
            jack, self._jack = self._jack, None
            if self.is_spoilt or (jack and not jack.is_answered()):
                self._abandoned.append(self.sd._lib)
                self.sd._lib = self.sd._ffi.dlopen(_copy_of_library())
            else:
                with suppress(self.sd.PortAudioError):
                    self.sd._terminate()
                if jack:
                    jack.leave()
            self.is_spoilt = False
            self.sd._initialize()
        if sys.platform == "linux" and any(api["name"] == JACK for api in self.sd.query_hostapis()):
            self._jack = _JackProbe()

    def close(self, stream: Stream) -> None:
        # A JACK stream falls silent while its server is still on its way out, and would pass for alive.
        if not stream.end() and ((self._jack and self._is_of_jack(stream)) or stream.stop_spinning()):
            self._abandoned.append(stream)
            self.is_spoilt = True
        else:
            stream.close()

    def _is_of_jack(self, stream: Stream) -> bool:
        device = self.sd.query_devices(stream.device, "output" if stream.device is None else None)
        return self.sd.query_hostapis(device["hostapi"])["name"] == JACK


class _JackProbe:
    """A client of the same server as PortAudio's, to try first what PortAudio would assert on."""

    _NO_START_SERVER = _PORT_IS_INPUT = 1

    def __init__(self) -> None:
        self._jack = jack = ctypes.CDLL("libjack.so.0")
        jack.jack_client_open.restype = jack.jack_port_register.restype = ctypes.c_void_p
        self._client = ctypes.c_void_p(jack.jack_client_open(PROGRAM.encode(), self._NO_START_SERVER, None))

    def is_answered(self) -> bool:
        port = (b"in", b"32 bit float mono audio", ctypes.c_ulong(self._PORT_IS_INPUT), ctypes.c_ulong(0))
        return bool(self._client and self._jack.jack_port_register(self._client, *port))

    def leave(self) -> None:
        self._jack.jack_client_close(self._client)


def _copy_of_library() -> str:
    """A path under which the loader takes PortAudio for a library that it has not met. It lasts as long as we do."""
    [loaded, *_] = re.findall(rb"/.*/libportaudio[^/\n]*$", Path("/proc/self/maps").read_bytes(), re.MULTILINE)
    return _file_in_memory(Path(os.fsdecode(loaded)).read_bytes())


def _file_in_memory(content: bytes) -> str:
    file = getattr(os, "memfd_create")(PROGRAM)  # noqa: B009 - only Linux has it
    os.write(file, content)
    return f"/proc/self/fd/{file}"


def _alsa_defines_no_device() -> bool:
    """As when its configuration is missing or damaged. PortAudio 19.6 would abort on the empty list."""
    try:
        alsa = ctypes.CDLL("libasound.so.2")
    except OSError:
        return False
    configuration = ctypes.c_void_p.in_dll(alsa, "snd_config")
    is_empty = alsa.snd_config_update() < 0 or alsa.snd_config_search(configuration, b"pcm", None) < 0
    if is_empty:
        alsa.snd_config_update_free_global()  # or PortAudio would not read another
    return is_empty
