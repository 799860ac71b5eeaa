"""One thread's search, and how far it is through the budget of time or iterations."""

import math
import time
from typing import NamedTuple

import numpy as np

from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft, vehicles_in
from tdvrp.solver.kernels.anneal import anneal, load, read_steps
from tdvrp.solver.kernels.day import NEW_TOUR, STEP, Day, Figures, Indexes, Records, Score, blank
from tdvrp.solver.kernels.layout import Layout
from tdvrp.solver.kernels.state import BEST, CURRENT, Search, Terms

BATCH_SECONDS = 0.006
WIDE_WORTH, LEAST_WIDE, WIDE_MEMORY = 100.0, 0.003, 2000
FEWEST_BATCHES, LARGEST_BATCH = 400, 200  # the latter under a budget of iterations


class Glimpse(NamedTuple):
    """The valid tours of a plan that the search has passed through."""

    steps: Records
    weights: Figures  # of those tours
    total: float  # of the whole plan


class Worker:
    """`done` is the share of the budget behind it."""

    def __init__(
        self, day: Day, search: Search, random: np.random.Generator, iterations: int | None, budget: Budget
    ) -> None:
        self.day, self.search, self.random = day, search, random
        self.iterations = 0
        self.done = 1.0 if iterations == 0 else 0.0
        self.overload_price = 0.0
        self._limit, self._budget = iterations, budget
        self._batch = 8 if iterations is None else _batch_for(iterations)
        self._began = budget.used

    def load(self, day: Day, steps: Records, members: Indexes, vehicles: Records | None = None) -> Draft:
        """Work on these steps and members, with so many `vehicles` of each kind, or else all."""
        self.day, search = day, self.search
        search.trial.spare[:] = day.kinds["count"] if vehicles is None else vehicles
        _check(day, steps, search.trial.spare)
        # A tour that was valid once must be found so again, however it was timed.
        load(day._replace(patience=len(day.jobs)), search, steps, members)
        for layout in (search.current, search.best):
            for name in ("links", "tours", "spare", "missing"):
                target, source = getattr(layout, name), getattr(search.trial, name)
                target.view(np.uint8, np.ndarray)[:] = source.view(np.uint8, np.ndarray)
        return self.current

    @property
    def current(self) -> Draft:
        return self._read(self.search.current, CURRENT)

    @property
    def best(self) -> Draft:
        return self._read(self.search.best, BEST)

    @property
    def absent(self) -> int:
        return int(self.search.tally["absent"][0])

    @property
    def overloaded(self) -> float:
        """The share of tours that carry too much."""
        tours = self.search.current.tours
        return np.count_nonzero(tours["overload"]) / max(int(np.count_nonzero(tours["stops"])), 1)

    def glimpse(self, terms: Terms) -> Glimpse:
        tours = self.search.current.tours[: self.search.tally["slots"][0]]
        tours = tours[tours["stops"] > 0]
        weights = tours["cost"] + terms.late * tours["late"] + terms.early * tours["early"]
        valid, total = tours["overload"] == 0, weights.sum() + terms.overload * tours["overload"].sum()
        return Glimpse(self.current.steps[np.repeat(valid, tours["stops"])], weights[valid], float(total))

    def within(self, until: float) -> bool:
        return self.done < until and not self._budget.spent

    def run_batch(self, terms: Terms, wide_worth: float = WIDE_WORTH) -> None:
        started, wide = time.perf_counter(), self._wide_share(wide_worth)
        count = anneal(self.day, self.search, terms._replace(wide=wide), self._batch)
        self.iterations += count
        self.spend(count)
        if self._limit is None and count == self._batch:
            aim = min(BATCH_SECONDS, self._budget.seconds / FEWEST_BATCHES)
            self._batch = math.ceil(count * min(aim / max(time.perf_counter() - started, 1e-6), 2.0))

    def spend(self, count: int) -> None:
        """Move on by work that is worth so many iterations, or else by the clock."""
        by_time = (self._budget.used - self._began) / max(1 - self._began, 1e-9)
        if self._limit is None:
            self.done = by_time
        else:
            # Runs repeat exactly, unless time is so short that the search has to cool by the clock.
            self.done = max(self.done + max(count, 1) / max(self._limit, 1), 2 * by_time - 1)

    def _wide_share(self, worth: float) -> float:
        """How often to try the gaps that are not near a job: the more, the more that has paid lately."""
        tally = self.search.tally[0]
        scans, gains = float(tally["wide_scans"]), float(tally["wide_gains"])
        if scans > WIDE_MEMORY:
            tally["wide_scans"], tally["wide_gains"] = scans / 2, gains / 2
        return min(max(worth * gains / max(scans, 1) / max(len(self.day.jobs), 200), LEAST_WIDE), 1.0)

    def _read(self, layout: Layout, which: int) -> Draft:
        steps = blank(len(self.day.jobs), STEP)
        return Draft(steps[: read_steps(layout, steps)], Score(*self.search.scores[which].tolist()))


def _batch_for(iterations: int) -> int:
    return min(max(iterations // FEWEST_BATCHES, min(iterations // 50, 8)) + 1, LARGEST_BATCH)


def _check(day: Day, steps: Records, vehicles: Records) -> None:
    """The kernels check no bounds, so they get only steps that fit their arrays."""
    if len(steps) and (
        steps["way"][0] != NEW_TOUR
        or np.bincount(steps["job"]).max() > 1
        or (day.windows["job"][steps["window"]] != steps["job"]).any()
        or (vehicles_in(day, steps) > np.minimum(vehicles, day.kinds["count"])).any()
    ):
        raise ValueError("These steps list a job twice, or take more vehicles than there are.")
