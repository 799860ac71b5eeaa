"""The three ways in which a job joins a partial plan, and the job of least generalised cost."""

from typing import NamedTuple

import numpy as np

from tdvrp.model.options import Weights
from tdvrp.solver.kernels.builder import Builder, Candidates
from tdvrp.solver.kernels.compiler import inlined, whole
from tdvrp.solver.kernels.day import (
    NEW_TOUR,
    NEW_TRIP,
    NO_WAY,
    NONE,
    QUICK_SLACK,
    SAME_TRIP,
    Day,
    Record,
)
from tdvrp.solver.kernels.driving import reach


class Choice(NamedTuple):
    cost: float
    candidate: int
    way: int
    kind: int


@inlined
def _cost(day: Day, weights: Weights, front: Record, window: Record, way: int, kind_index: int) -> float:
    """The generalised cost of joining in one way, or infinity if that way does not work."""
    job, kind = day.jobs[window.job], day.kinds[kind_index]
    origin, room = 0, kind.capacity - job.quantity
    if way == SAME_TRIP:
        origin, room = front.site, room - front.load
        if room < 0 or front.volume + job.volume > kind.volume or job.ready > front.last_loading:
            return np.inf
        free = leaves = front.done if job.site == origin else front.leaves
    else:
        free = front.returns if way == NEW_TRIP else kind.opens
        leaves = max(free, job.ready) + day.loading
    arrives = reach(day, origin, job.site, front.period, leaves, kind.pace)
    starts = max(arrives, window.earliest)
    if way != NEW_TOUR:
        if starts > window.latest + QUICK_SLACK:
            return np.inf
        end = 0 if job.collect > 0 else kind.destination
        returns = reach(day, job.site, end, front.period, starts + job.service + job.visit, kind.pace)
        if returns > front.closing + QUICK_SLACK or day.distance[job.site, end] == np.inf:
            return np.inf
        if returns - free - (starts - arrives) - max(job.ready - free, 0.0) > front.duty_left:
            return np.inf
    cost: float = (
        weights.distance * day.distance[origin, job.site]
        + weights.time * (starts - free)
        + weights.urgency * (window.latest - arrives)
        + (weights.room * room if room < np.inf else 0.0)
        + weights.early * max(window.opens - starts, 0.0)
        + weights.late * max(starts - window.closes, 0.0)
    )
    return cost + weights.new_vehicle if way == NEW_TOUR else cost


@inlined
def _least_cost(
    weights: Weights, candidates: Candidates, index: int, distance: float, free: float, arrives: float
) -> float:
    """A bound under `_cost`, given one under the arrival."""
    starts = max(arrives, candidates.earliest[index])
    slack = min(weights.time, weights.urgency) * (candidates.latest[index] - starts)
    bound: float = weights.distance * distance + weights.time * (starts - free) + slack
    return bound if starts <= candidates.last_start[index] else np.inf


@inlined
def _set_bounds(day: Day, builder: Builder, weights: Weights, room: float, reloads: bool) -> int:
    """Bound every candidate by driving at the day's best speed, and return the most promising."""
    front, candidates, pace = builder.front[0], builder.candidates, day.speeds.least_pace
    site, done, leaves, waiting = front.site, front.done, front.leaves, front.waiting
    returns = front.returns if reloads else np.inf
    distances, times = day.distance[site], day.free_time[site]
    for index in range(waiting):
        candidates.distance[index] = distances[candidates.sites[index]]
        candidates.time[index] = times[candidates.sites[index]]
    for index in range(waiting):
        free = done if candidates.sites[index] == site else leaves
        arrives = free + pace * candidates.time[index]
        onward = _least_cost(weights, candidates, index, candidates.distance[index], free, arrives)
        arrives = returns + day.loading + pace * candidates.depot_time[index]
        reload = _least_cost(weights, candidates, index, candidates.depot_distance[index], returns, arrives)
        candidates.bounds[index] = min(onward if candidates.quantity[index] <= room else np.inf, reload)
    least, promising = np.inf, 0
    for index in range(waiting):
        least = min(least, candidates.bounds[index])
    while promising < waiting - 1 and candidates.bounds[promising] != least:
        promising += 1
    return promising


@inlined
def _first_kind(builder: Builder, window: int) -> int:
    for kind in range(len(builder.layout.spare)):
        if builder.layout.spare[kind] and builder.solos[window, kind].valid:
            return kind
    return NONE


@inlined
def _first_way(
    day: Day, builder: Builder, weights: Weights, index: int, last_way: int, reloads: bool
) -> Choice:
    front, candidates = builder.front[0], builder.candidates
    window = candidates.windows[index]
    may_join = candidates.bounds[index] < np.inf and day.allowed[day.windows[window].job, front.kind]
    for way in range(
        max(whole(candidates.least_ways[index]), SAME_TRIP if may_join else NEW_TOUR), last_way + 1
    ):
        kind = _first_kind(builder, window) if way == NEW_TOUR else whole(front.kind)
        if kind != NONE and (way != NEW_TRIP or reloads):
            cost = _cost(day, weights, front, day.windows[window], way, kind)
            if cost < np.inf:
                return Choice(cost, index, way, kind)
    return Choice(np.inf, NONE, NO_WAY, 0)


@inlined
def cheapest(day: Day, builder: Builder, weights: Weights) -> Choice:
    """Ties go to the job listed first."""
    front, candidates = builder.front[0], builder.candidates
    kind, waiting = day.kinds[front.kind], front.waiting
    reloads = front.vehicles > 0 and front.trips < kind.max_trips
    promising = _set_bounds(
        day, builder, weights, kind.capacity - front.load if front.vehicles else -1.0, reloads
    )
    best, best_window = Choice(np.inf, NONE, NO_WAY, 0), 0
    # New vehicles are priced in a second round, and only if one could win.
    for last_way in range(NEW_TRIP, NO_WAY):
        if waiting == 0 or (last_way == NEW_TOUR and best.cost < weights.new_vehicle):
            break
        index, turn = promising, 0
        while index < waiting:
            choice = _first_way(day, builder, weights, index, last_way, reloads)
            if (choice.cost, candidates.windows[index]) < (best.cost, best_window):
                best, best_window = choice, candidates.windows[index]
            while last_way != NEW_TOUR and turn < waiting:
                if candidates.bounds[turn] < best.cost + 1e-7 and turn != promising:
                    break
                turn += 1
            index, turn = turn, turn + 1
    return best
