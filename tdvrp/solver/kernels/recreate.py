"""Putting the pooled jobs back, each at its cheapest spot."""

import numpy as np

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, Day, Record
from tdvrp.solver.kernels.layout import copy_tour, is_same_tour, link_after, make_stop, open_tour, unlink
from tdvrp.solver.kernels.passage import AFTER_RELOAD, ALONE, ON_THE_WAY
from tdvrp.solver.kernels.ranking import compare_missing
from tdvrp.solver.kernels.schedule import has_time_to_spare, is_slow_to_time, refresh, retime_around
from tdvrp.solver.kernels.spots import Spot, cheapest_spot
from tdvrp.solver.kernels.state import Search, Terms, free_reload, handle, touch, uniform, weight
from tdvrp.solver.kernels.weighing import load_stop, weigh_stop

TRIES = 3  # spots to try when the full check refuses what the quick tests admit
FILLING_GAPS = 50_000  # when filling, tries go on until about so many gaps have been scanned


@inlined
def _sort_key(day: Day, search: Search, job_index: int, rule: float) -> float:
    job = day.jobs[job_index]
    window = day.windows[job.first_window]
    key: float
    if rule < 4:
        key = uniform(search.tally[0])
    elif rule < 7:
        key = -job.quantity
    elif rule < 9:
        key = -day.distance[0, job.site]
    elif rule < 10:
        key = day.distance[0, job.site]
    elif rule < 12:
        key = window.latest - window.earliest
    elif rule < 13:
        key = window.earliest
    elif rule < 14:
        key = -window.latest
    else:
        key = uniform(search.tally[0]) - search.job_marks[job_index].absences
    return key


@inlined
def _sort_pool(day: Day, search: Search, terms: Terms) -> None:
    """By priority, then by one of several rules, drawn afresh each time."""
    pool, tally = search.pool, search.tally[0]
    rule = uniform(tally) * (18 if terms.absence > 0 else 14)
    for index in range(tally.pooled):
        job = pool[index].job
        key, level = _sort_key(day, search, job, rule), day.jobs[job].level
        place = index
        while place and (level, key) < (day.jobs[pool[place - 1].job].level, pool[place - 1].key):
            pool[place] = pool[place - 1]
            place -= 1
        pool[place].job, pool[place].key = job, key


@kernel
def _start_tour(day: Day, search: Search, kind: int, job: Record) -> int:
    """Take a vehicle into the first empty slot, and return its head. The job's home may so come back."""
    trial, tally, slot = search.trial, search.tally[0], 0
    home = job.home if job.home_kind == kind else NONE
    for other in range(tally.slots if home != NONE else 0):
        home = NONE if trial.tours[other].stops and trial.tours[other].home == home else home
    while trial.tours[slot].stops:
        slot += 1
    tally.slots = max(tally.slots, slot + 1)
    open_tour(day, trial, slot, kind)
    trial.tours[slot].home = home
    trial.spare[kind] -= 1
    tally.vehicles += not day.kinds[kind].running
    return whole(trial.tours[slot].head)


@inlined
def _place_simply(day: Day, search: Search, tour: Record, node: int, hasty: bool) -> None:
    """Update a tour for which the quick tests are exact, without a full refresh."""
    links = search.trial.links
    link, before = links[node], links[links[node].previous]
    load_stop(day, links, tour, node)
    if hasty and has_time_to_spare(day, links, tour):
        after, tour.rough = links[link.next], True
        link.start, link.period, link.deadline = (
            (before.start + after.start) / 2,
            before.period,
            after.deadline,
        )
    else:
        retime_around(day.speeds, links, tour, node)


@inlined
def _place(day: Day, search: Search, terms: Terms, spot: Spot) -> float:
    """Returns the weight that the job adds, or infinity with nothing changed if it breaks a rule."""
    links = search.trial.links
    job = day.jobs[day.windows[spot.window].job]
    after = _start_tour(day, search, spot.after, job) if spot.way == ALONE else spot.after
    tour, replaced_leg = search.trial.tours[links[after].tour], links[after].leg
    touch(search, links[after].tour)
    before = weight(terms, tour)
    node = make_stop(day, links, spot.window)
    links[node].pause = 0.0
    link_after(day, links, after, node)
    kind = day.kinds[tour.kind]
    # An absent job is offered again and again, and would spoil each trial if it only seemed to fit.
    hasty = search.job_marks[node].absent_at == NONE and not day.exacting
    detour = links[after].leg + links[node].leg - replaced_leg
    if spot.way == ON_THE_WAY and kind.plain and not day.priced:
        tour.cost += kind.distance_rate * detour
        _place_simply(day, search, tour, node, hasty)
        return weight(terms, tour) - before
    reload = NONE
    if spot.way != ON_THE_WAY and spot.way != ALONE:
        reload = free_reload(day, search)
        link_after(day, links, after if spot.way == AFTER_RELOAD else node, reload)
    rough = hasty and is_slow_to_time(day, tour)
    trusting = rough or not (kind.regulated or day.exacting or day.filling)
    weighed = trusting and spot.way == ON_THE_WAY and weigh_stop(day, links, tour, node, detour)
    if refresh(day, search.trial, tour, rough, weighed) == NONE:
        if reload != NONE:
            handle(search, reload)
        return weight(terms, tour) - before
    unlink(day, links, node)
    if reload != NONE:
        unlink(day, links, reload)
    if refresh(day, search.trial, tour, rough) != NONE:
        tour.rough = True  # so that it is checked before the trial is accepted
    if spot.way == ALONE:
        search.trial.spare[tour.kind] += 1
        search.tally[0].vehicles -= not kind.running
    return np.inf


@inlined
def _added_weight(search: Search, terms: Terms) -> float:
    added = 0.0
    for index in range(search.tally[0].touched):
        slot = search.touched[index]
        added += weight(terms, search.trial.tours[slot]) - weight(terms, search.current.tours[slot])
    return added


@inlined
def _holds_exactly(day: Day, search: Search) -> bool:
    """Time in full the tours that were timed roughly. Most trials are given up before that is needed."""
    for index in range(search.tally[0].touched):
        slot = search.touched[index]
        tour = search.trial.tours[slot]
        if not (tour.rough and tour.stops):
            continue
        if is_same_tour(search.trial, search.current, slot):  # its stops have all gone back
            copy_tour(search.current, search.trial, slot)
        elif refresh(day, search.trial, tour, False) != NONE:
            return False
    return True


@kernel
def recreate(day: Day, search: Search, terms: Terms, threshold: float) -> bool:
    """Place the pool. Returns whether the trial is to be accepted: it may put on `threshold` in weight."""
    tally, marks = search.tally[0], search.job_marks
    _sort_pool(day, search, terms)
    # Serving a job that is now left out is worth any weight, so no trial with one can be given up.
    hopeful = False
    for index in range(tally.pooled):
        mark = marks[search.pool[index].job]
        if mark.absent_at != NONE:
            hopeful = terms.absence == 0
            threshold += terms.absence * mark.absences
    spent = -np.inf if hopeful else _added_weight(search, terms)
    may_open = tally.vehicles < terms.max_vehicles and terms.vehicle < threshold - spent
    alone = (may_open or day.reloading) and not day.filling and uniform(tally) < terms.fresh_trips
    for index in range(tally.pooled):
        job, floor, added = search.pool[index].job, -np.inf, np.inf
        ceiling = threshold - spent
        for _ in range(max(FILLING_GAPS // len(day.jobs), TRIES) if day.filling or day.exacting else TRIES):
            spot = cheapest_spot(day, search, terms, job, floor, ceiling, alone and index == 0)
            if spot.after == NONE:
                break
            added, floor = _place(day, search, terms, spot), spot.cost
            if added < np.inf:
                break
        if added < np.inf:
            search.trial.missing[day.jobs[job].level] -= 1
            spent += added
        elif terms.absence > 0:
            threshold -= terms.absence * marks[job].absences
        elif not hopeful:
            return False
        if spent > threshold:
            return False
    order = 0 if terms.absence > 0 else compare_missing(search.trial.missing, search.current.missing)
    if order > 0 or not _holds_exactly(day, search):
        return False
    return order < 0 or _added_weight(search, terms) <= threshold
