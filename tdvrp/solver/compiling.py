"""Getting the kernels compiled, or loaded from Numba's cache, before the clock runs."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from tdvrp.model import Customer, Depot, Options, Order, Problem, Progress, Travel, Vehicle
from tdvrp.solver.budget import Budget, usable_cores
from tdvrp.solver.constructing.construction import construct
from tdvrp.solver.kernels.anneal import anneal
from tdvrp.solver.kernels.state import Terms, new_search
from tdvrp.solver.preparing.encoding import Encoding
from tdvrp.solver.preparing.loads import Load
from tdvrp.solver.preparing.workday import Workday
from tdvrp.solver.search import improve
from tdvrp.solver.timing.tours import time_tour

_ready: set[bool] = set()
_lock = threading.Lock()


class _CacheMiss(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when its cache has failed it. The first is announced, and gets help."""

    def __init__(self, on_progress: Callable[[Progress], None] | None, wants_help: bool) -> None:
        self._on_progress, self._wants_help = on_progress, wants_help
        self._helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: Any) -> None:
        if self._on_progress:
            self._on_progress(Progress("compiling"))
        if self._wants_help:
            self._helper = _start_helper()
        self._on_progress, self._wants_help = None, False

    def on_end(self, _: Any) -> None:
        pass

    def dismiss_helper(self) -> None:
        """Whatever it has not put in the cache by now is compiled here."""
        self._wants_help = False
        if self._helper:
            self._helper.kill()
            self._helper.wait()


def compile_kernels(searching: bool = True, on_progress: Callable[[Progress], None] | None = None) -> float:
    """Plan a day of one order, which calls every kernel. Returns the seconds that it took."""
    started = time.perf_counter()
    with _lock:
        if searching not in _ready:
            miss = _CacheMiss(on_progress, wants_help=searching and usable_cores() > 1)
            with event.install_listener("numba:compile", miss):
                try:
                    if searching:
                        _call_search_loop()
                finally:
                    miss.dismiss_helper()
                _plan_one_order(searching)
            _ready.update((False, searching))
    return time.perf_counter() - started


def _start_helper() -> subprocess.Popen[bytes] | None:
    """The search loop takes longest to compile. Meanwhile, another process compiles the other kernels."""
    with contextlib.suppress(OSError, TypeError):  # an embedded Python may know of no executable
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import _plan_one_order; _plan_one_order(True)"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    return None


def _one_order() -> Encoding:
    order, legs = Order("order", 1, 1), 1 - np.eye(2)
    problem = Problem(Depot(0, 9), (Vehicle("van", 1),), (Customer("shop"),), (order,), Travel(legs, legs))
    return Encoding(Workday(problem), [Load(order)])


def _call_search_loop() -> None:
    encoding, neighbours = _one_order(), np.zeros((1, 1), np.uint32)
    search = new_search(encoding.day, encoding.solos, neighbours, np.random.default_rng(0))
    anneal(encoding.day, search, Terms(*(number() for number in Terms.__annotations__.values())), 0)


def _plan_one_order(searching: bool) -> None:
    encoding, options = _one_order(), Options(iterations=2, threads=1)
    budget = Budget(options, encoding.problem)
    draft = construct(encoding.day, encoding.solos, options, budget)
    time_tour(encoding, draft.steps)
    if searching:
        improve(encoding.day, encoding.solos, draft.steps, options, budget)
