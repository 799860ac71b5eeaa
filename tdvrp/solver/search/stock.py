"""The tours of many plans, from which a better plan than any of them may be put together.

Where trips stand alone, the stock holds trips: far more plans can be made of those.
"""

from collections.abc import Sequence

import numpy as np

from tdvrp.solver.draft import joined
from tdvrp.solver.kernels.day import COST, NEW_TOUR, NEW_TRIP, Indexes, Records
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.packing import packed, trip_costs, trips_stand_alone
from tdvrp.solver.search.partitioning import Partitioning, Pieces
from tdvrp.solver.search.worker import Glimpse, Worker

LARGEST_STOCK = 12_000
# So many pieces are offered at first: more after a choice that was proved best, and fewer otherwise.
FIRST_OFFER, MORE, FEWER, LEAST_OFFER = 1000, 1.6, 0.7, 200
LINEAGE = 0.3  # how much a piece's rank owes to where its annealing ended, against how near the end it was
PIVOT = 8  # a step of the simplex method takes as long as so many iterations


def choose_tours(crew: Crew, glimpses: Sequence[Glimpse], until: float) -> None:
    """Offer the crew a better plan, if one can be put together from the tours that an annealing has met."""
    stock = Stock(crew, np.sort(crew.best.steps["job"]), glimpses)
    stock.sort()
    while crew.within(until) and not stock.exhausted:
        for steps in crew.each(lambda worker: stock.better_plan(worker, until)):
            if steps is not None:
                crew.offer(steps)


class Stock:
    def __init__(self, crew: Crew, served: Indexes, on_the_way: Sequence[Glimpse] = ()) -> None:
        self._crew, self._served = crew, served
        self._by_trips = trips_stand_alone(crew.day)
        # The sum of its jobs' keys names a set of jobs.
        self._keys = crew.random.integers(2**64, size=len(crew.jobs), dtype=np.uint64)
        self._steps, self._weights, self._ranks = [joined([])], [np.zeros(0)], [np.zeros(0)]
        self._ends = np.zeros(1, int)
        self.exhausted = False  # whether a choice has been proved the best of the whole stock
        self._offers = dict.fromkeys(crew.workers, FIRST_OFFER)
        crew.workers[0].load(crew.day, crew.best.steps, crew.jobs)
        self.add(crew.workers[0].glimpse(crew.terms(0.0)), on_the_way)

    def add(self, plan: Glimpse, on_the_way: Sequence[Glimpse]) -> None:
        """A whole plan, and what its annealing passed through, which may be only a region of it."""
        lineage = LINEAGE * plan.total
        lowest = min((glimpse.total for glimpse in on_the_way), default=0.0)
        for glimpse in (plan, *on_the_way):
            weights = trip_costs(self._crew.day, glimpse.steps) if self._by_trips else glimpse.weights
            excess = 0.0 if glimpse is plan else glimpse.total - lowest
            self._steps.append(glimpse.steps)
            self._weights.append(weights)
            self._ranks.append(np.full(len(weights), lineage + excess))

    def sort(self) -> None:
        """Keep the lightest piece for each set of jobs and kind of vehicle, the most promising first."""
        steps, weights = joined(self._steps), np.concatenate(self._weights)
        firsts = np.flatnonzero(steps["way"] >= (NEW_TRIP if self._by_trips else NEW_TOUR))
        names = np.add.reduceat(self._keys[steps["job"]], firsts) + steps["kind"][firsts]
        order = np.lexsort((weights, names))
        _, lightest = np.unique(names[order], return_index=True)
        ranks = np.minimum.reduceat(np.concatenate(self._ranks)[order], lightest)
        by_rank = np.argsort(ranks, kind="stable")[:LARGEST_STOCK]
        kept = order[lightest[by_rank]]
        lengths = np.diff(firsts, append=len(steps))[kept]
        self._ends = np.append(0, np.cumsum(lengths))
        positions = np.repeat(firsts[kept] - self._ends[:-1], lengths) + np.arange(self._ends[-1])
        self._steps, self._weights, self._ranks = [steps[positions]], [weights[kept]], [ranks[by_rank]]

    def better_plan(self, worker: Worker, until: float) -> Records | None:
        """One that weighs less than the crew's best, if the sorted stock yields any in time."""
        offer, better = min(self._offers[worker], len(self._ends) - 1), None
        partitioning = self._partitioning(offer, worker.random)
        while not partitioning.settled and worker.within(until):
            pivots, chosen = partitioning.step()
            worker.spend(PIVOT * pivots)
            if chosen is not None:
                pieces = [self._steps[0][self._ends[piece] : self._ends[piece + 1]] for piece in chosen]
                steps = packed(self._crew.day, worker, pieces) if self._by_trips else joined(pieces)
                if len(steps) == len(self._served):
                    better = steps
                    partitioning.accept(chosen)
        self._offers[worker] = max(int(offer * (MORE if partitioning.settled else FEWER)), LEAST_OFFER)
        self.exhausted |= partitioning.settled and offer == len(self._ends) - 1
        return better

    def _partitioning(self, offer: int, random: np.random.Generator) -> Partitioning:
        crew, ends = self._crew, self._ends[: offer + 1]
        steps, terms, score = self._steps[0][: ends[-1]], crew.terms(0.0), crew.best.score
        jobs, weights = np.searchsorted(self._served, steps["job"]), self._weights[0][:offer] / crew.leg
        fleet = np.append(crew.day.kinds["count"], np.inf if crew.day.objective == COST else score.vehicles)
        return Partitioning(
            Pieces(jobs, ends, steps["kind"][ends[:-1]], weights),
            len(self._served),
            np.full(len(fleet), np.inf) if self._by_trips else fleet,
            (score.cost + terms.late * score.late + terms.early * score.early) / crew.leg,
            random,
        )
