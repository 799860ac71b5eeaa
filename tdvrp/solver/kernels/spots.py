"""Finding the cheapest place for one job, by tests that take constant time."""

from typing import NamedTuple

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, QUICK_SLACK, Day, Record
from tdvrp.solver.kernels.driving import arrival, reach
from tdvrp.solver.kernels.gaps import (
    NO_ROAD,
    keep_open,
    list_all,
    list_along_tours,
    list_open_near,
    measure_detours,
)
from tdvrp.solver.kernels.schedule import added_overload
from tdvrp.solver.kernels.state import Search, Terms, below, uniform

ON_THE_WAY, AFTER_RELOAD, BEFORE_RELOAD, ALONE = 0, 1, 2, 3
BLINKS = 0.01  # the chance of overlooking a spot, which varies the outcome
SMALL_DAY = 150  # up to this many jobs, every gap is tried


class Spot(NamedTuple):
    cost: float
    after: int  # a node, or for ALONE a kind of vehicle
    way: int
    window: int


@inlined
def _passage(
    day: Day, here: Record, there: Record, window: Record, way: int, start: float, floor: float
) -> tuple[float, float]:
    """With `here` starting at `start`: when the job starts, and when the vehicle then reaches `there`."""
    job = day.jobs[window.job]
    origin, leaves = here.site, start + here.hold
    if origin != 0:
        # A customer's own service time is paid once, on leaving the site.
        shared_before, shared_now = there.site == origin, job.site == origin and way != AFTER_RELOAD
        if shared_before != shared_now:
            visit = day.jobs[there.previous].visit
            leaves += visit if shared_before else -visit
    if way == AFTER_RELOAD:
        origin, leaves = 0, max(reach(day, origin, 0, here.period, leaves), job.ready) + day.loading
    starts = max(reach(day, origin, job.site, here.period, leaves), floor)
    origin, leaves = job.site, starts + job.service
    if way == BEFORE_RELOAD:
        origin, leaves = 0, reach(day, origin, 0, here.period, leaves + job.visit) + day.loading
    elif there.site != job.site:
        leaves += job.visit
    return starts, reach(day, origin, there.site, here.period, leaves)


@inlined
def _timing_cost(
    day: Day,
    terms: Terms,
    here: Record,
    there: Record,
    window: Record,
    way: int,
    starts: float,
    resumes: float,
) -> float:
    """An estimate of the penalties and the duration that the job adds."""
    job, cost = day.jobs[window.job], 0.0
    late, delays_others = starts > window.closes + ON_TIME, resumes > there.due + ON_TIME
    if late:
        cost += terms.late + job.late_rate * (starts - window.closes)
    if delays_others:
        cost += terms.late + job.late_rate * (resumes - there.due)
    elif here.ideal > here.start or starts < window.opens:
        ideal, then = _passage(day, here, there, window, way, here.ideal, window.opens)
        hurry = max(then - there.due, 0.0 if late else ideal - window.closes)
        if hurry > ON_TIME:
            cost += terms.early + job.early_rate * hurry
    if day.time_rate > 0:
        # Starting `here` as late as it may shows which waits cannot be avoided.
        start = max(here.due - max(resumes - starts, 0.0), here.start)
        start = max(min(start, window.closes - here.hold), here.start)
        _, then = _passage(day, here, there, window, way, start, window.opens)
        before = arrival(day.speeds, here.profile, here.period, here.due + here.hold, here.drive)
        cost += day.time_rate * max(
            max(then, there.opens) - start - (max(before, there.opens) - here.due), 0.0
        )
    return cost


@inlined
def _reload_cost(day: Day, search: Search, terms: Terms, here: Record, job: Record, way: int) -> float:
    """What distance and overload cost if a reload cuts the trip beside the job. Infinity if it cannot."""
    links, distance, site = search.trial.links, day.distance, job.site
    there, depot, kind = links[here.next], links[here.trip], day.kinds[search.trial.tours[here.tour].kind]
    load, volume = (here.load, here.volume) if here.site != 0 else (0.0, 0.0)
    if way == AFTER_RELOAD:
        load, volume, is_empty = depot.load - load, depot.volume - volume, here.site == 0
        through = distance[here.site, 0] + distance[0, site] + distance[site, there.site]
    else:
        is_empty = there.site == 0
        through = distance[here.site, site] + distance[site, 0] + distance[0, there.site]
    if is_empty or load + job.quantity > kind.capacity or volume + job.volume > kind.volume:
        return np.inf
    cost: float = kind.distance_rate * (through - here.leg)
    return cost + terms.overload * added_overload(kind, load, job.quantity)


@inlined
def _cost_of_rules(day: Day, search: Search, terms: Terms, here: Record, window: Record, way: int) -> float:
    """What timing and a change of tour cost. Infinity if a quick test refuses the spot."""
    links, tour, job = search.trial.links, search.trial.tours[here.tour], day.jobs[window.job]
    there = links[here.next]
    starts, resumes = _passage(day, here, there, window, way, here.start, window.earliest)
    if starts > window.latest + QUICK_SLACK or resumes > there.deadline + QUICK_SLACK:
        return np.inf
    if not day.allowed[window.job, tour.kind] or (
        way != AFTER_RELOAD and job.ready > links[here.trip].deadline
    ):
        return np.inf
    if day.kinds[tour.kind].regulated and not _may_fit_duty(day, search, tour, here, window, starts, resumes):
        return np.inf
    cost = _timing_cost(day, terms, here, there, window, way, starts, resumes) if day.priced else 0.0
    return cost + terms.move if job.home != NONE and job.home != tour.home else cost


@inlined
def _cheapest_gap(
    day: Day, search: Search, terms: Terms, window_index: int, count: int, floor: float, best: Spot
) -> Spot:
    links, tally, window = search.trial.links, search.tally[0], day.windows[window_index]
    job = day.jobs[window.job]
    detouring = day.thorough or tally.iteration % 8 == 0  # the way through the depot may be the shorter
    for index in range(count):
        node, detour = search.gaps[index], search.detours[index]
        if day.least_rate * detour >= best.cost and detour != NO_ROAD:
            continue
        here = links[node]
        tour, depot = search.trial.tours[here.tour], links[here.trip]
        kind = day.kinds[tour.kind]
        has_room = depot.load + job.quantity <= kind.capacity and depot.volume + job.volume <= kind.volume
        overfills = not has_room or depot.load + job.quantity > kind.full
        reloads = tour.trips < kind.max_trips and (detouring or overfills or job.ready > depot.start)
        for way in range(ON_THE_WAY if has_room else AFTER_RELOAD, ALONE if reloads else AFTER_RELOAD):
            if way == ON_THE_WAY:
                cost = kind.distance_rate * detour + terms.overload * added_overload(
                    kind, depot.load, job.quantity
                )
            else:
                cost = _reload_cost(day, search, terms, here, job, way)
            if not cost < best.cost:
                continue
            cost += _cost_of_rules(day, search, terms, here, window, way)
            cost += 1e-13 * (abs(cost) + 1.0) * (3 * node + way + window_index)  # so that no two spots tie
            if floor < cost < best.cost and (day.thorough or uniform(tally) >= BLINKS):
                best = Spot(cost, whole(node), way, window_index)
    return best


@inlined
def _may_fit_duty(
    day: Day, search: Search, tour: Record, here: Record, window: Record, starts: float, resumes: float
) -> bool:
    links, limit = search.trial.links, day.kinds[tour.kind].max_duty
    if starts > links[tour.head].deadline + limit or window.latest < links[tour.tail].start - limit:
        return False
    if day.thorough or starts <= window.earliest:
        return bool(day.thorough or tour.busy + day.jobs[window.job].service <= limit)
    added = resumes - arrival(day.speeds, here.profile, here.period, here.start + here.hold, here.drive)
    return bool(tour.busy + added <= limit)


@kernel
def _cheapest_vehicle(day: Day, search: Search, terms: Terms, window: int, best: Spot) -> Spot:
    """A tour of its own. The cheapest kind for one stop may be too small for more, so luck has a say."""
    tally, kinds = search.tally[0], len(day.kinds)
    offset, any_will_do = below(tally, kinds), uniform(tally) < 0.5
    for index in range(kinds):
        kind = (offset + index) % kinds
        solo = search.solos[window, kind]
        if solo.valid and search.trial.spare[kind] > 0:
            cost = terms.vehicle + solo.cost + terms.late * solo.late + terms.early * solo.early
            if day.jobs[day.windows[window].job].home != NONE:
                cost += terms.move
            if cost < best.cost:
                best = Spot(cost, kind, ALONE, window)
                if any_will_do:
                    break
    return best


@inlined
def cheapest_spot(
    day: Day, search: Search, terms: Terms, job: int, floor: float, ceiling: float, alone: bool
) -> Spot:
    """The cheapest spot that costs more than `floor`. Its `after` is NONE if none is under `ceiling`."""
    tally, best = search.tally[0], Spot(ceiling, NONE, ON_THE_WAY, 0)
    windows = range(day.jobs[job].first_window, day.jobs[job].end_window)
    small = len(day.jobs) <= SMALL_DAY
    for wide in range(1 if day.thorough or terms.near == 0 else 0, 0 if alone else 2):
        for index in windows:
            window = day.windows[index]
            if not wide:
                count = list_open_near(day, search, window, terms.near)
            elif small or day.thorough:
                count = keep_open(day, search, window, list_all(day, search))
            else:
                count = keep_open(day, search, window, list_along_tours(day, search, window))
            if measure_detours(day, search, window, count):
                best = _cheapest_gap(day, search, terms, index, count, floor, best)
        if best.after != NONE or ceiling < np.inf:
            break
    if tally.vehicles < terms.max_vehicles and terms.vehicle < best.cost:
        for index in windows:
            best = _cheapest_vehicle(day, search, terms, index, best)
    return best
