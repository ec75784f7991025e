"""Asks the system itself whether its devices have changed.

PortAudio lists them once, and can list them again only by closing every stream. These questions cost no sound.
"""

import ctypes
import logging
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from realtime_masp.audio.sound_server import Server, ServerWatch

Answer = TypeVar("Answer")


class System(NamedTuple):
    """The first three mean nothing but by changing. `inputs` is None where the system cannot be asked."""

    inputs: object = None
    default_input: object = None
    default_output: object = None
    server: Server | None = None


def watch() -> Callable[[], System]:
    """A function for one thread to call as often as it likes."""
    try:
        if sys.platform == "win32":
            return _once_a_second(partial(ask_windows, ctypes.WinDLL("winmm")))
        if sys.platform == "darwin":
            core_audio = ctypes.CDLL("/System/Library/Frameworks/CoreAudio.framework/CoreAudio")
            return _once_a_second(watch_macos(core_audio))
        if sys.platform == "linux":
            return partial(_ask_linux, ServerWatch(), _once_a_second(_cards_and_jack_servers))
    except OSError:
        logging.getLogger(__name__).exception("Changes of the sound devices will not be followed")
    return System


def _once_a_second(ask: Callable[[], Answer]) -> Callable[[], Answer]:
    answer = lru_cache(1)(lambda _second: ask())
    return lambda: answer(int(time.monotonic()))


def _ask_linux(server_watch: ServerWatch, hardware: Callable[[], object]) -> System:
    """A sound server moves our output to a new default by itself, and ALSA alone has no default that changes."""
    server = server_watch.look()  # each time: it may have put the speakers in the microphone's place
    return System((hardware(), bool(server and server.sources)), server=server)


def _cards_and_jack_servers() -> object:
    cards = b""
    with suppress(OSError):
        cards = Path("/proc/asound/cards").read_bytes()
    return cards, sorted(Path("/dev/shm").glob("jack_*_0"))


_WAVE_MAPPER, _GET_PREFERRED = ctypes.c_void_p(0xFFFFFFFF), 0x2015
_WAVE_NAME = slice(8, 72)  # of WAVEINCAPSW and WAVEOUTCAPSW
_WAVE_CAPS_BYTES = {"waveIn": 80, "waveOut": 84}


def ask_windows(winmm: Any) -> System:
    """By name, as the default device is always given the first number."""

    def name(kind: str, number: int) -> str:
        caps = ctypes.create_string_buffer(_WAVE_CAPS_BYTES[kind])
        getattr(winmm, f"{kind}GetDevCapsW")(ctypes.c_size_t(number), caps, len(caps))
        return caps.raw[_WAVE_NAME].decode("utf-16-le", "replace").partition("\0")[0]

    def default(kind: str) -> str:
        number, flags = ctypes.c_uint32(), ctypes.c_uint32()
        getattr(winmm, f"{kind}Message")(_WAVE_MAPPER, _GET_PREFERRED, ctypes.pointer(number), ctypes.pointer(flags))
        return name(kind, number.value)

    inputs = [name("waveIn", number) for number in range(winmm.waveInGetNumDevs())]
    return System(inputs, default("waveIn"), default("waveOut"))


_SYSTEM_OBJECT = 1
_MAX_DEVICES = 256


def watch_macos(core_audio: Any) -> Callable[[], System]:
    def address(selector: bytes) -> Any:
        return (ctypes.c_uint32 * 3)(int.from_bytes(selector), int.from_bytes(b"glob"), 0)

    def numbers(selector: bytes, most: int = 1) -> list[int]:
        found = (ctypes.c_uint32 * most)()
        size = ctypes.c_uint32(ctypes.sizeof(found))
        failed = core_audio.AudioObjectGetPropertyData(
            _SYSTEM_OBJECT, address(selector), 0, None, ctypes.pointer(size), found
        )
        return [] if failed else found[: size.value // 4]

    # Core Audio would wait for the main thread's run loop to hear of changes, and the terminal readout runs none.
    no_loop = ctypes.c_void_p()
    core_audio.AudioObjectSetPropertyData(
        _SYSTEM_OBJECT, address(b"rnlp"), 0, None, ctypes.sizeof(no_loop), ctypes.pointer(no_loop)
    )
    return lambda: System(numbers(b"dev#", _MAX_DEVICES), numbers(b"dIn "), numbers(b"dOut"))
