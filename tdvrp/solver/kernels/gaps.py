"""Short-listing the gaps that might take a job. A gap is named by the node before it.

These loops are the search's hottest. They have no branch and no store whose address depends on a
test, since the one is mispredicted and the other stalls every load behind it. Tests' results
are shifted into an integer, which keeps the compiler from vector gathers, slower than plain loads.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from tdvrp.solver.kernels.compiler import inlined, whole
from tdvrp.solver.kernels.day import NONE, QUICK_SLACK, Day, Record
from tdvrp.solver.kernels.layout import first_reload
from tdvrp.solver.kernels.state import Search

FEW_TOURS, NEAREST_TOURS = 30, 3
BITS = 62  # so many tests are gathered in one integer
NO_ROAD = 1e300  # the detour of a gap that may still be reached through the depot


class Need(NamedTuple):
    """What a job asks of a gap at the least, in one of its windows."""

    job: int
    quantity: float
    earliest: float
    latest: float
    service: float
    shared: float  # beside another order of its customer, the visit's time may be paid already


@inlined
def _need(day: Day, window: Record) -> Need:
    job = day.jobs[window.job]
    shared = job.visit if job.has_company else 0.0
    latest, service = window.latest + QUICK_SLACK, job.service + job.visit - shared
    return Need(whole(window.job), job.quantity, window.earliest, latest, service, shared)


@inlined
def _may_carry(day: Day, search: Search, need: Need, link: Record) -> bool:
    """Whether the node is on a trip that has room, and on a vehicle that is allowed."""
    carries = (link.tour != NONE) & (search.trial.links[link.trip].room >= need.quantity)
    if day.screened:
        carries &= day.allowed[need.job, search.trial.tours[max(link.tour, 0)].kind]
    return bool(carries)


@inlined
def _in_time(need: Need, here: Record, there: Record, inward: float, onward: float) -> bool:
    """Whether the job fits between two nodes, if the ways to it and from it take no longer than this."""
    arrives = here.start + here.hold - need.shared + inward
    resumes = max(arrives, need.earliest) + need.service + onward
    return not max(arrives - need.latest, resumes - there.deadline - QUICK_SLACK) > 0


@inlined
def list_all(day: Day, search: Search) -> int:
    tally, jobs, reloads = search.tally[0], len(day.jobs), first_reload(day, search.trial)
    for job in range(jobs):
        search.gaps[job] = job
    for slot in range(tally.slots):
        search.gaps[jobs + slot] = search.trial.tours[slot].head
    count: int = jobs + tally.slots
    for node in range(reloads, tally.reloads_end):
        search.gaps[count] = node
        count += 1
    return count


@inlined
def list_open_near(day: Day, search: Search, window: Record, first: int, last: int) -> int:
    """The gaps beside the job's `first` to `last` neighbours that may have room and time for it."""
    links, tally, listed_in, need = search.trial.links, search.tally[0], search.listed_in, _need(day, window)
    neighbours, apart = search.neighbours[window.job], search.apart[window.job]
    scan = tally.scan = tally.scan + 1
    afters = befores = count = 0
    for rank in range(min(last, first + BITS - 1, len(neighbours) - 1), first - 1, -1):
        link = links[neighbours[rank]]
        after = before = _may_carry(day, search, need, link)
        if not day.windowless:
            way = np.float64(apart[rank])
            after &= _in_time(need, link, links[link.next], way, -0.0)
            before &= _in_time(need, links[link.previous], link, -0.0, way)
        afters, befores = 2 * afters + after, 2 * befores + before
    # A gap between two neighbours is listed once.
    while afters:
        node = search.gaps[count] = neighbours[first + trailing_zeros(afters)]
        listed_in[node] = scan
        count += 1
        afters &= afters - 1
    while befores:
        neighbour = neighbours[first + trailing_zeros(befores)]
        node = search.gaps[count] = links[neighbour].previous
        count += listed_in[node] != scan
        listed_in[node] = scan
        befores &= befores - 1
    return count


@inlined
def add_former_gaps(day: Day, search: Search, job: int, count: int) -> int:
    """The way back to where the job was, which windows often put far from its nearest neighbours."""
    links, was, scan = search.trial.links, search.current.links[job], search.tally[0].scan
    for node in (links[job].previous, was.previous, links[was.next].previous):
        link = links[node]
        has_room = (link.tour != NONE) & (links[link.trip].room >= day.jobs[job].quantity)
        search.gaps[count] = node
        count += has_room & (search.listed_in[node] != scan)
        search.listed_in[node] = scan
    return count


@inlined
def list_along_tours(day: Day, search: Search, window: Record) -> int:
    """The gaps of the tours that are not full: in a large fleet, only of the few nearest to the job."""
    links, tally, quantity = search.trial.links, search.tally[0], day.jobs[window.job].quantity
    tally.scan += 1
    everywhere, count, tours = tally.slots <= FEW_TOURS, 0, 0
    for index in range(tally.slots if everywhere else search.neighbours.shape[1]):
        slot = index if everywhere else links[search.neighbours[window.job, index]].tour
        if slot == NONE or search.tour_marks[slot].seen_in == tally.scan:
            continue
        search.tour_marks[slot].seen_in = tally.scan
        tour = search.trial.tours[slot]
        if tour.stops == 0 or (tour.trips == 1 and links[tour.head].room < quantity):
            continue
        if not day.allowed[window.job, tour.kind]:
            continue
        tours += 1
        if tours > NEAREST_TOURS and not everywhere:
            break
        node = tour.head
        while node != tour.tail and links[node].start <= window.latest + QUICK_SLACK:
            search.gaps[count] = node
            count += 1
            node = links[node].next
    return count


@inlined
def keep_open(day: Day, search: Search, window: Record, count: int) -> int:
    """Keep the listed gaps that may have room and time for the job."""
    links, gaps, need, kept = search.trial.links, search.gaps, _need(day, window), 0
    for first in range(0, count, BITS):
        bits = 0
        for offset in range(min(BITS, count - first) - 1, -1, -1):
            link = links[gaps[first + offset]]
            in_time = _in_time(need, link, links[link.next], -0.0, -0.0)
            bits = 2 * bits + (in_time & _may_carry(day, search, need, link))
        while bits:
            gaps[kept] = gaps[first + trailing_zeros(bits)]
            kept += 1
            bits &= bits - 1
    return kept


@inlined
def _look_up(day: Day, search: Search, site: int, count: int) -> None:
    """Most of these reads miss the cache. In a loop of their own, many are under way at once."""
    links, distances, times = search.trial.links, day.distance[site], day.free_time[site]
    for index in range(count):
        here, way = links[search.gaps[index]], search.ways[index]
        onward = links[here.next].site
        if day.symmetric:
            inward, way.inward = distances[here.site], times[here.site]
        else:
            inward, way.inward = day.distance[here.site, site], day.free_time[here.site, site]
        way.onward, way.detour = times[onward], min(inward + distances[onward] - here.leg, NO_ROAD)


@inlined
def _measure(day: Day, search: Search, window: Record, count: int, screening: bool) -> float:
    links, gaps, need, least = search.trial.links, search.gaps, _need(day, window), np.inf
    pace = 0.0 if day.filling else day.speeds.least_pace
    for index in range(count):
        here, way = links[gaps[index]], search.ways[index]
        drive, onward, detour = way.inward, way.onward, way.detour
        fails = not _in_time(need, here, links[here.next], pace * drive, pace * onward)
        bound = day.least_rate * detour
        if screening:
            tour = search.trial.tours[here.tour]
            added = need.service + pace * (drive + onward - here.drive)
            bound = tour.distance_rate * detour + day.time_rate * max(added - tour.waits, 0.0)
            fails |= added > tour.spare
        # Where no road leads there, the way through the depot is still to be tried.
        bound = -np.inf if detour == NO_ROAD else bound
        way.bound = bound = np.inf if fails else bound
        least = min(least, bound)
    return least


@inlined
def measure_detours(day: Day, search: Search, window: Record, count: int) -> bool:
    """Note each gap's detour, and the least that it can cost: infinity if it fails even at the best speed.

    The most promising is put first. Returns whether there is any.
    """
    gaps, ways = search.gaps, search.ways
    _look_up(day, search, day.jobs[window.job].site, count)
    # Called twice over, so that the compiler makes a loop for each case.
    if day.screened and not (day.filling or day.exacting):
        least = _measure(day, search, window, count, True)
    else:
        least = _measure(day, search, window, count, False)
    if least == np.inf:
        return False
    index = 0
    while ways[index].bound != least:
        index += 1
    first, best = ways[0], ways[index]
    gaps[0], gaps[index] = gaps[index], gaps[0]
    first.bound, best.bound, first.detour, best.detour = least, first.bound, best.detour, first.detour
    return True
