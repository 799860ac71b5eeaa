"""Whether a tour keeps every rule, when each of its nodes can start, and what it costs."""

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.beginning import shortest_duty
from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, QUICK_SLACK, SLACK, Day, Record, Records, Speeds
from tdvrp.solver.kernels.driving import drive_back, drive_on, period_at
from tdvrp.solver.kernels.duty import (
    EARLIEST,
    IDEALS,
    PUNCTUAL,
    SHORT_TOUR,
    STARTS,
    WISHED,
    Choices,
    drive,
    drive_regulated,
    duty_cost,
    duty_overload,
    floor_of,
    note_work,
)
from tdvrp.solver.kernels.layout import Layout
from tdvrp.solver.kernels.patience import Merit, find_schedule
from tdvrp.solver.kernels.weighing import weigh

WORST = Merit(2**30, 0, 0.0)


@inlined
def _drive_freely(speeds: Speeds, links: Records, tour: Record, kind: Record, punctual: bool) -> int:
    """Set each `start`, or with `punctual` each `ideal`. Any rests stay where they were."""
    fault, node, period, holds, driving = NONE, tour.first, 0, 0.0, 0.0
    arrives = links[node].start if kind.regulated else -np.inf
    while True:
        link = links[node]
        start = link.ideal = max(arrives, floor_of(link, PUNCTUAL if punctual else EARLIEST))
        if not punctual:
            period = period_at(speeds, period, start)
            link.start, link.period = start, period
        if start > link.latest + SLACK and fault == NONE:
            fault = node
        if node == tour.last:
            if kind.regulated and not punctual:
                note_work(tour, kind, holds, driving, start)
            return fault
        leaves = start + (link.hold + link.pause if kind.regulated else link.hold)
        arrives, period = drive_on(speeds, link.profile, period, leaves, link.drive)
        holds, driving = holds + link.hold, driving + (arrives - leaves)
        node = link.next


@inlined
def _set_deadlines(day: Day, links: Records, tour: Record, priced: bool) -> None:
    """Rests are taken to stay where they are, unless there is time to try what that would rule out."""
    link, pausing = links[tour.last], day.kinds[tour.kind].regulated and not (day.exacting or day.filling)
    deadline = due = link.deadline = link.due = max(link.latest, link.start)
    node, period, due_period = tour.last, link.period, link.period
    ahead = link.ahead = 0.0
    while node != tour.first:
        node = link.previous
        link = links[node]
        if not pausing:
            link.pause = 0.0
        hold, arrives = link.hold + link.pause, due
        leaves, period = drive_back(day.speeds, link.profile, period, deadline, link.drive)
        if due == deadline:
            due, due_period = leaves, period
        else:
            due, due_period = drive_back(day.speeds, link.profile, due_period, due, link.drive)
        ahead = link.ahead = ahead + (arrives - due) + hold
        limit = link.latest if link.start > link.closes + ON_TIME or not priced else link.closes
        deadline = link.deadline = max(min(link.latest, leaves - hold), link.start)
        due = link.due = max(min(limit, due - hold), link.start)


@kernel
def _price_timing(day: Day, links: Records, tour: Record) -> None:
    """Count the penalties of the ideal starts, and the duty from the latest beginning that they allow."""
    kind, node, late, early, cost = day.kinds[tour.kind], tour.last, 0, 0, 0.0
    returns = latest = links[node].ideal
    period = links[node].period
    while node != tour.first:
        node = links[node].previous
        link = links[node]
        if link.ideal > link.closes + ON_TIME and link.is_stop:
            late += 1
            cost += day.jobs[node].late_rate * (link.ideal - link.closes)
            latest = link.ideal
        elif link.ideal < link.opens - ON_TIME and link.is_stop:
            early += 1
            cost += day.jobs[node].early_rate * (link.opens - link.ideal)
            latest = link.ideal
        elif day.timed:
            leaves, period = drive_back(day.speeds, link.profile, period, latest, link.drive)
            latest = max(min(link.closes, leaves - link.hold - link.pause), link.ideal)
    if day.timed:
        duty = kind.on_duty + returns - latest
        if kind.regulated:  # a wait that holds a rest cannot be taken away
            duty = max(duty, min(kind.on_duty + returns - links[node].ideal, tour.busy))
        elif late + early == 0 and not day.speeds.steady and links[node].due > latest + ON_TIME:
            duty = kind.on_duty + shortest_duty(day.speeds, links, tour, latest, returns - latest)
        tour.duty = duty
        cost += day.time_rate * (duty - links[node].hold) + duty_cost(day, kind, duty)
    tour.late, tour.early = late, early
    tour.cost = kind.fixed_cost + kind.distance_rate * tour.distance + cost


@kernel
def _time_regulated(day: Day, layout: Layout, tour: Record, priced: bool, forgiving: bool) -> int:
    links, kind = layout.links, day.kinds[tour.kind]
    run = drive_regulated(day.speeds, layout, tour, kind, EARLIEST)
    searched = run.fault != NONE and tour.stops <= day.patience
    if searched and find_schedule(day, layout, tour, WORST, False):
        found = Choices(links[tour.first].ideal, tour.lunch_by, NONE)
        run = drive(day.speeds, layout, tour, kind, found, WISHED, STARTS)
    if run.fault != NONE and not forgiving:
        return run.fault
    _set_deadlines(day, links, tour, priced)
    if not priced:
        return run.fault
    if day.lenient and not searched:
        lunch_by = tour.lunch_by
        ideal = drive(day.speeds, layout, tour, kind, run.chosen, PUNCTUAL, IDEALS)
        longest = run.chosen.begins - kind.on_duty + kind.max_duty
        if ideal.fault != NONE or ideal.late > run.late or ideal.returns > longest + QUICK_SLACK:
            ideal = drive_regulated(day.speeds, layout, tour, kind, PUNCTUAL)
        if ideal.fault != NONE or ideal.late > run.late:
            node, tour.lunch_by = tour.last, lunch_by
            links[node].ideal = links[node].start
            while node != tour.first:
                node = links[node].previous
                links[node].ideal = links[node].start
    _price_timing(day, links, tour)
    in_doubt = day.exacting and not searched and tour.late + tour.early > 0
    # The search prices an early stop at its earliest, so only fewer of those are sure to be a gain.
    to_beat = Merit(whole(tour.late), whole(tour.early), -np.inf if tour.early else np.inf)
    if in_doubt and find_schedule(day, layout, tour, to_beat, False):
        found = Choices(links[tour.first].ideal, tour.lunch_by, NONE)
        drive(day.speeds, layout, tour, kind, found, WISHED, IDEALS)
        _price_timing(day, links, tour)
    return run.fault


@kernel
def work_out(
    day: Day, layout: Layout, tour: Record, priced: bool, forgiving: bool, rough: bool, weighed: bool
) -> int:
    """Returns the node at fault, or NONE. With `forgiving`, even a tour that has one is timed to its end.

    With `rough`, the tour's beginning and the driver's rests stay where they were, and a plain tour whose
    timing has no price keeps all its times. That is quicker, and now and then wrong.
    With `weighed`, its goods and distance are up to date.
    """
    links, kind, tour.rough = layout.links, day.kinds[tour.kind], rough
    fault = NONE if weighed else weigh(day, links, tour)
    if not forgiving and (tour.stops == 0 or fault != NONE or (rough and kind.plain and not priced)):
        return fault if tour.stops else NONE
    if kind.regulated and not rough:
        too_late = _time_regulated(day, layout, tour, priced, forgiving)
        return too_late if fault == NONE else fault
    too_late = _drive_freely(day.speeds, links, tour, kind, False)
    if too_late != NONE and not forgiving:
        return too_late
    _set_deadlines(day, links, tour, priced)
    if rough:
        span = kind.on_duty + links[tour.last].start - links[tour.first].deadline
        if max(tour.busy, span) > kind.max_duty + SLACK:
            return whole(tour.last)
    if priced:
        if day.lenient:
            _drive_freely(day.speeds, links, tour, kind, True)
        _price_timing(day, links, tour)
    return too_late if fault == NONE else fault


@inlined
def refresh(day: Day, layout: Layout, tour: Record, rough: bool, weighed: bool = False) -> int:
    """Work out everything about a tour from its sequence. Returns the node at fault, or NONE."""
    head, kind = layout.links[tour.head], day.kinds[tour.kind]
    if weighed:
        tour.overload -= duty_overload(day, kind, tour.duty)
    fault = work_out(day, layout, tour, day.priced, False, rough, weighed)
    tour.spare = kind.max_duty - tour.busy + SLACK if kind.regulated else np.inf
    if day.duty_load and tour.stops and fault == NONE:
        tour.overload += duty_overload(day, kind, tour.duty)
    first = layout.links[tour.first]
    tour.waits = max(layout.links[tour.last].ideal - first.due - first.ahead, 0.0) if day.timed else 0.0
    if not (kind.plain or kind.running) and head.start == head.earliest:
        head.start = kind.opens  # a new first trip need not wait for the goods of this one
    return fault


@inlined
def has_time_to_spare(day: Day, links: Records, tour: Record) -> bool:
    """With no windows and half the day left, times hardly matter until a trial is about to be accepted."""
    kind = day.kinds[tour.kind]
    leisurely = day.windowless and kind.plain and not (day.priced or day.exacting)
    return bool(leisurely and links[tour.tail].start < (kind.opens + kind.ends) / 2)


@inlined
def is_slow_to_time(day: Day, tour: Record) -> bool:
    """Whether a tour has rests or a beginning to choose, which may stay while a trial is being made."""
    regulated = day.kinds[tour.kind].regulated
    slow = tour.stops > SHORT_TOUR if regulated else day.priced and day.timed and not day.speeds.steady
    return bool(slow and not day.exacting)


@inlined
def keeps_rules(day: Day, layout: Layout, tour: Record) -> bool:
    """The same without the price of its timing."""
    return work_out(day, layout, tour, False, False, False, False) == NONE


@inlined
def retime_around(speeds: Speeds, links: Records, tour: Record, added: int) -> None:
    """After an insertion known to fit: move starts and deadlines, only as far as they change."""
    node = links[added].previous
    start, period = links[node].start, links[node].period
    while node != tour.tail:
        link = links[node]
        node = link.next
        arrives, period = drive_on(speeds, link.profile, period, start + link.hold, link.drive)
        start = max(arrives, links[node].earliest)
        if start == links[node].start and node != added:
            break
        period = period_at(speeds, period, start)
        links[node].start, links[node].period = start, period
    node = links[added].next
    deadline, period = links[node].deadline, links[node].period
    while node != tour.head:
        node = links[node].previous
        link = links[node]
        leaves, period = drive_back(speeds, link.profile, period, deadline, link.drive)
        deadline = min(leaves - link.hold, link.latest)
        if deadline == link.deadline and node != added:
            break
        link.deadline = deadline
