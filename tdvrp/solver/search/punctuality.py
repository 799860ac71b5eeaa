"""Getting rid of late stops by forbidding them."""

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.draft import jobs_with
from tdvrp.solver.kernels.day import Day, Indexes
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.insisting import insist

PATIENCE = 0.08


def missed(crew: Crew) -> tuple[Indexes, Indexes]:
    """The late jobs of the best plan, and the early ones."""
    worker, jobs = crew.workers[0], crew.best.steps["job"]
    worker.load(crew.day._replace(priced=True), crew.best.steps, crew.jobs)
    links = worker.search.current.links[jobs]
    return jobs[links["ideal"] > links["closes"] + ON_TIME], jobs[links["ideal"] < links["opens"] - ON_TIME]


def narrowed(day: Day, may_be_late: Indexes, may_be_early: Indexes) -> Day:
    """The day with every other window made hard."""
    windows = day.windows.copy()
    for jobs, wide, narrow in ((may_be_late, "latest", "closes"), (may_be_early, "earliest", "opens")):
        windows[wide] = np.where(np.isin(windows["job"], jobs), windows[wide], windows[narrow])
    return day._replace(windows=windows)


def drop_late_stops(crew: Crew, until: float) -> None:
    """Forbid some late stops and insist on serving them all the same: fewer at once when that fails."""
    solos, day = crew.solos, crew.day
    untried = crew.jobs[jobs_with(day, solos["valid"] & (solos["late"] == 0))]
    at_once = len(crew.jobs)
    while crew.within(until):
        (late, _), served = missed(crew), np.sort(crew.best.steps["job"])
        forbidden = crew.random.permutation(np.intersect1d(late, untried))[:at_once]
        if not len(forbidden):
            return
        strict = narrowed(day, np.setdiff1d(late, forbidden), served)
        closest = insist(crew, strict, crew.best.steps, served, crew.best.score.vehicles, until, PATIENCE)
        if len(closest.steps) == len(served):
            crew.offer(closest.steps)
            continue
        crew.fill(closest.steps)  # what could not be served on time may fit in late
        at_once = max(len(forbidden) // 2, 1)
        if len(forbidden) == 1:
            untried = np.setdiff1d(untried, forbidden)
