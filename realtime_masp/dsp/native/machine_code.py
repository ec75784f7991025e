"""Compiled kernels as bytes, and back. This alone needs Numba's internals, which any release of it may change.

Each function answers None if they are not as it expects. The kernels are then compiled at every start.
"""

import logging
import pickle
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_loaded: list[Any] = []  # which own the code


def _or_none(function: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
    @wraps(function)
    def attempt(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result | None:
        try:
            return function(*arguments, **keywords)
        except Exception:
            logging.getLogger(__name__).info("This Numba's machine code cannot be kept", exc_info=True)
            return None

    return attempt


@_or_none
def processor() -> tuple[str, str]:
    """The name and the features of the one that code is made for."""
    from numba.core.registry import cpu_target

    _, name, features = cpu_target.target_context.codegen().magic_tuple()
    return name, features


@_or_none
def dumps(dispatchers: Sequence[Any]) -> bytes | None:
    """Of functions with one signature each. None also if the code has addresses, which hold only in this process."""
    from numba.core import serialize

    compiled = [each.overloads[each.signatures[0]] for each in dispatchers]
    if any(each.library.has_dynamic_globals for each in compiled):
        return None
    return serialize.dumps([each._reduce() for each in compiled])


@_or_none
def loads(code: bytes) -> list[Callable[..., None]]:
    """The functions' entry points, which check no types."""
    from numba.core.compiler import CompileResult
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)  # Numba's own cache loads its whole compiler here, and SciPy
        compiled = [CompileResult._rebuild(cpu_target.target_context, *each) for each in pickle.loads(code)]
    _loaded.extend(compiled)
    return [each.entry_point for each in compiled]
