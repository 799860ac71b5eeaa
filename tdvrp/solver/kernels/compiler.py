"""The three ways in which a function is compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from tdvrp.solver.kernels.bundles import Bundle
from tdvrp.solver.kernels.caching import KernelCache
from tdvrp.solver.kernels.linking import EntryCompiler, LinkedOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate. Without Numba's runtime they do not count references either, which
# would cost an atomic operation for every array in every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": LinkedOnlyCompiler,
}


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, where there is a folder to write to."""
    compiled = numba.njit(no_cfunc_wrapper=True, pipeline_class=EntryCompiler, **_OPTIONS)(function)
    if hasattr(compiled, "stats"):  # not so under NUMBA_DISABLE_JIT
        with contextlib.suppress(RuntimeError):
            compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call. Unless told not to, Numba would inline it if its caller is."""
    return cast(Function, _monomorphic(numba.njit(forceinline=False, **_INTERNAL)(function), _plain))


def inlined(function: Function) -> Function:
    """A kernel that is small or hot enough to be copied into its callers."""
    return cast(Function, _monomorphic(numba.njit(forceinline=True, **_INTERNAL)(function), _bundled))


def _monomorphic(dispatcher: Any, passed_as: Callable[[Any], Any]) -> Any:
    """Left alone, Numba compiles a function again for each constant and each width of integer."""
    if resolve := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(passed_as, args)), keywords)
    return dispatcher


def _bundled(argument: Any) -> Any:
    plain = _plain(argument)
    return Bundle(plain) if isinstance(plain, numba.types.NamedTuple) else plain


def _plain(argument: Any) -> Any:
    if isinstance(argument, Bundle):
        return argument.loose
    return numba.int64 if isinstance(argument, numba.types.Integer) else numba.types.unliteral(argument)


@inlined
def whole(number: int) -> int:
    """A record's narrow integer as a full one."""
    return number
