"""Getting rid of late stops, and keeping new ones from arising."""

import math
from dataclasses import dataclass

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.draft import jobs_with, joined, tours_of
from tdvrp.solver.kernels.day import Day, Records
from tdvrp.solver.kernels.state import Terms
from tdvrp.solver.search.annealing import ROUNDS, divide, is_shared
from tdvrp.solver.search.crew import SPLITS, Crew
from tdvrp.solver.search.loosening import mean_load, with_roomier_trips
from tdvrp.solver.search.worker import Worker

# From molten to cold, in legs: the temperature, and the prices of a late stop and of a mean job's overload.
HEAT, LATE, OVERLOAD = (4.8, 0.75), (2.3, 8.0), (10.0, 2000.0)
ABSENCE, LEAST_ABSENCE = 25.0, 0.01  # the former is divided by the iterations for each job
FIRST_PASS, FIRST_WARMTH = 0.05, 0.3  # of the time, and of the way from cold to molten
FEW_LATE, SOFTENING = 3, 0.5  # a plan with few late stops too many is warmed only so far
EFFORT_TO_MELT = 600  # iterations for each job
DISTANCE = 0.6  # the price of the mean distance from job to job, in legs
REMOVALS, STRING_LENGTH, SAME_HOUR, TRIP_MOVES = 6.0, 5.0, 0.8, 0.06
WIDE_WORTH = 35.0  # less than elsewhere: a far gap that saves a little distance cures no late stop
RELIEF = 0.7  # the share of iterations spent around a late stop or an overloaded trip
PATIENCE = 0.1  # the share of the budget after which a thread that still lacks a job goes back to its best


@dataclass
class _Part:
    """One thread's tours, and when it last had all their jobs in place."""

    steps: Records
    vehicles: Records | None
    last_whole: float


def narrowed(crew: Crew) -> Day:
    """The day with every window made hard, but for those that the best plan misses."""
    worker, jobs, windows = crew.workers[0], crew.best.steps["job"], crew.day.windows.copy()
    worker.load(crew.day._replace(priced=True), crew.best.steps, crew.jobs)
    links = worker.search.current.links[jobs]
    late, early = links["ideal"] > links["closes"] + ON_TIME, links["ideal"] < links["opens"] - ON_TIME
    for missed, wide, narrow in ((late, "latest", "closes"), (early, "earliest", "opens")):
        windows[wide] = np.where(np.isin(windows["job"], jobs[missed]), windows[wide], windows[narrow])
    return crew.day._replace(windows=windows)


def drop_late_stops(crew: Crew, until: float) -> None:
    """A short pass cures most days. A day that it does not cure is melted, if there is time for that."""
    may_be_on_time = jobs_with(crew.day, crew.solos["valid"] & (crew.solos["late"] == 0))
    unavoidable = np.count_nonzero(~may_be_on_time[crew.best.steps["job"]])
    enough = max(int(unavoidable), crew.day.tolerated_late)
    _anneal_lateness(crew, crew.done + FIRST_PASS * (until - crew.done), FIRST_WARMTH, enough)
    warmth = crew.effort(max(until - crew.done, 0.0)) / EFFORT_TO_MELT
    # Now and then a plan sets badly however slowly it cools, so more time goes partly to more tries.
    melts = max(round(math.sqrt(warmth)), 1)
    for ends in np.linspace(crew.done, until, melts + 1)[1:].tolist():
        if crew.best.score.late > enough:
            warmest = 1.0 if crew.best.score.late > enough + FEW_LATE else SOFTENING
            _anneal_lateness(crew, ends, min(warmth, warmest), enough)


def _anneal_lateness(crew: Crew, until: float, warmth: float, enough: int) -> None:
    """Trips may be overloaded, and jobs stay out for a while, at prices that grow.

    In a fleet with no time to spare, hardly a stop can move unless another makes way first.
    """
    day, start, began, shared = _lateness_alone(crew), crew.best, crew.done, is_shared(crew, crew.best)
    absence = max(ABSENCE / max(crew.effort(until - began), ABSENCE), LEAST_ABSENCE)
    if shared:
        parts = [_Part(steps, vehicles, began) for steps, _, vehicles in divide(crew, crew.day, start)]
    else:
        parts = [_Part(start.steps, None, began) for _ in crew.workers]

    def load(worker: Worker, part: _Part, steps: Records) -> None:
        worker.load(day, steps, np.sort(part.steps["job"]), part.vehicles)
        part.last_whole = worker.done

    def begin(worker: Worker, part: _Part) -> None:
        worker.search.job_marks["absences"] = 1
        load(worker, part, part.steps)

    def work(worker: Worker, part: _Part) -> int:
        pauses, tours = min(worker.done + 1 / ROUNDS, until), len(tours_of(part.steps))
        while worker.within(pauses):
            terms = _terms(crew, tours, absence, warmth * (until - worker.done) / (until - began))
            worker.run_batch(terms, WIDE_WORTH)
            if not worker.absent:
                part.last_whole = worker.done
            elif worker.done > part.last_whole + PATIENCE:
                # The jobs that found no way back keep their prices, and will not be let go again.
                load(worker, part, worker.best.steps)
        return worker.best.score.late

    crew.each(begin, parts)
    late = start.score.late
    while crew.within(until) and late > enough:
        late = (sum if shared else min)(crew.each(work, parts))
    bests = [worker.best.steps for worker in crew.workers]
    for steps in [joined(bests)] if shared else bests:
        crew.offer(steps)


def _lateness_alone(crew: Crew) -> Day:
    """The day with roomier trips, on which only late stops and distance count.

    Prices for duty and for early stops make each iteration slower, and lead away from punctual plans.
    """
    day, distance = with_roomier_trips(crew.day), float(crew.best_tours()["distance"].sum())
    rate = DISTANCE * crew.leg * len(crew.best.steps) / distance if distance else 0.0
    day.kinds["distance_rate"], day.kinds["fixed_cost"] = rate, 0.0
    windows = day.windows.copy()
    windows["opens"] = windows["earliest"]
    return day._replace(windows=windows, least_rate=rate, time_rate=0.0, timed=False, lenient=False)


def _terms(crew: Crew, tours: int, absence: float, warmth: float) -> Terms:
    def in_legs(ends: tuple[float, float]) -> float:
        return float(ends[0] ** warmth * ends[1] ** (1 - warmth))

    return crew.terms(in_legs(HEAT))._replace(
        vehicle=0.0,
        late=in_legs(LATE) * crew.leg,
        overload=in_legs(OVERLOAD) * crew.leg / mean_load(crew.day),
        absence=absence * crew.leg,
        persists=True,
        max_vehicles=tours,
        removals=REMOVALS,
        string_length=STRING_LENGTH,
        splits=SPLITS,
        same_hour=SAME_HOUR,
        trip_moves=TRIP_MOVES,
        relief=RELIEF,
    )
