"""The search's threads, and the budget of time or iterations that they work through."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.anneal import anneal, load, read_steps
from tdvrp.solver.kernels.day import STEP, Day, Indexes, Records, Score, blank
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


class Crew:
    """Workers that run side by side and meet only between rounds, so that runs repeat."""

    def __init__(
        self,
        day: Day,
        solos: Records,
        options: Options,
        budget: Budget,
        spread: Callable[..., Iterator[Any]],
        size: int,
    ) -> None:
        self._spread, self.budget = spread, budget
        jobs = len(day.jobs)
        neighbours = np.zeros((jobs, min(NEIGHBOURS, jobs)), np.uint32)

        def find(first: int) -> None:
            find_neighbours(day, np.zeros(NEIGHBOURS), neighbours, first, min(first + 500, jobs))

        list(spread(find, range(0, jobs, 500)))
        seeds = np.random.SeedSequence(options.seed).spawn(size)
        self.workers = [Worker(day, solos, neighbours, seed, options.iterations, budget) for seed in seeds]
        self.lead = self.workers[0]
        if options.iterations == 0:
            self.lead.done = 1.0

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
