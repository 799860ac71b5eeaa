"""The constructions: every weight vector gets a greedy plan, then the most promising look ahead first."""

import math
import threading

from tdvrp.model import Options, Weights
from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.builder import Builder, Finished, new_builder, nothing_finished
from tdvrp.solver.kernels.construct import look_ahead
from tdvrp.solver.kernels.day import Day, Records, Score

PAIRS_BETWEEN_CLOCK_CHECKS = 4_000_000


def construct(
    day: Day, solos: Records, options: Options, budget: Budget, share: float = 1.0, pairs: float = math.inf
) -> Draft:
    """The best finished plan, within a `share` of the time and about so many `pairs` of jobs priced."""
    jobs, width = len(day.jobs), options.look_ahead
    vectors = [Weights(*map(float, vector)) for vector in options.weights]
    local = threading.local()

    def builder() -> Builder:
        if not hasattr(local, "builder"):
            local.builder = new_builder(day, solos)
        return local.builder  # type: ignore[no-any-return]

    def out_of_time() -> bool:
        return budget.stopped or budget.used >= share

    def greedy(index: int) -> Finished | None:
        if index and out_of_time():
            return None
        finished = nothing_finished(day, builder())
        look_ahead(day, builder(), vectors[index], finished, width, 0, 1)
        return finished

    def improve(index: int) -> int:
        trial, end = 1, 1 + jobs * (width - 1)
        while trial < end and not out_of_time():
            waiting = jobs - trial // (width - 1)
            batch = min(1 + PAIRS_BETWEEN_CLOCK_CHECKS // (waiting**2 + 50 * jobs), end - trial)
            look_ahead(day, builder(), vectors[index], plans[index], width, trial, trial + batch)
            trial += batch
        return index

    def best() -> Draft:
        return drafts[min(drafts, key=lambda index: (ranks[index], index))]

    plans: dict[int, Finished] = {}
    drafts: dict[int, Draft] = {}
    ranks: dict[int, tuple[float, ...]] = {}

    def collect(index: int, done: float) -> None:
        drafts[index] = _draft(plans[index])
        ranks[index] = drafts[index].rank(day)
        budget.report("constructing", max(done, budget.used) * share, day, best())

    greedy_pairs = jobs**2 / 2 + 1
    with budget.workers() as spread:
        affordable = int(min(max(pairs / greedy_pairs, 1), len(vectors)))
        for index, finished in enumerate(spread(greedy, range(affordable))):
            if finished:
                plans[index] = finished
                collect(index, 0.0)
        affordable = int(min(pairs / (greedy_pairs * jobs * width / 3 + 1), len(plans)))
        promising = sorted(plans, key=ranks.__getitem__)[:affordable]
        for count, index in enumerate(spread(improve, promising), 1):
            collect(index, count / len(promising))
    return best()


def _draft(finished: Finished) -> Draft:
    return Draft(finished.steps[: finished.length[0]].copy(), Score(*finished.score[0].tolist()))
