"""When a tour should begin for its duty to be shortest, once it is late enough to have no waits.

Against the beginning, duty is a broken line. It bends upward only where a leg sets out just as
traffic eases, or arrives just as it thickens. So those beginnings and the latest are all there is to try.
"""

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.compiler import inlined, kernel
from tdvrp.solver.kernels.day import Record, Records, Speeds
from tdvrp.solver.kernels.driving import drive_back, drive_on, period_at

MOST_BENDS = 16  # a tour with more has hours to choose from, and the first so many are spread over those


@kernel
def _duty_from(speeds: Speeds, links: Records, tour: Record, begins: float) -> float:
    node, now, period = tour.first, begins, links[tour.first].period
    while node != tour.last:
        link = links[node]
        now, period = drive_on(speeds, link.profile, period, now + link.hold, link.drive)
        node = link.next
    return now - begins


@inlined
def _beginning_for(speeds: Speeds, links: Records, tour: Record, node: int, start: float) -> float:
    period = links[node].period
    while node != tour.first:
        node = links[node].previous
        link = links[node]
        leaves, period = drive_back(speeds, link.profile, period, start, link.drive)
        start = leaves - link.hold
    return start


@kernel
def _try_bends(speeds: Speeds, links: Records, tour: Record, soonest: float, latest: float) -> float:
    """The shortest duty. Its beginning is noted in the tour."""
    shortest, tour.begins = _duty_from(speeds, links, tour, latest), latest
    node, tries = tour.first, 0
    while node != tour.last and tries < MOST_BENDS:
        link = links[node]
        first_leaves, last_leaves = soonest + link.hold, latest + link.hold
        first_period = period_at(speeds, link.period, first_leaves)
        soonest, _ = drive_on(speeds, link.profile, first_period, first_leaves, link.drive)
        latest, last_period = drive_on(speeds, link.profile, first_period, last_leaves, link.drive)
        for index in range(first_period, last_period):
            period, following = speeds.periods[link.profile, index], speeds.periods[link.profile, index + 1]
            if following.pace < period.pace and period.ends < last_leaves:
                at, start = node, period.ends - link.hold
            elif following.pace > period.pace and period.ends > soonest:
                at, start = link.next, period.ends
            else:
                continue
            tries += 1
            begins = _beginning_for(speeds, links, tour, at, start)
            duty = _duty_from(speeds, links, tour, begins)
            if duty < shortest:
                shortest, tour.begins = duty, begins
        node = link.next
    return shortest


@inlined
def shortest_duty(speeds: Speeds, links: Records, tour: Record, soonest: float, duty: float) -> float:
    """It lasts `duty` from the `soonest` beginning without waits. A rough tour tries only its former one."""
    latest = links[tour.first].due
    if tour.rough:
        begins = min(tour.begins, latest)
        return min(duty, _duty_from(speeds, links, tour, begins)) if begins > soonest + ON_TIME else duty
    later = _try_bends(speeds, links, tour, soonest, latest)
    if later >= duty:
        tour.begins = soonest
    return min(later, duty)
