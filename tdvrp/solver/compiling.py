"""Getting the kernels compiled, or loaded from Numba's cache, before the clock runs."""

import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba.core import event

from tdvrp.model import Customer, Depot, Options, Order, Problem, Progress, Travel, Vehicle
from tdvrp.solver.budget import Budget
from tdvrp.solver.constructing.construction import construct
from tdvrp.solver.kernels.anneal import anneal
from tdvrp.solver.kernels.day import SOLO, blank
from tdvrp.solver.kernels.state import Terms, new_search
from tdvrp.solver.preparing.encoding import Encoding
from tdvrp.solver.preparing.loads import Load
from tdvrp.solver.preparing.workday import Workday
from tdvrp.solver.search import improve
from tdvrp.solver.timing.tours import time_tour

OBJECTS_BETWEEN_COLLECTIONS = 500_000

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
    """Have every kernel ready, or all but the search's. Returns the seconds that it took."""
    started = time.perf_counter()
    with _lock:
        if searching not in _ready:
            with event.install_listener("numba:compile", _Announcer(on_progress)):
                if searching:
                    call_search_loop()  # first, so that another process may do the rest meanwhile
                plan_one_order(searching)
            _ready.update((False, searching))
    return time.perf_counter() - started


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes millions of small objects, and looking for garbage among them takes a tenth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def call_search_loop() -> None:
    day = _one_order().day
    search = new_search(day, blank((1, 1), SOLO), np.zeros((1, 1), np.uint32), np.random.default_rng(0))
    anneal(day, search, Terms(*(number() for number in Terms.__annotations__.values())), 0)


@_collecting_seldom()
def plan_one_order(searching: bool) -> None:
    """This calls every kernel."""
    encoding, options = _one_order(), Options(iterations=2, threads=1)
    budget = Budget(options, encoding.problem)
    draft = construct(encoding.day, encoding.solos, options, budget)
    time_tour(encoding, draft.steps)
    if searching:
        improve(encoding.day, encoding.solos, draft.steps, options, budget)


def _one_order() -> Encoding:
    order, legs = Order("order", 1, 1), 1 - np.eye(2)
    problem = Problem(Depot(0, 9), (Vehicle("van", 1),), (Customer("shop"),), (order,), Travel(legs, legs))
    return Encoding(Workday(problem), [Load(order)])
