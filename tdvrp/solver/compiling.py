"""Getting the kernels compiled, or loaded from Numba's cache, before the clock runs."""

import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from tdvrp.model import Customer, Depot, Options, Order, Problem, Progress, Travel, Vehicle
from tdvrp.solver.budget import Budget
from tdvrp.solver.constructing.construction import construct
from tdvrp.solver.preparing.encoding import Encoding
from tdvrp.solver.preparing.loads import Load
from tdvrp.solver.preparing.workday import Workday
from tdvrp.solver.search import improve
from tdvrp.solver.timing.tours import time_tour

_ready: set[bool] = set()
_lock = threading.Lock()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when its cache has failed it."""

    def __init__(self, on_progress: Callable[[Progress], None] | None) -> None:
        self.on_progress = on_progress

    def on_start(self, _: Any) -> None:
        if self.on_progress:
            self.on_progress(Progress("compiling"))
            self.on_progress = None

    def on_end(self, _: Any) -> None:
        pass


def compile_kernels(searching: bool = True, on_progress: Callable[[Progress], None] | None = None) -> float:
    """Plan a day of one order, which calls every kernel. Returns the seconds that it took."""
    started = time.perf_counter()
    with _lock:
        if searching not in _ready:
            with event.install_listener("numba:compile", _Announcer(on_progress)):
                _plan_one_order(searching)
            _ready.update((False, searching))
    return time.perf_counter() - started


def _plan_one_order(searching: bool) -> None:
    order, legs = Order("order", 1, 1), 1 - np.eye(2)
    problem = Problem(Depot(0, 9), (Vehicle("van", 1),), (Customer("shop"),), (order,), Travel(legs, legs))
    encoding, options = Encoding(Workday(problem), [Load(order)]), Options(iterations=2, threads=1)
    budget = Budget(options, problem)
    draft = construct(encoding.day, encoding.solos, options, budget)
    time_tour(encoding, draft.steps)
    if searching:
        improve(encoding.day, encoding.solos, draft.steps, options, budget)
