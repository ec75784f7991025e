"""Work that Numba need not do for these kernels. Leaving it out saves about a third of their time to compile."""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import config, errors
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types.functions import BaseFunction
from numba.core.types.misc import unliteral
from numba.core.types.npytypes import Array, NestedArray
from numba.extending import lower_cast

# Passes for what no kernel has: closures, comprehensions and arithmetic on whole arrays.
_NEEDLESS_PASSES = ("inline_closure_likes", "nopython_rewrites", "inline_overloads")
_LEAST_OPTIMISING = config._OptLevel(1)  # more makes no quicker code of loops that are written in vectors
_UNCOLOURED = SimpleNamespace(code=str, errmsg=str, filename=str, indicate=str, highlight=str, reset=str)
_RARE_COLLECTIONS = (50000, 50, 1000)  # the compiler keeps most of its objects, so searching them for garbage is slow


class _LinkedOnly(JITCodeLibrary):
    """Numba optimises each function with all that it calls, makes machine code of it, and does both again for every
    caller. This leaves that to the entry point. Should Numba rename these private methods, compiling is only slower.
    """

    _has_code = True

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._has_code, self._finalized = False, True

    def get_pointer_to_function(self, name: str) -> Any:
        return super().get_pointer_to_function(name) if self._has_code else 0

    @property
    def codegen(self) -> Any:
        """Without machine code there is no variable in which to store the function's Python environment."""
        return self._codegen if self._has_code else SimpleNamespace(set_env=lambda _name, _environment: None)


class _ForLinking(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = _LinkedOnly(state.targetctx.codegen(), state.func_id.func_qualname)
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


# An array within a record is held just as any other is.
lower_cast(NestedArray, Array)(lambda _context, _builder, _from, _to, value: value)


def _plain(kind: Any) -> Any:
    return Array(kind.dtype, kind.ndim, "C") if isinstance(kind, NestedArray) else unliteral(kind)


def linked(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that only kernels call, and not anew for each constant or size of array that they pass."""
    dispatcher = numba.njit(**options, no_cpython_wrapper=True, pipeline_class=_ForLinking)(function)
    for_types = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, keywords: for_types(tuple(map(_plain, kinds)), keywords)
    return dispatcher


@contextmanager
def _swapped(owner: object, name: str, value: object) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextmanager
def compiling_briskly() -> Iterator[None]:
    """Meanwhile each operator's result type is worked out once for the same operands, and not thousands of times.

    Nor is the terminal set up for colour at each of the errors that Numba raises and catches on the way.
    """
    known: dict[object, Any] = {}

    def remembered(function: Any, context: Any, kinds: Any, keywords: Any) -> Any:
        key = (function, *kinds, *dict(keywords).items())
        if key not in known:
            known[key] = work_out(function, context, kinds, keywords)
        return known[key]

    with global_compiler_lock, ExitStack() as undo:
        work_out = BaseFunction.get_call_type
        undo.enter_context(_swapped(BaseFunction, "get_call_type", remembered))
        undo.enter_context(_swapped(errors, "termcolor", lambda: _UNCOLOURED))
        undo.enter_context(_swapped(config, "OPT", _LEAST_OPTIMISING))
        undo.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(*_RARE_COLLECTIONS)
        yield
