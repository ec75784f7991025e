"""Gets the engine's machine code: from the user's cache, from the package that brought it, or by compiling it."""

import hashlib
import logging
import pickle
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.core import compiler, config, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from realtime_masp.dsp.engine import ENGINE, run
from realtime_masp.dsp.native import child, code_cache
from realtime_masp.dsp.native.kernels import OPTIONS
from realtime_masp.dsp.native.shortcuts import compiling_briskly

COMPILING = "realtime-masp is compiling its tracker for this processor. That takes about half a minute, once."
# A package brings code for this level of x86-64, which is that of the processors with AVX2.
PORTABLE_CPU = "x86-64-v3"
_PORTABLE_NEEDS = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
BROUGHT = Path(__file__).with_name("brought")

# Read on import, as the kernels were: an update may replace the files later. Sizes in ENGINE may come from elsewhere.
_SOURCES = hashlib.sha256(
    b"".join(sorted(path.read_bytes() for path in Path(__file__).parents[1].rglob("*.py"))) + str(ENGINE).encode()
).hexdigest()
_lock = threading.Lock()


def prepare(*, in_child: bool = False, quietly: bool = False) -> Any:
    """The compiled entry point, as a Numba dispatcher. The first `Tracker` would otherwise wait for this.

    With `in_child`, another process fills the cache if it is empty. The compiler would take the GIL from the
    window, and would keep 180 MB for the rest of the session. A caller that says `quietly` explains the wait itself.
    """
    with _lock:
        dispatcher = _dispatcher()
        if dispatcher.signatures or _load(dispatcher):
            return dispatcher
        if not quietly:
            _explain_the_wait()
        if in_child and code_cache.is_writable(code_cache.cache_folder()):
            child.run()
            if _load(dispatcher):
                return dispatcher
        _compile(dispatcher)
        return dispatcher


def cached_file() -> Path:
    """Where the code for these sources and this processor is kept."""
    _, cpu, features = _dispatcher().targetctx.codegen().magic_tuple()
    return code_cache.cache_folder() / _file_name(cpu, features)


def _file_name(cpu: str, features: str) -> str:
    tools = (sys.implementation.cache_tag, getattr(sys, "abiflags", ""), numba.__version__, llvmlite.__version__)
    build = (_SOURCES, tools, np.__version__, config.BOUNDSCHECK, int(config.OPT), binding.get_process_triple())
    return f"{cpu}-{hashlib.sha256(repr((build, features)).encode()).hexdigest()[:24]}{code_cache.SUFFIX}"


@cache
def _dispatcher() -> Any:
    return numba.njit(**OPTIONS)(run)


def _runs_portable_code() -> bool:
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:
        return False
    return all(features.get(name) for name in _PORTABLE_NEEDS)


def _load(dispatcher: Any) -> bool:
    if code := code_cache.read(cached_file()):
        code_cache.mark_used(cached_file())
    elif _runs_portable_code():
        code = code_cache.read(BROUGHT / _file_name(PORTABLE_CPU, ""))
    if not code:
        return False
    try:
        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)  # Numba's own cache loads its whole compiler here, and SciPy
            dispatcher.add_overload(compiler.CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code)))
    except Exception:
        logging.getLogger(__name__).exception("The stored kernels could not be loaded, so they are compiled again")
        return False
    return True


def _compile(dispatcher: Any) -> None:
    floats = numba.types.Array(numba.float32, 1, "C", readonly=True)
    signature = (numba.from_dtype(ENGINE)[::1], floats, floats, numba.float64[:, ::1])
    with compiling_briskly():
        dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    if not result.library.has_dynamic_globals:  # addresses, which hold only in this process
        with suppress(OSError):  # a full disk costs the next start its time, and no more
            code_cache.write(cached_file(), serialize.dumps(result._reduce()))


def _explain_the_wait() -> None:
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            print(COMPILING, file=sys.stderr, flush=True)
