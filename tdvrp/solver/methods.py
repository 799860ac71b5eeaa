"""The four methods, as steps from an encoded day to an untimed plan."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.compiling import compile_kernels
from tdvrp.solver.construction import construct
from tdvrp.solver.draft import joined, left_out, tours_of, vehicles_in
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.hooking import hook
from tdvrp.solver.kernels.day import SAME_TRIP, Day, Records
from tdvrp.solver.loads import Load
from tdvrp.solver.routes import loads_by_trip, steps_of
from tdvrp.solver.search import improve, rescue

CONSTRUCTION_SHARE = 0.04  # of a search's time
PAIRS_PER_ITERATION, LEAST_PAIRS = 40, 3e7  # the same share, under a budget of iterations
FREE_MOVES = 0.02  # the share of orders that may change tours just to save money
RESCUE_ITERATIONS = 20_000


class Outcome(NamedTuple):
    encoding: Encoding
    steps: Records
    iterations: int = 0


def plan_loads(
    encoding: Encoding, options: Options, budget: Budget, earlier: Outcome | None, max_vehicles: int | None
) -> Outcome:
    """With an `earlier` outcome for nearly the same loads, only mend that one."""
    if not encoding.loads or not encoding.day.kinds["count"].any():
        return Outcome(encoding, joined([]))
    day = _single_trips(encoding.day) if options.method == "st" else encoding.day
    if earlier:
        return _rescue(encoding, day, _carried_over(earlier, encoding), options, budget)._replace(
            iterations=earlier.iterations
        )
    if options.method == "search":
        return _search(encoding, options, budget, max_vehicles)
    unlimited = all(vehicle.count is None for vehicle in encoding.vehicles)
    share = 1.0 if unlimited and options.method != "st-gh" else 0.85  # the rest is for hooking and rescue
    steps = construct(
        day if options.method == "mt" else _single_trips(day), encoding.solos, options, budget, share
    ).steps
    if options.method == "st-gh":
        steps = hook(encoding, steps, budget)
    if encoding.servable[left_out(day, steps)].any():
        steps = _rescue(encoding, day, steps, options, budget).steps
    return Outcome(encoding, _on_cheapest_vehicles(encoding, steps))


def _on_cheapest_vehicles(encoding: Encoding, steps: Records) -> Records:
    """The constructions fill the roomiest vehicles. Move each tour to a spare one that does it for less."""
    spare = encoding.day.kinds["count"] - vehicles_in(encoding.day, steps)
    for tour in tours_of(steps) if len(spare) > 1 else ():
        spare[tour["kind"][0]] += 1
        offers: list[tuple[float, ...]] = []
        for kind in dict.fromkeys([tour["kind"][0], *np.flatnonzero(spare)]):
            tour["kind"] = kind
            trace = encoding.trace(tour)
            offers.append((trace.fault is not None, trace.late, trace.early, trace.cost, len(offers), kind))
        tour["kind"] = min(offers)[-1]
        spare[tour["kind"][0]] -= 1
    return steps


def _search(encoding: Encoding, options: Options, budget: Budget, max_vehicles: int | None) -> Outcome:
    day, start = _in_force(encoding)
    if max_vehicles is not None:
        day = encoding.day
    if not len(start):
        if options.iterations is None:
            share, pairs = CONSTRUCTION_SHARE, math.inf
        else:
            share, pairs = 0.5, max(PAIRS_PER_ITERATION * options.iterations, LEAST_PAIRS)
        start = construct(day, encoding.solos, options, budget, share, pairs).steps
    best, iterations = improve(day, encoding.solos, start, options, budget, max_vehicles)
    return Outcome(encoding, best.steps, iterations)


def _rescue(encoding: Encoding, day: Day, steps: Records, options: Options, budget: Budget) -> Outcome:
    """The constructions know nothing of a short fleet or of priorities, so a brief search sorts those out."""
    budget.refund(compile_kernels(True, budget.on_progress))
    brief = replace(
        options, method="search", iterations=min(RESCUE_ITERATIONS, 200 * len(day.jobs)), threads=1
    )
    return Outcome(encoding, rescue(day, encoding.solos, steps, brief, budget).steps)


def _single_trips(day: Day) -> Day:
    kinds = day.kinds.copy()
    kinds["max_trips"] = 1
    return day._replace(kinds=kinds)


def _in_force(encoding: Encoding) -> tuple[Day, Records]:
    """The plan in force as a start, and a day on which each job knows its tour in that plan."""
    problem, day = encoding.problem, encoding.day
    spare = dict(
        zip((vehicle.code for vehicle in encoding.vehicles), day.kinds["count"].tolist(), strict=True)
    )
    tours = []
    for number, trips in enumerate(loads_by_trip(problem, problem.current, encoding.loads)):
        vehicle = problem.current[number].vehicle
        if trips and not spare.get(vehicle):
            vehicle = next((code for code, count in spare.items() if count > 0), vehicle)
        if trips and spare.get(vehicle):
            spare[vehicle] -= 1
            tours.append(steps_of(encoding, vehicle, trips, home=number))
    steps, jobs = joined(tours), day.jobs.copy()
    jobs["home"][steps["job"]] = steps["home"]
    return day._replace(jobs=jobs, free_moves=int(FREE_MOVES * len(steps))), steps


def _carried_over(earlier: Outcome, encoding: Encoding) -> Records:
    tours = []
    for steps in tours_of(earlier.steps):
        trips: list[list[Load]] = []
        for job, way in steps[["job", "way"]].tolist():
            trips += [[]] * (way != SAME_TRIP)
            if (load := earlier.encoding.loads[job]) in encoding.jobs:
                trips[-1].append(load)
        if any(trips):
            vehicle = earlier.encoding.vehicles[steps["kind"][0]].code
            tours.append(steps_of(encoding, vehicle, list(filter(None, trips)), int(steps["home"][0])))
    return joined(tours)
