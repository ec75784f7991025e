"""How kernels are compiled, and how their state is laid out.

Each stage keeps its state in one NumPy record of fixed size. A kernel receives it as a single pointer, so a call
costs no reference counting and no unpacking, and nothing in the hot path allocates.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

State: TypeAlias = Any  # a record made by `layout`
Floats: TypeAlias = NDArray[np.float32]
Function = TypeVar("Function", bound=Callable[..., Any])

CACHE_LINE = 64
NO_DENORMALS = 1e-12  # what running averages fall to in place of denormal numbers, which are slow
# NaN means "no pitch" and marks bad samples, so the flags that assume finite numbers stay off.
OPTIONS = {
    "nogil": True,
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile a stage, which allocates nothing. It has no wrapper for Python to call, and so compiles sooner."""
    return numba.njit(**OPTIONS, no_cpython_wrapper=True)(function)


def inner(function: Function) -> Function:
    """Compile a helper, whose machine code becomes part of each kernel that calls it."""
    return numba.njit(**OPTIONS, no_cpython_wrapper=True, forceinline=True)(function)


def outline(function: Function) -> Function:
    """Compile a function that mostly calls kernels, as part of its caller: each level of calls is optimised anew."""
    return numba.njit(**OPTIONS, inline="always")(function)


def layout(**fields: DTypeLike) -> np.dtype[np.void]:
    """A record type whose arrays start on cache lines, where whole vectors load fastest."""
    formats = [np.dtype(field) for field in fields.values()]
    offsets, end = [], 0
    for field in formats:
        offsets.append(round_up(end, CACHE_LINE if field.kind == "V" else field.itemsize))
        end = offsets[-1] + field.itemsize
    return np.dtype({"names": [*fields], "formats": formats, "offsets": offsets, "itemsize": round_up(end, CACHE_LINE)})


def aligned_zeros(count: int, dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An array of zeros that starts on a cache line."""
    size = count * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype)


def round_up(count: int, step: int) -> int:
    return -(-count // step) * step
