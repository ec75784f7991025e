"""Gets the engine's machine code: from Numba's disk cache, or by compiling it."""

import contextlib
import hashlib
import pickle
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from realtime_masp.dsp.engine import ENGINE, entry_point
from realtime_masp.dsp.native.kernels import OPTIONS

_DSP = Path(__file__).parents[1]
# The child leaves when its standard input closes, so it never outlives the program.
_CHILD = (
    "import os, sys, threading; sys.path.append(sys.argv[1]);"
    "threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start();"
    "from realtime_masp.dsp.native.compiling import prepare; prepare()"
)
_lock = threading.Lock()


class _NotCachedError(Exception):
    pass


class _OnlyFromCache(event.Listener):
    """Stops a dispatcher as it starts to compile, which it does only if the cache has nothing."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            raise _NotCachedError

    def on_end(self, ended: Any) -> None:
        pass


def prepare(*, in_child: bool = False) -> Any:
    """The compiled entry point, as a Numba dispatcher. The first `Tracker` would otherwise wait for this.

    With `in_child`, another process fills the cache if it is empty. The compiler would take the GIL from the
    window, and would keep 180 MB for the rest of the session.
    """
    with _lock:
        dispatcher, can_cache = _dispatcher()
        if not dispatcher.signatures:
            _compile(dispatcher, in_child=in_child and can_cache)
        return dispatcher


@cache
def _dispatcher() -> tuple[Any, bool]:
    run = entry_point(hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_DSP.rglob("*.py")))).hexdigest())
    try:
        return numba.njit(cache=True, **OPTIONS)(run), True
    except RuntimeError:  # no folder can hold the cache
        return numba.njit(**OPTIONS)(run), False


def _compile(dispatcher: Any, *, in_child: bool) -> None:
    floats = numba.types.Array(numba.float32, 1, "C", readonly=True)
    signature = (numba.from_dtype(ENGINE)[::1], floats, floats, numba.float64[:, ::1])
    try:
        if in_child:
            try:
                with event.install_listener("numba:compile", _OnlyFromCache(dispatcher)):
                    dispatcher.compile(signature)
            except _NotCachedError:
                _compile_in_child()
        dispatcher.compile(signature)
    except (OSError, EOFError, pickle.UnpicklingError):  # a full disk, or a cache that was cut short
        if not dispatcher.signatures:
            dispatcher.add_overload(_uncached(dispatcher, signature))


def _uncached(dispatcher: Any, signature: Any) -> Any:
    return numba.njit([signature], **OPTIONS)(dispatcher.py_func).overloads[signature]


def _compile_in_child() -> None:
    """If this fails, the caller finds the cache still empty and compiles by itself."""
    command = [sys.executable, "-P", "-c", _CHILD, str(_DSP.parents[1])]
    quiet = subprocess.DEVNULL
    with (
        contextlib.suppress(OSError),
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as child,
    ):
        child.wait()
