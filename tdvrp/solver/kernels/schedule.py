"""Whether a tour keeps every rule, when each of its nodes can start, and what it costs."""

from typing import NamedTuple

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, QUICK_SLACK, SLACK, Day, Record, Records, Speeds
from tdvrp.solver.kernels.driving import arrival, covered, departure, period_at

# A tour without waits may fit its duty at a quieter hour. Only short ones are worth the scan.
SHORT_TOUR = 6
DUTY_SCAN_STEPS = 48


class Drive(NamedTuple):
    fault: int  # the first node that starts too late
    late: int
    returns: float
    waited: float
    rest_at: int  # a wait that, made longer, would spare the first break on the road


@inlined
def added_overload(kind: Record, load: float, quantity: float) -> float:
    overload: float = max(min(load + quantity - kind.full, quantity), 0.0)
    return overload


@inlined
def _weigh(day: Day, links: Records, tour: Record) -> int:
    """Total each trip's goods and the tour's distance. Returns a node that the vehicle cannot take."""
    kind = day.kinds[tour.kind]
    fault, distance, overload, stops, trips, moved = NONE, 0.0, 0.0, 0, 0, 0
    trip = node = tour.head
    may_not_reload = kind.max_trips == 1
    while True:
        link = links[node]
        if link.site == 0:
            trip = node
            link.load = link.volume = 0.0
            link.room = -1.0  # a tour without stops has no gaps
            link.earliest = link.opens = kind.begins
            link.latest = link.closes = kind.ends
        link.trip = trip
        if node == tour.tail:
            break
        if link.site == 0:
            trips += 1
        else:
            job, depot = day.jobs[node], links[trip]
            overload += added_overload(kind, depot.load, job.quantity)
            link.load = depot.load = depot.load + job.quantity
            link.volume = depot.volume = depot.volume + job.volume
            depot.room = kind.capacity - (link.load if may_not_reload else 0.0)
            depot.earliest = max(depot.earliest, job.ready)
            stops += 1
            moved += job.home != NONE and job.home != tour.home
            fits = link.load <= kind.capacity and link.volume <= kind.volume and trips <= kind.max_trips
            if fault == NONE and not (fits and day.allowed[node, tour.kind]):
                fault = node
        if fault == NONE and link.leg == np.inf:
            fault = link.next
        distance += link.leg
        node = link.next
    tour.stops, tour.trips, tour.moved, tour.late, tour.early = stops, trips, moved, 0, 0
    tour.overload = overload
    tour.cost = kind.fixed_cost + kind.distance_rate * distance if stops else 0.0
    return fault


@inlined
def _floor(link: Record, punctual: bool) -> float:
    floor: float = max(link.earliest, min(link.opens, link.due)) if punctual else link.earliest
    return floor


@inlined
def _drive_freely(speeds: Speeds, links: Records, tour: Record, punctual: bool) -> Drive:
    """Set each `start`, or with `punctual` each `ideal`, for a driver who needs no breaks."""
    fault, late, node, arrives, period = NONE, 0, tour.head, -np.inf, 0
    while True:
        link = links[node]
        start = link.ideal = max(arrives, _floor(link, punctual))
        period = period_at(speeds, period, start)
        if not punctual:
            link.start, link.period = start, period
        if start > link.closes + SLACK:
            late += start > link.closes + ON_TIME
            if fault == NONE and start > link.latest + SLACK:
                fault = node
        if node == tour.tail:
            return Drive(fault, late, start, 0.0, NONE)
        arrives = arrival(speeds, link.profile, period, start + link.hold, link.drive)
        node = link.next


@kernel
def _drive_with_breaks(
    speeds: Speeds, links: Records, tour: Record, kind: Record, begins: float, rest_at: int, punctual: bool
) -> Drive:
    """The same from `begins`, with a break at `rest_at` and wherever the driving limit is reached."""
    fault, late, node, arrives = NONE, 0, tour.head, begins
    driven, waited, short_wait, spares_break, needed_break = 0.0, 0.0, NONE, NONE, False
    busy, period = 0.0, 0
    while True:
        link = links[node]
        start = max(arrives + kind.break_length if node == rest_at else arrives, _floor(link, punctual))
        link.ideal, period = start, period_at(speeds, period, start)
        if not punctual:
            link.start, link.period = start, period
        waited += start - arrives
        if start - arrives >= kind.break_length - QUICK_SLACK:
            driven, short_wait = 0.0, NONE
        elif start > arrives and driven > 0:
            short_wait = node
        late += start > link.closes + ON_TIME
        if fault == NONE and start > link.latest + SLACK:
            fault = node
        if node == tour.tail:
            if not punctual:
                tour.busy = busy
            return Drive(fault, late, start, waited, spares_break)
        leaves, ahead = start + link.hold, link.drive
        arrives = arrival(speeds, link.profile, period, leaves, ahead)
        busy += link.hold + (arrives - leaves)
        while driven + (arrives - leaves) > kind.break_after + QUICK_SLACK and leaves < kind.ends:
            halts = leaves + kind.break_after - driven
            ahead -= covered(speeds, link.profile, period, leaves, halts)
            leaves, driven = halts + kind.break_length, 0.0
            arrives = arrival(speeds, link.profile, period, leaves, ahead)
            if not needed_break:
                needed_break, spares_break = True, short_wait
        driven += arrives - leaves
        node = link.next


@kernel
def _drive_regulated(
    speeds: Speeds, links: Records, tour: Record, kind: Record, punctual: bool, thorough: bool
) -> Drive:
    """Drive from the first moment that keeps the duty within its limit."""
    begins = links[tour.head].start if punctual else links[tour.head].earliest
    patient = not punctual and (thorough or tour.stops <= SHORT_TOUR)
    for _ in range(DUTY_SCAN_STEPS if patient else 3):
        run = _drive_with_breaks(speeds, links, tour, kind, begins, NONE, punctual)
        troubled = run.fault != NONE or run.late > 0 or run.returns - begins > kind.max_duty
        if troubled and run.rest_at != NONE:
            rested = _drive_with_breaks(speeds, links, tour, kind, begins, run.rest_at, punctual)
            if (rested.fault != NONE, rested.late, rested.returns) < (
                run.fault != NONE,
                run.late,
                run.returns,
            ):
                run = rested
            else:
                _drive_with_breaks(speeds, links, tour, kind, begins, NONE, punctual)
        excess = run.returns - begins - kind.max_duty
        if run.fault != NONE or excess <= QUICK_SLACK:
            return run
        if run.waited < excess - QUICK_SLACK:
            if (speeds.steady and kind.break_after == np.inf) or not patient:
                break
            excess = max(min(excess, run.waited), (kind.ends - kind.begins) / DUTY_SCAN_STEPS)
        begins += excess
    return Drive(whole(tour.tail), 0, np.inf, 0.0, NONE)


@inlined
def _set_deadlines(day: Day, links: Records, tour: Record, priced: bool) -> None:
    link = links[tour.tail]
    deadline = due = link.deadline = link.due = max(link.latest, link.start)
    node, period = tour.tail, link.period
    while node != tour.head:
        node = link.previous
        link, period = links[node], period_at(day.speeds, period, deadline)
        leaves = departure(day.speeds, link.profile, period, deadline, link.drive)
        due = leaves if due == deadline else departure(day.speeds, link.profile, period, due, link.drive)
        limit = link.latest if link.start > link.closes + ON_TIME or not priced else link.closes
        deadline = link.deadline = max(min(link.latest, leaves - link.hold), link.start)
        due = link.due = max(min(limit, due - link.hold), link.start)


@inlined
def _price_timing(day: Day, links: Records, tour: Record) -> None:
    """Add the penalties of the ideal starts, and the duration from the latest departure they allow."""
    node = tour.tail
    returns = latest = links[node].ideal
    while node != tour.head:
        node = links[node].previous
        link = links[node]
        if link.ideal > link.closes + ON_TIME and link.site != 0:
            tour.late += 1
            tour.cost += day.jobs[node].late_rate * (link.ideal - link.closes)
            latest = link.ideal
        elif link.ideal < link.opens - ON_TIME and link.site != 0:
            tour.early += 1
            tour.cost += day.jobs[node].early_rate * (link.opens - link.ideal)
            latest = link.ideal
        elif day.time_rate > 0:
            leaves = departure(day.speeds, link.profile, link.period, latest, link.drive)
            latest = max(min(link.closes, leaves - link.hold), link.ideal)
    duration = returns - latest - day.loading
    kind = day.kinds[tour.kind]
    if kind.regulated and tour.busy - day.loading - tour.stops * SLACK > kind.break_after:
        duration = max(duration, min(returns - links[tour.head].ideal, tour.busy) - day.loading)
    tour.cost += day.time_rate * duration


@kernel
def _work_out(day: Day, links: Records, tour: Record, priced: bool) -> int:
    fault = _weigh(day, links, tour)
    if tour.stops == 0 or (fault != NONE and not day.thorough):
        return fault
    kind = day.kinds[tour.kind]
    if kind.regulated:
        run = _drive_regulated(day.speeds, links, tour, kind, False, day.thorough)
    else:
        run = _drive_freely(day.speeds, links, tour, False)
    if fault == NONE:
        fault = run.fault
    if fault != NONE and not day.thorough:
        return fault
    _set_deadlines(day, links, tour, priced)
    if not priced:
        return fault
    if not kind.regulated:
        _drive_freely(day.speeds, links, tour, True)
    else:
        ideal = _drive_regulated(day.speeds, links, tour, kind, True, day.thorough)
        if ideal.fault != NONE or ideal.late > run.late:
            node = tour.tail
            links[node].ideal = links[node].start
            while node != tour.head:
                node = links[node].previous
                links[node].ideal = links[node].start
    _price_timing(day, links, tour)
    return fault


@inlined
def refresh(day: Day, links: Records, tour: Record) -> int:
    """Work out everything about a tour from its sequence. Returns the node at fault, or NONE."""
    return _work_out(day, links, tour, day.priced)


@inlined
def keeps_rules(day: Day, links: Records, tour: Record) -> bool:
    """The same without the price of its timing."""
    return _work_out(day, links, tour, False) == NONE


@inlined
def retime_around(speeds: Speeds, links: Records, tour: Record, added: int) -> None:
    """After an insertion known to fit: move starts and deadlines, only as far as they change."""
    node = links[added].previous
    start, period = links[node].start, links[node].period
    while node != tour.tail:
        link = links[node]
        node = link.next
        start = max(
            arrival(speeds, link.profile, period, start + link.hold, link.drive), links[node].earliest
        )
        if start == links[node].start and node != added:
            break
        period = period_at(speeds, period, start)
        links[node].start, links[node].period = start, period
    node = links[added].next
    deadline, period = links[node].deadline, links[node].period
    while node != tour.head:
        node = links[node].previous
        link, period = links[node], period_at(speeds, period, deadline)
        deadline = min(departure(speeds, link.profile, period, deadline, link.drive) - link.hold, link.latest)
        if deadline == link.deadline and node != added:
            break
        link.deadline = deadline
