"""What a job in a gap does to a tour's times, estimated in constant time.

Duty follows Vidal and others (2013): it is the work without waits, or the time from the latest
beginning to the earliest end, whichever is longer. Each node knows the work `ahead` of it.
"""

from typing import NamedTuple

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.compiler import inlined
from tdvrp.solver.kernels.day import QUICK_SLACK, SLACK, Day, Record, Records
from tdvrp.solver.kernels.driving import reach
from tdvrp.solver.kernels.duty import duty_cost, duty_overload
from tdvrp.solver.kernels.state import Terms

ON_THE_WAY, AFTER_RELOAD, BEFORE_RELOAD, ALONE = 0, 1, 2, 3
SLACK_WORTH = 0.05  # what time costs that a wait takes up, against time that lengthens the duty


class Passage(NamedTuple):
    """From the node before a gap, by way of the job, to the node after it."""

    starts: float  # the job
    resumes: float  # the arrival after the gap
    to_job: float  # work and driving until the job starts
    added: float  # to the tour's work and driving


@inlined
def _pass(
    day: Day, pace: float, here: Record, there: Record, window: Record, way: int, start: float, floor: float
) -> Passage:
    """With `here` starting at `start`, and the job not before `floor`."""
    job = day.jobs[window.job]
    origin, leaves, waited = here.site, start + here.hold, 0.0
    if here.is_stop:
        # A customer's own service time is paid once, on leaving the site.
        shared_before = there.site == origin and there.is_stop
        if shared_before != (job.site == origin and way != AFTER_RELOAD):
            visit = day.jobs[there.previous].visit
            leaves += visit if shared_before else -visit
    if way == AFTER_RELOAD:
        back = reach(day, origin, 0, here.period, leaves, pace)
        waited = max(job.ready - back, 0.0)
        origin, leaves = 0, back + waited + day.loading
    arrives = reach(day, origin, job.site, here.period, leaves, pace)
    starts, to_job = max(arrives, floor), arrives - start - waited
    origin, leaves = job.site, starts + job.service
    if way == BEFORE_RELOAD:
        origin, leaves = 0, reach(day, origin, 0, here.period, leaves + job.visit, pace) + day.loading
    elif there.site != job.site or not there.is_stop:
        leaves += job.visit
    resumes = reach(day, origin, there.site, here.period, leaves, pace)
    return Passage(
        starts, resumes, to_job, to_job + (resumes - starts) - (here.ahead - there.ahead - here.pause)
    )


@inlined
def _duty(
    first: Record,
    here: Record,
    there: Record,
    passage: Passage,
    work: float,
    begins_by: float,
    ends: float,
    job_by: float,
    there_by: float,
) -> float:
    """With the job, of a tour that `begins_by` one time and `ends` at the earliest at another."""
    begins_by = min(begins_by, job_by - passage.to_job - (first.ahead - here.ahead))
    begins_by = min(begins_by, there_by - passage.added - (first.ahead - there.ahead))
    duty: float = max(work + passage.added, max(ends, passage.resumes + there.ahead) - begins_by)
    return duty


@inlined
def _may_fit_duty(
    day: Day, links: Records, tour: Record, here: Record, window: Record, reloads: bool, passage: Passage
) -> bool:
    """Exact at steady speeds without rests. Otherwise it errs, but for rounding, toward the full check."""
    kind, first, there = day.kinds[tour.kind], links[tour.first], links[here.next]
    if kind.max_duty == np.inf or day.exacting or (day.filling and not day.speeds.steady):
        return True
    work, ends = tour.busy - kind.on_duty, links[tour.last].start
    job = day.jobs[window.job]
    counted = (
        passage.added if kind.counts_work else passage.added - job.service - job.visit - day.loading * reloads
    )
    if counted > tour.stint + SLACK:
        work += tour.next_rest
    duty = _duty(first, here, there, passage, work, first.deadline, ends, window.latest, there.deadline)
    doubt = SLACK if day.speeds.steady else abs(passage.added) / 4
    if day.filling and min(kind.break_after, kind.lunch_until) < np.inf:
        doubt += duty - min(duty, work + passage.added)
    return bool(kind.on_duty + duty <= kind.max_duty + doubt)


@inlined
def _price(
    day: Day,
    terms: Terms,
    links: Records,
    tour: Record,
    here: Record,
    window: Record,
    way: int,
    passage: Passage,
) -> float:
    """The penalties and the cost of duty that the job adds."""
    job, kind, there, cost = day.jobs[window.job], day.kinds[tour.kind], links[here.next], 0.0
    late, delays_others = passage.starts > window.closes + ON_TIME, passage.resumes > there.due + ON_TIME
    if late:
        cost += terms.late + job.late_rate * (passage.starts - window.closes)
    if delays_others:
        cost += terms.late + job.late_rate * (passage.resumes - there.due)
    elif here.ideal > here.start or passage.starts < window.opens:
        ideal = _pass(day, kind.pace, here, there, window, way, here.ideal, window.opens)
        hurry = max(ideal.resumes - there.due, 0.0 if late else ideal.starts - window.closes)
        if hurry > ON_TIME:
            cost += terms.early + job.early_rate * hurry
        else:
            passage = ideal
    if day.timed:
        first, ends = links[tour.first], links[tour.last].ideal
        job_by, there_by = max(window.closes, passage.starts), max(there.due, passage.resumes)
        before = max(first.ahead, ends - first.due)
        added = _duty(first, here, there, passage, first.ahead, first.due, ends, job_by, there_by) - before
        cost += day.time_rate * (added + SLACK_WORTH * max(passage.added - added, 0.0))
        cost += duty_cost(day, kind, tour.duty + added) - duty_cost(day, kind, tour.duty)
        overload = duty_overload(day, kind, tour.duty + added) - duty_overload(day, kind, tour.duty)
        cost += terms.overload * overload
    return cost


@inlined
def timing_cost(
    day: Day, terms: Terms, links: Records, tour: Record, here: Record, window: Record, way: int
) -> float:
    """Infinity if the job cannot be there in time."""
    kind, job, there, start = day.kinds[tour.kind], day.jobs[window.job], links[here.next], here.start
    depot = links[here.trip]
    if way != BEFORE_RELOAD:
        start = max(start, here.earliest)
    if way != AFTER_RELOAD and job.ready > depot.start:
        if job.ready > depot.deadline + QUICK_SLACK:
            return np.inf
        if not here.is_stop or (day.speeds.steady and not kind.regulated):
            start = max(start, job.ready + (depot.ahead - here.ahead) - QUICK_SLACK)
    passage = _pass(day, kind.pace, here, there, window, way, start, window.earliest)
    if passage.starts > window.latest + QUICK_SLACK or passage.resumes > there.deadline + QUICK_SLACK:
        return np.inf
    if kind.regulated and not _may_fit_duty(day, links, tour, here, window, way != ON_THE_WAY, passage):
        return np.inf
    return _price(day, terms, links, tour, here, window, way, passage) if day.priced else 0.0
