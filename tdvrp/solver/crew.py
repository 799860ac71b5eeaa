"""The search's threads, and the budget of time or iterations that they work through."""

import math
import os
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft, left_out
from tdvrp.solver.kernels.anneal import anneal, load, read_steps
from tdvrp.solver.kernels.day import (
    COST,
    FLEET,
    NEW_TOUR,
    PUNCTUALITY,
    STEP,
    Day,
    Indexes,
    Records,
    Score,
    blank,
)
from tdvrp.solver.kernels.layout import Layout
from tdvrp.solver.kernels.neighbours import find_neighbours
from tdvrp.solver.kernels.state import BEST, CURRENT, Terms, new_search

NEIGHBOURS = 100
BATCH_SECONDS = 0.004
BATCHES, LARGEST_BATCH = 400, 500  # under a budget of iterations

Result = TypeVar("Result")


class Worker:
    """One thread's search. `done` is the share of the budget behind it."""

    def __init__(
        self,
        day: Day,
        solos: Records,
        neighbours: Indexes,
        seed: np.random.SeedSequence,
        iterations: int | None,
        budget: Budget,
    ) -> None:
        self.day = day
        self.search = new_search(day, solos, neighbours, seed)
        self.random = np.random.default_rng(seed.spawn(1)[0])
        self.iterations = 0
        self.done = 0.0
        self._limit, self._budget = iterations, budget
        self._batch = 8 if iterations is None else min(1 + iterations // BATCHES, LARGEST_BATCH)
        self._began = budget.used

    def load(self, day: Day, steps: Records, members: Indexes, spare: Records | None = None) -> Draft:
        self.day, search = day, self.search
        search.trial.spare[:] = day.kinds["count"] if spare is None else spare
        load(day, search, steps, members)
        for layout in (search.current, search.best):
            for target, source in zip(layout, search.trial, strict=True):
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
    def fewest_absent(self) -> int:
        return int(self.search.best.missing.sum())

    def within(self, until: float) -> bool:
        return self.done < until and not self._budget.spent

    def run_batch(self, terms: Terms) -> None:
        started = time.perf_counter()
        count = anneal(self.day, self.search, terms, self._batch)
        self.iterations += count
        by_time = (self._budget.used - self._began) / max(1 - self._began, 1e-9)
        if self._limit is None:
            self.done = by_time
            if count == self._batch:
                aim = min(BATCH_SECONDS, self._budget.seconds / BATCHES)
                self._batch = math.ceil(count * min(aim / max(time.perf_counter() - started, 1e-6), 2.0))
        else:
            # Runs repeat exactly, unless time is so short that the search has to cool by the clock.
            self.done = max(self.done + max(count, 1) / max(self._limit, 1), 2 * by_time - 1)

    def _read(self, layout: Layout, which: int) -> Draft:
        steps = blank(len(self.day.jobs), STEP)
        return Draft(steps[: read_steps(layout, steps)], Score(*self.search.scores[which].tolist()))


def K(name: str, default: float) -> float:
    return float(os.environ.get("K_" + name, default))


class Crew:
    """Workers that run side by side and meet only between rounds, so that runs repeat; and their best plan."""

    def __init__(
        self,
        day: Day,
        solos: Records,
        start: Records,
        options: Options,
        budget: Budget,
        spread: Callable[..., Iterator[Any]],
        size: int,
        max_vehicles: int | None,
    ) -> None:
        self.day, self.solos, self.budget, self._spread = day, solos, budget, spread
        self.jobs = np.arange(len(day.jobs), dtype=np.uint32)
        self.max_vehicles = max_vehicles or len(day.jobs)
        neighbours = _neighbours(day, spread)
        seeds = np.random.SeedSequence(options.seed).spawn(size)
        self.workers = [Worker(day, solos, neighbours, seed, options.iterations, budget) for seed in seeds]
        if options.iterations == 0:
            self.workers[0].done = 1.0
        self.best = self.workers[0].load(day, start, self.jobs)
        self._rank = self.best.rank(day)
        self.unit = _cost_of_a_stop(day, solos, self.best)
        self.fill()
        self.unit = _cost_of_a_stop(day, solos, self.best)
        self._k = (
            K("rem", 10),
            K("len", 10),
            K("tail", 0.1),
            K("x", 0.1),
            K("y", 4),
            K("z", 0.5),
            int(K("near", 25)),
            K("p", 0.1),
            K("q", 0),
            K("r", 0),
        )
        self._w = K("late", 10), K("early", 1)

    @property
    def done(self) -> float:
        return max(worker.done for worker in self.workers)

    def within(self, until: float) -> bool:
        return self.done < until and not self.budget.spent

    def each(self, work: Callable[..., Result], *arguments: Any) -> list[Result]:
        """One round: every worker does the work, with its own entry of each list of arguments."""
        done = self.done
        for worker in self.workers:
            worker.done = done
        return list(self._spread(work, self.workers, *arguments))

    def terms(self, temperature: float) -> Terms:
        weights = {
            FLEET: (1e4, *getattr(self, "_w", (10, 1)), 5.0),
            PUNCTUALITY: (30.0, 1e3, 1e2, 5.0),
            COST: (0.0, 0.0, 0.0, 20.0),
        }[self.day.objective]
        return Terms(
            *(self.unit * weight for weight in (temperature, *weights)),
            0.0,
            False,
            self.max_vehicles,
            *getattr(self, "_k", (10.0, 10.0, 0.1, 0.1, 4.0, 0.5, 25, 0.1, 0.0, 0.0)),
        )

    def consider(self, draft: Draft) -> None:
        if (rank := draft.rank(self.day)) < self._rank:
            self.best, self._rank = draft, rank

    def offer(self, steps: Records) -> None:
        """Consider steps that were scored on another day's terms. This unloads the first worker."""
        self.consider(self.workers[0].load(self.day, steps, self.jobs))

    def fill(self, steps: Records | None = None) -> None:
        """Offer these steps, or the best, with every absent job added that any place will take."""
        worker, day = self.workers[0], self.day._replace(thorough=True)
        steps = self.best.steps if steps is None else steps
        while True:
            absent = left_out(day, steps)
            worker.load(day, steps, absent[np.argsort(day.jobs["level"][absent], kind="stable")])
            anneal(day, worker.search, self.terms(0.0), len(absent))
            steps = worker.current.steps
            if worker.absent in (0, len(absent)):
                self.consider(worker.current)
                return

    def report(self) -> None:
        self.budget.report("searching", self.done, self.day, self.best)


def _neighbours(day: Day, spread: Callable[..., Iterator[Any]]) -> Indexes:
    jobs = len(day.jobs)
    neighbours = np.zeros((jobs, min(NEIGHBOURS, jobs)), np.uint32)

    def find(first: int) -> None:
        find_neighbours(day, np.zeros(NEIGHBOURS), neighbours, first, min(first + 500, jobs))

    list(spread(find, range(0, jobs, 500)))
    return neighbours


def _cost_of_a_stop(day: Day, solos: Records, draft: Draft) -> float:
    """The scale for temperatures and weights: what a stop costs to reach, on average."""
    if not len(draft.steps):
        return max(float(solos["cost"][solos["valid"]].max(initial=0.0)), 1e-12)
    firsts, jobs = draft.steps[draft.steps["way"] == NEW_TOUR], day.jobs[draft.steps["job"]]
    serving = (jobs["service"] + jobs["visit"] * ~jobs["has_company"]).sum()
    given = day.kinds["fixed_cost"][firsts["kind"]].sum() + day.time_rate * serving
    return max(float(draft.score.cost - given) / len(draft.steps), 1e-9 * draft.score.cost, 1e-12)
