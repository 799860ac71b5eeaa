"""Finding the cheapest place for one job, by tests that take constant time."""

from typing import NamedTuple

import numpy as np

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, SLACK, Day, Record
from tdvrp.solver.kernels.gaps import (
    add_former_gaps,
    keep_open,
    list_all,
    list_along_tours,
    list_open_near,
    measure_detours,
)
from tdvrp.solver.kernels.passage import AFTER_RELOAD, ALONE, ON_THE_WAY, timing_cost
from tdvrp.solver.kernels.state import Search, Terms, below, uniform
from tdvrp.solver.kernels.weighing import added_overload, idle_cost, is_moved

NEAREST, NEAR, WIDE, DONE = 0, 1, 2, 3  # the gaps beside near jobs are tried first, and then the others
NEAREST_JOBS = 12
# What a gap beyond those seldom costs less than, in ways to the last of them. Without windows, any long
# leg that passes by may take the job for next to nothing.
LEAST_DETOUR, DETOUR_IN_WINDOWS = 0.25, 0.8
BLINKS = 0.01  # the chance of overlooking a spot, which varies the outcome
SECOND_LOOKS = 0.15  # how often a job that is about to be left out has every gap tried
LONG_ABSENT = 5  # iterations
WHOLE_DAY = 400  # up to this many jobs, a wide scan takes in every gap


class Spot(NamedTuple):
    cost: float
    after: int  # a node, or for ALONE a kind of vehicle
    way: int
    window: int


@inlined
def _reload_cost(day: Day, search: Search, terms: Terms, here: Record, job: Record, way: int) -> float:
    """What distance and overload cost if a reload cuts the trip beside the job. Infinity if it cannot."""
    links, distance, site = search.trial.links, day.distance, job.site
    there, depot, kind = links[here.next], links[here.trip], day.kinds[search.trial.tours[here.tour].kind]
    load, volume = (here.load, here.volume) if here.is_stop else (0.0, 0.0)
    if way == AFTER_RELOAD:
        load, volume, is_empty = depot.load - load, depot.volume - volume, not here.is_stop
        through = distance[here.site, 0] + distance[0, site] + distance[site, there.site]
    else:
        is_empty = not there.is_stop
        through = distance[here.site, site] + distance[site, 0] + distance[0, there.site]
    if is_empty or load + job.quantity > kind.capacity or volume + job.volume > kind.volume:
        return np.inf
    cost: float = kind.distance_rate * (through - here.leg)
    return cost + terms.overload * added_overload(kind, load, job.quantity)


@inlined
def _suits_loading(day: Day, tour: Record, here: Record, job: Record, way: int) -> bool:
    """A trip that is under way keeps the goods aboard and its next stop, and takes on nothing."""
    if not (day.kinds[tour.kind].loaded and here.trip == tour.head):
        return not job.aboard
    stop_follows = here.next < len(day.jobs)
    if not job.aboard:
        return way == AFTER_RELOAD and not stop_follows
    in_turn = not here.is_stop if job.leads else not (stop_follows and day.jobs[here.next].leads)
    return bool(way == ON_THE_WAY and in_turn)


@inlined
def _room_needed(day: Day, here: Record, depot: Record, job: Record) -> tuple[float, float, float]:
    """With the job after `here`: the most that the trip carries, what it does now, and the most volume."""
    if not day.collecting:
        return depot.load + job.quantity, depot.load, depot.volume + job.volume
    load = max(here.peak_before + job.quantity, here.peak_after + job.collect)
    return load, depot.peak_after, max(here.bulk_before + job.volume, here.bulk_after + job.collect_volume)


@inlined
def _cost_of_rules(day: Day, search: Search, terms: Terms, here: Record, window: Record, way: int) -> float:
    """What timing and a change of tour cost. Infinity if a quick test refuses the spot."""
    links, tour, job = search.trial.links, search.trial.tours[here.tour], day.jobs[window.job]
    if not day.allowed[window.job, tour.kind] or (
        day.under_way and not _suits_loading(day, tour, here, job, way)
    ):
        return np.inf
    cost = timing_cost(day, terms, links, tour, here, window, way)
    return cost + terms.move if is_moved(job, tour) else cost


@inlined
def _cheapest_gap(
    day: Day,
    search: Search,
    terms: Terms,
    window_index: int,
    count: int,
    floor: float,
    best: Spot,
    alone: bool,
) -> Spot:
    links, tally, window = search.trial.links, search.tally[0], day.windows[window_index]
    job = day.jobs[window.job]
    # The way through the depot may be the shorter, or the only one.
    detouring = day.filling or day.under_way or tally.iteration % 8 == 0
    # Where rests decide, a job that has long been absent may seem to fit in a tour that keeps refusing it.
    mark = search.job_marks[window.job]
    refused = terms.absence > 0 and mark.absent_at != NONE and mark.absences > LONG_ABSENT and not detouring
    for index in range(count):
        if search.ways[index].bound >= best.cost:
            continue
        node, detour = search.gaps[index], search.ways[index].detour
        here = links[node]
        tour, depot = search.trial.tours[here.tour], links[here.trip]
        kind = day.kinds[tour.kind]
        if refused and kind.regulated and search.tour_marks[here.tour].touched_in != tally.iteration:
            continue
        load, load_now, volume = _room_needed(day, here, depot, job)
        has_room = load <= kind.capacity and volume <= kind.volume
        overfills = not has_room or load > kind.full
        if tour.distance + detour > kind.max_distance + SLACK and not day.filling:
            continue
        by_depot = node >= len(day.jobs) or here.next >= len(day.jobs)
        if alone and not by_depot:
            continue
        reloads = tour.trips < kind.max_trips and (
            detouring or overfills or by_depot or job.ready > depot.start
        )
        first_way = ON_THE_WAY if has_room and not alone else AFTER_RELOAD
        for way in range(first_way, ALONE if reloads else AFTER_RELOAD):
            if way == ON_THE_WAY:
                cost = kind.distance_rate * detour + terms.overload * added_overload(
                    kind, load_now, load - load_now
                )
            else:
                cost = _reload_cost(day, search, terms, here, job, way)
            cost += terms.refund * kind.room_rate * job.quantity
            if not cost < best.cost:
                continue
            cost += _cost_of_rules(day, search, terms, here, window, way)
            cost += 1e-13 * (abs(cost) + 1.0) * (3 * node + way + window_index)  # so that no two spots tie
            if floor < cost < best.cost and (day.filling or uniform(tally) >= BLINKS):
                best = Spot(cost, whole(node), way, window_index)
    return best


@kernel
def _cheapest_vehicle(day: Day, search: Search, terms: Terms, window: int, best: Spot) -> Spot:
    """A tour of its own. The cheapest kind for one stop may be too small for more, so luck has a say."""
    tally, kinds, job = search.tally[0], len(day.kinds), day.jobs[day.windows[window].job]
    offset, any_will_do = below(tally, kinds), uniform(tally) < 0.5
    for index in range(kinds):
        kind = (offset + index) % kinds
        solo, running = search.solos[window, kind], day.kinds[kind].running
        if solo.valid and search.trial.spare[kind] > 0 and (running or tally.vehicles < terms.max_vehicles):
            cost = solo.cost + terms.late * solo.late + terms.early * solo.early
            cost += 0.0 if running else terms.vehicle
            cost -= terms.refund * idle_cost(day.kinds[kind], job.quantity)
            if job.home != NONE and job.home_kind != kind:
                cost += terms.move
            if cost < best.cost:
                best = Spot(cost, kind, ALONE, window)
                if any_will_do:
                    break
    return best


@inlined
def _least_cost_beyond(day: Day, search: Search, job: int) -> float:
    """A guess, for the gaps beside none of the job's nearest neighbours."""
    farthest = search.neighbours[job, min(NEAREST_JOBS, search.neighbours.shape[1] - 1)]
    leg = day.jobs[job].site, day.jobs[farthest].site
    way = day.least_rate * day.distance[leg] + day.time_rate * day.free_time[leg]
    detour = way * (LEAST_DETOUR if day.windowless else DETOUR_IN_WINDOWS)
    cost: float = day.time_rate * day.jobs[job].service + detour
    return cost if cost < np.inf else -np.inf


@inlined
def cheapest_spot(
    day: Day, search: Search, terms: Terms, job: int, floor: float, ceiling: float, alone: bool
) -> Spot:
    """The cheapest spot that costs more than `floor`. Its `after` is NONE if none is under `ceiling`.

    With `alone`, the job gets a trip of its own: on a spare vehicle, or else on one that can reload.
    """
    tally, best = search.tally[0], Spot(ceiling, NONE, ON_THE_WAY, 0)
    windows = range(day.jobs[job].first_window, day.jobs[job].end_window)
    may_open = day.under_way or (tally.vehicles < terms.max_vehicles and terms.vehicle < ceiling)
    scan = WIDE if day.filling or terms.near == 0 or alone else NEAREST
    if alone and may_open and (uniform(tally) < 0.5 or not day.reloading):
        scan = DONE
    while scan != DONE:
        before = best.cost
        for index in windows:
            window = day.windows[index]
            if scan != WIDE:
                first, last = (1, NEAREST_JOBS) if scan == NEAREST else (NEAREST_JOBS + 1, terms.near)
                count = list_open_near(day, search, window, first, last)
                count = add_former_gaps(day, search, job, count) if scan == NEAREST else count
            elif len(day.jobs) <= WHOLE_DAY or day.filling:
                count = keep_open(day, search, window, list_all(day, search))
            else:
                count = keep_open(day, search, window, list_along_tours(day, search, window))
            if measure_detours(day, search, window, count):
                best = _cheapest_gap(day, search, terms, index, count, floor, best, alone)
        if scan == WIDE and not alone:
            tally.wide_scans += 1
            tally.wide_gains += best.cost < before
        if scan == NEAREST and best.cost > _least_cost_beyond(day, search, job):
            scan = NEAR
            continue
        must_look = best.after == NONE and (
            ceiling == np.inf or (terms.absence > 0 and uniform(tally) < SECOND_LOOKS)
        )
        scan = WIDE if scan != WIDE and (must_look or uniform(tally) < terms.wide) else DONE
    least_alone = (1 - terms.refund) * search.job_marks[job].alone + (0.0 if day.under_way else terms.vehicle)
    if may_open and least_alone < best.cost:
        for index in windows:
            best = _cheapest_vehicle(day, search, terms, index, best)
    return best
