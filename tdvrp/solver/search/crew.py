"""The search's threads together, and the best plan that they have found."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft, left_out
from tdvrp.solver.kernels.anneal import anneal
from tdvrp.solver.kernels.day import COST, FLEET, NONE, PUNCTUALITY, SAME_TRIP, Day, Indexes, Records
from tdvrp.solver.kernels.neighbours import find_neighbours
from tdvrp.solver.kernels.state import Terms, new_search
from tdvrp.solver.search.packing import trips_stand_alone, without_reloads
from tdvrp.solver.search.worker import Worker

NEIGHBOURS = 100
NEAR, MOST_NEAR = 40, 70  # more are tried where some vehicles may not carry some jobs
FRESH_TRIPS, TRIP_MOVES, SAME_HOUR = 0.05, 0.15, 0.3
REMOVALS, STRING_LENGTH = 10.0, 10.0
SPLITS, SPLITS_IN_WINDOWS = 0.5, 0.75
# What a vehicle, a late stop, an early stop and a moved order weigh while annealing, in legs.
WEIGHTS = {FLEET: (1e4, 20.0, 2.0, 5.0), PUNCTUALITY: (50.0, 1e3, 1e2, 5.0), COST: (0.0, 0.0, 0.0, 20.0)}
DEAR_VEHICLE = 3.0  # in legs

FILL_BATCH, FILL_SECONDS = 20, 0.3  # filling may go on for so long when the time is up

Result = TypeVar("Result")
Spread = Callable[..., Iterator[Any]]


class Crew:
    """Workers run side by side and meet only between rounds, so that runs repeat."""

    def __init__(
        self,
        day: Day,
        solos: Records,
        start: Records,
        options: Options,
        budget: Budget,
        spread: Spread,
        max_vehicles: int | None = None,
    ) -> None:
        self.day, self.solos, self.budget, self._spread = day, solos, budget, spread
        self.jobs = np.arange(len(day.jobs), dtype=np.uint32)
        self.max_vehicles = len(day.jobs) if max_vehicles is None else max_vehicles
        self.replanning = bool((day.jobs["home"] != NONE).any())
        self._near = round(NEAR / max(float(day.allowed.mean()), NEAR / MOST_NEAR))
        neighbours = _neighbours(day, spread)
        roomiest = without_reloads(day) if trips_stand_alone(day) else day
        self.workers = [
            Worker(day, new_search(roomiest, solos, neighbours, random), random, options.iterations, budget)
            for random in np.random.default_rng(options.seed).spawn(options.threads or budget.threads)
        ]
        self.random = self.workers[0].random
        self.best = self.workers[0].load(day, start, self.jobs)
        self._rank = self.best.rank(day)
        self.leg = self.cost_of_a_leg()
        self.fill()
        self.leg = self.cost_of_a_leg()

    @property
    def done(self) -> float:
        return max(worker.done for worker in self.workers)

    @property
    def vehicles_are_dear(self) -> bool:
        return bool(self.day.kinds["fixed_cost"].min() > DEAR_VEHICLE * self.leg)

    def within(self, until: float) -> bool:
        return self.done < until and not self.budget.spent

    def effort(self, share: float) -> float:
        """The iterations for each job that a thread gets from this share of the budget."""
        return share * self.workers[0].iterations / max(self.done, 1e-9) / len(self.jobs)

    def each(self, work: Callable[..., Result], *arguments: Any) -> list[Result]:
        """One round: every worker does the work, with its own entry of each list of arguments."""
        done = self.done
        for worker in self.workers:
            worker.done = done
        results = list(self._spread(work, self.workers, *arguments))
        self.budget.report("searching", self.done, self.day, self.best)
        return results

    def terms(self, temperature: float) -> Terms:
        vehicle, late, early, move = (self.leg * weight for weight in WEIGHTS[self.day.objective])
        if (
            self.replanning
            and self.day.objective == FLEET
            and self.best.score.late <= self.day.tolerated_late
        ):
            move = 2 * late
        return Terms(
            self.leg * temperature,
            vehicle,
            late,
            early,
            move,
            self.max_vehicles,
            REMOVALS,
            STRING_LENGTH,
            SPLITS if self.day.windowless else SPLITS_IN_WINDOWS,
            self._near,
            FRESH_TRIPS,
            TRIP_MOVES,
            SAME_HOUR * self.day.lenient,
        )

    def consider(self, draft: Draft) -> None:
        if (rank := draft.rank(self.day)) < self._rank:
            self.best, self._rank = draft, rank

    def turn_to(self, day: Day, steps: Records) -> bool:
        """Judge plans by another day from now on, with these steps as the best, if they hold on it."""
        draft = self.workers[0].load(day, steps, self.jobs)
        if len(draft.steps) == len(steps):
            self.day, self.best, self._rank = day, draft, draft.rank(day)
        return len(draft.steps) == len(steps)

    def offer(self, steps: Records) -> Draft:
        """Consider steps that were scored on other terms. This unloads the first worker."""
        self.consider(draft := self.workers[0].load(self.day, steps, self.jobs))
        if len(draft.steps) < len(steps):  # a tour with breaks may not hold when it is timed for its windows
            self.fill(draft.steps)
        return draft

    def fill(self, steps: Records | None = None) -> None:
        """Offer these steps, or the best, with every absent job added that any place will take."""
        worker, day = self.workers[0], self.day._replace(filling=True)
        gives_up = time.perf_counter() + FILL_SECONDS
        steps = self.best.steps if steps is None else steps
        while True:
            absent = left_out(day, steps)
            worker.load(day, steps, absent[np.argsort(day.jobs["level"][absent], kind="stable")])
            while anneal(day, worker.search, self.terms(0.0), FILL_BATCH) == FILL_BATCH:
                if self.budget.overdue and time.perf_counter() > gives_up:
                    self.consider(worker.current)
                    return
            steps = worker.current.steps
            if worker.absent in (0, len(absent)):
                self.consider(worker.current)
                return

    def best_tours(self) -> Records:
        """The best plan's tours, with their duties. This unloads the first worker."""
        self.workers[0].load(self.day._replace(priced=True, timed=True), self.best.steps, self.jobs)
        tours = self.workers[0].search.current.tours
        return tours[tours["stops"] > 0]

    def cost_of_a_leg(self) -> float:
        """The scale of temperatures and weights: the mean cost of driving from one site to the next."""
        day, steps = self.day, self.best.steps[1:]
        sites = day.jobs["site"][self.best.steps["job"]]
        inner = (steps["way"] == SAME_TRIP) & (sites[:-1] != sites[1:])
        legs = sites[:-1][inner], sites[1:][inner]
        costs = day.kinds["distance_rate"][steps["kind"][inner]] * day.distance[legs]
        costs += day.time_rate * day.free_time[legs]
        if costs.any():
            return max(float(costs.mean()), 1e-6 * self.best.score.cost)
        return max(float(self.solos["cost"][self.solos["valid"]].max(initial=0.0)) / 4, 1e-12)


def _neighbours(day: Day, spread: Spread) -> Indexes:
    jobs, block = len(day.jobs), 500
    neighbours = np.zeros((jobs, min(NEIGHBOURS, jobs)), np.uint32)

    def find(first: int) -> None:
        find_neighbours(day, np.zeros(NEIGHBOURS), neighbours, first, min(first + block, jobs))

    list(spread(find, range(0, jobs, block)))
    return neighbours
