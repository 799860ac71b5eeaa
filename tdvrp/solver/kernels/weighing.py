"""What follows from a tour's sequence alone: its ends, its distance, and the goods aboard."""

import numpy as np

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, SLACK, Day, Record, Records
from tdvrp.solver.kernels.layout import join


@inlined
def added_overload(kind: Record, load: float, quantity: float) -> float:
    overload: float = max(min(load + quantity - kind.full, quantity), 0.0)
    return overload


@inlined
def idle_cost(kind: Record, load: float) -> float:
    cost: float = kind.room_rate * (kind.full - load) if kind.room_rate else 0.0
    return cost


@inlined
def is_moved(job: Record, tour: Record) -> bool:
    return bool(job.home != NONE and (job.home != tour.home or job.home_kind != tour.kind))


@inlined
def _set_hours(link: Record, opens: float, closes: float) -> None:
    link.earliest = link.opens = opens
    link.latest = link.closes = closes


@inlined
def _brings_goods_back(day: Day, links: Records, tour: Record, sets_out_loaded: bool) -> bool:
    node = links[tour.tail].previous
    while links[node].is_stop:
        if day.jobs[node].collect > 0 or day.jobs[node].collect_volume > 0:
            return True
        node = links[node].previous
    return bool(node == tour.head and sets_out_loaded and day.kinds[tour.kind].brings_back)


@kernel
def _fit_to_kind(day: Day, links: Records, tour: Record) -> None:
    """Give the tour its vehicle's ends and pace. A tour without stops drives straight to its end."""
    kind, head, tail = day.kinds[tour.kind], links[tour.head], links[tour.tail]
    sets_out_loaded = kind.loaded or head.next == tour.tail
    approaches = not sets_out_loaded and (kind.running or kind.origin != 0)
    by_depot = _brings_goods_back(day, links, tour, sets_out_loaded)
    goes_on = by_depot and kind.destination != 0 and kind.destination != day.nowhere
    tour.first, tour.last = tour.head - approaches, tour.tail + goes_on
    head.site, tail.site = 0, 0
    links[tour.first].site = kind.origin
    links[tour.last].site = 0 if by_depot and not goes_on else kind.destination
    links[tour.head - 1].next, tail.next = tour.head, tour.last
    node = tour.first
    while node != tour.last:
        link = links[node]
        if not link.is_stop or link.next == tour.tail:
            join(day, links, node, link.next)
        link.drive = kind.pace * day.free_time[link.site, links[link.next].site]
        node = link.next
    tail.hold = 0.0
    if approaches or sets_out_loaded:
        links[tour.first].hold = 0.0


@kernel
def _weigh_ends(day: Day, links: Records, tour: Record) -> int:
    """Returns a node that breaks a rule of a vehicle's ends, or of a trip that is under way."""
    kind, first, fault = day.kinds[tour.kind], links[tour.first], NONE
    _set_hours(links[tour.tail], kind.begins, kind.ends)
    _set_hours(links[tour.last], kind.begins, kind.ends)
    if tour.first != tour.head or kind.running:
        _set_hours(first, kind.begins, kind.begins if kind.running else kind.ends)
    tour.distance += first.leg if tour.first != tour.head else 0.0
    tour.distance += links[tour.tail].leg if tour.last != tour.tail else 0.0
    node = links[tour.head].next
    while day.under_way and node != tour.tail and fault == NONE:
        link = links[node]
        if link.is_stop:
            job, on_first_trip = day.jobs[node], kind.loaded and link.trip == tour.head
            if job.aboard != on_first_trip or (job.leads and link.previous != tour.head):
                fault = whole(node)
        node = link.next
    return fault


@kernel
def _weigh_collections(day: Day, links: Records, tour: Record, first: int, end: int) -> int:
    """Note what is aboard between two depot nodes. Returns a stop after which that is too much."""
    kind, fault, node = day.kinds[tour.kind], NONE, first
    load = volume = peak = bulk = 0.0
    while node != end:
        link = links[node]
        if link.is_stop:
            job = day.jobs[node]
            load += job.collect - job.quantity
            volume += job.collect_volume - job.volume
            peak, bulk = max(peak, load), max(bulk, volume)
            if fault == NONE and (load > kind.capacity or volume > kind.volume):
                fault = whole(node)
        else:
            load, volume, peak, bulk = link.load, link.volume, link.load, link.volume
        link.peak_before, link.bulk_before, link.peak_after, link.bulk_after = peak, bulk, load, volume
        node = link.next
    peak = bulk = 0.0
    while node != first:
        node = links[node].previous
        link = links[node]
        peak = link.peak_after = max(peak, link.peak_after)
        bulk = link.bulk_after = max(bulk, link.bulk_after)
        if not link.is_stop:
            tour.overload += max(peak - kind.full, 0.0)
            peak = bulk = 0.0
    return fault


@kernel
def _overlong_work(day: Day, links: Records, tour: Record) -> int:
    """A loading or a service that no break may interrupt, and that is longer than a stint may be."""
    node = tour.head
    while node != tour.tail:
        link = links[node]
        if link.hold > day.kinds[tour.kind].break_after + SLACK and not (
            link.is_stop and day.jobs[node].aboard
        ):
            return whole(node)
        node = link.next
    return NONE


@inlined
def weigh_trips(day: Day, links: Records, tour: Record) -> int:
    kind = day.kinds[tour.kind]
    fault, distance, overload, stops, trips, moved = NONE, 0.0, 0.0, 0, 0, 0
    trip = node = tour.head
    may_not_reload, held, held_volume = kind.max_trips == 1, kind.held, kind.held_volume
    while True:
        link = links[node]
        if node >= len(day.jobs):
            trip = node
            link.load, link.volume, held, held_volume = held, held_volume, 0.0, 0.0
            link.room = kind.capacity
            _set_hours(link, kind.opens, kind.ends)
        link.trip = trip
        if node == tour.tail:
            break
        if node >= len(day.jobs):
            trips += 1
        else:
            job, depot = day.jobs[node], links[trip]
            overload += added_overload(kind, depot.load, job.quantity)
            link.load = depot.load = depot.load + job.quantity
            link.volume = depot.volume = depot.volume + job.volume
            depot.room = kind.capacity - (link.load if may_not_reload else 0.0)
            depot.earliest = max(depot.earliest, job.ready)
            stops += 1
            moved += is_moved(job, tour)
            fits = link.load <= kind.capacity and link.volume <= kind.volume and trips <= kind.max_trips
            if fault == NONE and not (fits and day.allowed[node, tour.kind]):
                fault = node
        if fault == NONE and link.leg == np.inf:
            fault = link.next
        distance += link.leg
        node = link.next
    tour.stops, tour.trips, tour.moved, tour.late, tour.early = stops, trips, moved, 0, 0
    tour.overload, tour.distance, tour.distance_rate = overload, distance, kind.distance_rate
    tour.idle = idle_cost(kind, links[tour.head].load) if stops else 0.0
    tour.vehicles = stops > 0 and not kind.running
    if stops == 0:
        links[tour.head].room = -1.0  # a tour without stops has no gaps
    return fault


@inlined
def weigh(day: Day, links: Records, tour: Record) -> int:
    """Total each trip's goods and the tour's distance. Returns a node that the vehicle cannot take."""
    kind = day.kinds[tour.kind]
    if day.varied:
        _fit_to_kind(day, links, tour)
    fault = weigh_trips(day, links, tour)
    if not kind.plain:
        fault = _first_of(fault, _weigh_ends(day, links, tour) if day.varied else NONE)
        if day.collecting:
            tour.overload = 0.0
            fault = _first_of(fault, _weigh_collections(day, links, tour, tour.head, tour.tail))
        fault = _first_of(fault, _overlong_work(day, links, tour) if kind.counts_work else NONE)
        too_far = tour.distance > kind.max_distance + SLACK or tour.distance == np.inf
        fault = _first_of(fault, tour.tail if too_far else NONE)
    tour.cost = kind.fixed_cost + kind.distance_rate * tour.distance if tour.stops else 0.0
    return fault


@inlined
def load_stop(day: Day, links: Records, tour: Record, node: int) -> None:
    """Count a new stop and its goods, which are known to fit, without going over the whole tour."""
    job, kind, link = day.jobs[node], day.kinds[tour.kind], links[node]
    depot, before = links[link.trip], links[link.previous]
    tour.stops += 1
    tour.moved += is_moved(job, tour)
    tour.idle -= kind.room_rate * job.quantity
    if not day.collecting:
        tour.overload += added_overload(kind, depot.load, job.quantity)
    depot.load += job.quantity
    depot.volume += job.volume
    if kind.max_trips == 1:
        depot.room = kind.capacity - depot.load
        if not day.collecting:
            return
    link.load, link.volume = (before.load, before.volume) if before.is_stop else (0.0, 0.0)
    later = node
    while later < len(day.jobs):
        links[later].load += job.quantity
        links[later].volume += job.volume
        later = links[later].next
    if day.collecting:
        tour.overload -= max(depot.peak_after - kind.full, 0.0)
        _weigh_collections(day, links, tour, link.trip, whole(later))


@inlined
def weigh_stop(day: Day, links: Records, tour: Record, node: int, detour: float) -> bool:
    """Instead of `weigh`, for a new stop that has passed the quick tests. Returns whether that will do."""
    job, kind, link = day.jobs[node], day.kinds[tour.kind], links[node]
    depot, before = links[link.trip], links[link.previous]
    may_move_the_end = day.varied and job.collect + job.collect_volume > 0 and kind.destination != 0
    too_long = kind.counts_work and max(link.hold, before.hold) > kind.break_after
    if may_move_the_end or too_long or kind.running or not detour < np.inf:
        return False
    load_stop(day, links, tour, node)
    depot.earliest = max(depot.earliest, job.ready)
    before.drive *= kind.pace
    link.drive *= kind.pace
    tour.distance += detour
    tour.cost = kind.fixed_cost + kind.distance_rate * tour.distance
    return True


@inlined
def _first_of(fault: int, other: int) -> int:
    return other if fault == NONE else fault
