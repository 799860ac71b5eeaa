"""`solve`: from a problem to a verified plan."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from tdvrp.model import Options, Order, Plan, Problem, Progress, TdvrpError, Tour, summarise
from tdvrp.model.verify import faults
from tdvrp.solver.budget import Budget
from tdvrp.solver.compiling import compile_kernels
from tdvrp.solver.draft import left_out, tours_of
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.kernels.day import NONE
from tdvrp.solver.loads import Load, loads_of, split_smaller
from tdvrp.solver.locks import Kept, keep_locks
from tdvrp.solver.methods import Outcome, plan_loads
from tdvrp.solver.reasons import explain
from tdvrp.solver.routes import choose_windows
from tdvrp.solver.timing import time_tour

DEFAULT_OPTIONS = Options()


def solve(
    problem: Problem,
    options: Options = DEFAULT_OPTIONS,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan the day. Setting `stop` ends the work early, with the best plan so far."""
    return solve_within(problem, options, None, on_progress, stop)


def solve_within(
    problem: Problem,
    options: Options,
    max_vehicles: int | None,
    on_progress: Callable[[Progress], None] | None,
    stop: threading.Event | None,
) -> Plan:
    """With `max_vehicles`, the plan in force is only a start, and orders leave their tours freely."""
    compile_kernels(options.method == "search", on_progress)
    budget = Budget(options, problem, on_progress, stop)
    loads = [load for order in problem.orders for load in loads_of(problem, order)]
    reachable: set[str] = set()
    outcome = None
    while True:
        kept = keep_locks(problem, loads)
        impossible = len(problem.orders) - len({load.order.reference for load in loads})
        budget.settled = replace(summarise(problem, list(kept.tours.values())), unserved=impossible)
        encoding = Encoding(problem, [load for load in loads if load not in kept.loads], kept.vehicles)
        reachable |= encoding.reachable
        outcome = plan_loads(
            encoding, options, budget, outcome, max_vehicles and max_vehicles - len(kept.tours)
        )
        revised = _without_part_deliveries(problem, loads, outcome)
        if revised == loads:
            break
        loads = revised
    tours = _timed_tours(outcome, kept)
    served = {stop.order.reference for tour in tours for stop in tour.stops}
    unserved = tuple(
        explain(problem, order, order.reference in reachable)
        for order in problem.orders
        if order.reference not in served
    )
    plan = Plan(tours, unserved, summarise(problem, tours, unserved), options.method, tuple(kept.notices))
    if found := faults(problem, plan):
        raise TdvrpError(
            f"The planner made a plan that breaks a rule, and withheld it. Please report this: {found[0]}"
        )
    return replace(plan, seconds=budget.elapsed, iterations=outcome.iterations)


def _without_part_deliveries(problem: Problem, loads: list[Load], outcome: Outcome) -> list[Load]:
    """A split order goes whole or not at all. Stranded loads are cut smaller, or their order is given up."""
    stranded: dict[Order, list[Load]] = defaultdict(list)
    for job in left_out(outcome.encoding.day, outcome.steps):
        if (load := outcome.encoding.loads[job]).share < 1:
            stranded[load.order].append(load)
    given_up = False
    for order in sorted(stranded, key=lambda order: order.priority):
        if smaller := split_smaller(problem, stranded[order]):
            loads = [load for load in loads if load not in stranded[order]] + smaller
        elif not given_up or sum(load.share for load in stranded[order]) > 1 - 1e-9:
            # The room that one order frees may complete another, so only one that has room gives it up.
            given_up = given_up or sum(load.share for load in stranded[order]) <= 1 - 1e-9
            loads = [load for load in loads if load.order is not order]
    return loads


def _timed_tours(outcome: Outcome, kept: Kept) -> tuple[Tour, ...]:
    """Tours of the plan in force keep their order, and new ones follow."""
    numbered: list[tuple[float, Tour]] = list(kept.tours.items())
    for steps in tours_of(outcome.steps):
        choose_windows(outcome.encoding, steps)
        home = int(steps["home"][0])
        numbered.append((math.inf if home == NONE else home, time_tour(outcome.encoding, steps)))
    return tuple(tour for _, tour in sorted(numbered, key=lambda pair: pair[0]))
