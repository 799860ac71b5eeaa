"""Getting rid of late stops, and keeping new ones from arising."""

from dataclasses import dataclass

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.draft import Draft, jobs_with, merged, tours_of
from tdvrp.solver.kernels.day import Day, Records
from tdvrp.solver.kernels.state import Terms
from tdvrp.solver.search.annealing import ROUNDS, divide, is_shared
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.loosening import MOSTLY, full_share, loosened, mean_load
from tdvrp.solver.search.worker import Worker

HOT, COOL = 0.5, 0.15
# First and last, in legs. After overloading the price starts lower, so as not to spoil what that found.
ABSENCE, GENTLE_ABSENCE = (0.1, 0.5), (0.02, 0.5)
LENIENCE = 0.03
FEW_LATE, EFFORT_TO_LOOSEN, LOOSE_SHARE = 3, 300, 0.6
LOOSE_HEAT, LOOSE_LATE, LOOSE_OVERLOAD = (3.0, 1.0), (0.5, 2.0), (15.0, 100.0)  # first and last, in legs
REMOVALS = 7.0
RELIEF = 0.2  # the share of iterations spent around a late stop
PATIENCE = 0.06  # the share of the budget after which a thread that still lacks a job goes back to its best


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
    """Anneal with jobs free to stay out for a while, each at a price that grows as it does.

    In a fleet with no time to spare, hardly a stop can move unless another makes way first.
    """
    start, began, shared = crew.best, crew.done, is_shared(crew, crew.best)
    may_be_on_time = jobs_with(crew.day, crew.solos["valid"] & (crew.solos["late"] == 0))
    unavoidable = max(int(np.count_nonzero(~may_be_on_time[start.steps["job"]])), crew.day.tolerated_late)
    if shared:
        parts = [_Part(steps, vehicles, began) for steps, _, vehicles in divide(crew, crew.day, start)]
    else:
        parts = [_Part(start.steps, None, began) for _ in crew.workers]

    def load(worker: Worker, part: _Part, steps: Records) -> None:
        worker.load(crew.day, steps, np.sort(part.steps["job"]), part.vehicles)

    def begin(worker: Worker, part: _Part) -> None:
        worker.search.job_marks["absences"] = 1
        load(worker, part, part.steps)

    def work(worker: Worker, part: _Part) -> Draft:
        pauses, tours = min(worker.done + 1 / ROUNDS, until), len(tours_of(part.steps))
        while worker.within(pauses):
            worker.run_batch(_terms(crew, tours, (worker.done - began) / (until - began), absence))
            if not worker.absent:
                part.last_whole = worker.done
            elif worker.done > part.last_whole + PATIENCE:
                # The jobs that found no way back keep their prices, and will not be let go again.
                load(worker, part, worker.best.steps)
                part.last_whole = worker.done
        return worker.best

    def loosen(worker: Worker, part: _Part) -> None:
        """Trips may be overloaded at a rising price. What is left of that is then taken out."""
        worker.search.job_marks["absences"] = 1
        worker.load(loosened(crew.day), part.steps, np.sort(part.steps["job"]), part.vehicles)
        while worker.within(loose_until):
            worker.run_batch(
                _loose_terms(crew, len(tours_of(part.steps)), (worker.done - began) / (loose_until - began))
            )
        load(worker, part, worker.current.steps)
        worker.search.job_marks["absences"] = 1

    worth_it = start.score.late > unavoidable + FEW_LATE and crew.effort(until - began) > EFFORT_TO_LOOSEN
    if worth_it and full_share(crew.day, start) > MOSTLY:
        loose_until = began + LOOSE_SHARE * (until - began)
        crew.each(loosen, parts)
        began, absence = crew.done, GENTLE_ABSENCE
    else:
        absence = ABSENCE
        crew.each(begin, parts)
    while crew.within(until) and crew.best.score.late > unavoidable:
        bests = crew.each(work, parts)
        for best in [merged(bests)] if shared else bests:
            crew.consider(best)


def _terms(crew: Crew, tours: int, progress: float, absence: tuple[float, float]) -> Terms:
    """Late and early stops weigh little at first, so that the search can trade one for another."""
    terms, strictness = crew.terms(HOT * (COOL / HOT) ** progress), LENIENCE ** (1 - progress)
    return terms._replace(
        vehicle=0.0,
        late=strictness * terms.late,
        early=strictness * terms.early,
        max_vehicles=tours,
        absence=_between(absence, progress) * crew.leg,
        removals=REMOVALS,
        persists=True,
        relief=RELIEF,
    )


def _loose_terms(crew: Crew, tours: int, progress: float) -> Terms:
    late = _between(LOOSE_LATE, progress) * crew.leg
    return _terms(crew, tours, 0.0, GENTLE_ABSENCE)._replace(
        temperature=_between(LOOSE_HEAT, progress) * crew.leg,
        late=late,
        early=late / 10,
        overload=_between(LOOSE_OVERLOAD, progress) * crew.leg / mean_load(crew.day),
    )


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
