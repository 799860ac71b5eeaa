"""Routes, which name orders by reference, as steps that the kernels can time."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tdvrp.model import Problem, Route, summarise
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.kernels.day import NEW_TOUR, NEW_TRIP, NONE, SAME_TRIP, SLACK, STEP, Records
from tdvrp.solver.loads import Load, share_carried
from tdvrp.solver.timing import time_tour

EVERY_CHOICE_UP_TO = 64  # combinations of windows
MOST_PASSES = 4
PRICED_EXACTLY_UP_TO = 40  # jobs in the day; a larger one has no time for more than the estimate


class Place(NamedTuple):
    """Where routes list an order, and what share of it would fit beside the rest of that trip."""

    room: float
    route: int
    trip: int
    stop: int


def places_by_order(problem: Problem, routes: Sequence[Route]) -> dict[str, list[Place]]:
    """For each order of the day that the routes list, its places, the roomiest first."""
    places: dict[str, list[Place]] = defaultdict(list)
    listed = Counter(reference for route in routes for trip in route.trips for reference in trip)
    for number, route in enumerate(routes):
        vehicle = problem.vehicles_by_code.get(route.vehicle)
        for trip, references in enumerate(route.trips):
            orders = {stop: problem.orders_by_reference.get(name) for stop, name in enumerate(references)}
            whole = [order for order in orders.values() if order and listed[order.reference] == 1]
            capacity = vehicle.capacity - sum(order.quantity for order in whole) if vehicle else 0.0
            volume = vehicle.volume - sum(order.volume for order in whole) if vehicle else 0.0
            for stop, order in orders.items():
                if order:
                    room = share_carried(order, capacity, volume) / references.count(order.reference)
                    places[order.reference].append(Place(room, number, trip, stop))
    for found in places.values():
        found.sort(key=lambda place: (-place.room, len(routes[place.route].trips[place.trip])))
    return dict(places)


def loads_by_trip(problem: Problem, routes: Sequence[Route], loads: Iterable[Load]) -> list[list[list[Load]]]:
    """Each route's trips of loads. References that no load answers to are left out."""
    places = places_by_order(problem, routes)
    placed = [
        (found.pop(0), load)
        for load in sorted(loads, key=lambda load: -load.share)
        if (found := places.get(load.order.reference))
    ]
    trips: list[dict[int, list[Load]]] = [{} for _ in routes]
    for place, load in sorted(placed, key=lambda pair: pair[0][1:]):
        trips[place.route].setdefault(place.trip, []).append(load)
    return [list(route.values()) for route in trips]


def steps_of(encoding: Encoding, vehicle: str, trips: Sequence[Sequence[Load]], home: int = NONE) -> Records:
    """One tour's steps, each aimed at the window that suits the sequence best."""
    kind = [known.code for known in encoding.vehicles].index(vehicle)
    rows = [
        (encoding.jobs[load], 0, SAME_TRIP if stop else NEW_TRIP if trip else NEW_TOUR, kind, home)
        for trip, loads in enumerate(trips)
        for stop, load in enumerate(loads)
    ]
    steps = np.array(rows, STEP).view(np.recarray)
    steps["window"] = encoding.day.jobs["first_window"][steps["job"]]
    choose_windows(encoding, steps)
    return steps


def choose_windows(encoding: Encoding, steps: Records) -> None:
    """Aim stops that have several windows at better ones, in place."""
    jobs, aims = encoding.day.jobs[steps["job"]], steps["window"]
    free = np.flatnonzero(jobs["end_window"] - jobs["first_window"] > 1)
    if not len(free):
        return
    choices = [range(jobs["first_window"][index], jobs["end_window"][index]) for index in free]
    small = len(encoding.loads) <= PRICED_EXACTLY_UP_TO

    def rank(windows: Sequence[int]) -> tuple[float, ...]:
        aims[free] = windows
        trace = encoding.trace(steps)
        if trace.fault is not None:
            missed = np.flatnonzero(trace.nodes["start"] > trace.nodes["latest"] + SLACK)
            return 1, -missed[0] if len(missed) else -math.inf
        late, early, cost = trace.late, trace.early, trace.cost
        if encoding.day.priced and small:
            summary = summarise(encoding.problem, [time_tour(encoding, steps)])
            late, early, cost = summary.late, summary.early, summary.cost
        return (0, cost, late, early) if encoding.problem.objective == "cost" else (0, late, early, cost)

    best: Sequence[int] = aims[free].tolist()
    if math.prod(map(len, choices)) <= EVERY_CHOICE_UP_TO:
        aims[free] = min([best, *itertools.product(*choices)], key=rank)
    else:
        aims[free] = _descend(best, choices, rank, 2 if small else 1)


def _descend(
    best: Sequence[int],
    choices: Sequence[range],
    rank: Callable[[Sequence[int]], tuple[float, ...]],
    width: int,
) -> Sequence[int]:
    """Change the windows of `width` stops in a row at a time, for as long as that helps."""
    for _ in range(MOST_PASSES):
        before = best
        for first in range(max(len(choices) - width, 0) + 1):
            changes = itertools.product(*choices[first : first + width])
            best = min([best, *([*best[:first], *new, *best[first + width :]] for new in changes)], key=rank)
        if best == before:
            break
    return best
