"""Letting trips carry too much, and duties last too long, for a while. Both count as overload.

Where most are at their limit, hardly a stop can move otherwise.
"""

import numpy as np

from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.day import COST, SAME_TRIP, Day, Records
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.packing import trips_stand_alone

OVERLOAD_LIMIT = 1.25
DUTY_WEIGHT = 2.0  # in mean loads, of a duty that is too long by a mean job's time
MOSTLY = 0.4  # with this share of full trips and long duties, overloading pays
FULL = 0.95  # trips this full, on average, leave too little room to anneal in


def is_tight(crew: Crew, draft: Draft) -> bool:
    """Whether overloading pays. Under `cost` it does not where time is no hurdle, or trips are bred apart."""
    day, long_duties = crew.day, long_share(crew)
    if long_duties > MOSTLY:
        return True
    if day.objective != COST:
        return used_room(day, draft) > FULL
    if trips_stand_alone(day) or (day.windowless and not day.reloading):
        return False
    return full_share(day, draft) + long_duties > MOSTLY or used_room(day, draft) > FULL


def is_easily_relieved(day: Day, draft: Draft) -> bool:
    """Whether overload has somewhere to go: into a further trip, or into room that other trips have left."""
    return day.objective == COST and (day.reloading or used_room(day, draft) <= FULL)


def mean_load(day: Day) -> float:
    return float(np.maximum(day.jobs["quantity"], day.jobs["collect"]).mean()) or 1.0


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


def long_share(crew: Crew) -> float:
    """The share of the best plan's tours whose duty has no time for an average job."""
    if np.isinf(crew.day.kinds["max_duty"]).all() or not len(tours := crew.best_tours()):
        return 0.0
    return float((tours["duty"] + _job_time(tours) > crew.day.kinds["max_duty"][tours["kind"]]).mean())


def with_roomier_trips(day: Day) -> Day:
    kinds = day.kinds.copy()
    kinds["capacity"] *= OVERLOAD_LIMIT
    return day._replace(kinds=kinds)


def loosened(crew: Crew) -> Day:
    """The day with roomier trips and, if duty limits bind, with duty past them counted as overload."""
    day = with_roomier_trips(crew.day)
    if not long_share(crew):
        return day
    kinds = day.kinds
    kinds["full_duty"], kinds["max_duty"] = crew.day.kinds["max_duty"], np.inf
    kinds["regulated"] = np.minimum(kinds["break_after"], kinds["lunch_until"]) < np.inf
    duty_load = DUTY_WEIGHT * mean_load(day) / _job_time(crew.best_tours())
    return day._replace(priced=True, timed=True, duty_load=duty_load)


def _job_time(tours: Records) -> float:
    return float(tours["duty"].sum() / tours["stops"].sum())
