"""Tours as linked lists, and the edits that can be made to them.

Nodes are numbered: the jobs, then four for each tour, then a pool of reloads. The search edits what
lies between a tour's *head*, where its first trip sets out, and its *tail*, where its last trip ends.
A vehicle that drives to its first loading has a node before the head, and one that drives home
from the depot has a node after the tail. Timing runs from the `first` of all these to the `last`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import (
    NEW_TOUR,
    NEW_TRIP,
    NONE,
    Day,
    Records,
    Score,
    blank,
    blank_lines,
    in_cache_lines,
    record,
)
from tdvrp.solver.kernels.driving import leg_profile

# The fields up to `room` fill one cache line, and are all that listing and measuring gaps read.
_LINK = record(
    site="u4",
    next="u4",
    previous="u4",
    trip="u4",  # the depot node at which its trip is loaded
    tour="i4",
    profile="u2",
    period="u2",  # of the start
    leg="f8",  # distance to the next node
    start="f8",  # the earliest start of service or loading
    hold="f8",  # from start to departure
    deadline="f8",  # the latest start that keeps the tour valid
    room="f8",  # at a depot node, the most that the trip could add, if need be with a reload
    drive="f8",  # free-flow time to the next node
    earliest="f8",
    latest="f8",
    load="f8",  # delivered so far in the trip; at a depot node, the whole trip's
    volume="f8",
    window="u4",
    is_stop="?",
    opens="f8",
    closes="f8",
    due="f8",  # the latest start that makes nothing newly late
    ideal="f8",  # the earliest start that makes nothing needlessly early
    ahead="f8",  # work, driving and rests from its start to the tour's end, without the waits
    pause="f8",  # for how long breaks and lunch hold up the next node
    # With collections: the most that is aboard until it leaves this node, and from then on.
    peak_before="f8",
    peak_after="f8",
    bulk_before="f8",
    bulk_after="f8",
)
LINK = in_cache_lines(_LINK)
TOUR = record(
    head="u4",
    tail="u4",
    first="u4",
    last="u4",
    kind="u4",
    home="i4",
    stops="i4",
    trips="i4",
    vehicles="i4",  # 1 if it takes a vehicle that could stay at the depot
    late="i4",
    early="i4",
    moved="i4",
    rough="?",  # its times were worked out with its beginning and rests left where they were
    cost="f8",
    overload="f8",
    idle="f8",  # the part of its fixed cost that pays for empty room
    distance="f8",
    duty="f8",
    begins="f8",  # when its duty was last found to be shortest
    busy="f8",  # duty without the waits
    distance_rate="f8",
    spare="f8",  # how much more work its duty has room for
    waits="f8",  # how much more work would not lengthen its duty
    stint="f8",  # how much more driving would take a further break
    next_rest="f8",  # what that break would add to its duty, since lunch may serve for one
    lunch_by="f8",  # the latest start of lunch that its schedule allows
)
# A halt or a wait that is a break or holds lunch, with the start of that lunch and the driving before it.
REST = record(starts="f8", ends="f8", lunch="f8", driven="f8")
# One way of timing a tour as far as the start at one node.
LABEL = record(
    parent="i4", window="u4", late="i4", early="i4", start="f8", driven="f8", lunch_by="f8", cost="f8"
)
ENDS = 4  # nodes for each tour
MOST_HALTS, FEWEST_LABELS = 1000, 4096


class Layout(NamedTuple):
    links: Records
    tours: Records
    spare: NDArray[np.int64]  # vehicles of each kind still at the depot
    missing: NDArray[np.int64]  # jobs of each priority level that no tour serves
    rests: Records  # of the tour that was driven last
    labels: Records  # scratch space


def new_layout(day: Day, tours: int) -> Layout:
    jobs = len(day.jobs)
    links, slots = blank_lines(3 * jobs + ENDS * tours + 2, LINK), blank(tours, TOUR)
    links["tour"] = NONE
    links["is_stop"][:jobs] = True
    slots["head"] = slots["first"] = jobs + ENDS * np.arange(tours) + 1
    slots["tail"] = slots["last"] = slots["head"] + 1
    levels = int(day.jobs["level"].max(initial=0)) + 1
    spare, missing = np.zeros(len(day.kinds), np.int64), np.zeros(levels, np.int64)
    rests, labels = blank(MOST_HALTS + 2 * jobs, REST), blank(FEWEST_LABELS + 2 * jobs, LABEL)
    return Layout(links, slots, spare, missing, rests, labels)


@inlined
def first_reload(day: Day, layout: Layout) -> int:
    return len(day.jobs) + ENDS * len(layout.tours)


@inlined
def join(day: Day, links: Records, origin: int, destination: int) -> None:
    here, there = links[origin], links[destination]
    here.next = destination
    there.previous = origin
    here.leg = day.distance[here.site, there.site]
    here.drive = day.free_time[here.site, there.site]
    here.profile = leg_profile(day.speeds, here.site, there.site)
    if origin >= len(day.jobs):
        here.hold = day.loading
    else:
        job = day.jobs[origin]
        stays = there.site == here.site and destination < len(day.jobs)
        here.hold = job.service if stays else job.service + job.visit


@inlined
def make_stop(day: Day, links: Records, window_index: int) -> int:
    window = day.windows[window_index]
    link = links[window.job]
    link.site = day.jobs[window.job].site
    link.window = window_index
    link.earliest, link.opens = window.earliest, window.opens
    link.closes, link.latest = window.closes, window.latest
    return whole(window.job)


@inlined
def link_after(day: Day, links: Records, node: int, added: int) -> None:
    following = links[node].next
    links[added].tour = links[node].tour
    links[added].trip = links[node].trip
    join(day, links, node, added)
    join(day, links, added, following)


@inlined
def unlink(day: Day, links: Records, node: int) -> None:
    join(day, links, links[node].previous, links[node].next)
    links[links[node].previous].pause += links[node].pause  # a rest on its way is still needed
    links[node].tour = NONE


@kernel
def open_tour(day: Day, layout: Layout, slot: int, kind: int) -> None:
    """Make the slot an empty tour."""
    tour = layout.tours[slot]
    tour.kind = kind
    tour.stops = tour.trips = tour.vehicles = tour.late = tour.early = tour.moved = 0
    tour.cost = tour.overload = tour.idle = 0.0
    layout.links[tour.head].tour = layout.links[tour.tail].tour = slot
    layout.links[tour.head].trip = tour.head
    layout.links[tour.tail].next = tour.tail
    join(day, layout.links, tour.head, tour.tail)


@kernel
def lay_tour(day: Day, layout: Layout, slot: int, steps: Records, first: int, end: int, reload: int) -> int:
    """Link the tour that begins at step `first`, with reloads from that node on. Returns the next step."""
    links, tour = layout.links, layout.tours[slot]
    open_tour(day, layout, slot, steps[first].kind)
    tour.home = steps[first].home
    index = first
    while index < end and (index == first or steps[index].way != NEW_TOUR):
        step = steps[index]
        if step.way == NEW_TRIP and index > first:
            link_after(day, links, links[tour.tail].previous, reload)
            reload += 1
        link_after(day, links, links[tour.tail].previous, make_stop(day, links, step.window))
        index += 1
    return index


@inlined
def with_tour(score: Score, tours: Records, slot: int, sign: int) -> Score:
    """The score with a tour added (sign 1) or taken away (sign -1)."""
    tour = tours[slot]
    return Score(
        score.vehicles + sign * tour.vehicles,
        score.late + sign * tour.late,
        score.early + sign * tour.early,
        score.moved + sign * tour.moved,
        score.cost + sign * tour.cost,
    )


@kernel
def copy_tour(source: Layout, target: Layout, slot: int) -> None:
    tour, replaced = source.tours[slot], target.tours[slot]
    target.spare[replaced.kind] += replaced.stops > 0
    target.spare[tour.kind] -= tour.stops > 0
    target.tours[slot] = tour
    node = tour.first
    target.links[tour.head] = source.links[tour.head]
    target.links[tour.last] = source.links[tour.last]
    while tour.stops and node != tour.last:
        target.links[node] = source.links[node]
        node = source.links[node].next


@inlined
def is_same_tour(one: Layout, other: Layout, slot: int) -> bool:
    """Whether both have the same vehicle, nodes and windows in this slot."""
    tour, twin = one.tours[slot], other.tours[slot]
    same = (tour.stops, tour.kind, tour.home) == (twin.stops, twin.kind, twin.home)
    node = tour.head
    while same and node != tour.tail:
        link, match = one.links[node], other.links[node]
        same = link.next == match.next and link.window == match.window
        node = link.next
    return bool(same)
