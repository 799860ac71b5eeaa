"""Changes that no string removal makes: swapping tours' ends, turning a stretch round, moving a trip.

None of them has to leave a valid tour. The stops that no longer fit are taken out and put back.
"""

from typing import NamedTuple

import numpy as np

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, Day, Record, Records
from tdvrp.solver.kernels.driving import reach
from tdvrp.solver.kernels.layout import join, link_after
from tdvrp.solver.kernels.state import Search, below, free_reload, handle, touch, uniform

PARTNERS, TOURS_FOR_A_TRIP = 12, 8
OVERLOAD = 1.1  # a swap may overfill a trip by this much
TIGHT_STOPS = 2  # a stretch is turned round with at most so many stops whose windows forbid it


class Cut(NamedTuple):
    """After a swap, the node `ends` is followed by `resumes`."""

    ends: int
    resumes: int


@inlined
def _in_time(day: Day, search: Search, origin: int, destination: int) -> bool:
    here, there = search.trial.links[origin], search.trial.links[destination]
    pace = day.kinds[search.trial.tours[here.tour].kind].pace
    return bool(
        reach(day, here.site, there.site, here.period, here.start + here.hold, pace) <= there.deadline
    )


@inlined
def _promising_cut(day: Day, search: Search, job: int) -> Cut:
    """Of some near stops in other tours, the one to go on to that adds least distance."""
    links, tally = search.trial.links, search.tally[0]
    at_depot = search.trial.tours[links[job].tour].trips > 1 and uniform(tally) < 0.5
    ends = whole(links[job].trip) if at_depot else job
    best, least = Cut(ends, NONE), np.inf
    for rank in range(1, min(PARTNERS + 1, search.neighbours.shape[1])):
        resumes = search.neighbours[job, rank]
        slot = links[resumes].tour
        if slot == NONE or uniform(tally) < 0.3 or slot == links[job].tour:
            continue
        resumes = links[links[resumes].trip].next if at_depot else resumes
        other_ends, other_resumes = links[resumes].previous, links[ends].next
        added = day.distance[links[ends].site, links[resumes].site] - links[other_ends].leg
        added += day.distance[links[other_ends].site, links[other_resumes].site]
        if (
            added < least
            and _in_time(day, search, ends, resumes)
            and _in_time(day, search, other_ends, other_resumes)
        ):
            best, least = Cut(ends, whole(resumes)), added
    return best


@inlined
def _load_ahead(day: Day, links: Records, node: int) -> float:
    """What the trip delivers from this node on."""
    load = 0.0
    while node < len(day.jobs):
        load += day.jobs[node].quantity
        node = links[node].next
    return load


@inlined
def _mark(links: Records, first: int, last: int, slot: int) -> None:
    links[last].tour = slot
    while first != last:
        links[first].tour = slot
        first = links[first].next


@inlined
def _graft(day: Day, links: Records, tour: Record, onto: int, first: int, last: int) -> None:
    """End a tour with the nodes from `first` to `last` of another."""
    _mark(links, first, last, links[onto].tour)
    join(day, links, onto, first)
    join(day, links, last, tour.tail)


@kernel
def swap_tails(day: Day, search: Search, job: int) -> None:
    """Let the job's tour go on as a nearby one did, and the other way round. Whole trips move so too."""
    links, tours = search.trial.links, search.trial.tours
    ends, resumes = _promising_cut(day, search, job)
    if resumes == NONE:
        return
    other_ends, other_resumes = links[resumes].previous, links[ends].next
    tour, other = tours[links[ends].tour], tours[links[resumes].tour]
    gained = _load_ahead(day, links, resumes) - _load_ahead(day, links, other_resumes)
    if (
        links[links[ends].trip].load + gained > OVERLOAD * day.kinds[tour.kind].capacity
        or links[links[resumes].trip].load - gained > OVERLOAD * day.kinds[other.kind].capacity
    ):
        return
    touch(search, links[ends].tour)
    touch(search, links[resumes].tour)
    last, other_last = links[tour.tail].previous, links[other.tail].previous
    _graft(day, links, tour, ends, resumes, other_last)
    if other_resumes == tour.tail:
        join(day, links, other_ends, other.tail)
    else:
        _graft(day, links, other, other_ends, other_resumes, last)


@kernel
def reverse_stretch(day: Day, search: Search, job: int) -> None:
    """Go from the job straight to a near stop of its trip, and drive the stops between them backwards."""
    links = search.trial.links
    partner = search.neighbours[job, below(search.tally[0], min(PARTNERS, search.neighbours.shape[1]))]
    if links[partner].tour == NONE or links[partner].trip != links[job].trip:
        return
    before, last = (job, whole(partner)) if links[job].start < links[partner].start else (whole(partner), job)
    first, after = links[before].next, links[last].next
    node, stops, tight = first, 0, 0
    while node != after:
        link = links[node]
        mirrored = links[first].start + links[last].start - link.start
        tight += not link.earliest <= mirrored <= link.latest
        if not link.is_stop or tight > TIGHT_STOPS:
            return
        node, stops = link.next, stops + 1
    touch(search, links[job].tour)
    node = last
    for _ in range(stops):
        earlier = links[node].previous
        join(day, links, before, node)
        before, node = node, earlier
    join(day, links, before, after)


@inlined
def _fits_after(day: Day, search: Search, node: int, first: int, last: int) -> bool:
    """Whether the trip with these stops has the time to follow a trip's last stop, or a tour's head."""
    links = search.trial.links
    here, kind = links[node], day.kinds[search.trial.tours[links[node].tour].kind]
    now, following = kind.opens, here
    if here.is_stop:
        now, following = (
            reach(day, here.site, 0, here.period, here.start + here.hold, kind.pace),
            links[here.next],
        )
    site, stop, now = 0, first, max(now, links[links[first].trip].earliest) + day.loading
    while True:
        link = links[stop]
        start = max(reach(day, site, link.site, link.period, now, kind.pace), link.earliest)
        if start > link.latest or not day.allowed[stop, search.trial.tours[here.tour].kind]:
            return False
        site, now = whole(link.site), start + link.hold
        if stop == last:
            return bool(reach(day, site, 0, link.period, now, kind.pace) <= following.deadline)
        stop = link.next


@inlined
def _place_for_trip(day: Day, search: Search, first: int, last: int) -> int:
    """The node that the trip could follow, in one of a few tours or its own. NONE if there is none."""
    links, tally, slot = search.trial.links, search.tally[0], below(search.tally[0], search.tally[0].slots)
    for _ in range(min(tally.slots, TOURS_FOR_A_TRIP)):
        slot = slot + 1 if slot + 1 < tally.slots else 0
        tour, kind = search.trial.tours[slot], day.kinds[search.trial.tours[slot].kind]
        if tour.stops == 0 or kind.loaded or (tour.trips >= kind.max_trips and slot != links[first].tour):
            continue
        node = whole(tour.head)
        while node != tour.tail:
            ends_trip = node == tour.head or (node < len(day.jobs) and links[node].next >= len(day.jobs))
            elsewhere = node != last and node != links[first].trip and links[node].next != links[first].trip
            if ends_trip and elsewhere and _fits_after(day, search, node, first, last):
                return node
            node = links[node].next
    return NONE


@kernel
def move_trip(day: Day, search: Search, job: int) -> None:
    """Let another vehicle make the job's trip, or its own at another time. That frees time at no cost."""
    links = search.trial.links
    first, last = whole(links[links[job].trip].next), job
    while links[last].next < len(day.jobs):
        last = links[last].next
    after = NONE if day.jobs[job].aboard else _place_for_trip(day, search, first, last)
    if after == NONE:
        return
    touch(search, links[job].tour)
    touch(search, links[after].tour)
    join(day, links, links[first].previous, links[last].next)
    reload = free_reload(day, search)
    handle(search, reload)
    link_after(day, links, after, reload)
    after = reload if links[after].is_stop else after
    following = links[after].next
    _mark(links, first, last, links[after].tour)
    join(day, links, after, first)
    join(day, links, last, following)


@kernel
def change_kind(day: Day, search: Search, slot: int) -> None:
    """Give a tour another kind of vehicle: a spare one, or else another tour's.

    Half the time that is a tour which was ruined with it, and so can take the stops that no longer fit.
    """
    tours, spare, tally = search.trial.tours, search.trial.spare, search.tally[0]
    old, new = tours[slot].kind, below(tally, len(day.kinds))
    nearby = tally.touched > 1 and uniform(tally) < 0.5
    if day.kinds[old].running or day.kinds[new].running:
        return
    if spare[new] > 0 and not nearby:
        spare[new] -= 1
        spare[old] += 1
    else:
        other = (
            whole(search.touched[1 + below(tally, tally.touched - 1)])
            if nearby
            else below(tally, tally.slots)
        )
        if tours[other].vehicles == 0:
            return
        new, tours[other].kind = tours[other].kind, old
        touch(search, other)
    tours[slot].kind = new
