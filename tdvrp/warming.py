"""Compiling the planner on two cores. The solver starts no processes, so the commands do it here."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Callable

from tdvrp.model import Progress
from tdvrp.solver import compile_kernels
from tdvrp.solver.budget import usable_cores

_HELPERS_WORK = "from tdvrp.solver.compiling import plan_one_order; plan_one_order(True)"


def warm_up(method: str = "search", on_progress: Callable[[Progress], None] | None = None) -> None:
    """While this process compiles the search loop, a helper puts the other kernels in the cache.

    Whatever the helper has not done by then is compiled here, so a plan never depends on it.
    """
    searching = method == "search"
    with contextlib.ExitStack() as ending:

        def on_cache_miss(progress: Progress) -> None:
            if on_progress:
                on_progress(progress)
            if searching and usable_cores() > 1 and (helper := start_helper()):
                ending.callback(helper.wait)
                ending.callback(helper.kill)

        compile_kernels(searching, on_cache_miss)


def start_helper() -> subprocess.Popen[bytes] | None:
    with contextlib.suppress(OSError, TypeError):  # an embedded Python may know of no executable
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _HELPERS_WORK],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    return None
