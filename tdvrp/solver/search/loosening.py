"""Letting trips carry too much for a while. Where most are full, hardly a stop can move otherwise."""

import numpy as np

from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.day import COST, SAME_TRIP, Day
from tdvrp.solver.search.packing import trips_stand_alone

OVERLOAD_LIMIT = 1.25
MOSTLY = 0.4  # with this share of full trips, overloading pays


def pays_for_trips(day: Day) -> bool:
    """Whether each further trip costs money and time. It also cures overload, so that may go further."""
    return day.objective == COST and day.reloading and not trips_stand_alone(day)


def mean_load(day: Day) -> float:
    return float(np.maximum(day.jobs["quantity"], day.jobs["collect"]).mean())


def used_room(day: Day, draft: Draft) -> float:
    """The share of all trips' capacity that the goods take up."""
    room = day.kinds["capacity"][draft.steps["kind"][draft.steps["way"] != SAME_TRIP]].sum()
    jobs = day.jobs[draft.steps["job"]]
    return float(max(jobs["quantity"].sum(), jobs["collect"].sum()) / room) if room else 0.0


def full_share(day: Day, draft: Draft) -> float:
    """The share of trips that have no room for an average job."""
    firsts, jobs = np.flatnonzero(draft.steps["way"] != SAME_TRIP), day.jobs[draft.steps["job"]]
    if not len(firsts):
        return 0.0
    loads = np.maximum(np.add.reduceat(jobs["quantity"], firsts), np.add.reduceat(jobs["collect"], firsts))
    return float((loads + mean_load(day) > day.kinds["capacity"][draft.steps["kind"][firsts]]).mean())


def loosened(day: Day) -> Day:
    kinds = day.kinds.copy()
    kinds["capacity"] *= OVERLOAD_LIMIT
    return day._replace(kinds=kinds)
