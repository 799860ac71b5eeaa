"""Trips as things of their own: what each costs, and sharing them out among the vehicles."""

from typing import NamedTuple

import numpy as np

from tdvrp.solver.draft import joined
from tdvrp.solver.kernels.day import COST, NEW_TOUR, NEW_TRIP, SAME_TRIP, Day, Figures, Records, blank
from tdvrp.solver.kernels.layout import ENDS, LINK
from tdvrp.solver.kernels.single_tour import trace_tour
from tdvrp.solver.search.worker import Worker

ATTEMPTS = 10


class _Trip(NamedTuple):
    steps: Records
    loads_by: float
    work: float
    returns: float  # at the earliest


def trips_stand_alone(day: Day) -> bool:
    """Whether vehicles reload, and a plan weighs the same whichever of them makes which trip."""
    extras = day.priced or day.varied or day.kinds["fixed_cost"].any() or day.kinds["regulated"].any()
    return day.reloading and day.objective == COST and not extras


def without_reloads(day: Day) -> Day:
    """The day with a vehicle for each trip, so that no trip has to wait for another."""
    kinds = day.kinds.copy()
    kinds["count"], kinds["max_trips"] = len(day.jobs) * (kinds["count"] > 0), 1
    return day._replace(kinds=kinds, reloading=False)


def unpacked(steps: Records) -> Records:
    """Each trip as a tour of its own."""
    steps = steps.copy()
    steps["way"][steps["way"] == NEW_TRIP] = NEW_TOUR
    return steps


def trip_costs(day: Day, steps: Records) -> Figures:
    sites, begins = day.jobs["site"][steps["job"]], steps["way"] != SAME_TRIP
    legs = day.distance[np.where(begins, 0, np.roll(sites, 1)), sites]
    legs += np.where(np.roll(begins, -1), day.distance[sites, 0], 0.0)
    return np.add.reduceat(legs * day.kinds["distance_rate"][steps["kind"]], np.flatnonzero(begins))


def packed(day: Day, worker: Worker, trips: list[Records]) -> Records:
    """Tours of these trips, less any for which no vehicle has the time. This unloads the worker."""
    timed, best = [_timed(day, worker, steps) for steps in trips], joined([])
    for attempt in range(ATTEMPTS):
        keys = [trip.loads_by + trip.work * worker.random.uniform(0, attempt > 0) for trip in timed]
        best = max(best, _in_turn(day, [timed[index] for index in np.argsort(keys)]), key=len)
        if len(best) == sum(map(len, trips)):
            break
    return best


def _timed(day: Day, worker: Worker, steps: Records) -> _Trip:
    nodes = blank(len(steps) + ENDS, LINK)
    count, _ = trace_tour(day, worker.search.trial, int(steps["kind"][0]), steps, False, nodes)
    return _Trip(steps, nodes["deadline"][0], nodes["ahead"][0], nodes["start"][count - 1])


def _in_turn(day: Day, trips: list[_Trip]) -> Records:
    """Each trip goes to the vehicle that is back from it soonest or, in a tie, that waits least."""
    counts = np.minimum(day.kinds["count"], len(trips))
    kinds = np.repeat(np.arange(len(counts)), counts)
    free, tours = day.kinds["opens"][kinds], [joined([]) for _ in kinds]
    trips_left = day.kinds["max_trips"][kinds]
    for trip in trips:
        able = (kinds == trip.steps["kind"][0]) & (free <= trip.loads_by) & (trips_left > 0)
        if able.any():
            ends = np.where(able, np.maximum(free + trip.work, trip.returns), np.inf)
            vehicle = np.lexsort((-free, ends))[0]
            trips_left[vehicle] -= 1
            steps = trip.steps.copy()
            steps["way"][0] = NEW_TRIP if len(tours[vehicle]) else NEW_TOUR
            free[vehicle], tours[vehicle] = ends[vehicle], joined([tours[vehicle], steps])
    return joined(tours)
