"""A child of two plans: one of them, with a few neighbouring tours of the other grafted in."""

import numpy as np

from tdvrp.solver.draft import joined, only, tours_of, vehicles_in
from tdvrp.solver.kernels.day import Day, Records
from tdvrp.solver.search.worker import Worker

REGION = 120  # a child is annealed around its graft, in tours with about so many jobs
TIES = 15


def crossed(day: Day, worker: Worker, one: Records, other: Records) -> tuple[Records, Records]:
    """The graft replaces the tours most like it. Returns the tours in and around it, and the rest."""
    own, foreign, jobs = tours_of(one), tours_of(other), np.arange(len(day.jobs))
    nearness = day.free_time[worker.random.choice(day.jobs["site"]), day.jobs["site"]]
    first = min(foreign, key=lambda tour: nearness[tour["job"]].min())
    ties = _ties(worker, first)
    foreign.sort(key=lambda tour: (tour is not first, -ties[tour["job"]].mean()))
    most = max(int(len(foreign) * min(REGION / len(other), 1) / 2), 1)
    graft = joined(foreign[: (count := worker.random.integers(1, most + 1))])
    grafted, ties = np.isin(jobs, graft["job"]), _ties(worker, graft) * worker.random.uniform(0, 2, len(jobs))
    own.sort(key=lambda tour: (-grafted[tour["job"]].mean(), -ties[tour["job"]].mean()))
    spare = day.kinds["count"] - vehicles_in(day, graft)
    region, rest, size = [], [], len(graft)
    for tour in own[count:]:
        spare[tour["kind"][0]] -= 1
        if spare[tour["kind"][0]] < 0:
            continue
        if size < REGION or grafted[tour["job"]].any():
            region.append(tour)
            size += len(tour)
        else:
            rest.append(tour)
    return joined([graft, only(joined(region), jobs[~grafted])]), joined(rest)


def _ties(worker: Worker, steps: Records) -> Records:
    """For each job, how many of these have it among their nearest."""
    neighbours = worker.search.neighbours
    return np.bincount(neighbours[steps["job"], :TIES].ravel(), minlength=len(neighbours))
