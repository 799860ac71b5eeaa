"""The three ways in which a function is compiled, and the upkeep of Numba's cache."""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate. Without Numba's runtime they do not count references either, which
# would cost an atomic operation for every array in every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, where there is a folder to write to."""
    try:
        compiled = numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    except RuntimeError:
        return cast(Function, numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function))
    if hasattr(compiled, "stats"):  # not so under NUMBA_DISABLE_JIT
        _drop_stale(Path(compiled.stats.cache_path))
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, _monomorphic(numba.njit(**_INTERNAL)(function)))


def inlined(function: Function) -> Function:
    """A kernel that is small or hot enough to be copied into its callers."""
    return cast(Function, _monomorphic(numba.njit(forceinline=True, **_INTERNAL)(function)))


def _monomorphic(dispatcher: Any) -> Any:
    """Left alone, Numba compiles a function again for each constant and each width of integer."""
    if resolve := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(_plain, args)), keywords)
    return dispatcher


def _plain(argument: Any) -> Any:
    return numba.int64 if isinstance(argument, numba.types.Integer) else numba.types.unliteral(argument)


_SOURCES = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def _drop_stale(cache: Path) -> None:
    """Numba notices edits to a kernel's own file only, so empty the cache when any of them changes."""
    stamp = cache / f"{_SOURCES.hexdigest()[:16]}.stamp"
    if not stamp.exists():
        with contextlib.suppress(OSError):
            for stale in (*cache.glob("*.nb[ci]"), *cache.glob("*.stamp")):
                stale.unlink(missing_ok=True)
            stamp.touch()


@inlined
def whole(number: int) -> int:
    """A record's narrow integer as a full one."""
    return number
