"""Gets the kernels' machine code: from the user's cache, from the package that brought it, or by compiling it."""

import hashlib
import os
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba import c8, f4, f8

from realtime_masp.dsp import engine
from realtime_masp.dsp.echo import canceller, suppressor
from realtime_masp.dsp.native import child, code_cache, machine_code
from realtime_masp.dsp.native.kernels import OPTIONS

COMPILING = "realtime-masp is compiling its tracker for this processor. That takes about a minute, once."
# A package brings code for this level of x86-64, which is that of the processors with AVX2.
PORTABLE_CPU = "x86-64-v3"
_PORTABLE_NEEDS = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
BROUGHT = Path(__file__).with_name("brought")

# Read on import, as the kernels were: an update may replace the files later. Sizes in ENGINE may come from elsewhere.
_SOURCES = hashlib.sha256(
    b"".join(sorted(path.read_bytes() for path in Path(__file__).parents[1].rglob("*.py")))
    + str(engine.ENGINE).encode()
).hexdigest()
_lock = threading.Lock()


class Kernels(NamedTuple):
    """The entry points. They go straight to the machine code, so callers must pass the very types that are compiled."""

    track: engine.Run
    suppress: suppressor.Suppress


def _records(kind: np.dtype[np.void]) -> Any:
    return numba.from_dtype(kind)[::1]


_FIXED, _TABLE, _ROWS = numba.types.Array(f4, 1, "C", readonly=True), f4[:, ::1], f8[:, ::1]
_ENTRY_POINTS: dict[Callable[..., None], tuple[Any, ...]] = {
    engine.run: (_records(engine.ENGINE), _FIXED, _FIXED, _ROWS),
    suppressor.suppress: (_records(suppressor.SUPPRESSOR), _records(canceller.LINE), c8[:, ::1], c8[:, ::1], _TABLE),
}
_compiled: list[Callable[..., None]] = []


def prepare(*, in_child: bool = False, quietly: bool = False) -> Kernels:
    """The first `Tracker` would otherwise wait for this.

    With `in_child`, another process fills the cache if it is empty. The compiler would take the GIL from the
    window, and would keep 180 MB for the rest of the session. A caller that says `quietly` explains the wait itself.
    """
    with _lock:
        if not (_compiled or _load()):
            if not quietly:
                _explain_the_wait()
            if in_child and machine_code.processor() and code_cache.is_writable(code_cache.cache_folder()):
                child.run()
                _load()
            if not _compiled:
                _compile()
        return Kernels(*_compiled)


def cached_file() -> Path:
    """Where the code for these sources and this processor is kept."""
    return code_cache.cache_folder() / _file_name(*(machine_code.processor() or ("unknown", "")))


def _file_name(cpu: str, features: str) -> str:
    tools = (sys.implementation.cache_tag, getattr(sys, "abiflags", ""), numba.__version__, llvmlite.__version__)
    system = re.sub(r"(darwin|macosx?)[\d.]+", r"\1", binding.get_process_triple())  # an update changes no code
    build = (
        _SOURCES,
        tools,
        np.__version__,
        system,
        [os.environ.get(f"NUMBA_{name}") for name in ("BOUNDSCHECK", "OPT")],
    )
    return f"{cpu}-{hashlib.sha256(repr((build, features)).encode()).hexdigest()[:24]}{code_cache.SUFFIX}"


def _runs_portable_code() -> bool:
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:
        return False
    return all(features.get(name) for name in _PORTABLE_NEEDS)


def _load() -> bool:
    if code := code_cache.read(cached_file()):
        code_cache.mark_used(cached_file())
    elif _runs_portable_code():
        code = code_cache.read(BROUGHT / _file_name(PORTABLE_CPU, ""))
    _compiled[:] = (code and machine_code.loads(code)) or []
    return bool(_compiled)


def _compile() -> None:
    dispatchers = [numba.njit([kinds], **OPTIONS)(each) for each, kinds in _ENTRY_POINTS.items()]
    code = machine_code.processor() and machine_code.dumps(dispatchers)
    entry_points = code and machine_code.loads(code)
    _compiled[:] = entry_points or dispatchers  # which check the types at each call, and so are slower
    if code and entry_points:
        with suppress(OSError):  # a full disk costs the next start its time, and no more
            code_cache.write(cached_file(), code)


def _explain_the_wait() -> None:
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            print(COMPILING, file=sys.stderr, flush=True)
